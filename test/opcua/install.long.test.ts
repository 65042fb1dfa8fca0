import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { OPCUA_PACKAGE } from '../../src/runtime/opcua-package.js';
import { writeConfig } from '../support/gateway.js';
import { watchLoading } from '../support/loaded-modules.js';
import { scratchFolder, shaftwatch, startProcess } from '../support/processes.js';

const plc = { type: 'opcua', url: 'opc.tcp://127.0.0.1:1', security: 'none', nodes: { torque: { id: 'ns=2;i=7' } } };
const lines = { type: 'tcp', host: '127.0.0.1', port: 1, fields: ['torque'], rate: '1 Hz' };
const drives = { f1: { torque: { from: 'plc.torque', unit: 'Nm' } } };

test('the version that users are told to install is the one that is tested, and nobody else gets it', () => {
  const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
  const versions = ['dependencies', 'optionalDependencies', 'peerDependencies', 'devDependencies'].map(
    (kind) => manifest[kind]['node-opcua'],
  );
  const [, version] = OPCUA_PACKAGE.split('@');
  expect(versions).toEqual([undefined, undefined, version, version]);
  expect(manifest.peerDependenciesMeta['node-opcua']).toEqual({ optional: true });
  expect(readFileSync('docs/opcua.md', 'utf8')).toContain(OPCUA_PACKAGE);
});

test('without the library, validate and run say what to install', async () => {
  const folder = scratchFolder();
  for (const name of ['dist', 'package.json']) cpSync(name, join(folder, name), { recursive: true });
  mkdirSync(join(folder, 'node_modules'));
  for (const name of readdirSync('node_modules').filter((name) => !name.startsWith('node-opcua')))
    symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name));
  for (const [command, config, key] of [
    ['validate', { sources: { plc } }, 'sources.plc'],
    ['run', { sources: { plc: lines }, opcuaServer: { port: 0 } }, 'opcuaServer'],
  ]) {
    const args = [join(folder, 'dist/cli/main.js'), command, writeConfig({ ...config, drives })];
    const running = startProcess(process.execPath, args, { env: { NODE_PATH: '' } });
    expect(await running.exited).toBe(2);
    expect(running.stderr).toMatch(new RegExp(`${key}: .*npm install ${OPCUA_PACKAGE}`));
  }
});

test('validate does not load it, and shows the usual port where none is given', async () => {
  const { env, modules } = watchLoading();
  const { status, stdout } = await shaftwatch(
    ['validate', writeConfig({ sources: { plc: { ...plc, url: 'opc.tcp://127.0.0.1/UA' } }, drives, opcuaServer: {} })],
    {
      env,
    },
  );
  expect([status, modules().filter((path) => path.includes('node_modules/node-opcua'))]).toEqual([0, []]);
  expect(stdout).toContain('opc.tcp://127.0.0.1:4840/UA');
});

test('validate refuses an open server, and encryption with no certificate to trust', async () => {
  const sources = { plc: { ...plc, security: undefined }, other: { ...plc, nodes: { torque: { id: 'Torque' } } } };
  const { status, stderr } = await shaftwatch([
    'validate',
    writeConfig({ sources, drives, opcuaServer: { host: '0.0.0.0' } }),
  ]);
  expect(status).toBe(2);
  expect(stderr).toMatch('opcuaServer.host: "0.0.0.0" can be reached from other computers');
  expect(stderr).toMatch('sources.plc.serverCert: is missing');
  expect(stderr).toMatch('sources.other.nodes.torque.id: "Torque" is not a node id');
});
