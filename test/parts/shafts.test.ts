import { expect, test } from 'vitest';
import { readPart } from '../../src/config/duty.js';
import { checkPart } from '../../src/index.js';
import { partLimits } from '../../src/parts/limits.js';
import { loadBlock } from '../support/signals.js';
import { rigWith, sine } from './rig.js';

/** The stepped shaft of DIN 743, supplement 1. */
const NECK = {
  model: 'shaft roll neck',
  ...{ diameter: '42 mm', notch: 'shoulder', shoulderDiameter: '50 mm', filletRadius: '5 mm', roughness: '5 µm' },
  ...{ tensileStrength: '871 MPa', yieldStrength: '665 MPa' },
};
const SEAT = { model: 'shaft', diameter: '50 mm', tensileStrength: '600 MPa', yieldStrength: '400 MPa' };
const DUTY = { torque: '1 kNm', peak: '2 kNm' };

const figuresOf = (part) => Object.fromEntries(checkPart(part, DUTY).figures.map(({ name, value }) => [name, value]));
const cycled = (rig, ...torque) => rig.add(loadBlock({ torque, speed: 100 }));

test("the standard's stepped shaft has its factors and strengths within 0.1 %", () => {
  const figures = figuresOf(NECK);
  const printed = {
    ...{ shapeFactor: 1.283, notchFactor: 1.25, roughnessFactor: 0.944, totalFactor: 1.472 },
    ...{ enduranceStress: 177.5, meanLoadSensitivity: 0.1135, yieldStress: 461.1 },
  };
  for (const [name, value] of Object.entries(printed))
    expect(Math.abs(figures[name] / value - 1), name).toBeLessThan(1e-3);
  expect(figuresOf({ ...NECK, roughness: '5 um' })).toEqual(figures);
});

test('a cycle of 500 to 2500 N·m counts as ±1070.6 N·m on it, and consumes 2.847e-11', () => {
  const { checks, fatigue } = cycled(rigWith(NECK), 500, 2500, 500).summary();
  expect(checks).toMatchObject([
    { rule: 'yield-torque', demand: 2500, limit: expect.closeTo(5585.2, 1) },
    { rule: 'endurance', demand: expect.closeTo(1070.6, 1), limit: expect.closeTo(2151.1, 1) },
    { rule: 'fatigue-damage', arithmetic: expect.stringContaining('no bending') },
  ]);
  expect(fatigue.consumed * 1e11).toBeCloseTo(2.847, 3);
});

test('that holds behind a gear, over a restart, and for a mean load of either sign', () => {
  const part = { ...NECK, ratio: 4, torqueShare: '50 %' };
  const rig = cycled(cycled(rigWith(part), -250, -1250, -250).restartedWith({ part }), -1250, -250);
  expect(rig.summary().fatigue.consumed * 1e11).toBeCloseTo(2 * 2.847, 2);
  expect(rig.check('endurance').demand).toBeCloseTo(1070.6, 1);
});

test('a mean load counts only up to the yield torque', () => {
  const { enduranceTorque, yieldTorque, meanLoadSensitivity } = figuresOf(NECK);
  const rig = cycled(rigWith(NECK), 29_000, 31_000, 29_000);
  expect(rig.check('endurance').demand).toBeCloseTo(
    1000 / (1 - (meanLoadSensitivity * yieldTorque) / enduranceTorque),
    6,
  );
  expect(rig.alarms()['part.yield-torque']).toContain('above M_F/S 5585 N·m');
});

test.each([
  ['keyway', 2593.9],
  ['press-fit', 2732.3],
])('50 mm with a %s endure %f N·m, as in the package din743', (notch, torqueNm) => {
  expect(figuresOf({ ...SEAT, notch }).enduranceTorque).toBeCloseTo(torqueNm, 1);
});

test('a hollow shaft has no plastic reserve, and a stated notch factor takes the roughness in', () => {
  const figures = figuresOf({
    ...SEAT,
    diameter: '200 mm',
    innerDiameter: '100 mm',
    notchFactor: 2,
    roughness: '10 µm',
  });
  const perMpa = (Math.PI * (200 ** 4 - 100 ** 4)) / 3200 / 1000;
  const total = 2 / 0.8 + 1 / (1 - 0.575 * 0.22 * Math.log10(3)) - 1;
  expect([figures.yieldTorque, figures.enduranceTorque]).toEqual(
    [400 / Math.sqrt(3), 180 / total].map((stress) => expect.closeTo(stress * perMpa, 6)),
  );
});

test('a pulsating duty is sized as a cycle from zero', () => {
  const demand = (load) => checkPart(NECK, { ...DUTY, load }).checks[1].demand;
  expect([demand('reversing'), demand('pulsating')]).toEqual([2000, expect.closeTo(1000 / (1 - 0.1135 / 2.5813), 0)]);
});

test('an edit books the open cycles on the old line', () => {
  const rig = cycled(rigWith(NECK), 500, 2500, 500).restartedWith({ part: { ...NECK, diameter: '30 mm' } });
  expect(rig.summary().fatigue.consumed * 1e11).toBeCloseTo(2.847, 3);
});

test('what lacks a figure is not rated, and names it', () => {
  const missing = (part) => partLimits(readPart(part)).limits.map((limit) => limit.missing);
  expect(missing(SEAT)).toEqual([null, 'notch or notchFactor', 'notch or notchFactor']);
  expect(missing({ ...NECK, yieldStrength: undefined, filletRadius: undefined }).slice(0, 2)).toEqual([
    'yieldStrength',
    'yieldStrength and filletRadius',
  ]);
  const { checks } = rigWith({ model: 'shaft' })
    .run(2, { torque: sine(0, 500, 3) })
    .summary();
  expect(checks.map(({ status }) => status)).toEqual(Array(3).fill('not-rated'));
});

test.each([
  [{ filletRadius: '0.1 mm' }, 'filletRadius: r/t is 0.025'],
  [{ shoulderDiameter: '42.5 mm' }, 'shoulderDiameter: d/D is 0.988'],
  [{ shoulderDiameter: '40 mm' }, 'shoulderDiameter: d/D is 1.05'],
  [{ innerDiameter: '42 mm' }, 'innerDiameter: it must be smaller'],
  [{ yieldStrength: '900 MPa' }, 'yieldStrength: it cannot be above'],
  [{ notchFactor: 2 }, 'not both'],
  [{ notch: 'keyway' }, 'shoulderDiameter: it describes a shoulder'],
  [{ roughness: '5 mm' }, 'roughness: "5 mm" is out of range'],
])('%j is refused', (change, message) => {
  expect(() => checkPart({ ...NECK, ...change }, DUTY)).toThrow(message);
});

test("another maker's cardan shaft lasts 12,724 h by its own constant", () => {
  const part = { model: 'custom', angle: '5 deg', lifeConstant: 1_500_000, ratings: { bearingCapacity: '10 kNm' } };
  const { bearingLife } = rigWith(part).run(3.6, { torque: 4000, speed: 500 }).summary();
  expect(bearingLife.lifeH).toBeCloseTo(12_724, -0.1);
  expect(bearingLife.consumed * 12_724).toBeCloseTo(0.001, 6);
  const { figures } = checkPart(part, { torque: '4 kNm', speed: '500 rpm' });
  expect(figures.find(({ name }) => name === 'lifeH').value).toBeCloseTo(bearingLife.lifeH, 6);
});
