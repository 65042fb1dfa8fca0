import fc from 'fast-check';
import { expect, test } from 'vitest';
import { countClasses, mergeCells } from '../../src/analysis/slices/cell-list.js';
import { withFewCycles } from '../../src/analysis/slices/cycle-list.js';

test('cells that fall together are added up, in the order in which they first came', () => {
  const column = fc.oneof(fc.integer({ min: -9, max: 9 }), fc.constant(Number.NaN));
  const cell = fc.tuple(fc.oneof(fc.integer({ min: -9, max: 9 }), fc.constant(2 ** 40)), column, fc.nat(99));
  fc.assert(
    fc.property(fc.array(cell, { maxLength: 200, size: 'max' }), fc.constantFrom(1, 2, 8), (cells, rows) => {
      const expected = new Map();
      for (const [row, column, amount] of cells) {
        const key = [Math.floor(row / rows), Math.floor(column / 2)].join();
        expected.set(key, (expected.get(key) ?? 0) + amount);
      }
      const list = cells.flat();
      expect(countClasses(list, 3, 1)).toBe(new Set(cells.map(([, column]) => column)).size);
      mergeCells(list, 3, rows, 2);
      expect(list.join()).toBe([...expected].join());
    }),
  );
});

test('merged cycles keep their count and their fifth powers, on each side of the gate', () => {
  const cycle = fc.tuple(
    fc.integer({ min: 1, max: 5000 }),
    fc.integer({ min: -3000, max: 3000 }),
    fc.constantFrom(0.5, 1),
  );
  const sums = (list, power) => {
    const bySide = [0, 0];
    for (let i = 0; i < list.length; i += 3)
      bySide[Number(list[i] > 1000.5)] += list[i + 2] * (list[i] / 5000) ** power;
    return bySide;
  };
  fc.assert(
    fc.property(fc.array(cycle, { maxLength: 100, size: 'max' }), (cycles) => {
      const few = withFewCycles(cycles.flat(), 8, 1000.5);
      expect(few.length).toBeLessThanOrEqual(3 * 8);
      for (const power of [0, 5])
        expect(sums(few, power)).toEqual(sums(cycles.flat(), power).map((sum) => expect.closeTo(sum, 10)));
    }),
  );
});
