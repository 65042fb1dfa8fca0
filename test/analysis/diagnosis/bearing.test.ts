import { expect, test } from 'vitest';
import { examine } from '../../../src/analysis/diagnosis/examine.js';
import { faultOrdersOf } from '../../../src/analysis/diagnosis/fault-orders.js';
import { toSpectrum } from '../../../src/analysis/diagnosis/fourier.js';
import { medianOf, noiseLimit } from '../../../src/analysis/diagnosis/noise-floor.js';
import { gaussian, knocks, ORDERS, orderTone, series, snapshotOf, tone } from '../../support/accelerometer.js';
import { seededRandom } from '../../support/signals.js';

const examined = (snapshot, faultOrders = ORDERS) => examine(snapshot, [{ part: 'b', ratio: 1, faultOrders }]).parts[0];
const faultsIn = (...given) => examined(...given).bearing.findings.map(({ fault }) => fault);
const statedAs = (rpm, snapshot) => ({ ...snapshot, speedRpm: Float32Array.of(rpm) });

test("an SKF 6205 has the orders of its maker's table", () => {
  const orders = faultOrdersOf({ count: 9, elementDiameter: 7.94, pitchDiameter: 39.04, contactAngle: 0 });
  for (const [name, order] of Object.entries(ORDERS)) expect(orders[name]).toBeCloseTo(order, 3);
});

test('the real transform is the sum that defines it, and the median is the middle of the sorted values', () => {
  const values = Float64Array.from({ length: 32 }, gaussian(1));
  const lines = toSpectrum(values.slice());
  for (let k = 0; k < 16; k++) {
    const sum = (wave) => values.reduce((total, value, i) => total + value * wave((-2 * Math.PI * k * i) / 32), 0);
    expect(Math.hypot(lines[2 * k] - sum(Math.cos), lines[2 * k + 1] - sum(Math.sin))).toBeLessThan(1e-12);
  }
  for (let count = 1; count <= 32; count++) {
    const coarse = values.slice(0, count).map((value) => Math.round(20 * value));
    expect(medianOf(coarse.slice()) + 0).toBe(coarse.sort()[count >> 1] + 0);
  }
});

test('noise exceeds its limit as often as was asked', () => {
  const random = seededRandom(2);
  const line = () => -Math.log(1 - random());
  const limit = noiseLimit(0.02, 32);
  const over = series(10_000, () => line() > (limit * Float64Array.from({ length: 32 }, line).sort()[15]) / Math.LN2);
  expect(over.filter(Boolean).length / 10_000).toBeCloseTo(0.02, 2);
});

test.for([
  ['outer-race', ORDERS.outer, 1, 0],
  ['inner-race', ORDERS.inner, 1, 1],
  ['rolling-element', ORDERS.element, 2, ORDERS.cage],
  ['cage', ORDERS.cage, 1, 0],
])('%s is named alone, with its slip, under strong tones', ([fault, order, strikes, loadedAt]) => {
  const impacts = knocks(0.988 * order * strikes, fault === 'cage' ? 3 : 1, { loadedAt });
  const snapshot = snapshotOf([gaussian(3), impacts, orderTone(1, 1), orderTone(23, 2), tone(100, 1)], { seconds: 3 });
  const { findings } = examined(snapshot).bearing;
  expect(findings.map((finding) => finding.fault)).toEqual([fault]);
  expect(findings[0].order / order).toBeCloseTo(0.988, 2);
});

test('two faults are both named, the stronger first', () => {
  const impacts = [knocks(ORDERS.outer, 1.5), knocks(ORDERS.inner, 1, { seed: 2 })];
  expect(faultsIn(snapshotOf([gaussian(4), ...impacts], { seconds: 5 }))).toEqual(['outer-race', 'inner-race']);
});

test('impacts with no jitter at all are found, though they are tones', () => {
  expect(
    faultsIn(
      snapshotOf([gaussian(5), knocks(ORDERS.outer, 0.6, { jitter: 0 })], { rpm: (60 * 12_000) / 112 / ORDERS.outer }),
    ),
  ).toEqual(['outer-race']);
});

test('a fault is followed through a run-up, where the mean speed loses it', () => {
  const snapshot = snapshotOf([gaussian(6), knocks(ORDERS.outer, 0.7)], { rpm: (timeS) => 1200 + 400 * timeS });
  expect(faultsIn(snapshot)).toEqual(['outer-race']);
  expect(faultsIn(statedAs(1600, snapshot))).toEqual([]);
});

const NEAR_WHOLE = { outer: 3.053, inner: 4.947, element: 1.9937, cage: 0.3816 };
test.for([
  ['noise', () => snapshotOf([gaussian(7)])],
  ['shaft harmonics', () => snapshotOf([gaussian(8, 0.01), ...series(40, (k) => orderTone(k, 1 / k))], { seconds: 1 })],
  [
    'mains lines',
    () => snapshotOf([gaussian(9, 0.01), ...series(30, (k) => tone(100 * k, 0.3))], { rpm: 1680, seconds: 1 }),
  ],
  [
    'a gear mesh with sidebands',
    () =>
      snapshotOf([gaussian(10, 0.02), ...series(27, (i) => orderTone(18 * Math.ceil(i / 9) + (i % 9) - 4, 0.5))], {
        seconds: 1,
      }),
  ],
  [
    'one tone at a fault order',
    () => snapshotOf([gaussian(11), orderTone(ORDERS.outer, 1), orderTone(2 * ORDERS.outer, 1)]),
  ],
  [
    'a knock in each turn, with the speed given 1.3 % off',
    () => statedAs(1820, snapshotOf([gaussian(12), knocks(1, 3, { jitter: 0.002 })])),
  ],
  ['the sparks of a rectifier', () => snapshotOf([gaussian(13), knocks(100 / 28, 1)], { rpm: 1680 })],
  ['knocks of another shaft', () => snapshotOf([gaussian(14), knocks(ORDERS.outer / 5, 3, { jitter: 0.002 })])],
])('%s: no bearing fault', ([, make]) => {
  const snapshot = make();
  expect([faultsIn(snapshot), faultsIn(snapshot, NEAR_WHOLE)]).toEqual([[], []]);
});

test('a fault that lies on a shaft harmonic is said to be hidden', () => {
  expect(examined(snapshotOf([gaussian(15)]), { outer: 4, inner: 5.4 }).bearing.hidden).toEqual(['outer-race']);
});

const changed = (change) => {
  const snapshot = snapshotOf([gaussian(16)]);
  return { ...snapshot, accelerationG: snapshot.accelerationG.map(change) };
};
test.for([
  ['too-short', () => snapshotOf([gaussian(16)], { seconds: 0.5 })],
  ['slow-sampling', () => snapshotOf([gaussian(16)], { rateHz: 2500 })],
  ['clipped', () => changed((value) => Math.min(0.28, value))],
  ['dead', () => changed((value) => Math.round(10 * value) / 1000)],
  ['dead', () => changed((value, i) => (i > 20_000 ? 0 : value))],
  ['unsteady-speed', () => snapshotOf([gaussian(16)], { rpm: (timeS) => 500 + 600 * timeS })],
])('%s is not rated', ([code, make]) => {
  expect(examined(make())).toMatchObject({ unfit: { code } });
});

test('the levels of a sine follow from its amplitude', () => {
  const { levels } = examine(snapshotOf([tone(97, 2), () => 1]), []);
  expect(levels.rmsG).toBeCloseTo(Math.SQRT2, 3);
  expect(levels.crestFactor).toBeCloseTo(Math.SQRT2, 2);
  expect(levels.kurtosis).toBeCloseTo(1.5, 2);
  expect(levels.velocityRmsMmS).toBeCloseTo((Math.SQRT2 * 9806.65) / (2 * Math.PI * 97), 1);
});
