import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { needRecording } from '../support/needs.js';
import { shaftwatch } from '../support/processes.js';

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
    for (const [path, wanted] of Object.entries(figures)) {
      const found = path.split('.').reduce((value, key) => value[key], analysis);
      const tolerance = /used|cycles/.test(path) ? 0 : 1e-6 * Math.abs(wanted);
      expect
        .soft(Math.abs(found - wanted), `${file}: ${path} is ${found}, not ${wanted}`)
        .toBeLessThanOrEqual(tolerance);
    }
  }
});

test('a "no value" code that was not named draws a warning', async (context) => {
  const columns = ['--time', '1', '--torque', '9', '--torque-unit', 'lbf-ft'];
  const { warnings } = await analyze(context, 'drill_topdrive_null_sentinels.csv', ...columns);
  expect(warnings).toContainEqual(expect.stringMatching(/1458 times.*--missing=-999\.25/));
});
