import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { needRecording } from '../support/needs.js';
import { shaftwatch } from '../support/processes.js';
import { some } from '../support/some.js';

async function analyze(context, file, ...flags) {
  const { status, stdout, stderr } = await shaftwatch(['analyze', needRecording(context, file), ...flags, '--json']);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

test('every recording gives the results of an independent implementation', async (context) => {
  const cases = JSON.parse(readFileSync(needRecording(context, 'expected.json'), 'utf8'));
  expect(cases.length).toBeGreaterThanOrEqual(5);
  for (const { file, args, expect: figures } of cases) {
    const analysis = await analyze(context, file, ...args);
    for (const [path, wanted] of some(Object.entries(figures))) {
      const found = path.split('.').reduce((value, key) => value[key], analysis);
      const tolerance = /used|cycles/.test(path) ? 0 : 1e-6 * Math.abs(wanted);
      expect
        .soft(Math.abs(found - wanted), `${file}: ${path} is ${found}, not ${wanted}`)
        .toBeLessThanOrEqual(tolerance);
    }
  }
});

test.for([
  [
    'catman_ascii_strain.asc',
    2962,
    0.02,
    [
      ['Time DEVICE_1 (Sample rate 1)', 's'],
      ['Load', 'kN'],
      ['Stroke', 'mm'],
      ['FTG1', 'µm/m'],
    ],
  ],
  [
    'labview_decimal_comma.lvm',
    10,
    3.90625e-5,
    [
      ['X_Value', null],
      ['Excitation (Trigger)', 'Newtons'],
      ['Response (Trigger)', 'm/s^2'],
    ],
  ],
])('%s has the names, units and time step of its header', async ([file, rows, intervalS, columns], context) => {
  const [recording] = (await analyze(context, file, '--torque', '2', '--torque-unit', 'Nm')).recordings;
  expect(recording).toMatchObject({ rows, intervalS: expect.closeTo(intervalS, 8) });
  expect(recording.columns.slice(0, columns.length).map(({ name, unit }) => [name, unit])).toEqual(columns);
});

test('a "no value" code that was not named draws a warning', async (context) => {
  const columns = ['--time', '1', '--torque', '9', '--torque-unit', 'lbf-ft'];
  const { warnings } = await analyze(context, 'drill_topdrive_null_sentinels.csv', ...columns);
  expect(warnings).toContainEqual(expect.stringMatching(/1458 times.*--missing=-999\.25/));
});
