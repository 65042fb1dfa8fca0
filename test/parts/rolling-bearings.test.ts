import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Power } from '../../src/analysis/power.js';
import { readPart } from '../../src/config/duty.js';
import { checkPart } from '../../src/index.js';
import { partLimits } from '../../src/parts/limits.js';
import { loadBlock, seededRandom, splitBlock } from '../support/signals.js';
import { rigWith, spike } from './rig.js';

const BALL = {
  model: 'rolling-bearing 6309',
  elements: 'ball',
  ratings: { dynamicLoad: '55.3 kN', staticLoad: '31.5 kN', fatigueLoad: '1.34 kN', maxSpeed: '9500 rpm' },
  radialLoad: { constant: '2 kN', perKNm: '8 kN' },
};
const THRUST = { axialLoad: { from: 'plc.thrust', unit: 'kN' }, loadFactors: { f0: 13 } };
const fitting = { date: '2030-01-01T00:00:00Z', serial: null, note: null };

const lifeOf = (part, load = { torque: 1000, speed: 3000 }) => rigWith(part).run(2, load).summary().bearingLife;
const figuresOf = ({ figures }) => Object.fromEntries(figures.map(({ name, value }) => [name, value]));

describe('worked examples', () => {
  test("SKF's 6309 lasts 939.5 h at 10 kN and 3000 rpm", () => {
    expect(lifeOf(BALL).lifeH).toBeCloseTo(939.5, 1);
    const sized = checkPart({ ...BALL, radialLoad: '10 kN' }, { speed: '3000 rpm', life: '1000 h' });
    expect(figuresOf(sized).lifeH).toBeCloseTo(939.5, 1);
    expect(sized.checks.map(({ status }) => status)).toEqual(['failed', 'ok', 'ok']);
  });

  test("JTEKT's 6308 has Y 1.4671 from the table, and lasts 11,494 h", () => {
    const part = {
      ...BALL,
      ratings: { dynamicLoad: '50.9 kN', staticLoad: '24 kN' },
      radialLoad: { constant: '4 kN' },
      axialLoad: { constant: '2.4 kN' },
      loadFactors: { f0: 13.2 },
    };
    expect(lifeOf(part, { torque: 0, speed: 1000 }).lifeH).toBeCloseTo(11_494, 0);
    expect((figuresOf(checkPart(part, { speed: '1000 rpm' })).equivalentLoad - 0.56 * 4) / 2.4).toBeCloseTo(1.4671, 4);
  });

  test('a_ISO is 5.519 for that 6309, which lasts 3318.5 h at 95 %, and 0.2443 for rollers on a thin film', () => {
    const ball = { ...BALL, viscosityRatio: 2.45, contamination: 0.8, reliability: '95 %' };
    const duty = { torque: '1 kNm', speed: '3000 rpm' };
    expect(lifeOf(ball).lifeH).toBeCloseTo(3318.5, 1);
    expect(figuresOf(checkPart(ball, duty)).lifeFactor).toBeCloseTo(5.519, 3);
    const ratings = { ...BALL.ratings, fatigueLoad: '2 kN' };
    const roller = { ...BALL, ratings, elements: 'roller', viscosityRatio: 0.5, contamination: 1 };
    expect(figuresOf(checkPart(roller, duty)).lifeFactor).toBeCloseTo(0.2443, 4);
  });
});

/** ISO 281 for one turn, in kN, written out with no regard for speed. */
function wearByFormula({ elements, loadFactors: factors, viscosityRatio, contamination }, Fr, Fa) {
  const table = (values) => {
    const edges = [0.172, 0.345, 0.689, 1.03, 1.38, 2.07, 3.45, 5.17, 6.89];
    const x = Math.min(6.89, Math.max(0.172, (factors.f0 * Fa) / 31.5));
    const i = Math.max(
      1,
      edges.findIndex((edge) => edge >= x),
    );
    return values[i - 1] + ((values[i] - values[i - 1]) * (x - edges[i - 1])) / (edges[i] - edges[i - 1]);
  };
  const e = factors.e ?? table([0.19, 0.22, 0.26, 0.28, 0.3, 0.34, 0.38, 0.42, 0.44]);
  const Y = factors.Y ?? table([2.3, 1.99, 1.71, 1.55, 1.45, 1.31, 1.15, 1.04, 1]);
  const P = Fa <= e * Fr ? Fr + (factors.Y1 ?? 0) * Fa : (factors.X ?? 0.56) * Fr + Y * Fa;
  let aIso = 1;
  if (viscosityRatio) {
    const [k, x] = [Math.min(4, viscosityRatio), Math.min(5, (contamination * 1.34) / P)];
    const [b, r, c] = k < 0.4 ? [2.2649, 1.3993, 0.054381] : [1.9987, 1.2348, k < 1 ? 0.19087 : 0.071739];
    const bracket =
      elements === 'ball' ? 1 - (2.5671 - b / k ** c) ** 0.83 * Math.cbrt(x) : 1 - (1.5859 - r / k ** c) * x ** 0.4;
    aIso = bracket > 0 ? Math.min(50, 0.1 * bracket ** (elements === 'ball' ? -9.3 : -9.185)) : 50;
  }
  return P && (P / 55.3) ** (elements === 'ball' ? 3 : 10 / 3) / 1e6 / aIso;
}

test('any bearing wears by the formula over every sample, however the signal is cut or the gateway restarted', () => {
  const terms = fc.tuple(fc.constantFrom(0, 0.3, 2), fc.constantFrom(0, 1, 8));
  const cases = fc.record({
    elements: fc.constantFrom('ball', 'roller'),
    radial: terms.filter(([constant, perKNm]) => constant + perKNm > 0),
    axial: fc.option(terms),
    isTabled: fc.boolean(),
    viscosityRatio: fc.constantFrom(undefined, undefined, undefined, 0.2, 0.7, 2, 9),
    seed: fc.nat(),
    cuts: fc.array(fc.nat(), { maxLength: 3 }),
  });
  const property = fc.property(cases, ({ elements, radial, axial, isTabled, viscosityRatio, seed, cuts }) => {
    const written = ([constant, perKNm]) => ({ constant: `${constant} kN`, perKNm: `${perKNm} kN` });
    const part = {
      ...{ ...BALL, elements, ratio: 2, torqueShare: '75 %', radialLoad: written(radial) },
      axialLoad: axial ? written(axial) : THRUST.axialLoad,
      loadFactors: isTabled && elements === 'ball' ? { f0: 13 } : { e: 0.35, X: 0.67, Y: 2.9, Y1: 1.9 },
      ...(viscosityRatio && { viscosityRatio, contamination: 0.6 }),
    };
    const random = seededRandom(seed);
    const column = (size) => Array.from({ length: 120 }, () => (random() < 0.05 ? 0 : size * (2 * random() - 1)));
    const [torque, speed, thrust] = [column(1500), column(900), column(6000)];
    let rig = rigWith(part);
    for (const piece of splitBlock(loadBlock({ torque, speed, inputs: { 'plc.thrust': thrust }, rateHz: 50 }), cuts))
      rig = rig.add(piece).restartedWith({ part });
    const forces = torque.map((torqueNm, i) => {
      const at = ([constant, perKNm]) => constant + (perKNm * 1.5 * Math.abs(torqueNm)) / 1000;
      return [at(radial), axial ? at(axial) : Math.abs(thrust[i]) / 1000];
    });
    const wear = forces.reduce(
      (sum, each, i) => sum + (Math.abs(speed[i]) / 2 / 3000) * wearByFormula(part, ...each),
      0,
    );
    const { bearingLife, checks } = rig.summary();
    expect(bearingLife.consumed / wear).toBeCloseTo(1, 11);
    expect(bearingLife.runningH).toBeCloseTo(speed.filter(Boolean).length / 50 / 3600, 12);
    if (elements === 'ball')
      expect(checks[1].demand).toBeCloseTo(Math.max(...forces.map(([Fr, Fa]) => Math.max(Fr, 0.6 * Fr + 0.5 * Fa))), 9);
  });
  fc.assert(property, { numRuns: 60 });
});

test('the tabled power is Math.pow', () => {
  const random = seededRandom(3);
  for (const exponent of [1 / 3, 10 / 3, 9.3, 17.035, 84.003]) {
    const loads = Array.from({ length: 500 }, () => 10 ** (3 * random() - 2));
    const errors = loads.map((x) => Math.abs(Power.to(exponent).of(x) / x ** exponent - 1));
    expect(Math.max(...errors)).toBeLessThan(exponent > 20 ? 2e-11 : 1e-14);
  }
});

test('only the load that follows the torque widens the range by its accuracy', () => {
  const width = (part) => {
    const { lifeRangeH } = rigWith(part).run(20, { torque: 1000, speed: 3000 }).summary().bearingLife;
    return lifeRangeH[1] / lifeRangeH[0];
  };
  expect(width(BALL)).toBeCloseTo((10.16 / 9.84) ** 3, 6);
  expect(width({ ...BALL, radialLoad: '10 kN' })).toBeCloseTo(1, 6);
});

describe('static load', () => {
  test('one sample at standstill breaks it at once, and the alarm latches', () => {
    const rig = rigWith({ ...BALL, staticSafety: 2 }).run(1, { torque: spike(100, -2000), speed: 0 });
    expect(rig.monitor.urgentConditions()).toMatchObject([
      {
        alarm: 'part.static-load',
        active: true,
        latching: true,
        priority: 'critical',
        value: 36,
        limit: 31.5,
        unit: 'kN',
      },
    ]);
    expect(rig.check('static-load').arithmetic).toBe(
      'P0 18 kN (Fr 18 kN at 2000 N·m) × s0 2 = 36 kN, above C0 31.5 kN',
    );
    expect(rig.summary().limitLines).toEqual([{ rule: 'static-load', symbol: 'C0', torqueNm: 1718.75 }]);
  });

  test.each([0, 1000])('one reading of a channel alarms, at %i N·m, whenever the alarms look', (laterNm) => {
    const rig = rigWith({ ...BALL, ...THRUST });
    rig.run(0.2, { torque: 2 * laterNm, speed: 100, inputs: { 'plc.thrust': 0 } });
    expect(rig.alarms()).toEqual({});
    rig.run(2, { torque: laterNm, speed: 100, inputs: { 'plc.thrust': spike(0, -70e3) } });
    expect(rig.alarms()['part.static-load']).toContain('Fa 70 kN');
    expect(rig.run(2, { torque: laterNm, speed: 100, inputs: { 'plc.thrust': 0 } }).alarms()).toEqual({});
    expect(rig.check('static-load').demand).toBeCloseTo(35 + 0.6 * (2 + 0.008 * laterNm), 9);
  });

  test.each(['part', 'bearings'])('a replacement of the %s forgets it', (what) => {
    const rig = rigWith(BALL).run(2, { torque: 5000, speed: 3000 });
    rig.monitor.replace('part', { what, fitting, bearingLifeConsumed: 0.25 });
    expect(rig.run(3.6, { torque: 1000, speed: 3000 }).check('static-load').demand).toBe(10);
    expect(rig.summary().bearingLife.consumed).toBeCloseTo(0.25 + 0.001 / 939.5, 9);
  });
});

test('time without a reading is not measured, and a channel that never had one is not rated', () => {
  const rig = rigWith({ ...BALL, ...THRUST }).run(3, {
    torque: 1000,
    speed: 3000,
    inputs: { 'plc.thrust': Number.NaN },
  });
  const lacking = { status: 'not-rated', missing: 'readings of axialLoad from plc.thrust' };
  expect(rig.summary().checks.slice(0, 2)).toMatchObject([lacking, lacking]);
  const { bearingLife } = rig.run(1, { torque: 1000, speed: 3000, inputs: { 'plc.thrust': 0 } }).summary();
  expect(bearingLife).toMatchObject({ lifeH: expect.closeTo(939.5, 1), unmeasuredShare: expect.closeTo(0.75, 9) });
});

test('an edit keeps what was consumed, and the life follows the new rating', () => {
  const rig = rigWith(BALL).run(36, { torque: 1000, speed: 3000, rateHz: 10 });
  const edited = rig.restartedWith({ part: { ...BALL, radialLoad: { constant: '12 kN', perKNm: '8 kN' } } });
  const { bearingLife, changes } = edited.run(72, { torque: 1000, speed: 3000, rateHz: 10 }).summary();
  expect(bearingLife.consumed * 939.5).toBeCloseTo(0.01 + 8 * 0.02, 4);
  expect(bearingLife.lifeH).toBeCloseTo(939.5 / 8, 1);
  expect(changes).toMatchObject([{ setting: 'radialLoad', to: '{ constant 12 kN, perKNm 8 kN }' }]);
});

test.each([
  [{ ratings: {} }, ['ratings.dynamicLoad', 'ratings.staticLoad', 'ratings.maxSpeed']],
  [{ radialLoad: undefined }, ['radialLoad or axialLoad', 'radialLoad or axialLoad', null]],
  [
    { ...THRUST, elements: 'roller', loadFactors: { e: 0.3, X: 0.4, Y: 2 } },
    [null, 'loadFactors with X0 and Y0', null],
  ],
])('%j is not rated, and says what to supply', (change, missing) => {
  expect(partLimits(readPart({ ...BALL, ...change })).limits.map((limit) => limit.missing)).toEqual(missing);
});

test.each([
  [{ elements: undefined }, 'elements: is missing; give ball or roller'],
  [{ reliability: '93 %' }, 'reliability: found 93 %; give 90, 95, 96, 97, 98 or 99 %'],
  [{ axialLoad: '1 kN' }, 'loadFactors: is missing'],
  [{ ...THRUST, elements: 'roller' }, 'loadFactors.f0: it is for deep-groove ball bearings'],
  [{ loadFactors: { e: 0.3, X: 0.5 } }, 'loadFactors: give e, X and Y together'],
  [{ viscosityRatio: 2 }, 'contamination: is missing'],
  [{ viscosityRatio: 2, contamination: 1, ratings: {} }, 'ratings.fatigueLoad: is missing'],
  [{ viscosityRatio: 0.09, contamination: 1 }, 'viscosityRatio: found 0.09; give at least 0.1'],
  [{ radialLoad: { perKNm: '8 kNm' } }, 'radialLoad.perKNm: "kNm" is a torque'],
  [{ radialLoad: { perKnm: '8 kN' } }, 'did you mean perKNm?'],
  [{ radialLoad: { from: 'plc.force' } }, 'radialLoad.unit: is missing'],
])('%j is refused', (change, message) => {
  expect(() => checkPart({ ...BALL, ...change }, { speed: '1 rpm' })).toThrow(message);
});

test('a dense sweep over every kink and step of the law has the sum of its samples', () => {
  const part = {
    ...{ ...BALL, radialLoad: { constant: '0.3 kN', perKNm: '1 kN' }, axialLoad: { perKNm: '0.5 kN' } },
    ...{ loadFactors: { f0: 13 }, viscosityRatio: 3, contamination: 0.9 },
  };
  for (const topNm of [100, 600, 3000, 40_000]) {
    const torque = Array.from({ length: 3000 }, (_, i) => (topNm * i) / 3000);
    const wear = torque.reduce((sum, m) => sum + wearByFormula(part, 0.3 + m / 1000, m / 2000) / 1000, 0);
    expect(
      rigWith(part)
        .add(loadBlock({ torque, speed: 60 }))
        .summary().bearingLife.consumed / wear,
    ).toBeCloseTo(1, 11);
  }
});
