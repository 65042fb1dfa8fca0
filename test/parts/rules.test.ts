/** Each rule of each family, just below and just above its limit, on a synthetic signal. */
import { describe, expect, test } from 'vitest';
import { rigWith, sine, spike } from './rig.js';

const VOITH = { model: 'voith R 390.8', angle: '4 deg' };
const TOK = { model: 'reich TOK 410 F2.14', temperature: '70 °C' };
const ROBA = { model: 'mayr ROBA-ES 38 98ShA', temperature: '45 °C' };
const OLDHAM = { model: 'ringspann L 90' };
const SAFESET = { model: 'voith SafeSet', ratings: { slipTorque: '200 kNm' } };
const MEASURED = { temperature: { from: 'plc.t', unit: 'C' } };

const peakAt = (part, peakNm) => (x) => rigWith(part).run(2, { torque: spike(0, -x * peakNm), speed: 100 });
const steadyAt = (part, torqueNm) => (x) => rigWith(part).run(12, { torque: x * torqueNm, speed: 100 });
const speedAt = (part, rpm) => (x) => rigWith(part).run(2, { torque: 1, speed: -x * rpm });
const swingAt = (part, mean, amplitude, hertz) => (x) =>
  rigWith(part).run(6, { torque: sine(mean, x * amplitude, hertz), speed: 100, rateHz: 1000 });
const settingAt = (part, settings) => (x) => rigWith({ ...part, ...settings(x) }).run(2, { torque: 1, speed: 1000 });
const temperatureAt = (part, celsius) => (x) =>
  rigWith({ ...part, ...MEASURED }).run(2, { torque: 1, inputs: { 'plc.t': x * celsius } });
const custom = (ratings, settings = {}) => ({ model: 'custom', ratings, ...settings });

/** The time in which M_Z at 1000 rpm and 15° uses up a ten-thousandth of the life of an R 390.8. */
const WEARING_S = 1e-4 * 3600 * (1.5e7 / (1000 * 15)) * (67.1 / 325) ** (10 / 3);

describe.each([
  ['Voith', 'peak-torque', peakAt(VOITH, 325_000)],
  ['Voith behind a gear', 'peak-torque', peakAt({ ...VOITH, ratio: 5, torqueShare: '50 %' }, 130_000)],
  ['Voith', 'yield-torque', peakAt({ ...VOITH, ratings: { yieldTorque: '500 kNm' } }, 500_000)],
  ['Voith, reversing', 'endurance', swingAt(VOITH, 0, 160_000, 1)],
  [
    'Voith, pulsating, still open',
    'endurance',
    (x) => rigWith(VOITH).run(2, { torque: (t) => (t < 1 ? 0 : x * 240_000) }),
  ],
  ['Voith with a weak flange', 'endurance', swingAt({ model: 'voith RT 250.8 S 250/Q 250 R 2560' }, 0, 25_000, 1)],
  ['Voith tripod', 'endurance', swingAt({ model: 'voith RTR 250.8' }, 0, 23_000, 1)],
  [
    'Voith CH, cast, with a neck flange',
    'endurance',
    swingAt(
      { model: 'voith CH 590.40', ratings: { reversingTorque: '1000 kNm' }, yoke: 'neck-flange', yokeSteel: 'cast' },
      0,
      760_000,
      1,
    ),
  ],
  [
    'Voith',
    'fatigue-damage',
    // 1000 cycles at twice M_DW are 1000 · 2⁵ / 32000 of the life.
    (x) =>
      rigWith({ ...VOITH, kneeCycles: 32_000 }).run(10 * x, { torque: (t) => 320_000 * Math.cos(200 * Math.PI * t) }),
  ],
  [
    'Voith',
    'bearing-life',
    (x) =>
      rigWith({ ...VOITH, angle: '15 deg', bearingLifeConsumed: '99.99 %' }).run(x * WEARING_S, {
        torque: 325_000,
        speed: 1000,
        rateHz: 1000,
      }),
  ],
  ['Voith', 'angle', settingAt(VOITH, (x) => ({ angle: `${15 * x} deg` }))],
  ['Voith', 'speed', speedAt({ ...VOITH, ratings: { maxSpeed: '900 rpm' } }, 900)],
  ['SafeSet', 'slip', peakAt(SAFESET, 200_000)],
  ['TOK', 'peak-torque', peakAt(TOK, 15_000 / 1.4)],
  ['TOK between columns', 'peak-torque', peakAt({ ...TOK, temperature: '71 °C' }, 15_000 / 1.6)],
  [
    'TOK, interpolated',
    'peak-torque',
    peakAt({ ...TOK, temperature: '75 °C', betweenColumns: 'interpolate' }, 15_000 / 1.5),
  ],
  ['TOK', 'nominal-torque', steadyAt(TOK, 5000 / 1.4)],
  ['TOK', 'vibratory-torque', swingAt(TOK, 2000, 1530 / 1.4 / Math.sqrt(3.75), 37.5)],
  ['TOK below 10 Hz', 'vibratory-torque', swingAt(TOK, 0, 1530 / 1.4 / 0.5, 2.5)],
  ['TOK', 'speed', speedAt(TOK, 3300)],
  ['TOK', 'temperature', temperatureAt(TOK, 80)],
  [
    'TOK',
    'misalignment',
    settingAt(TOK, (x) => ({ axialOffset: `${x} mm`, radialOffset: `${0.9 * x} mm`, angle: `${0.3 * x} deg` })),
  ],
  [
    'TOK',
    'resonance',
    (x) => rigWith({ ...TOK, naturalFrequency: '20 Hz', orders: [3] }).run(30 * x, { torque: 100, speed: 400 }),
  ],
  ['ROBA-ES', 'peak-torque', peakAt(ROBA, 650 / 1.5)],
  ['ROBA-ES', 'nominal-torque', steadyAt(ROBA, 325 / 1.5)],
  ['ROBA-ES, aluminium', 'vibratory-torque', swingAt(ROBA, 100, (0.25 * 325) / 1.5 / 2, 20)],
  [
    'ROBA-ES, steel, below 5 Hz',
    'vibratory-torque',
    swingAt({ ...ROBA, hub: 'shrink-ring-steel' }, 50, (0.35 * 325) / 1.5, 2),
  ],
  ['ROBA-ES', 'slip', peakAt({ ...ROBA, hub: 'clamping', bore: '30 mm' }, 124)],
  ['ROBA-ES', 'speed', speedAt(ROBA, 7100)],
  ['ROBA-ES with shrink rings', 'speed', speedAt({ ...ROBA, hub: 'shrink-ring-aluminium' }, 10_500)],
  ['ROBA-ES, hot', 'temperature', temperatureAt(ROBA, 90)],
  ['ROBA-ES, cold', 'temperature', temperatureAt(ROBA, -30)],
  ['ROBA-ES with the soft spider', 'temperature', temperatureAt({ model: 'mayr ROBA-ES 28 80ShA' }, 80)],
  [
    'ROBA-ES',
    'misalignment',
    // 0.6 · 1.5 / 1.8 + 0.01 · 1.5 · 2 / 0.12 + 0.075 · 1.5 · 2 / 0.9 = 0.5 + 0.25 + 0.25
    settingAt(ROBA, (x) => ({
      axialOffset: `${0.6 * x} mm`,
      radialOffset: `${0.01 * x} mm`,
      angle: `${0.075 * x} deg`,
      speedFactor: 2,
    })),
  ],
  [
    'ROBA-ES',
    'resonance',
    (x) =>
      rigWith({
        ...ROBA,
        model: 'mayr ROBA-ES 28 98ShA',
        driveInertia: '0.01 kgm2',
        loadInertia: '0.03 kgm2',
        orders: [2],
      }).run(30 * x, {
        torque: 10,
        speed: 5541,
      }),
  ],
  ['Oldham', 'peak-torque', peakAt(OLDHAM, 2000)],
  ['Oldham', 'speed', speedAt(OLDHAM, 1700)],
  ['Oldham', 'misalignment', settingAt(OLDHAM, (x) => ({ radialOffset: `${4.5 * x} mm` }))],
  ['Oldham', 'angle', settingAt(OLDHAM, (x) => ({ angle: `${3 * x} deg` }))],
  ['four star discs', 'slip', peakAt({ model: 'ringspann A 20 SS 37', discs: 4 }, 34.8)],
  ['twenty star discs', 'slip', peakAt({ model: 'ringspann A 20 SS 37', discs: 20 }, 156.6)],
  [
    'star discs',
    'shaft-stress',
    settingAt({ model: 'ringspann A 20 SS 37', shaftInnerDiameter: '10 mm' }, (x) => ({
      shaftYieldStrength: `${(1.27 * 121 * 2) / 0.75 / x} MPa`,
    })),
  ],
  [
    'star discs',
    'hub-stress',
    settingAt({ model: 'ringspann A 20 SS 37', discs: 4, hubWidth: '7.2 mm', hubDiameter: '74 mm' }, (x) => ({
      hubYieldStrength: `${(1.27 * 65 * 0.5 * 1.75) / 0.75 / x} MPa`,
    })),
  ],
  [
    'star discs',
    'assemblies',
    settingAt({ model: 'ringspann A 20 SS 37' }, (x) => ({ assemblies: Math.round(5000 * x) })),
  ],
  ['custom', 'peak-torque', peakAt(custom({ peakTorque: '100 Nm' }, { temperatureFactor: 2 }), 50)],
  ['custom', 'nominal-torque', steadyAt(custom({ nominalTorque: '100 Nm' }), 100)],
  ['custom', 'vibratory-torque', swingAt(custom({ vibratoryTorque: '100 Nm' }, { ratedFrequency: '5 Hz' }), 0, 50, 20)],
  ['custom', 'endurance', swingAt(custom({ reversingTorque: '100 Nm' }), 0, 100, 1)],
  ['custom', 'slip', peakAt(custom({ slipTorque: '100 Nm' }), 100)],
  ['custom', 'speed', speedAt(custom({ maxSpeed: '500 rpm' }), 500)],
  ['custom', 'temperature', temperatureAt(custom({ maxTemperature: '120 °C' }), 120)],
  ['an overridden rating', 'peak-torque', peakAt({ ...VOITH, ratings: { peakTorque: '100 kNm' } }, 100_000)],
])('%s: %s', (_, rule, rigAt) => {
  test('passes 1 % below its limit', () => {
    const rig = rigAt(0.99);
    const alarms = rig.alarms();
    expect(rig.check(rule).ok).toBe(true);
    expect(alarms).not.toHaveProperty([`part.${rule}`]);
    expect(`part.${rule}-warning` in alarms).toBe(!rule.endsWith('-stress'));
  });

  test('fails 1 % above it', () => {
    const rig = rigAt(1.01);
    expect(rig.check(rule)).toMatchObject({ ok: false, status: 'failed' });
    expect(rig.alarms()[`part.${rule}`]).toContain(rig.check(rule).arithmetic);
  });
});

test('600 N·m at 37.5 Hz and 70 °C asks 1626.7 N·m of a TOK 410, and the alarm shows the arithmetic', () => {
  const rig = rigWith(TOK).run(3, { torque: sine(2546.7, 600, 37.5), speed: 1500, rateHz: 6000 });
  expect(rig.check('vibratory-torque').demand).toBeCloseTo(1626.7, 0);
  expect(rig.alarms()['part.vibratory-torque']).toContain(
    '600 N·m at 37.5 Hz × S_t 1.4 × S_f 1.94 = 1627 N·m, above T_KW 1530 N·m',
  );
  expect(rig.summary()).toMatchObject({ status: 'failed', closestRule: 'vibratory-torque' });
});

test('exactly at the limit, "must not pass" holds and "must stay below" does not', () => {
  expect(peakAt(VOITH, 325_000)(1).check('peak-torque').ok).toBe(true);
  expect(peakAt(OLDHAM, 2000)(1).check('peak-torque').ok).toBe(false);
});

describe('shocks an hour', () => {
  const shocksEvery = (seconds) => (t) => (t % seconds >= 1 && t % seconds < 1.1 ? 300 : 100);

  test.each([
    [40, 1],
    [30, 1.2],
    [12, 1.4],
    [6, 1.6],
    [3, 1.8],
  ])('one every %i s gives S_z %f', (seconds, factor) => {
    const rig = rigWith({ ...ROBA, temperature: '20 °C' }).run(4000, {
      torque: shocksEvery(seconds),
      speed: 1000,
      rateHz: 10,
    });
    expect(rig.summary().present.shocksPerHour / (3600 / seconds)).toBeCloseTo(1, 1);
    expect(rig.check('peak-torque').demand / (100 + 200 * factor)).toBeCloseTo(1, 1);
    expect(rig.check('peak-torque').arithmetic).toContain(`S_z ${factor} `);
  });

  test('count starts, and neither a steady oscillation nor a long ramp as more than one', () => {
    const shocks = (signal) => rigWith(ROBA).run(30, signal).summary().present.shocksPerHour;
    expect(shocks({ torque: 5, speed: (t) => (t % 10 < 5 ? 0 : 1000) })).toBe(3);
    expect(shocks({ torque: sine(0, 200, 3), speed: 1000 })).toBe(0);
    expect(shocks({ torque: (t) => Math.min(600, 100 * t), speed: 1000 })).toBe(1);
  });

  test("beyond the maker's table are not rated", () => {
    const check = peakAt({ ...ROBA, shocksPerHour: 2000 }, 100)(1).check('peak-torque');
    expect(check).toMatchObject({ ok: null, missing: expect.stringContaining('1600 shocks an hour') });
  });
});

describe('a SafeSet', () => {
  const loaded = (after) => (t) => (t < 1 ? 195_000 * t : after(t - 1));
  const ringingOut = (t) => 150_000 * Math.exp(-20 * t) * Math.cos(200 * t);

  test('has released when its torque collapses from near the setting while the drive turns', () => {
    const rig = rigWith(SAFESET).run(3, { torque: loaded(ringingOut), speed: 60 });
    expect(rig.check('release').ok).toBe(false);
    expect(rig.alarms()['part.release']).toContain('collapsed from near 200 kN·m');
    rig.run(3, { torque: 80_000, speed: 60 }).alarms();
    expect(rig.run(2, { torque: 80_000, speed: 60 }).alarms()).toEqual({});
  });

  test.each([
    ['the drive stops', { torque: loaded(() => 0), speed: (t) => (t < 1 ? 60 : 0) }],
    ['the load runs out slowly', { torque: loaded((t) => 195_000 * Math.max(0, 1 - t / 1.5)), speed: 60 }],
    ['the torque reverses', { torque: loaded((t) => Math.max(-100_000, 195_000 - 2e6 * t)), speed: 60 }],
    ['a bar leaves the stand at half the setting', { torque: (t) => (t < 1 ? 100_000 : 0), speed: 60 }],
  ])('has not when %s', (_, signal) => {
    expect(rigWith(SAFESET).run(4, signal).check('release').ok).toBe(true);
  });
});

describe('what is not known never reads ok', () => {
  test.each([
    ['peak-torque', 'temperature', { model: TOK.model }, {}],
    ['peak-torque', 'ratings.peakTorque', { model: 'voith E 580.30' }, {}],
    ['peak-torque', 'temperatureFactor', { ...TOK, temperature: '85 °C' }, {}],
    ['nominal-torque', 'temperatureFactor', { ...ROBA, temperature: '-35 °C' }, {}],
    ['endurance', 'ratings.reversingTorque', { model: 'voith R 250.8 S 225' }, {}],
    ['fatigue-damage', 'ratings.reversingTorque', { model: 'voith CH 350.8' }, {}],
    ['speed', 'ratings.maxSpeed', VOITH, {}],
    ['speed', 'speed', TOK, { speed: Number.NaN }],
    ['angle', 'angle', OLDHAM, {}],
    ['slip', 'ratings.slipTorque', { model: 'voith SafeSet' }, {}],
    ['release', 'ratings.slipTorque', { model: 'voith SafeSet' }, {}],
    ['slip', 'bore', { model: 'mayr ROBA-ES 65 98ShA', hub: 'shrink-ring-steel' }, {}],
    ['misalignment', 'radialOffset', { ...TOK, axialOffset: '1 mm', angle: 0 }, {}],
    [
      'misalignment',
      'speedFactor',
      { ...TOK, axialOffset: 0, radialOffset: 0, angle: 0 },
      { speed: (t) => (t < 1 ? 1800 : 600) },
    ],
    ['resonance', 'driveInertia and loadInertia', TOK, {}],
    ['resonance', 'speed', { ...TOK, naturalFrequency: '9 Hz' }, { speed: Number.NaN }],
    ['vibratory-torque', '50 samples a second', TOK, { rateHz: 10 }],
    ['temperature', 'ratings.maxTemperature', { ...VOITH, temperature: '40 °C' }, {}],
  ])('%s without %s', (rule, missing, part, signal) => {
    const rig = rigWith(part).run(3, { torque: 10, speed: 100, ...signal });
    expect(rig.check(rule)).toMatchObject({ ok: null, utilisation: null, status: 'not-rated' });
    expect(rig.check(rule).arithmetic).toMatch(new RegExp(`^not rated: supply .*${missing}`));
    expect(rig.summary().status).not.toBe('ok');
  });

  test('a peak that fails at any temperature fails without one', () => {
    const rig = peakAt({ model: TOK.model }, 15_000 / 1.25)(1.01);
    expect(rig.check('peak-torque').ok).toBe(false);
    expect(rig.alarms()['part.peak-torque']).toContain('may be higher: supply temperature');
  });

  test('a peak while the temperature was lost is not rated if heat could have made it fail', () => {
    const after = (peakNm) =>
      rigWith({ ...TOK, ...MEASURED })
        .run(1, { torque: peakNm, inputs: { 'plc.t': Number.NaN } })
        .run(1, { torque: 9500, inputs: { 'plc.t': 65 } })
        .check('peak-torque');
    expect(after(10_000).ok).toBe(null);
    expect(after(9000)).toMatchObject({ ok: true, demand: 9500 * 1.4 });
  });

  test("a temperature beyond the maker's table is a failed check, also where the spider would stand it", () => {
    expect(steadyAt({ model: 'mayr ROBA-ES 38 64ShD', temperature: '95 °C' }, 1)(1).check('temperature').ok).toBe(
      false,
    );
  });
});

test('a signal that is too short to show an oscillation asks for more signal', () => {
  const rig = rigWith({ model: 'reich TOK 410 F2.14', temperature: '70 °C' }).run(0.5, { torque: 1000 });
  expect(rig.check('vibratory-torque')).toMatchObject({ ok: null, missing: 'a longer torque signal' });
});
