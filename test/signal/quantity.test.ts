import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readQuantity } from '../../src/signal/quantity.js';

test.each([
  ['2 kNm', 'torque', 2000],
  ['2,5 kNm', 'torque', 2500],
  ['0,125kN·m', 'torque', 125],
  ['12 500 N-m', 'torque', 12_500],
  ['−1.5e3 Nm', 'torque', -1500],
  ['100 lbf-ft', 'torque', 135.58179483314],
  ['3 mNm', 'torque', 0.003],
  ['3 MNm', 'torque', 3e6],
  ['4°', 'angle', 4],
  ['1 kHz', 'frequency', 1000],
  ['10\u00a0ms', 'time', 0.01],
  ['1500 min⁻¹', 'speed', 1500],
  ['212 °F', 'temperature', 100],
])('%s', (text, dimension, value) => {
  expect(readQuantity(text, dimension)).toEqual({ value: expect.closeTo(value, 9) });
});

test.each([
  ['2 kN', /"kN" is a force; use Nm, kNm/],
  ['2', /2 has no unit; add Nm, kNm/],
  ['3 mnm', /not a known unit/],
  ['1,500 Nm', /two ways; write 1500 or 1.500/],
  ['lots', /not a number with a unit/],
  ['1e999 Nm', /too large/],
])('refuses %s', (text, problem) => {
  expect(readQuantity(text, 'torque')).toEqual({ problem: expect.stringMatching(problem) });
});

test('any number is read back as written, and any text gives a finite value or a reason', () => {
  fc.assert(
    fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.string(), (value, text) => {
      expect(readQuantity(`${value} Nm`, 'torque').value === value).toBe(true);
      const reading = readQuantity(text, 'torque');
      expect(Number.isFinite(reading.value) || reading.problem.length > 0).toBe(true);
    }),
  );
});
