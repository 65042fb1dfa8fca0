import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { partSummarySchema } from '../../src/messages/part.js';
import { closestPart } from '../../src/parts/status.js';
import { feedWithRestarts, loadBlock, seededNoise, seededRandom, splitBlock } from '../support/signals.js';
import { some } from '../support/some.js';
import { Rig, rigWith, sine, spike } from './rig.js';

const SPINDLE = { model: 'voith R 390.8', angle: '4 deg' };
const TOK = { model: 'reich TOK 410 F2.14', temperature: '50 °C' };
const FITTING = { date: '2030-01-01T00:00:00.000Z', serial: 'A-17', note: null };

const ALL_FAMILIES = {
  joint: { model: 'voith S 150.5', angle: { from: 'plc.angle', unit: 'deg' }, crossAngle: '2 deg' },
  limiter: { model: 'voith SafeSet', ratings: { slipTorque: '3000 Nm' } },
  tok: { ...TOK, temperature: { from: 'plc.t', unit: 'C' }, naturalFrequency: '9 Hz', resonanceDwell: '2 s' },
  roba: { model: 'mayr ROBA-ES 65 98ShA', temperature: '20 °C', ratio: 0.25, hub: 'clamping', bore: '60 mm' },
  oldham: { model: 'ringspann L 110' },
  discs: { model: 'ringspann A 120 100 IV', discs: 12 },
};

/** Steps, oscillation and noise on uneven holds, with inputs that drop out. */
function roughBlock(seed, rateHz) {
  const [random, noise] = [seededRandom(seed), seededNoise(seed)];
  const held = (draw) => {
    let value = draw();
    return Array.from({ length: 1500 }, () => {
      if (random() < 0.01) value = draw();
      return value;
    });
  };
  const sometimes = (draw) => held(() => (random() < 0.2 ? Number.NaN : draw()));
  const swing = held(() => 900 * Math.floor(2 * random()));
  return loadBlock({
    rateHz,
    torque: held(() => 1000 * Math.floor(6 * random() - 2)).map(
      (level, i) => level + swing[i] * Math.sin(0.6 * i) + 40 * noise(),
    ),
    speed: sometimes(() => 270 * Math.floor(4 * random() - 1)),
    hold: held(() => Math.floor(3 * random()) / rateHz + (random() < 0.5 ? 0.1 / rateHz : 0)),
    inputs: { 'plc.angle': sometimes(() => 12 * random()), 'plc.t': sometimes(() => 50 + 35 * random()) },
  });
}

test('any split into blocks, with a save and restore in between, gives the same result', () => {
  const cuts = fc.array(fc.nat(), { maxLength: 6 });
  fc.assert(
    fc.property(fc.nat(), fc.constantFrom(0.5, 3, 100), cuts, (seed, rateHz, at) => {
      const block = roughBlock(seed, rateHz);
      const whole = new Rig(ALL_FAMILIES).add(block);
      const pieces = feedWithRestarts(() => new Rig(ALL_FAMILIES), splitBlock(block, at));
      expect(JSON.stringify(pieces.summaries(0))).toBe(JSON.stringify(whole.summaries(0)));
      expect(JSON.stringify(pieces.save())).toBe(JSON.stringify(whole.save()));
      for (const summary of some(whole.summaries(0))) partSummarySchema.parse(summary);
    }),
    { numRuns: 60 },
  );
});

test('one sample at a time gives the same, and looking at it changes nothing', () => {
  const block = roughBlock(5, 100);
  const watched = new Rig(ALL_FAMILIES);
  for (const [i, sample] of splitBlock(block, [...block.torqueNm.keys()]).entries()) {
    watched.add(sample).monitor.urgentConditions();
    if (i % 70 > 0) continue;
    for (const { message } of watched.conditions()) expect(message()).not.toMatch(/NaN|undefined/);
    watched.monitor.takeRecentChecks(watched.rainflow.openCycles());
    expect(JSON.stringify(watched.summaries())).not.toMatch(/NaN|undefined/);
  }
  expect(watched.summaries()).toEqual(new Rig(ALL_FAMILIES).add(block).summaries());
});

test('the summary names the part that is closest to its limit, and gives the limits at the measured shaft', () => {
  const rig = new Rig({ spindle: { ...SPINDLE, ratio: 10 }, coupling: TOK }).run(2, { torque: 3000, speed: 500 });
  expect(closestPart(rig.summaries())).toEqual({
    id: 'coupling',
    rule: 'nominal-torque',
    utilisation: expect.closeTo(0.75, 9),
  });
  expect(
    rig.summaries().flatMap(({ limitLines }) => limitLines.map(({ symbol, torqueNm }) => [symbol, torqueNm])),
  ).toEqual([
    ['M_Z', 32_500],
    ['M_DW', 16_000],
    ['T_Kmax', 12_000],
    ['T_KN', 4000],
  ]);
  expect(rig.monitor.peakRatingNm).toBe(12_000);
});

test('the wear of one pass is what the pass adds to the totals', () => {
  const block = loadBlock({ torque: [0, 90_000, 200_000, 150_000, 0], speed: 60 });
  const rig = new Rig({ spindle: { ...SPINDLE, ratio: 1.5 }, coupling: TOK }).add(block);
  const { bearingLife, fatigue } = rig.summary();
  const [wear, ...others] = rig.monitor.wearOf(
    (exponent) => block.duty(exponent).reduce((a, b) => a + b),
    rig.rainflow.openCycles(),
  );
  expect(wear.bearingLife / bearingLife.consumed).toBeCloseTo(1, 12);
  expect(wear.fatigue).toBeCloseTo((200 / 160) ** 5 / 1e6, 15);
  expect(fatigue.consumed).toBe(wear.fatigue);
  expect(others).toEqual([]);
});

describe('alarms', () => {
  const urgent = (rig, torque) =>
    rig
      .add(loadBlock({ torque, speed: 60 }))
      .monitor.urgentConditions()
      .map(({ alarm, active, value, latching }) => [alarm, active, value, latching]);

  test('one sample above M_Z is told at once, a higher one again, and the end once', () => {
    const rig = rigWith(SPINDLE);
    expect(urgent(rig, [1000, 325_000])).toEqual([]);
    expect(urgent(rig, [0, -330_000, 0])).toEqual([['part.peak-torque', true, 330_000, true]]);
    expect(urgent(rig, [326_000])).toEqual([]);
    expect(urgent(rig, [340_000])).toEqual([['part.peak-torque', true, 340_000, true]]);
    expect(urgent(rig, [0])).toEqual([['part.peak-torque', false, 0, true]]);
    expect(urgent(rig, [0])).toEqual([]);
    expect(rig.alarms()).not.toHaveProperty(['part.peak-torque']);
    expect(rig.check('peak-torque')).toMatchObject({ demand: 340_000, ok: false });
  });

  test('an overload that holds stays active while slow samples are awaited', () => {
    const rig = rigWith(SPINDLE).add(loadBlock({ torque: [330_000], rateHz: 0.1 }));
    for (let second = 0; second < 3; second++) expect(rig.alarms()).toHaveProperty(['part.peak-torque']);
  });

  test('clear when the demand passes, while the summary keeps the worst', () => {
    const rig = rigWith(TOK).run(12, { torque: sine(4500, 1500, 20), speed: 3400 });
    expect(Object.keys(rig.alarms())).toEqual(
      expect.arrayContaining(['part.nominal-torque', 'part.vibratory-torque', 'part.speed']),
    );
    rig.run(12, { torque: 1000, speed: 1500 }).alarms();
    expect(rig.run(1, { torque: 1000, speed: 1500 }).alarms()).toEqual({});
    const failed = rig.summary().checks.filter(({ ok }) => ok === false);
    expect(failed.map(({ rule }) => rule)).toEqual(['nominal-torque', 'vibratory-torque', 'speed']);
  });

  test('do not clear because an input drops out, the signal stops or the gateway restarts', () => {
    const parts = { part: { ...TOK, temperature: { from: 'plc.t', unit: 'C' } } };
    const rig = new Rig(parts).run(12, { torque: 3500, speed: 3400, inputs: { 'plc.t': 85 } });
    const raised = Object.keys(rig.alarms());
    expect(raised).toEqual(expect.arrayContaining(['part.nominal-torque', 'part.speed', 'part.temperature']));
    expect(Object.keys(rig.alarms())).toEqual(raised);
    expect(Object.keys(rig.restartedWith(parts).alarms())).toEqual(raised);
    expect(Object.keys(rig.run(3, { torque: 3500, inputs: { 'plc.t': Number.NaN } }).alarms())).toEqual(raised);
  });

  test('a quick pass through resonance raises none, and its time is counted', () => {
    const rig = rigWith({ ...TOK, naturalFrequency: '10 Hz', orders: [2] }).run(50, {
      torque: 500,
      speed: (t) => 20 * t,
    });
    expect(rig.alarms()).toEqual({});
    // 240 to 360 rpm at 20 rpm a second.
    expect(rig.summary().resonance.nearS).toBeCloseTo(6, 6);
  });

  test('a strong oscillation at f_R is resonance whatever the speed', () => {
    const nearS = (amplitude) =>
      rigWith({ ...TOK, naturalFrequency: '10 Hz' })
        .run(5, { torque: sine(0, amplitude, 11), speed: 1500 })
        .summary().resonance.nearS;
    expect(nearS(500)).toBeGreaterThan(3.9);
    expect(nearS(300)).toBe(0);
  });

  test('a large cycle is told when it happens, not each time that the idle torque nudges it', () => {
    const rig = rigWith(SPINDLE).run(2, { torque: spike(0, 300_000), speed: 60 });
    expect(rig.alarms()).toHaveProperty(['part.endurance']);
    expect(rig.run(2, { torque: sine(0, 5000, 2), speed: 60 }).alarms()).toEqual({});
    expect(
      rig
        .restartedWith({ part: SPINDLE })
        .run(2, { torque: sine(0, 9000, 2), speed: 60 })
        .alarms(),
    ).toEqual({});
    expect(rig.run(2, { torque: spike(0, 280_000), speed: 60 }).alarms()).toHaveProperty(['part.endurance']);
  });

  test('but a nudge that takes an old cycle over the limit is told', () => {
    const rig = rigWith(SPINDLE).run(2, { torque: spike(0, 235_000), speed: 60 });
    expect(rig.alarms()).not.toHaveProperty(['part.endurance']);
    expect(rig.run(2, { torque: -20_000, speed: 60 }).alarms()).toHaveProperty(['part.endurance']);
  });

  test('warnAt moves the warning', () => {
    const warned = (warnAt) =>
      'part.peak-torque-warning' in
      rigWith({ ...TOK, warnAt })
        .run(1, { torque: spike(0, 7200) })
        .alarms();
    expect([warned('59 %'), warned('61 %')]).toEqual([true, false]);
  });
});

test('the checks of a period are its own worst, and a period without samples has only the totals', () => {
  const rig = rigWith(SPINDLE).run(2.5, { torque: spike(0, 300_000), speed: 60 });
  const take = () =>
    Object.fromEntries(
      rig.monitor.takeRecentChecks(rig.rainflow.openCycles())[0].checks.map((check) => [check.rule, check.demand]),
    );
  expect(take()).toMatchObject({ 'peak-torque': 300_000, endurance: expect.closeTo(200_000, 3) });
  expect(Object.keys(take())).toEqual(['bearing-life', 'fatigue-damage']);
  rig.run(2, { torque: sine(0, 1000, 5), speed: 60 });
  expect(take()).toMatchObject({ 'peak-torque': 1000, endurance: expect.closeTo(1000, 3) });
});

describe('a replacement', () => {
  const worn = () =>
    rigWith({ ...SPINDLE, bearingLifeConsumed: '50 %' }).run(2.5, { torque: sine(0, 340_000, 1), speed: 60 });
  const gentle = { torque: sine(20_000, 10_000, 1), speed: 60 };

  test("starts at zero, and the drive's old open cycles are not held against it", () => {
    const rig = worn();
    rig.monitor.replace('part', { what: 'part', fitting: FITTING });
    expect(rig.summary()).toMatchObject({ fitted: FITTING, bearingLife: { consumed: 0 }, fatigue: { consumed: 0 } });
    expect(rig.alarms()).toEqual({});
    const after = rig
      .restartedWith({ part: { ...SPINDLE, bearingLifeConsumed: '50 %' } })
      .run(4, { ...gentle, gapBeforeS: 9000 })
      .summary();
    const fresh = rigWith(SPINDLE).run(4, gentle).summary();
    expect(after.checks).toEqual(fresh.checks);
    expect(after.bearingLife.unmeasuredShare).toBe(0);
  });

  test('of the bearings keeps the fatigue of the shaft', () => {
    const rig = worn();
    const { consumed } = rig.summary().fatigue;
    rig.monitor.replace('part', { what: 'bearings', fitting: FITTING, bearingLifeConsumed: 0.1 });
    expect(rig.summary()).toMatchObject({
      fitted: null,
      bearingsFitted: FITTING,
      bearingLife: { consumed: 0.1 },
      fatigue: { consumed },
    });
    rig.run(1, gentle);
    expect([rig.check('peak-torque').ok, rig.check('endurance').ok]).toEqual([true, false]);
  });

  test('of a coupling does not inherit the last ten seconds of load', () => {
    const rig = rigWith(TOK).run(12, { torque: sine(4500, 1500, 20), speed: 1500 });
    rig.monitor.replace('part', { what: 'part', fitting: FITTING });
    rig.run(12, { torque: 1000, speed: 1500 });
    expect(rig.check('nominal-torque').demand).toBeCloseTo(1250, 6);
    expect(rig.check('vibratory-torque').demand).toBe(0);
  });
});

describe('an edit of the configuration', () => {
  const STEADY = { torque: 40_000, speed: 60, rateHz: 10 };
  const before = () => rigWith(SPINDLE).run(100.5, STEADY);
  const { consumed, lifeH } = before().summary().bearingLife;

  test.each([
    ['angle', { ...SPINDLE, angle: '8 deg' }, '4°', '8°', 2],
    ['model', { ...SPINDLE, model: 'voith R 350.8' }, 'voith R 390.8', 'voith R 350.8', (67.1 / 48.3) ** (10 / 3)],
    ['ratio', { ...SPINDLE, ratio: 2 }, null, '2', 2 ** (7 / 3)],
  ])('of the %s keeps consumed life, applies from then on, and is told', (setting, part, from, to, faster) => {
    const rig = before().restartedWith({ part }, Date.UTC(2030, 0, 1));
    expect(rig.summary().bearingLife.consumed).toBeCloseTo(consumed, 20);
    expect(rig.summary().bearingLife.lifeH * faster).toBeCloseTo(lifeH, 5);
    expect(rig.summary().changes).toMatchObject([
      { setting, from, to, time: FITTING.date, bearingLifeConsumed: expect.closeTo(consumed, 20) },
    ]);
    expect(rig.alarms()['part.settings-changed']).toContain(`${setting} from ${from ?? 'none'} to ${to}`);
    expect(rig.alarms()).toEqual({});
    expect(rig.run(100.5, STEADY).summary().bearingLife.consumed / consumed).toBeCloseTo(1 + faster, 9);
    expect(rig.restartedWith({ part }).summary().changes).toHaveLength(1);
  });

  describe('after an overload whose cycle is still open', () => {
    const overloaded = () =>
      rigWith(SPINDLE)
        .run(1, { torque: spike(0, 300_000), speed: 60 })
        .run(3700, { torque: 0, speed: 60, rateHz: 1 });
    /** Two half cycles from 0 to 300 kN·m, each as ±200 kN·m against M_DW 160 kN·m. */
    const damage = (200 / 160) ** 5 / 1e6;

    test.each(['voith R 350.8', 'voith R 440.8'])('to %s keeps its damage as it was', (model) => {
      const rig = overloaded().restartedWith({ part: { ...SPINDLE, model } });
      expect(rig.summary().changes[0].fatigueConsumed / damage).toBeCloseTo(1, 9);
      expect(rig.run(5, { torque: 0, speed: 60 }).summary().fatigue.consumed / damage).toBeCloseTo(1, 9);
      expect(rig.check('endurance').demand).toBeCloseTo(200_000, 6);
      expect(rig.restartedWith({ part: SPINDLE }).summary().fatigue.consumed / damage).toBeCloseTo(1, 9);
    });

    test('asks for no spare on the strength of a few seconds at the new settings', () => {
      const rig = overloaded().restartedWith({ part: { ...SPINDLE, model: 'voith R 350.8' } });
      rig.run(2, { torque: spike(0, 200_000), speed: 60 });
      expect(rig.alarms()).not.toHaveProperty(['part.fatigue-damage-due']);
      expect(rig.summary().fatigue.remainingDays).toBeNull();
      const { consumed, remainingDays } = rig.run(3598, { torque: 0, speed: 60, rateHz: 1 }).summary().fatigue;
      expect(remainingDays * 24).toBeCloseTo((1 - consumed) / ((200 / 1.5 / 100) ** 5 / 1e6), 3);
    });
  });

  test.each([
    ['takes the part out', {}],
    ['renames it', { other: SPINDLE }],
    ['names a model of another family', { part: TOK }],
    ['takes its angle out', { part: { model: SPINDLE.model } }],
  ])('that %s erases nothing, and the time until it is undone is unmeasured', (_, parts) => {
    const life = before()
      .restartedWith(parts)
      .run(100.5, STEADY)
      .restartedWith({ part: SPINDLE })
      .summary().bearingLife;
    expect(life.consumed).toBeCloseTo(consumed, 20);
    expect(life.unmeasuredShare).toBeCloseTo(0.5, 9);
  });

  test('that supplies a rating or a temperature judges the worst demand so far by it', () => {
    const rig = rigWith({ model: TOK.model })
      .run(2, { torque: spike(0, 10_000) })
      .run(2, { torque: 1 });
    expect(rig.restartedWith({ part: { ...TOK, temperature: '80 °C' } }).check('peak-torque')).toMatchObject({
      demand: 16_000,
      ok: false,
    });
    const unrated = rigWith({ model: 'voith CH' })
      .run(2, { torque: spike(0, 10_000) })
      .run(2, { torque: 1 });
    expect(
      unrated.restartedWith({ part: { model: 'voith CH', ratings: { peakTorque: '20 kNm' } } }).check('peak-torque')
        .utilisation,
    ).toBe(0.5);
  });
});
