import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SampleHold } from '../../src/signal/sample-hold.js';
import { driveSamples, feedWithRestarts, splitBlock } from '../support/signals.js';

/** Rows of [torque, time, hold, gap before]. */
function holding(maxGapS, rows = []) {
  const hold = new SampleHold(maxGapS, ({ count, torqueNm, timeS, holdS, gapBeforeS }) => {
    for (let i = 0; i < count; i++) rows.push([torqueNm[i], timeS[i], holdS[i], i === 0 ? gapBeforeS : 0]);
  });
  return { hold, rows };
}

function held(maxGapS, ...blocks) {
  const { hold, rows } = holding(maxGapS);
  for (const block of blocks) block === 'settle' ? hold.settle() : hold.add(driveSamples({ rateHz: 1, ...block }));
  hold.settle();
  return { rows, holds: rows.map((row) => row[2]), coveredS: hold.coveredS, gapS: hold.gapS, rejected: hold.rejected };
}

test('each sample holds until the next one, and the last as long as the one before it', () => {
  expect(held(undefined, { torque: [1, 2, 3, 4], time: [10, 11, 11, 13.5] }).holds).toEqual([1, 0, 2.5, 2.5]);
});

test('an interval of more than 20 nominal ones is a gap, and adds no load', () => {
  const { rows, coveredS, gapS } = held(undefined, { torque: [1, 2, 3, 4], time: [0, 20, 41, 42] });
  expect(rows).toEqual([
    [1, 0, 20, 0],
    [2, 20, 0, 0],
    [3, 41, 1, 21],
    [4, 42, 1, 0],
  ]);
  expect([coveredS, gapS]).toEqual([22, 21]);
});

test('maxGap replaces that default', () => {
  expect(held(2, { torque: [1, 2, 3], time: [0.1, 2.1, 5.1] })).toMatchObject({
    coveredS: 4,
    gapS: expect.closeTo(3, 12),
  });
});

test('the time of rejected and lost samples is a gap', () => {
  const result = held(
    undefined,
    { torque: [1, Number.NaN, 1e300, Number.NEGATIVE_INFINITY, 2] },
    { torque: [3], lostS: 5 },
  );
  expect(result).toMatchObject({
    rows: [
      [1, 0, 1, 0],
      [2, 4, 1, 3],
      [3, 10, 1, 5],
    ],
    coveredS: 3,
    gapS: 8,
    rejected: 3,
  });
});

test('stamps that start again are not compared with the old ones', () => {
  const first = { torque: [1, 2], time: [100, 102] };
  for (const second of [{ time: [0, 1] }, { time: [103, 104], clockRestarted: true }]) {
    expect(held(undefined, first, { torque: [3, 4], ...second })).toMatchObject({ holds: [2, 2, 1, 1], gapS: 0 });
  }
});

test('settling during a stall neither loses nor makes up time', () => {
  const start = { torque: [1, 2], time: [0, 2] };
  expect(held(undefined, start, 'settle', { torque: [3, 4, 5], time: [3, 5, 6] }).holds).toEqual([2, 2, 1, 1, 1]);
  expect(held(undefined, start, 'settle', { torque: [3, 4], time: [5, 6] }).holds).toEqual([2, 2, 2, 1]);
  expect(held(undefined, start, 'settle', { torque: [3, 4], time: [50, 51] })).toMatchObject({ coveredS: 6, gapS: 46 });
});

test('any split, with a save and restore in between, gives the same samples, holds and gaps', () => {
  const rows = fc.array(fc.tuple(fc.oneof(fc.nat(99), fc.nat(99), fc.constant(Number.NaN)), fc.nat(300)), {
    minLength: 1,
    size: 'medium',
  });
  fc.assert(
    fc.property(rows, fc.boolean(), fc.array(fc.nat()), (samples, stamped, cuts) => {
      let clock = 0;
      const time = samples.map(([, step]) => {
        clock += step / 100;
        return clock;
      });
      const block = driveSamples({ torque: samples.map(([torque]) => torque), rateHz: 10, time: stamped && time });
      const whole = holding(undefined);
      whole.hold.add(block);
      whole.hold.settle();
      const pieces = [];
      const pieced = feedWithRestarts(() => holding(undefined, pieces).hold, splitBlock(block, cuts));
      pieced.settle();
      expect([pieces, pieced.save()]).toEqual([whole.rows, whole.hold.save()]);
      expect(pieced.used + pieced.rejected).toBe(samples.length);
    }),
  );
});
