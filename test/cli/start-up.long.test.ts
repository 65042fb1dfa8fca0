import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fileWith } from '../recordings/samples.js';
import { runGateway, tcpInstrument } from '../support/gateway.js';
import { watchLoading } from '../support/loaded-modules.js';
import { shaftwatch } from '../support/processes.js';

const { dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const PART = { model: 'voith R 390.8', angle: '4 deg' };

const packagesIn = (modules) =>
  [...Object.keys({ ...dependencies, ...optionalDependencies }), 'ajv']
    .filter((name) => modules.some((path) => path.includes(`node_modules/${name}/`)))
    .sort();

test('a gateway with one TCP source loads no package of what it does not use', async () => {
  const { env, modules } = watchLoading();
  const { source } = await tcpInstrument();
  const drive = { torque: { from: 'rig.torque', unit: 'Nm' }, speed: { from: 'rig.speed', unit: 'rpm' } };
  const gateway = await runGateway(
    { sources: { rig: source }, drives: { mill: { ...drive, parts: { spindle: PART } } } },
    { env },
  );
  expect(await gateway.stop()).toBe(0);
  const needed = ['@photostructure/sqlite', 'aedes', 'commander', 'fastify', 'pino', 'ws', 'yaml', 'zod'];
  expect(packagesIn(modules())).toContain('fastify');
  expect(packagesIn(modules()).filter((name) => !needed.includes(name))).toEqual([]);
});

test('analyze loads nothing of the gateway', async () => {
  const { env, modules } = watchLoading();
  const file = fileWith('Time [s],Torque [Nm],Speed [rpm]\n0,1000,60\n0.01,1200,60\n0.02,900,60\n');
  const { status } = await shaftwatch(['analyze', file, '--part', PART.model, '--angle', PART.angle], { env });
  expect(status).toBe(0);
  expect(packagesIn(modules())).toEqual(['commander', 'zod']);
  expect(modules().filter((path) => /dist\/(?:api|gateway|outputs|report|sources|store)\//.test(path))).toEqual([]);
});
