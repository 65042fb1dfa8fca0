import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  calibratePlain,
  extremesOf,
  isZero,
  narrow,
  placesInUse,
  runningTotal,
  scaleIntegers,
} from '../../src/kernels/columns.js';
import { Sum } from '../../src/signal/sum.js';
import { seededNoise } from '../support/signals.js';

/** Every tail of a vector, and both sides of the kernel's room. */
const length = fc.oneof(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 2045, max: 2052 }));
const holds = (check) => fc.assert(fc.property(length, fc.nat(), fc.nat(), check), { numRuns: 40 });

function noisy(count, seed) {
  const noise = seededNoise(seed);
  return Float64Array.from({ length: count }, () => 1000 * noise());
}

test('extremes pass over NaN and tell of it, and see nothing outside their range', () => {
  holds((count, seed, at) => {
    const values = noisy(count + 2, seed);
    [values[0], values[count + 1]] = [1e9, -1e9];
    if (at % 2) values[1 + (at % count)] = Number.NaN;
    const known = values.slice(1, -1).filter((value) => !Number.isNaN(value));
    expect(extremesOf(values, 1, count + 1)).toEqual({
      min: Math.min(...known),
      max: Math.max(...known),
      hasNaN: at % 2 === 1,
    });
  });
});

test('a calibration follows its line, and gives up on any one sample that is not plain', () => {
  const line = { gain: -2.5, offset: 3, low: -1e5, high: 1e5, deadband: 500, zero: 7, factor: 1.1 };
  holds((count, seed, at) => {
    const [raws, quality, into] = [noisy(count, seed), new Uint8Array(count), new Float64Array(count)];
    expect(calibratePlain(raws, quality, count, line, into)).toBe(true);
    const readings = raws.map((raw) => raw * -2.5 + 3);
    expect(into.join()).toBe(readings.map((reading) => (Math.abs(reading) > 500 ? (reading - 7) * 1.1 : 0)).join());
    expect(calibratePlain(raws, quality.with(at % count, 1), count, line, into)).toBe(false);
    for (const odd of [Number.NaN, 1e6, -1e6])
      expect(calibratePlain(raws.with(at % count, odd), quality, count, line, into)).toBe(false);
  });
});

test('one byte that is not zero is found wherever it is, but not beyond the count', () => {
  fc.assert(
    fc.property(fc.constantFrom(1, 17, 2048, 16_385), fc.nat(), (count, at) => {
      const bytes = new Uint8Array(count + 1).with(count, 9);
      expect([isZero(bytes, count), isZero(bytes.with(at % count, 4), count)]).toEqual([true, false]);
    }),
  );
});

test('single floats are the nearest ones', () => {
  holds((count, seed) => {
    const [values, into] = [noisy(count + 1, seed), new Float32Array(count + 3)];
    narrow(values, 1, count + 1, into, 2, 0.1);
    expect(into.join()).toBe([0, 0, ...values.slice(1).map((value) => Math.fround(value - 0.1)), 0].join());
  });
});

test('a running total has the bits of one that takes its terms singly', () => {
  holds((count, seed) => {
    const [terms, before, total, singly] = [
      noisy(count, seed),
      new Float64Array(count),
      { high: 3e8, low: 0 },
      new Sum(),
    ];
    singly.add(3e8);
    runningTotal(total, terms, 0, count, before, 5);
    const expected = terms.map((term) => [singly.value + 5, singly.add(term)][0]);
    expect([before.join(), total.high, total.low]).toEqual([expected.join(), ...singly.save()]);
  });
});

test('the places in use are those that do not hold 0', () => {
  holds((count, seed) => {
    const values = noisy(count, seed).map((value) => (value > 1000 ? value : 0));
    expect(placesInUse(values)).toEqual([...values.keys()].filter((at) => values[at] !== 0));
  });
});

test.each([Int16Array, Int32Array])(
  'integers are scaled, and one at the limit or the lowest of all is told',
  (Integers) => {
    const width = Integers.BYTES_PER_ELEMENT;
    const integer = fc.oneof(
      { weight: 20, arbitrary: fc.integer({ min: -29_999, max: 29_999 }) },
      fc.constantFrom(30_000, -30_000, -(256 ** width) / 2),
    );
    fc.assert(
      fc.property(fc.array(integer, { maxLength: 13 }), (integers) => {
        const into = new Float64Array(integers.length + 1);
        const areWithin = scaleIntegers(
          new Uint8Array(Integers.from(integers).buffer),
          width,
          { times: 1, over: 100, limit: 30_000 },
          into,
          1,
        );
        expect([...into]).toEqual([0, ...integers.map((value) => value / 100)]);
        expect(areWithin).toBe(integers.every((value) => Math.abs(value) < 30_000));
      }),
    );
  },
);
