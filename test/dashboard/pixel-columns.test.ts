import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PixelColumns } from '../../dashboards/web/charts/pixel-columns.js';

test('a straight line covers in each column what lies between its two edges, and a gap is not bridged', () => {
  const { tops, bottoms } = new PixelColumns(12, [-4, 4, 5, 9.5], [0, 80, Number.NaN, 7]);
  expect([...tops.subarray(0, 4)]).toEqual([40, 50, 60, 70]);
  expect([...bottoms.subarray(0, 4)]).toEqual([50, 60, 70, 80]);
  expect([...tops].map(Number.isFinite).slice(5)).toEqual([true, false, false, true, true, true, false]);
});

test('every point lies within its column, and no column reaches beyond the points', () => {
  const point = fc.tuple(fc.double({ min: 0, max: 19.9, noNaN: true }), fc.integer({ min: -500, max: 500 }));
  fc.assert(
    fc.property(fc.array(point, { minLength: 1, maxLength: 80 }), (points) => {
      points.sort(([a], [b]) => a - b);
      const [xs, ys] = [0, 1].map((part) => points.map((each) => each[part]));
      const { tops, bottoms } = new PixelColumns(20, xs, ys);
      expect(points.filter(([x, y]) => !(tops[Math.floor(x)] <= y && y <= bottoms[Math.floor(x)]))).toEqual([]);
      expect(Math.min(...tops)).toBeCloseTo(Math.min(...ys), 6);
      expect(Math.max(...bottoms)).toBeCloseTo(Math.max(...ys), 6);
    }),
  );
});
