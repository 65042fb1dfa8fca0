import { expect, test } from 'vitest';
import { Quality } from '../../../src/signal/block.js';
import { idText } from '../../../src/text/id.js';
import { driveOnBench } from '../../support/bench-drive.js';
import { scratchFolder } from '../../support/processes.js';

/** The spindle's peak rating is 325 kN·m. */
const OVERLOAD_NM = 400e3;

const productsOf = ({ live }) => live.notableEvents().map(({ kind, product }) => [kind, product]);

test.each([
  [4711, '4711'],
  [0, '0'],
  [3 * 0.1, '0.3'],
  [1e21, '1000000000000000000000'],
  [-2.5e-7, '-0.00000025'],
  [' A\tB\n\0rest', 'A B'],
  ['   ', null],
  ['𝄞'.repeat(70), '𝄞'.repeat(64)],
])('the ID %j is %j', (raw, text) => expect(idText(raw)).toBe(text));

test('a number beside the torque is followed sample by sample', () => {
  const bench = driveOnBench({ product: { from: 'fast.speed' }, speed: '60 rpm', passes: false });
  bench.run(4, (i) => [i >= 105 && i < 150 ? OVERLOAD_NM : 0, 7000 + i]);
  expect(productsOf(bench)).toEqual([['overload', '7105']]);
  expect(bench.live.product()).toBe('7399');
});

test('a product from another source is null while that is silent, or has no value', () => {
  const bench = driveOnBench({ product: { from: 'slow.speed' }, passes: false });
  const overload = (tracking) => bench.run(6, (i) => [i >= 300 && i < 320 ? OVERLOAD_NM : 0, 60], tracking);
  overload(() => bench.send('slow', [[41, 0]]));
  overload();
  expect(bench.live.product()).toBe(null);
  overload(() => bench.send('slow', [[42, 0]]));
  overload(() => bench.send('slow', [[42, 0, Quality.missing]]));
  expect(productsOf(bench).map(([, product]) => product)).toEqual(['41', null, '42', null]);
});

test('an overload that a crash cuts off keeps its product', () => {
  const drive = { product: { from: 'fast.speed' }, speed: '60 rpm' };
  const folder = scratchFolder();
  const bench = driveOnBench(drive, { folder });
  bench.run(2, (i) => [i < 100 ? 0 : OVERLOAD_NM, i < 150 ? 1 : 2]);
  bench.live.save();
  bench.store.commit();
  bench.store.close();
  expect(productsOf(driveOnBench(drive, { folder }))).toEqual([['overload', '1']]);
});

test("an overload within a pass counts once in its product's cost", () => {
  const bench = driveOnBench({ product: { from: 'fast.speed' }, speed: '60 rpm' });
  bench.run(20, (i) => [i < 500 || i >= 1500 ? 0 : i >= 1000 && i < 1020 ? OVERLOAD_NM : 200e3, 9]);
  bench.store.commit();
  const pass = bench.live.notableEvents().find(({ kind }) => kind === 'bite');
  const cost = bench.now('productCost', 'f1', '9');
  expect(cost).toMatchObject({ passes: 1, overloads: 1, extremeNm: OVERLOAD_NM, wear: pass.wear });
  expect(cost.energyKj / (2 * Math.PI * (200 * 9.8 + 400 * 0.2))).toBeCloseTo(1, 2);
});
