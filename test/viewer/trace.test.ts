import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Spool } from '../../src/viewer/spool.js';
import { traceOfStretch } from '../../src/viewer/trace.js';

/** Blocks of `{ torques, stamps?, lostS?, clockRestarted? }` at 1 kHz. */
function spoolOf(...blocks) {
  const spool = new Spool();
  for (const { torques, stamps, speeds, lostS = 0, clockRestarted = false } of blocks) {
    spool.add({
      ...{ count: torques.length, intervalS: 0.001, lostS, clockRestarted, inputs: new Map() },
      timeS: stamps ? Float64Array.from(stamps) : null,
      torqueNm: Float64Array.from(torques),
      speedRpm: Float64Array.from(speeds ?? torques.map(() => 60)),
    });
  }
  return spool;
}

const series = (length, at) => Array.from({ length }, (_, i) => at(i));

test('any stretch, in any number of points, keeps its highest and lowest row where it lies', () => {
  const torques = series(40_000, (i) => ((i * 7919) % 40_009) - 20_000);
  const spool = spoolOf(...series(8, (i) => ({ torques: torques.slice(5000 * i, 5000 * (i + 1)) })));
  const row = fc.integer({ min: 0, max: 39_999 });
  fc.assert(
    fc.property(
      row,
      row,
      fc.oneof(fc.integer({ min: 2, max: 20 }), fc.integer({ min: 2, max: 900 })),
      (a, b, points) => {
        const [first, last] = [Math.min(a, b), Math.max(a, b)];
        const stretch = { fromS: (first - 0.5) / 1000, toS: (last + 0.5) / 1000 };
        const { timeMs, minNm, maxNm } = traceOfStretch(spool, stretch, points, undefined);
        expect(timeMs.length).toBeLessThanOrEqual(points + 2);
        const inside = torques.slice(first, last + 1);
        for (const [pick, column] of [
          [Math.max, maxNm],
          [Math.min, minNm],
        ]) {
          const extreme = pick(...inside);
          expect(pick(...column.filter((_, i) => timeMs[i] >= first && timeMs[i] <= last))).toBe(extreme);
          const lateMs = torques.indexOf(extreme) - timeMs[column.indexOf(extreme)];
          expect(lateMs >= 0 && lateMs <= (1.5 * (last - first + 1)) / points).toBe(true);
        }
      },
    ),
    { numRuns: 60 },
  );
});

test('a close view has each row, and the one on either side', () => {
  const spool = spoolOf({ torques: [1, 2, 3] }, { torques: [4, 5, 6, 7] });
  expect(traceOfStretch(spool, { fromS: 0.0025, toS: 0.0045 }, 100, undefined)).toEqual({
    timeMs: [2, 3, 4, 5],
    minNm: [3, 4, 5, 6],
    maxNm: [3, 4, 5, 6],
    speedRpm: [60, 60, 60, 60],
  });
});

test.each([
  ['a pause between stamps', [{ torques: [1, 2, 3, 4], stamps: [7, 7.001, 8, 8.001] }]],
  ['lost time', [{ torques: [1, 2] }, { torques: [3, 4], lostS: 0.998 }]],
])('%s is a gap, also in a view that lies within it', (_, blocks) => {
  const spool = spoolOf(...blocks);
  expect(traceOfStretch(spool, { fromS: 0, toS: 1.002 }, 5000, undefined).maxNm).toEqual([1, 2, null, 3, 4]);
  expect(traceOfStretch(spool, { fromS: 0.4, toS: 0.5 }, 100, undefined).maxNm).toEqual([2, null, 3]);
});

test('--max-gap decides what is a gap, and a rejected row is always one', () => {
  const spool = spoolOf({ torques: [1, 2, Number.NaN, 2e9, 5], stamps: [0, 1, 2, 3, 4] });
  expect(traceOfStretch(spool, { fromS: 0, toS: 5 }, 100, 2).maxNm).toEqual([1, 2, null, null, 5]);
});

test('rows whose clock starts again follow those before', () => {
  const stamps = [5, 5.001];
  const spool = spoolOf({ torques: [1, 2], stamps }, { torques: [3, 4], stamps, clockRestarted: true });
  expect(traceOfStretch(spool, { fromS: 0, toS: 1 }, 5000, undefined).timeMs).toEqual([0, 1, 2, 3]);
});

test('a drop of the speed for one row shows in the widest view', () => {
  const spool = spoolOf({ torques: series(8000, () => 1), speeds: series(8000, (i) => (i === 5555 ? 0 : 60)) });
  expect(traceOfStretch(spool, { fromS: 0, toS: 8 }, 4, undefined).speedRpm).toEqual([60, 60, 0, 60]);
});
