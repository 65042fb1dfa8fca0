import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Rainflow } from '../../src/analysis/rainflow.js';
import { MAX_RESIDUE, RainflowCounter } from '../../src/analysis/rainflow-counter.js';
import { feedWithRestarts, loadBlock, seededNoise, splitBlock } from '../support/signals.js';
import { some } from '../support/some.js';

function tally(cycles) {
  const byRange = {};
  for (const [range, count] of cycles) byRange[range] = (byRange[range] ?? 0) + count;
  return byRange;
}

function rangesOf(values, gate = 0) {
  const counter = new RainflowCounter(gate);
  const { length, fromNm, toNm, count } = counter.add(Float64Array.from(values), values.length);
  const closed = Array.from({ length }, (_, i) => ({ fromNm: fromNm[i], toNm: toNm[i], count: count[i] }));
  return tally([...closed, ...counter.openCycles()].map((cycle) => [Math.abs(cycle.toNm - cycle.fromNm), cycle.count]));
}

/** The three-point method of ASTM E1049, which has nothing in common with the four-point counter. */
function astm(values) {
  const distinct = values.filter((value, i) => value !== values[i - 1]);
  const reversals = distinct.filter((value, i) => !((value - distinct[i - 1]) * (distinct[i + 1] - value) > 0));
  const cycles = [];
  const stack = [];
  for (const reversal of reversals) {
    stack.push(reversal);
    while (stack.length >= 3) {
      const [a, b, c] = stack.slice(-3);
      if (Math.abs(c - b) < Math.abs(b - a)) break;
      cycles.push([Math.abs(b - a), stack.length === 3 ? 0.5 : 1]);
      stack.splice(-3, stack.length === 3 ? 1 : 2);
    }
  }
  return tally([...cycles, ...stack.slice(1).map((value, i) => [Math.abs(value - stack[i]), 0.5])]);
}

const signals = fc.array(fc.integer({ min: -20, max: 20 }), { maxLength: 200, size: 'max' });

describe('counting', () => {
  test.each([
    ['the ASTM E1049 example', [-2, 1, -3, 5, -1, 3, -4, 4, -2], { 3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5 }],
    ['no sample', [], {}],
    ['one sample', [7], {}],
    ['a flat signal', [2, 2, 2], {}],
    ['two points', [1, 4], { 3: 0.5 }],
    ['a plateau in a rise', [1, 2, 2, 3], { 2: 0.5 }],
    ['a plateau at a peak', [0, 5, 5, 1], { 5: 0.5, 4: 0.5 }],
    ['a cycle that the last point closes', [0, 5, 3, 9], { 2: 1, 9: 0.5 }],
  ])('%s', (_, values, expected) => {
    expect(rangesOf(values)).toEqual(expected);
  });

  test('agrees with the standard; a gate removes the ranges up to it, and changes no larger one', () => {
    fc.assert(
      fc.property(signals, fc.oneof(fc.constant(0), fc.nat(30)), (values, gate) => {
        const larger = Object.entries(astm(values)).filter(([range]) => Number(range) > gate);
        expect(rangesOf(values, gate)).toEqual(Object.fromEntries(larger));
      }),
      { numRuns: 1000 },
    );
  });

  test('a swelling oscillation keeps the residue bounded and every half cycle', () => {
    const values = Array.from({ length: 3 * MAX_RESIDUE }, (_, i) => (i % 2 ? i : -i));
    const counter = new RainflowCounter(0);
    counter.add(Float64Array.from(values), values.length);
    expect(counter.save().residue).toHaveLength(MAX_RESIDUE);
    expect(rangesOf(values)).toEqual(astm(values));
  });
});

describe('figures and matrix', () => {
  test('of the ASTM example', () => {
    const rainflow = new Rainflow(0);
    rainflow.add(loadBlock({ torque: [-2, 1, -3, 5, -1, 3, -4, 4, -2] }));
    const fifthPowers = 0.5 * 3 ** 5 + 1.5 * 4 ** 5 + 0.5 * 6 ** 5 + 8 ** 5 + 0.5 * 9 ** 5;
    expect(rainflow.figures()).toEqual({
      cycles: 4,
      maxRangeNm: 9,
      equivalentRangeNm: expect.closeTo((fifthPowers / 4) ** 0.2, 12),
    });
    const { rangeClasses, meanClasses, cycles } = rainflow.matrix();
    const holding = (classes, value) => classes.findIndex(({ fromNm, toNm }) => fromNm <= value && value < toNm);
    expect(cycles[holding(rangeClasses, 4)][holding(meanClasses, 1)]).toBe(1);
    expect(cycles[holding(rangeClasses, 4)][holding(meanClasses, -1)]).toBe(0.5);
    expect(cycles[holding(rangeClasses, 9)][holding(meanClasses, 0.5)]).toBe(0.5);
    expect(cycles.flat().reduce((a, b) => a + b)).toBe(4);
  });

  test('a cycle beyond the grid keeps its true range', () => {
    const rainflow = new Rainflow(0, 1000);
    rainflow.add(loadBlock({ torque: [0, 100, 0, 987_654, 0, 50] }));
    expect(rainflow.figures().maxRangeNm).toBe(987_654);
    const { rangeClasses, cycles } = rainflow.matrix();
    expect(rangeClasses.at(-1)).toEqual({ fromNm: 987_654, toNm: 987_654 });
    expect(cycles.at(-1).reduce((a, b) => a + b)).toBe(1);
  });

  test.each([0, 0.5, 4])(
    'a long signal, noisy and calm by turns, has the same cycles sample by sample (gate %f)',
    (gate) => {
      const noise = seededNoise(3);
      const values = Float64Array.from({ length: 5000 }, (_, i) =>
        Math.round(30 * Math.sin(i / 50) + (i % 900 < 500 ? 5 * noise() : 0)),
      );
      const listed = ({ length, fromNm, toNm, sample }, first) =>
        Array.from({ length }, (_, i) => [fromNm[i], toNm[i], first + sample[i]]);
      const singly = new RainflowCounter(gate);
      const expected = [...values].flatMap((value, i) => listed(singly.add(Float64Array.of(value), 1), i));
      expect(listed(new RainflowCounter(gate).add(values, values.length), 0)).toEqual(some(expected));
      if (gate === 0) expect(rangesOf(values)).toEqual(astm([...values]));
    },
  );

  test('any split, with a save and restore in between, gives the same result', () => {
    fc.assert(
      fc.property(signals, fc.array(fc.nat()), fc.nat(8), (values, cuts, gate) => {
        const block = loadBlock({ torque: values });
        const whole = new Rainflow(gate, 10);
        whole.add(block);
        const pieced = feedWithRestarts(() => new Rainflow(gate, 10), splitBlock(block, cuts));
        expect([pieced.figures(), pieced.matrix()]).toEqual([whole.figures(), whole.matrix()]);
      }),
    );
  });
});
