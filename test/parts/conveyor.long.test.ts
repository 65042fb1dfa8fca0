/** The shipped example of a drive train, through the built commands. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { runGateway, tcpInstrument, writeConfig } from '../support/gateway.js';
import { scratchFolder, shaftwatch, until } from '../support/processes.js';

/** With the thrust on the pinion measured. */
function conveyorOn(source) {
  const { conveyor } = parse(readFileSync('config/conveyor.yaml', 'utf8')).drives;
  conveyor.parts['pinion-bearing'].axialLoad = { from: 'flange.thrust', unit: 'kN' };
  return { sources: { flange: { ...source, fields: ['torque', 'speed', 'thrust'] } }, drives: { conveyor } };
}

/** 290 N·m are the wheel's nominal 5.8 kN·m. */
const rows = (count, thrustAt = (_) => 1) =>
  Array.from({ length: count }, (_, i) => `${(290 + Math.sin(i)).toFixed(3)},1480,${thrustAt(i)}\n`).join('');

test('a gateway rates every part, latches one reading of thrust, and reports the gear and the modes', async () => {
  const instrument = await tcpInstrument({ silenceLimit: '10 min' });
  const gateway = await runGateway(conveyorOn(instrument.source));
  await instrument.send(rows(12_000));
  const drive = () => gateway.get('/api/drives/conveyor');
  await until(async () => (await drive()).samples.used === 12_000);
  const { parts, train } = await drive();
  expect(parts.map(({ status }) => status)).toEqual(Array(6).fill('ok'));
  expect(parts[3].gear.flank.applicationFactor).toBeCloseTo(1, 3);
  expect(train.modesHz).toHaveLength(2);

  await instrument.send(rows(3000, (i) => (i === 700 ? -70 : 1)));
  const alarm = await until(() => gateway.alarm('pinion-bearing.static-load'));
  expect(alarm).toMatchObject({ priority: 'critical', limit: 31.5, unit: 'kN' });
  await until(async () => !(await gateway.alarm('pinion-bearing.static-load')).active);
  expect((await gateway.alarm('pinion-bearing.static-load')).state).toBe('unacknowledged');
  expect((await drive()).parts[2].checks[1].demand).toBeCloseTo(35 + 0.6 * (0.1 + 13.3 * 0.29), 1);

  const text = async (path) => (await fetch(new URL(path, gateway.url))).text();
  expect(await text('/api/report')).toMatch(/application factor K_A 1\b.*Torsional modes/s);
  expect(await text('/metrics')).toMatch(/part_application_factor_ratio\{.*place="root"/);
  const replaced = await gateway.post('/api/drives/conveyor/parts/output-wheel/replace', { fatigueConsumed: 0.2 });
  expect(replaced.status).toBe(200);
  expect((await drive()).parts[3].gear.root).toMatchObject({ consumed: 0.2, equivalentTorqueNm: null });
});

test('analyze reads the thrust from a column, and check takes sections as flags', async () => {
  const file = join(scratchFolder(), 'shift.csv');
  writeFileSync(file, `torque [Nm],speed [rpm],thrust\n${rows(2000, () => 70)}`);
  const config = writeConfig(conveyorOn({ type: 'tcp', host: '127.0.0.1', port: 1, format: 'lines', rate: '1 kHz' }));
  const { stdout } = await shaftwatch(['analyze', file, '--config', config, '--rate', '1000']);
  expect(stdout).toMatch(/Torsional modes: .*Fa 70 kN.*above C0 31.5 kN/s);

  const flags = '--elements ball --rating dynamicLoad=50.9kN --rating staticLoad=24kN --speed 1000 --torque 1kNm';
  const loads = '--radial-load constant=1kN,perKNm=3kN --axial-load 2.4kN --load-factors f0=13.2';
  const checked = await shaftwatch(['check', 'rolling-bearing', '6308', ...`${flags} ${loads}`.split(' ')]);
  expect(checked.stdout).toMatch(/L_h +11494 h/);
});
