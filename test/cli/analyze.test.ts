import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Progress } from '../../src/cli/progress.js';
import { fileWith } from '../recordings/samples.js';
import { writeConfig } from '../support/gateway.js';
import { scratchFolder, shaftwatch } from '../support/processes.js';

const table = (header, rows) => `${header}\n${rows.join('\n')}\n`;
const steady = (header, cells) =>
  table(
    header,
    Array.from({ length: 100 }, (_, i) => `${i / 10},${cells}`),
  );
const STEADY = steady('time_s,torque_kNm,speed_rpm', '40,60');
const SPINDLE = ['--part', 'Voith r390.8', '--angle', '4'];

async function analysis(...args) {
  const { status, stdout, stderr } = await shaftwatch(['analyze', ...args, '--json']);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

test('the summary names the columns and units, the load and the life', async () => {
  const { status, stdout, stderr } = await shaftwatch(['analyze', '-', ...SPINDLE, '--strict'], {
    input: gzipSync(STEADY),
  });
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/torque +column 2 "torque_kNm", in kNm/);
  expect(stdout).toContain('M_E 40 kN·m at n_E 60 rpm');
  expect(stdout).toContain('10 revolutions in 10 s');
  // The maker's formula gives this life at 40 kN·m, 60 rpm and 4°.
  expect(stdout).toContain('350554 h');
});

test('one sample above the peak rating fails --strict, and is an event', async () => {
  const file = fileWith(STEADY.replace('5,40,60', '5,326,60'));
  const { events, parts } = await analysis(file, ...SPINDLE);
  expect(parts[0].checks).toContainEqual(expect.objectContaining({ rule: 'peak-torque', demand: 326_000, ok: false }));
  expect(events).toContainEqual(expect.objectContaining({ kind: 'overload', extremeNm: 326_000 }));
  const { status, stderr } = await shaftwatch(['analyze', file, ...SPINDLE, '--strict']);
  expect([status, stderr]).toEqual([1, expect.stringContaining('part.peak-torque')]);
});

test('a pause is a gap, unless --max-gap allows it', async () => {
  const file = fileWith(table('t,torque_Nm', ['0,1', '1,2', '2,3', '102,4', '103,5']));
  expect(await analysis(file)).toMatchObject({
    ...{ coveredS: 4, gapS: 100, load: { revolutions: null } },
    warnings: [expect.stringContaining('--max-gap')],
  });
  expect(await analysis(file, '--max-gap', '2min')).toMatchObject({ coveredS: 104, gapS: 0, warnings: [] });
});

test("--config gives a drive's parts, and its calibration to a log of raw values", async () => {
  const drive = (torque) => ({
    torque,
    speed: '60 rpm',
    rainflow: { gate: '2 kNm' },
    parts: { spindle: { model: 'voith R 390.8', angle: { from: 'stator.tilt', unit: 'deg', scale: 0.1 } } },
  });
  const fields = ['top', 'bottom', 'tilt'];
  const config = writeConfig({
    sources: { stator: { type: 'tcp', host: '127.0.0.1', port: 9, format: 'lines', fields, rate: '10 Hz' } },
    drives: {
      top: drive({ from: 'stator.top', unit: 'Nm' }),
      bottom: drive({ from: 'stator.bottom', unit: 'kNm', scale: 2 }),
    },
  });
  const file = fileWith(steady('time,top,bottom,tilt', '1,20,40'));
  const found = await analysis(file, '--config', config, '--drive', 'bottom');
  expect(found).toMatchObject({ gateNm: 2000, warnings: [expect.stringContaining('stator.bottom')] });
  expect(found.parts[0]).toMatchObject({ id: 'spindle', bearingLife: { lifeH: expect.closeTo(350_554, 0) } });
  expect((await shaftwatch(['analyze', file, '--config', config])).stderr).toContain('Add --drive with top or bottom');
});

test('--export writes the cycles of the example in ASTM E1049, and spectra that add up', async () => {
  const rows = [-2, 1, -3, 5, -1, 3, -4, 4, -2].map((torque, i) => `${i},${torque},30`);
  const folder = join(scratchFolder(), 'tables');
  await analysis(fileWith(table('t,torque_Nm,rpm', rows)), '--export', folder);
  const rowsOf = (name) =>
    readFileSync(join(folder, name), 'utf8')
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(',').map(Number));
  const total = (name, column) => rowsOf(name).reduce((sum, row) => sum + row[column], 0);
  const byRange = {};
  for (const [range, , count] of rowsOf('cycles.csv')) byRange[range] = (byRange[range] ?? 0) + count;
  expect(byRange).toEqual({ 3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5 });
  expect(total('rainflow-matrix.csv', 4)).toBe(4);
  expect([total('load-spectrum.csv', 2), total('load-spectrum.csv', 3), total('torque-speed.csv', 4)]).toEqual([
    9, 4.5, 9,
  ]);
});

test.each([
  [['--part', 'voith R 391'], '--part: '],
  [['--part', 'voith R 390.8', '--angle', '95'], '--angle: '],
  [['--angle', '4'], 'give that too'],
  [['--torque-unit', 'kN'], 'is a force'],
  [['--gate', '-1'], '0 or more'],
  [['nowhere.csv'], 'nowhere.csv: no such file'],
])('%j is refused with status 2 and nothing on standard output', async (flags, message) => {
  const result = await shaftwatch(['analyze', fileWith(STEADY), ...flags, '--json']);
  expect(result).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test.each([true, false])('progress shows after a second, on a terminal only (%s)', (isTTY) => {
  const written = [];
  let nowMs = 0;
  const progress = new Progress(100e6, { isTTY, write: (text) => written.push(text) }, () => nowMs);
  for (nowMs of [500, 2000, 2001]) progress.add(10e6);
  progress.end();
  expect(written).toEqual(isTTY ? ['\r\x1b[KRead 20 MB, 20 %, about 8 s left', '\r\x1b[K'] : []);
});
