import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exceedance, snAmplitudeNm } from '../../src/analysis/exceedance.js';
import { cycleAmplitude } from '../../src/analysis/fatigue.js';
import { Rainflow } from '../../src/analysis/rainflow.js';
import { countCycles } from '../../src/index.js';

const classes = (...edges) => edges.slice(1).map((toNm, i) => ({ fromNm: edges[i], toNm }));
const matrix = {
  rangeClasses: classes(0, 120, 240),
  meanClasses: classes(-120, 0, 30),
  cycles: [
    [10, 20],
    [0.5, 2],
  ],
};

test('the curve sums cycles from the largest down, each class at its upper edge', () => {
  expect(exceedance(matrix)).toEqual([
    { amplitudeNm: 120, cycles: 2.5 },
    { amplitudeNm: 60, cycles: 32.5 },
  ]);
});

test('against an S-N line, each cell is corrected for the mean that lies furthest from zero', () => {
  // With a sensitivity of 0.3: 120 + 0.3·120, 120 + 0.3·30, 1.3·(60 + 0.1·120)/1.1 and 60 + 0.3·30.
  const steps = [
    [156, 0.5],
    [129, 2.5],
    [85.0909, 12.5],
    [69, 32.5],
  ];
  expect(exceedance(matrix, 0.3)).toEqual(
    steps.map(([nm, cycles]) => ({ amplitudeNm: expect.closeTo(nm, 3), cycles })),
  );
});

test('no measured cycle lies above the curve', () => {
  const line = { meanLoadSensitivity: 1 / 3 };
  fc.assert(
    fc.property(fc.array(fc.integer({ min: -5000, max: 5000 }), { maxLength: 40 }), (torque) => {
      const rainflow = new Rainflow(0, 2000);
      rainflow.add({ torqueNm: Float64Array.from(torque), count: torque.length });
      const steps = exceedance(rainflow.matrix(), line.meanLoadSensitivity);
      const cycles = countCycles(torque).map(({ fromNm, toNm, count }) => [cycleAmplitude(line, fromNm, toNm), count]);
      let total = 0;
      for (const [amplitudeNm, count] of cycles.sort(([a], [b]) => b - a)) {
        total += count;
        expect(steps.find((step) => step.cycles >= total).amplitudeNm).toBeGreaterThan(amplitudeNm - 1e-9);
      }
      expect(steps.at(-1)?.cycles ?? 0).toBe(total);
    }),
  );
});

test('the S-N line bends at its knee', () => {
  const line = { kneeNm: 100, kneeCycles: 1e6, slope: 5, slopeBelowKnee: 9 };
  expect(snAmplitudeNm(line, 1e6 / 2 ** 5)).toBeCloseTo(200);
  expect(snAmplitudeNm(line, 1e6 * 2 ** 9)).toBeCloseTo(50);
});
