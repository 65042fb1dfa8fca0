import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DutyWeigher } from '../../src/analysis/duty.js';
import { loadBlock } from '../support/signals.js';

const weighed = (samples, weigher = new DutyWeigher()) => {
  const { duty: _, ...block } = loadBlock(samples);
  return weigher.weigh(block);
};
const dutyOf = (torque, speed, exponent = 10 / 3) => weighed({ torque, speed, hold: 1 }).duty(exponent);

const worstError = (torques) =>
  dutyOf(torques, 1).reduce((worst, duty, i) => {
    const size = Math.abs(torques[i]);
    return Math.max(worst, Math.abs(duty / (size ** 3 * Math.cbrt(size)) - 1));
  }, 0);

test('the tables give |M|^(10/3) to within a few roundings, for any torque', () => {
  const torque = fc.tuple(fc.double({ min: -20, max: 9, noNaN: true }), fc.constantFrom(-1, 1));
  fc.assert(
    fc.property(fc.array(torque, { minLength: 1 }), (torques) => {
      expect(worstError(torques.map(([power, sign]) => sign * 10 ** power))).toBeLessThan(3e-15);
    }),
  );
});

test('so they do on both sides of every step of the tables', () => {
  const edges = Array.from({ length: 257 }, (_, step) => 4096 * (1 + step / 256));
  expect(worstError(edges.flatMap((edge) => [edge * (1 - 1e-6), edge * (1 - 1e-12), edge]))).toBeLessThan(3e-15);
});

test.each([10 / 3, 3, 6.61])('no torque, standstill and an unknown speed weigh nothing at exponent %f', (exponent) => {
  expect([...dutyOf([0, 1000, 1000], [60, 0, Number.NaN], exponent)]).toEqual([0, 0, 0]);
});

test.each([10 / 3, 3, 6.61])('duty is dt · |n| · |M|^%f', (exponent) => {
  const samples = { torque: [-1234.5, 0.3, 9e5], speed: [60, -7, 1500], hold: [0.001, 2, 0.5] };
  const shares = loadBlock(samples)
    .duty(exponent)
    .map((duty, i) => weighed(samples).duty(exponent)[i] / duty);
  expect([...shares]).toEqual(Array(3).fill(expect.closeTo(1, 12)));
});

test('a block is gone through once for each exponent, however often it is asked', () => {
  const weigher = new DutyWeigher();
  const block = weighed({ torque: [2], speed: 1, hold: 1 }, weigher);
  expect(block.duty(3)[0]).toBe(8);
  block.torqueNm[0] = 10;
  expect(block.duty(3)[0]).toBe(8);
  expect([...weighed({ torque: [3, 4], speed: 1, hold: 1 }, weigher).duty(3)]).toEqual([27, 64]);
});
