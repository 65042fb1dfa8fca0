import fc from 'fast-check';
import { expect, test } from 'vitest';
import { weighDuty } from '../../src/analysis/duty.js';
import { loadBlock } from '../support/signals.js';

function dutyOf(torque, speed) {
  const block = loadBlock({ torque, speed, hold: 1 });
  block.duty.fill(-1);
  weighDuty(block);
  return block.duty;
}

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

test('no torque, standstill and an unknown speed weigh nothing', () => {
  expect([...dutyOf([0, 1000, 1000], [60, 0, Number.NaN])]).toEqual([0, 0, 0]);
});
