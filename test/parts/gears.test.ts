import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readPart } from '../../src/config/duty.js';
import { DriveMonitor } from '../../src/drive/analysis/drive-monitor.js';
import { checkPart } from '../../src/index.js';
import { partSummarySchema } from '../../src/messages/part.js';
import { driveSamples, loadBlock, seededRandom, splitBlock } from '../support/signals.js';
import { rigWith } from './rig.js';

const WHEEL = {
  model: 'gear output wheel',
  material: 'case-hardened',
  ratings: { rootTorque: '10 kNm', flankTorque: '9 kNm', peakTorque: '25 kNm', nominalTorque: '8 kNm' },
};
const LINES = {
  'case-hardened': { flank: [6.61, 5e7], root: [8.738, 3e6] },
  'through-hardened': { flank: [6.61, 5e7], root: [6.225, 3e6] },
  nitrided: { flank: [5.709, 2e6], root: [17.035, 3e6] },
  nitrocarburized: { flank: [15.715, 2e6], root: [84.003, 3e6] },
};

const hours = (rig, count, torque) => rig.run(3600 * count, { torque, speed: 100, rateHz: 1 / 600 });
const toFive = (value) => Number(value.toPrecision(5));

test('1 h at 12 kN·m, 8 h at 8 and 1 h at −11 give the worked sums and factors', () => {
  const summary = hours(hours(hours(rigWith(WHEEL), 1, 12e3), 8, 8e3), 1, -11e3).summary();
  const figures = ({ positive, negative, equivalentTorqueNm, applicationFactor }) =>
    [positive, negative, equivalentTorqueNm, applicationFactor].map(toFive);
  expect(figures(summary.gear.root)).toEqual([0.010243, 0.0045996, 9442.5, 1.1803]);
  expect(figures(summary.gear.flank)).toEqual([0.0010312, 0.00045211, 9049.5, 1.1312]);
  expect(summary.checks.map(({ rule, demand, limit }) => [rule, toFive(demand), limit])).toEqual([
    ['peak-torque', 12e3, 25e3],
    ['root-damage', 0.010243, 1],
    ['flank-damage', 0.0010312, 1],
  ]);
  expect(summary.gear.root.lifeH).toBeCloseTo(10 / 0.010243, 0);
  expect(partSummarySchema.parse(summary)).toEqual(summary);
});

test('the same duty as load steps gives the same lives and factors', () => {
  const steps = [
    [1, 12e3],
    [8, 8e3],
    [1, -11e3],
  ].map(([share, torqueNm]) => ({ share, torqueNm, speedRpm: 100 }));
  const { checks, figures } = checkPart(WHEEL, { steps, life: '10 h' });
  expect(checks.map(({ demand }) => toFive(demand))).toEqual([12e3, 0.010243, 0.0010312]);
  expect(Object.fromEntries(figures.map(({ name, value }) => [name, toFive(value)]))).toMatchObject({
    rootApplicationFactor: 1.1803,
    flankEquivalentTorque: 9049.5,
    flankLifeH: expect.closeTo(10 / 0.0010312, 0),
  });
});

test('any wheel has the sums of the formula, with their range, however the signal is cut', () => {
  const cases = fc.record({
    material: fc.constantFrom(...Object.keys(LINES)),
    minerRule: fc.constantFrom('original', 'elementary', 'haibach'),
    span: fc.constantFrom([-2e3, 2e3], [-4e3, 5e3], [3.5e3, 6e3], [2.9e3, 3.4e3]),
    seed: fc.nat(),
    cuts: fc.array(fc.nat(), { maxLength: 3 }),
  });
  const property = fc.property(cases, ({ material, minerRule, span: [low, high], seed, cuts }) => {
    const part = { ...WHEEL, material, minerRule, meshes: 2, ratio: 3 };
    const random = seededRandom(seed);
    const torque = Array.from({ length: 120 }, () => low + (high - low) * random());
    const speed = torque.map(() => (random() < 0.1 ? 0 : 900 * (2 * random() - 1)));
    let rig = rigWith(part);
    for (const piece of splitBlock(loadBlock({ torque, speed, rateHz: 50 }), cuts))
      rig = rig.add(piece).restartedWith({ part });
    for (const [place, kneeNm] of Object.entries({ root: 10e3, flank: 9e3 })) {
      const [k, kneeCycles] = LINES[material][place];
      const sum = (sign, of) =>
        torque.reduce(
          (all, m, i) => all + (sign * m > 0 ? (Math.abs(speed[i]) / 4500) * of((sign * 3 * m) / kneeNm) : 0),
          0,
        );
      const damage = (x) =>
        x >= 1 || minerRule === 'elementary' ? x ** k : minerRule === 'original' ? 0 : x ** (2 * k - 1);
      const sides = (factor) => [1, -1].map((sign) => sum(sign, (x) => damage(factor * x) / kneeCycles));
      const life = rig.summary().gear[place];
      const shares = (found, wanted) => found.map((value, i) => (value === wanted[i] ? 1 : value / wanted[i]));
      const cycles = sum(1, () => 1) + sum(-1, () => 1);
      const equivalentNm = kneeNm * (Math.max(...[1, -1].map((sign) => sum(sign, (x) => x ** k))) / cycles) ** (1 / k);
      expect(
        shares(
          [life.positive, life.negative, life.consumed, life.equivalentTorqueNm],
          [...sides(1), Math.max(...sides(1)), equivalentNm],
        ),
      ).toEqual(Array(4).fill(expect.closeTo(1, 9)));
      // The scatter of the duty widens both ends alike.
      const [least, most] = [0.98, 1.02].map((factor) => Math.max(...sides(factor)) / life.consumed);
      if (least > 0.001)
        expect(life.lifeH ** 2 / (life.lifeRangeH[0] * life.lifeRangeH[1])).toBeCloseTo(least * most, 7);
    }
  });
  fc.assert(property, { numRuns: 40 });
});

test('a corrupt torque overflows nothing, even at a slope of 84', () => {
  const rig = rigWith({ ...WHEEL, material: 'nitrocarburized' }).run(10, {
    torque: (t) => (t === 1 ? 1e9 : 5e3),
    speed: 100,
  });
  const { root } = rig.restartedWith({ part: { ...WHEEL, material: 'nitrocarburized' } }).summary().gear;
  expect(root).toMatchObject({ remainingH: 0, equivalentTorqueNm: expect.closeTo(1e9 / 2000 ** (1 / 84.003), 0) });
  expect(Number.isFinite(root.consumed)).toBe(true);
});

test('a life that ends within the lead time alarms, and a used spare starts with its fatigue', () => {
  // The roots last 9 days, and the flanks 92.
  const rig = hours(rigWith(WHEEL), 24, 11e3);
  expect(Object.keys(rig.alarms())).toEqual(['part.root-damage-due']);
  const fitting = { date: '2030-01-01T00:00:00Z', serial: null, note: null };
  rig.monitor.replace('part', { what: 'part', fitting, fatigueConsumed: 0.5 });
  expect(hours(rig, 1, -10e3).summary().gear.root).toMatchObject({
    positive: 0,
    consumed: expect.closeTo(0.502, 12),
    equivalentTorqueNm: expect.closeTo(10e3, 6),
  });
});

test('without its limits it has T_eq and no damage, and the limits apply from when they are given', () => {
  const rig = hours(rigWith({ ...WHEEL, ratings: {} }), 1, 10e3);
  expect(rig.summary().gear.root).toMatchObject({
    consumed: null,
    positive: null,
    equivalentTorqueNm: expect.closeTo(10e3, 6),
    applicationFactor: null,
  });
  expect(rig.check('flank-damage')).toMatchObject({ status: 'not-rated', missing: 'ratings.flankTorque' });
  expect(hours(rig.restartedWith({ part: WHEEL }), 2, 10e3).summary().gear.root.consumed).toBeCloseTo(0.004, 12);
  expect(() => readPart({ model: 'gear' })).toThrow('is missing; give one of case-hardened');
});

test('a signal that is too slow to show peaks cannot pass the teeth', () => {
  const monitor = new DriveMonitor({ parts: { wheel: readPart(WHEEL) } });
  monitor.add(driveSamples({ torque: Array.from({ length: 60 }, (_, i) => 8000 + i), speed: 100, rateHz: 1 }));
  const [{ checks, gear }] = monitor.summary().parts;
  expect(checks.map(({ status }) => status)).toEqual(Array(3).fill('not-rated'));
  expect(gear.root.spoiledBy).toEqual(['slow-sampling']);
});
