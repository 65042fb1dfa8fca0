import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { RecordingDiagnosis } from '../../src/analysis/diagnosis/recording-diagnosis.js';
import { readRecordings } from '../../src/recordings/read.js';
import { findUnit } from '../../src/signal/units.js';
import { gaussian, knocks, ORDERS, ORDERS_FLAG, orderTone, snapshotOf, wavOf } from '../support/accelerometer.js';
import { needRecording } from '../support/needs.js';
import { scratchFolder, shaftwatch } from '../support/processes.js';

function saved(name, content) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

async function diagnose(...args) {
  const { status, stdout, stderr } = await shaftwatch(['diagnose', ...args, '--json']);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

const FLAGS = ['--channel', '1', '--unit', 'g', '--speed', '1797rpm'];

test("a long WAV file is judged by the bearing's geometry, and the report draws it", async () => {
  const file = saved(
    '<b>.wav',
    wavOf(snapshotOf([gaussian(1), knocks(ORDERS.inner, 1, { loadedAt: 1 })], { seconds: 16 })),
  );
  const geometry = ['--elements', '9', '--element-diameter', '7.94mm', '--pitch-diameter', '39.04'];
  const report = join(dirname(file), 'report.html');
  expect(await diagnose(file, ...FLAGS, ...geometry, '--report', report)).toMatchObject({
    verdict: 'fault',
    findings: [{ fault: 'inner-race', order: expect.closeTo(ORDERS.inner, 1) }],
    parts: [{ ratedSnapshots: 3 }],
  });
  expect(readFileSync(report, 'utf8')).toMatch(/&#60;b&#62;\.wav[\s\S]*Inner race: its harmonics/);
});

test('a table with rounded times, its own units, a standstill and a speed that rises', async () => {
  const { accelerationG, speedRpm } = snapshotOf([gaussian(2), knocks(ORDERS.outer, 1)], {
    seconds: 4,
    rpm: (timeS) => Math.max(0, 700 * (timeS - 0.5)),
  });
  const rows = Array.from(accelerationG, (value, i) =>
    [(i / 12_000).toFixed(5), speedRpm[i], i === 40_000 ? '' : 9.80665 * value].join(),
  );
  const file = saved('run-up.csv', `time [s],n [rpm],housing [m/s²]\n${rows.join('\n')}\n`);
  const { findings, levels } = await diagnose(
    file,
    '--channel',
    'housing',
    '--speed',
    'n',
    '--fault-orders',
    ORDERS_FLAG,
  );
  expect(findings).toMatchObject([{ fault: 'outer-race' }]);
  expect(levels.rmsG).toBeLessThan(0.3);
});

test('bare numbers at --rate are cleared, unless they are too few', async () => {
  const { accelerationG } = snapshotOf([gaussian(3)]);
  const of = (count) =>
    diagnose(
      saved('a.txt', accelerationG.subarray(0, count).join('\n')),
      ...FLAGS,
      '--rate',
      '12000',
      '--fault-orders',
      ORDERS_FLAG,
    );
  expect(await of(24_000)).toMatchObject({
    verdict: 'no-fault-found',
    findings: [],
    levels: { rmsG: expect.closeTo(0.1, 2) },
  });
  expect(await of(3000)).toMatchObject({
    verdict: 'not-rated',
    findings: [],
    reason: expect.stringContaining('20 turns'),
  });
});

test('a gear is rated only against a baseline', async () => {
  const [sound, cracked] = [[], [knocks(1, 1, { jitter: 0 })]].map((more, i) =>
    saved('gear.wav', wavOf(snapshotOf([gaussian(i + 4), orderTone(23, 1), ...more]))),
  );
  expect((await diagnose(cracked, ...FLAGS, '--teeth', '23')).verdict).toBe('not-rated');
  expect((await diagnose(cracked, ...FLAGS, '--teeth', '23', '--baseline', sound)).findings).toMatchObject([
    { fault: 'tooth-damage' },
  ]);
});

test.for([
  [FLAGS, 'Say what to look for'],
  [[...FLAGS, '--fault-orders', 'outer=107.4'], 'not a frequency'],
  [[...FLAGS, '--fault-orders', 'outter=3'], 'outer'],
  [[...FLAGS, '--elements', '30', '--element-diameter', '8', '--pitch-diameter', '39'], 'do not fit'],
  [['--speed', '1797rpm', '--fault-orders', ORDERS_FLAG], 'a unit is never guessed'],
])('%j is refused', async ([flags, words]) => {
  const { status, stderr } = await shaftwatch([
    'diagnose',
    saved('a.wav', wavOf(snapshotOf([gaussian(6)], { seconds: 0.1 }))),
    ...flags,
  ]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(words)]);
});

test('of the labelled records it names more than the baseline, no wrong part, and nothing on a healthy one', async (context) => {
  const manifest = needRecording(context, '../bearings/manifest.json');
  const { records, run } = JSON.parse(readFileSync(manifest, 'utf8'));
  let gained = 0;
  for (const { file, rpm, orders, label, baseline } of [
    ...records,
    ...run.filter((each) => each.label === 'healthy'),
  ]) {
    const diagnosis = new RecordingDiagnosis([{ part: 'bearing', ratio: 1, faultOrders: orders }]);
    const options = { speed: `${rpm}rpm`, accelerometer: { unit: findUnit('g') } };
    await readRecordings([join(dirname(manifest), file)], options, (samples) => diagnosis.add(samples));
    const { verdict, findings } = diagnosis.finish();
    expect(verdict, file).not.toBe('not-rated');
    expect(
      findings.filter(({ fault }) => fault !== label),
      file,
    ).toEqual([]);
    gained += findings.length - Number(baseline.answer === label);
  }
  expect(gained).toBeGreaterThanOrEqual(2);
});
