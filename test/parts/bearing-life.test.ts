import { describe, expect, test } from 'vitest';
import { partSummarySchema } from '../../src/messages/part.js';
import { rigWith } from './rig.js';

const SPINDLE = { model: 'voith R 390.8', angle: '4 deg' };
const STEADY = { torque: 40_000, speed: 60, rateHz: 1 };
const SLOW = { ...STEADY, rateHz: 1 / 60 };
const DAY_S = 86_400;
const LIFE_H = (1.5e7 / (60 * 4)) * (67.1 / 40) ** (10 / 3);
const NEW_YEAR = Date.UTC(2030, 0, 1);

const lifeOf = (rig, nowMs = null) => rig.summary(nowMs).bearingLife;

describe('worked values', () => {
  test('R 390.8 at 40 kN·m, 60 rpm and 4° lasts 350,554 h', () => {
    const rig = rigWith(SPINDLE).run(3600, STEADY);
    expect(lifeOf(rig).lifeH).toBeCloseTo(350_554, 0);
    expect(lifeOf(rig).consumed * LIFE_H).toBeCloseTo(1, 9);
    expect(lifeOf(rig).remainingH).toBeCloseTo(LIFE_H - 1, 4);
    expect(partSummarySchema.parse(rig.summary())).toEqual(rig.summary());
  });

  test('three load steps give 129,166 h, and standstill changes nothing', () => {
    const rig = rigWith(SPINDLE)
      .run(5, { torque: 30_000, speed: 80 })
      .run(3, { torque: -60_000, speed: -50 })
      .run(7, { torque: 100_000, speed: 0 })
      .run(2, { torque: 90_000, speed: 30 });
    expect(lifeOf(rig).lifeH).toBeCloseTo(129_166, 0);
  });

  test('3° across 4° is 4.9942°', () => {
    const rig = rigWith({ ...SPINDLE, crossAngle: '3 deg' }).run(2, STEADY);
    expect(rig.check('angle').demand).toBeCloseTo(4.9942, 4);
    expect((LIFE_H * 4) / lifeOf(rig).lifeH).toBeCloseTo(4.9942, 4);
  });
});

test.each([
  ['an angle below 2° counts as 2°', { angle: '0.5 deg' }, 2],
  ['a diesel has K_B 1.2', { driver: 'diesel' }, 1 / 1.2],
  ['a gear multiplies torque and divides speed', { ratio: 2 }, 2 / 2 ** (10 / 3)],
  ['a pinion stand shares the torque', { torqueShare: '50 %' }, 2 ** (10 / 3)],
  ['CR can be overridden', { ratings: { bearingCapacity: '134.2 kNm' } }, 2 ** (10 / 3)],
])('%s', (_, settings, factor) => {
  expect(lifeOf(rigWith({ ...SPINDLE, ...settings }).run(3, STEADY)).lifeH / LIFE_H).toBeCloseTo(factor, 9);
});

test('a used part starts with its life consumed', () => {
  const life = lifeOf(rigWith({ ...SPINDLE, bearingLifeConsumed: '25 %' }).run(3600, STEADY));
  expect(life.consumed).toBeCloseTo(0.25 + 1 / LIFE_H, 12);
  expect(life.remainingH).toBeCloseTo(0.75 * LIFE_H - 1, 3);
});

describe('a measured angle', () => {
  const measured = { ...SPINDLE, angle: { from: 'plc.angle', unit: 'deg' } };

  test('weighs each sample', () => {
    const rig = rigWith(measured).run(10, { ...STEADY, inputs: { 'plc.angle': (t) => (t < 5 ? 1 : -10) } });
    expect(lifeOf(rig).lifeH / LIFE_H).toBeCloseTo(4 / 6, 9);
    expect(rig.check('angle').demand).toBe(10);
  });

  test('that drops out makes the time unmeasured, and the life no longer', () => {
    const rig = rigWith(measured).run(10, { ...STEADY, inputs: { 'plc.angle': (t) => (t < 4 ? 4 : Number.NaN) } });
    expect(lifeOf(rig).lifeH / LIFE_H).toBeCloseTo(1, 9);
    expect(lifeOf(rig).unmeasuredShare).toBeCloseTo(0.6, 9);
    expect(rig.check('bearing-life').arithmetic).toContain('40 % of the time');
  });
});

test.each([
  ['angle', { model: 'voith R 390.8' }, STEADY],
  ['speed', SPINDLE, { torque: 40_000 }],
  ['ratings.bearingCapacity', { model: 'voith CH 590.40', angle: '4 deg' }, STEADY],
])('without %s there is no life figure, and the check says so', (missing, part, signal) => {
  const rig = rigWith(part).run(5, signal);
  expect(lifeOf(rig)).toMatchObject({ lifeH: null, consumed: null, remainingH: null, unmeasuredShare: 1 });
  expect(rig.check('bearing-life')).toMatchObject({ ok: null, status: 'not-rated', missing });
});

describe('the outlook', () => {
  test('counts standstill in the date, but not in the running hours, and a dropout in neither', () => {
    const rig = rigWith({ ...SPINDLE, bearingLifeConsumed: '99 %' })
      .run(600, { ...SLOW, speed: 0 })
      .run(2 * DAY_S - 600, { ...SLOW, speed: (t) => (t % 1200 < 600 ? 60 : 0), gapBeforeS: 5400 });
    const life = lifeOf(rig, NEW_YEAR);
    expect(life.remainingH).toBeCloseTo(LIFE_H / 100 - 24, 1);
    expect(life.remainingDays).toBeCloseTo((2 * LIFE_H) / 100 / 24 - 2, 1);
    expect(life.dueDate).toBe('2030-10-18');
    expect(life.unmeasuredShare).toBeCloseTo(5400 / (5400 + 2 * DAY_S), 9);
  });

  test('at the recent duty forgets an easier past', () => {
    const rig = rigWith({ ...SPINDLE, recentDuty: '60 s' })
      .run(1200, { ...STEADY, torque: 0 })
      .run(1200, STEADY);
    expect(lifeOf(rig).lifeH / LIFE_H).toBeCloseTo(2, 6);
    expect(lifeOf(rig).recent.lifeH / LIFE_H).toBeCloseTo(1, 6);
  });

  test.each([
    ['146 d', true],
    ['145 d', false],
  ])('with 145.06 days left and a lead time of %s, the spare is due: %s', (leadTime, due) => {
    const rig = rigWith({ ...SPINDLE, bearingLifeConsumed: '99 %', leadTime }).run(DAY_S, SLOW);
    expect('part.bearing-life-due' in rig.alarms()).toBe(due);
  });

  test('is at zero, not below, once the life is over', () => {
    const life = lifeOf(rigWith({ ...SPINDLE, bearingLifeConsumed: '120 %' }).run(2, STEADY), NEW_YEAR);
    expect(life).toMatchObject({ remainingH: 0, remainingDays: 0, dueDate: '2030-01-01' });
  });
});
