import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cycleAmplitude, damageOf, equivalentAmplitude } from '../../src/analysis/fatigue.js';
import { rigWith } from '../parts/rig.js';
import { loadBlock } from '../support/signals.js';

const LINE = { kneeNm: 160, kneeCycles: 1e6, slope: 5, meanLoadSensitivity: 1 / 3 };

test.each([
  [0, 240, 160],
  [100, 300, 146.67],
  [200, 220, 16],
  [-160, 160, 160],
  [-100, -300, 146.67],
])('a cycle from %i to %i does the harm of ±%f', (from, to, amplitude) => {
  expect(cycleAmplitude(LINE, from, to)).toBeCloseTo(amplitude, 2);
});

test('a larger amplitude or mean never does less harm, across the joins of the three ranges', () => {
  const size = fc.integer({ min: 0, max: 1000 });
  fc.assert(
    fc.property(size, size, fc.double({ min: 0, max: 1, noNaN: true }), (a, m, s) => {
      const here = equivalentAmplitude(a, m, s);
      for (const step of [equivalentAmplitude(a + 1, m, s) - here, equivalentAmplitude(a, m + 1, s) - here]) {
        expect(step).toBeGreaterThan(-1e-9);
        expect(step).toBeLessThan(3 + 1e-9);
      }
    }),
  );
});

test.each([5, 6.5])('the S-N line has slope %f above its knee and 2k − 1 below', (slope) => {
  const damage = (amplitude) => 1e6 * damageOf({ ...LINE, slope }, amplitude);
  expect(damage(160)).toBeCloseTo(1, 12);
  expect(damage(320)).toBeCloseTo(2 ** slope, 9);
  expect(damage(80)).toBeCloseTo(0.5 ** (2 * slope - 1), 12);
});

test('closed and residue damage are kept apart, on top of what a used shaft brought', () => {
  const torque = [-320, 320, -160, 160, -320, -319].map((kNm) => 1000 * kNm);
  const { fatigue } = rigWith({ model: 'voith R 390.8', fatigueConsumed: '10 %' }).add(loadBlock({ torque })).summary();
  expect(fatigue.closedDamage).toBeCloseTo(1e-6, 15);
  expect(fatigue.residueDamage).toBeCloseTo(32e-6, 15);
  expect(fatigue.consumed).toBeCloseTo(0.1 + 33e-6, 12);
  expect(fatigue.snLine).toMatchObject({ kneeNm: 160_000, kneeCycles: 1e6, slope: 5, slopeBelowKnee: 9 });
});
