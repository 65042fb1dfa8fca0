import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { needRecording } from '../../support/needs.js';
import { shaftwatch } from '../../support/processes.js';

/** Only the drill passes the peak rating of its part. On the others, load only speeds the shaft up or brakes it. */
test.for([
  ['drill_topdrive_1hz_noheader.csv', ['bite', 'overload']],
  ['drill_topdrive_null_sentinels.csv', ['bite', 'overload']],
  ['openfast_aoc_shutdown.out', []],
  ['vdyno_no_time_column.csv', []],
  ['dynojet_chassis_run.csv', []],
])('%s gives events of the kinds %j, and none is absurd', async ([file, kinds], context) => {
  const cases = JSON.parse(readFileSync(needRecording(context, 'expected.json'), 'utf8'));
  const { args } = cases.find((each) => each.file === file);
  const { status, stdout, stderr } = await shaftwatch(['analyze', needRecording(context, file), ...args, '--json']);
  expect(status, stderr).toBe(0);
  const { events, torque, coveredS, gapS, samples, parts } = JSON.parse(stdout);
  expect(new Set(events.map(({ kind }) => kind))).toEqual(new Set(kinds));
  expect(events.length).toBeLessThan(1 + samples.used / 200);

  const ofKind = (wanted) => events.filter(({ kind }) => kind === wanted);
  for (const { peakNm } of ofKind('overload')) {
    expect(peakNm).toBeGreaterThan(parts[0].limitLines.find(({ rule }) => rule === 'peak-torque').torqueNm);
    expect(peakNm).toBeLessThanOrEqual(torque.maxNm);
  }
  const rateHz = samples.used / coveredS;
  for (const { startS, durationS, peakNm, steadyNm, taf, tafReliable, ringingHz } of ofKind('bite')) {
    expect(peakNm / steadyNm).toBeGreaterThanOrEqual(1);
    expect(peakNm / steadyNm).toBeLessThan(4);
    expect(peakNm / steadyNm).toBeCloseTo(taf ?? peakNm / steadyNm, 6);
    expect(peakNm).toBeLessThanOrEqual(1.02 * Math.max(0, torque.maxNm));
    expect(peakNm).toBeGreaterThanOrEqual(1.02 * Math.min(0, torque.minNm));
    expect(startS + durationS).toBeLessThanOrEqual(coveredS + gapS + 1e-6);
    expect(ringingHz ?? 0).toBeLessThan(rateHz / 4);
    // None is sampled fast enough to show the ringing of a drive.
    expect(tafReliable).toBe(taf === null ? null : false);
  }
});
