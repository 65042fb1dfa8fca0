import { expect, test } from 'vitest';
import { baselineOf, compareGear, measureGear } from '../../../src/analysis/diagnosis/gear.js';
import { gaussian, knocks, ORDERS, orderTone, snapshotOf } from '../../support/accelerometer.js';

const TEETH = 23;
const sound = (seed, gain = 1) => [
  gaussian(seed),
  ...[orderTone(TEETH, gain), orderTone(2 * TEETH, 0.4 * gain), orderTone(TEETH - 1, 0.06), orderTone(TEETH + 2, 0.08)],
];
const measured = (signals, options = {}) => measureGear(snapshotOf(signals, { seconds: 3, ...options }), TEETH);
const baseline = baselineOf(measured(sound(1)));
const scoresOf = (signals) => compareGear(measured(signals), baseline).scoresDb;

test('the average keeps mesh and sidebands, though the speed wanders and is given 1 % off', () => {
  const snapshot = snapshotOf([...sound(2), orderTone(17.37, 1)], {
    seconds: 3,
    rpm: (timeS) => 1500 + 2 * Math.sin(2 * timeS),
  });
  const gear = measureGear({ ...snapshot, speedRpm: Float32Array.of(1515) }, TEETH);
  expect(gear.meshG[0]).toBeCloseTo(1, 1);
  expect(gear.meshG[1]).toBeCloseTo(0.4, 1);
  expect(gear.ordersG[TEETH + 2]).toBeCloseTo(0.08, 2);
  expect(gear.ordersG[17]).toBeLessThan(0.02);
});

test('noise falls by the root of the turns, and leaves an FM4 near 3', () => {
  const gear = measured([gaussian(3), orderTone(TEETH, 1)], { rpm: (timeS) => 1200 + 200 * timeS });
  expect(gear.residualRmsG / (0.1 / Math.sqrt(gear.turns))).toBeCloseTo(0.9, 0);
  expect(gear.fm4).toBeCloseTo(3, 0);
});

test('a knock in each turn is tooth damage, and a louder mesh is wear', () => {
  const cracked = scoresOf([...sound(4), knocks(1, 1, { jitter: 0 })]);
  expect(cracked['tooth-damage']).toBeGreaterThan(6);
  expect(cracked['mesh-wear']).toBeLessThan(1);
  const worn = scoresOf(sound(5, 2.5));
  expect(worn['mesh-wear']).toBeCloseTo(20 * Math.log10(2.5), 0);
  expect(worn['tooth-damage']).toBeLessThan(3);
});

test.for([
  ['nothing', []],
  ['a damaged tooth of the other wheel', [knocks(TEETH / 59, 2, { jitter: 0 })]],
  ['a damaged bearing', [knocks(ORDERS.outer, 4)]],
  [
    'one blow',
    [knocks(0.001, 30, { jitter: 0 })].map((blow) => (turns, timeS) => (timeS > 1 ? blow(turns, timeS) : 0)),
  ],
])('%s is not laid on this wheel', ([, more]) => {
  expect(Math.max(...Object.values(scoresOf([...sound(6), ...more])))).toBeLessThan(4);
});

test('with no mesh tone there is no average', () => {
  expect(measured([gaussian(7), orderTone(TEETH + 3, 1)])).toBeUndefined();
});
