import { describe, expect, test } from 'vitest';
import { readPart } from '../../src/config/duty.js';
import { DriveMonitor } from '../../src/drive/analysis/drive-monitor.js';
import { monitorStateSchema } from '../../src/messages/saved-state.js';
import { upToDate } from '../../src/parts/wear/due.js';
import { driveSamples, sampled, seededRandom } from '../support/signals.js';
import { rigWith, sine } from './rig.js';

const SPINDLE = { model: 'voith R 390.8', angle: '4 deg' };
const STEADY = { torque: 40_000, speed: 60, rateHz: 1 / 60 };
const LIFE_H = (1.5e7 / (60 * 4)) * (67.1 / 40) ** (10 / 3);
const [HOUR_S, DAY_S] = [3600, 86_400];
const NEW_YEAR = Date.UTC(2030, 0, 1);

const factors = ({ lifeH, lifeRangeH }) => lifeRangeH.map((hours) => hours / lifeH);
const near = (...values) => values.map((value) => expect.closeTo(value, 4));

function monitorWith(part, torque, settings = {}) {
  const monitor = new DriveMonitor({ parts: { part: readPart(part) }, ...settings });
  monitor.add(driveSamples({ torque, speed: 60, rateHz: 10 }));
  return monitor;
}

describe('the range of a bearing life', () => {
  const steady = sampled(100, 10, () => 40_000);
  const lifeOf = (...args) => monitorWith(...args).summary().parts[0].bearingLife;

  test.each([
    [{}, undefined, [0.02, 4.5 / 4, 3.5 / 4], 'angle-tolerance'],
    [{}, 0.1, [0.1, 4.5 / 4, 3.5 / 4], 'torque-accuracy'],
    [{ angleTolerance: '0 deg' }, undefined, [0.02, 1, 1], 'torque-accuracy'],
    [{ angle: '1.8 deg' }, 0, [0, 2.3 / 2, 1], 'angle-tolerance'],
  ])('with %o and an accuracy of %s', (part, torqueAccuracy, [off, steeper, flatter], widestInput) => {
    const life = lifeOf({ ...SPINDLE, ...part }, steady, { torqueAccuracy });
    expect(factors(life)).toEqual(near((1 + off) ** (-10 / 3) / steeper, (1 - off) ** (-10 / 3) / flatter));
    expect(life.widestInput).toBe(widestInput);
  });

  test('takes a measured angle as it was while the wear came about', () => {
    const rig = rigWith({ ...SPINDLE, angle: { from: 'plc.angle', unit: 'deg' } });
    rig.run(100, { ...STEADY, rateHz: 1, inputs: { 'plc.angle': 10 } });
    rig.run(5, { ...STEADY, rateHz: 1, speed: 0, inputs: { 'plc.angle': 2 } });
    expect(factors(rig.summary().bearingLife)).toEqual(near(1.02 ** (-10 / 3) / 1.05, 0.98 ** (-10 / 3) / 0.95));
  });

  test('holds the true life of a random duty in nine records of ten, and narrows as they grow', () => {
    // The mean of u^(10/3), for u uniform from 0 to 1, is 3/13.
    const trueH = (LIFE_H * 13) / 3;
    const exact = { ...SPINDLE, angleTolerance: '0 deg' };
    const record = (seed, seconds) => {
      const random = seededRandom(seed);
      const passes = Array.from({ length: seconds / 2 }, () => 40_000 * random());
      return lifeOf(
        exact,
        sampled(seconds, 10, (t) => passes[Math.floor(t / 2)]),
        { torqueAccuracy: 0 },
      );
    };
    const lives = Array.from({ length: 30 }, (_, seed) => record(seed, 120));
    expect(lives.filter(({ lifeRangeH: [low, high] }) => low < trueH && trueH < high).length).toBeGreaterThanOrEqual(
      26,
    );
    expect(lives[0].widestInput).toBe('duty-scatter');
    expect(factors(record(0, 3000))[1] - 1).toBeLessThan((factors(lives[0])[1] - 1) / 2);
  });

  test('bears on what is consumed too, and so on what is left', () => {
    const { consumed, lifeRangeH, remainingRangeH } = rigWith({ ...SPINDLE, bearingLifeConsumed: '40 %' })
      .run(DAY_S, { ...STEADY, torque: 300_000 })
      .summary().bearingLife;
    const most = 1.02 ** (10 / 3) * (4.5 / 4);
    expect(remainingRangeH[0] / lifeRangeH[0]).toBeCloseTo(0.6 - most * (consumed - 0.4), 9);
  });
});

test.each([
  [200_000, 5],
  [100_000, 9],
])('the range of the fatigue life at ±%i N·m follows the slope %i, over a restart too', (amplitudeNm, slope) => {
  const monitor = monitorWith(
    SPINDLE,
    sampled(2000, 10, (t) => amplitudeNm * Math.cos(10 * Math.PI * t)),
  );
  const { fatigue } = monitor.summary().parts[0];
  expect(factors(fatigue)).toEqual([expect.closeTo(1.02 ** -slope, 2), expect.closeTo(0.98 ** -slope, 2)]);
  const next = monitorWith(SPINDLE, []);
  next.restore(monitorStateSchema.parse(JSON.parse(JSON.stringify(monitor.save()))));
  expect(next.summary().parts[0].fatigue).toEqual(fatigue);
});

test('a fatigue life that rests on one overload is very uncertain', () => {
  const { fatigue } = rigWith(SPINDLE)
    .run(100, { torque: (t) => (t === 50 ? 300_000 : 0), speed: 60, rateHz: 10 })
    .summary();
  expect([fatigue.widestInput, factors(fatigue)[0] < 1 / 3]).toEqual(['duty-scatter', true]);
});

describe('a due date', () => {
  const worn = { ...SPINDLE, bearingLifeConsumed: '99.9 %' };

  test('and "order the spare" wait for a day of running, which standstill does not fill', () => {
    const rig = rigWith(worn)
      .run(DAY_S - 60, STEADY)
      .run(2 * HOUR_S, { ...STEADY, speed: 0 });
    expect(rig.summary(NEW_YEAR).bearingLife).toMatchObject({
      provisional: true,
      due: null,
      dueDate: null,
      recent: { dueDate: null },
    });
    expect(rig.alarms()).not.toHaveProperty(['part.bearing-life-due']);
    expect(rig.run(60, STEADY).summary(NEW_YEAR).bearingLife).toMatchObject({
      provisional: false,
      due: { date: '2030-01-14', days: expect.closeTo((LIFE_H / 1000 - 24) / 24, 1), duty: 'lifetime' },
    });
    expect(rig.alarms()['part.bearing-life-due']).toMatch(/ends in 13.6 days at the lifetime duty.*order the spare/);
  });

  test('comes for a shaft on a test rig, which never turns', () => {
    const rig = rigWith(SPINDLE).run(DAY_S, { torque: sine(0, 200_000, 1 / 240), speed: 0, rateHz: 1 / 60 });
    expect(rig.summary(NEW_YEAR).fatigue.due.days * 360 * 1.25 ** 5 * 1e-6).toBeCloseTo(1, 1);
  });

  test('goes by the recent duty when that is harder, and follows a sudden rise at once', () => {
    const rig = rigWith({ ...SPINDLE, recentDuty: '1 h' })
      .run(DAY_S, STEADY)
      .run(12 * HOUR_S, { ...STEADY, torque: 80_000 });
    const { due, recent } = rig.summary(NEW_YEAR).bearingLife;
    expect(due).toEqual({ date: recent.dueDate, days: recent.remainingDays, duty: 'recent' });
    expect((24 * due.days * 2 ** (10 / 3)) / LIFE_H).toBeCloseTo(1, 2);
  });

  /** The days from the first shift to the end of life, as seen after each later shift and each later morning. */
  function endsOfOneShift(sensorOn) {
    const rig = rigWith(SPINDLE);
    const ends = [];
    const look = () => ends.push(rig.clockS / DAY_S + rig.summary(NEW_YEAR).bearingLife.due?.days);
    for (let day = 0; day < 8; day++) {
      if (sensorOn && day > 0) rig.run(16 * HOUR_S, { ...STEADY, speed: 0 });
      rig.run(60, { ...STEADY, gapBeforeS: sensorOn || day === 0 ? 0 : 16 * HOUR_S });
      if (day >= 3) look();
      rig.run(8 * HOUR_S - 60, STEADY);
      if (day >= 3) look();
    }
    return ends;
  }

  test('stays the same from morning to night and day to day, with the sensor on at night or off', () => {
    const [on, off] = [endsOfOneShift(true), endsOfOneShift(false)];
    expect(off).toEqual(on.map((days) => expect.closeTo(days, 1)));
    expect(Math.max(...off) - Math.min(...off)).toBeLessThan(1);
    // The recent duty weighs the end of each day a little more than its start, so the lifetime duty decides.
    expect(off[0] / (LIFE_H / 8)).toBeCloseTo(1, 3);
  });

  test.each([
    ['a dropout', HOUR_S],
    ['an outage', 20 * DAY_S],
  ])('is not put off by %s, in which the drive may have worked', (_, gapBeforeS) => {
    const { due } = rigWith(SPINDLE)
      .run(DAY_S, STEADY)
      .run(DAY_S, { ...STEADY, gapBeforeS })
      .summary().bearingLife;
    expect(due.days).toBeCloseTo(LIFE_H / 24 - 2, 3);
  });

  test('is not put off by a night that a wrong clock made up', () => {
    const rig = rigWith(SPINDLE)
      .run(DAY_S, STEADY)
      .run(HOUR_S, { ...STEADY, gapBeforeS: 2 * DAY_S });
    rig.monitor.retractGap(2 * DAY_S, 2 * DAY_S + HOUR_S);
    expect(rig.summary().bearingLife.remainingDays).toBeCloseTo((LIFE_H - 25) / 24, 3);
  });

  test.each([
    [DAY_S, false],
    [HOUR_S, true],
  ])('is worked out for a report from a life of %i s that an earlier version stored', (seconds, provisional) => {
    const life = rigWith(SPINDLE).run(seconds, STEADY).summary(NEW_YEAR).bearingLife;
    const { lifeRangeH, remainingRangeH, widestInput, provisional: _, due, ...stored } = life;
    expect(upToDate(stored)).toMatchObject({ provisional, due, lifeRangeH: null });
  });
});

describe("Miner's rule", () => {
  /** 100 cycles at x times the knee. */
  const cycles = (part, x) =>
    rigWith({ ...SPINDLE, ...part }).run(100.5, { torque: (t) => x * 160_000 * Math.cos(2 * Math.PI * t), rateHz: 2 });

  test.each([
    ['original', 0, null],
    ['elementary', 3.2768e-7, 5],
    ['haibach', 1.3422e-7, 9],
    [undefined, 1.3422e-7, 9],
  ])('%s gives %f for a cycle at 0.8 of the knee, and all agree from the knee on', (minerRule, damage, slope) => {
    const { consumed, snLine } = cycles({ minerRule }, 0.8).summary().fatigue;
    expect([1e5 * consumed, snLine.slopeBelowKnee]).toEqual([expect.closeTo(1e7 * damage, 4), slope]);
    expect(cycles({ minerRule }, 1).summary().fatigue.consumed).toBeCloseTo(1e-4, 12);
  });

  test('may be edited without changing what was consumed', () => {
    const rig = cycles({}, 0.8).restartedWith({ part: { ...SPINDLE, minerRule: 'original' } });
    expect(1e5 * rig.summary().fatigue.consumed).toBeCloseTo(1.3422, 4);
  });
});

test('K_B can be switched off behind a diesel', () => {
  const lifeH = (part) =>
    rigWith({ ...SPINDLE, driver: 'diesel', ...part })
      .run(60, STEADY)
      .summary().bearingLife.lifeH;
  expect([lifeH({}) / LIFE_H, lifeH({ driverFactor: 1 }) / LIFE_H]).toEqual(near(1 / 1.2, 1));
});

test.each([
  ['the ASTM example', [-2, 1, -3, 5, -1, 3, -4, 4, -2], { slope: 4, cycles: 9 }, 5.5353, 9],
  // 1200 cycles of 2000 N·m, less the half that has no end.
  [
    '600 s of ±1000 N·m at 2 Hz',
    sampled(600, 4, (t) => 1000 * Math.cos(4 * Math.PI * t)),
    { slope: 4 },
    2378.1664,
    600,
  ],
  ['a slope whose powers would overflow', [0, 1e8, 0], { slope: 100, cycles: 1 }, 1e8, 1],
])('the damage-equivalent load of %s', (_, torque, damageEquivalent, rangeNm, cycles) => {
  const monitor = new DriveMonitor({ parts: {}, damageEquivalent });
  monitor.add(driveSamples({ torque, rateHz: 4 }));
  expect(monitor.summary().rainflow.damageEquivalent).toEqual({
    rangeNm: expect.closeTo(rangeNm, 3),
    slope: damageEquivalent.slope,
    cycles: expect.closeTo(cycles, 9),
  });
});
