/** Sizing from data-sheet figures. Expected values are the makers' worked examples, or their formulas by hand. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkPart, listModels, selectPart } from '../../src/index.js';

const figuresOf = ({ figures }) => Object.fromEntries(figures.map(({ name, value }) => [name, value]));
const ruleOf = ({ checks }, rule) => checks.find((check) => check.rule === rule);
const selected = (...args) => selectPart(...args)[0];
const rad = (degrees) => (degrees * Math.PI) / 180;

const SHAFT = { model: 'voith R 390.8', angle: '4 deg' };
const STEADY = { torque: '40 kNm', speed: '60 rpm' };
const STEPS = [
  { share: 50, torqueNm: 30_000, speedRpm: 80 },
  { share: 30, torqueNm: 60_000, speedRpm: 50 },
  { share: 20, torqueNm: 90_000, speedRpm: 30 },
];
const ENGINE = { power: '400 kW', speed: '1500 rpm' };
const TOK = { model: 'reich TOK 410 F2.14', temperature: '70 °C' };
const ROBA = { model: 'mayr ROBA-ES 28 98ShA', driveInertia: '0.01 kgm2', loadInertia: '0.03 kgm2' };
const DISC = { model: 'ringspann A 20 SS 37' };

describe('worked values', () => {
  test('R 390.8 at 40 kN·m, 60 rpm and 4° lasts 350,554 h, and a sixth less behind a diesel', () => {
    expect(figuresOf(checkPart(SHAFT, STEADY)).lifeH).toBeCloseTo(350_554, 0);
    expect(figuresOf(checkPart({ ...SHAFT, driver: 'diesel' }, STEADY)).lifeH).toBeCloseTo(350_554 / 1.2, 0);
  });

  test('three load steps give n_E 61 rpm, M_E 53.702 kN·m and 129,166 h', () => {
    const figures = figuresOf(checkPart(SHAFT, { steps: STEPS }));
    expect(figures.equivalentSpeed).toBeCloseTo(61, 9);
    expect(figures.equivalentTorque).toBeCloseTo(53_702, 0);
    expect(figures.lifeH).toBeCloseTo(129_166, 0);
  });

  test('3° across 4° is 4.9942°', () => {
    expect(figuresOf(checkPart({ ...SHAFT, crossAngle: '3 deg' }, STEADY)).angle).toBeCloseTo(4.9942, 4);
  });

  test('a single joint at 10° has U 0.030619 and φ_max 0.43856°', () => {
    const figures = figuresOf(checkPart({ ...SHAFT, angle: '10 deg' }, STEADY));
    expect(figures.irregularity).toBeCloseTo(0.030619, 6);
    expect(figures.angleDifference).toBeCloseTo(0.43856, 5);
    expect(figures.lowestSpeedRatio).toBeCloseTo(Math.cos(rad(10)), 12);
    expect(figures.highestSpeedRatio).toBeCloseTo(1 / Math.cos(rad(10)), 12);
  });

  test('400 kW at 1500 rpm and 70 °C needs 3565 N·m, so TOK 410 F2.14', () => {
    const { model, assessment } = selected('reich TOK', { temperature: '70 °C' }, ENGINE);
    expect(model).toBe('reich TOK 410 F2.14');
    expect(ruleOf(assessment, 'nominal-torque').demand).toBeCloseTo(3565, 0);
  });

  test('on it, 600 N·m at 37.5 Hz asks 1626.7 N·m against 1530, and fails', () => {
    const assessment = checkPart(TOK, { ...ENGINE, vibratory: '600 Nm', frequency: '37.5 Hz' });
    expect(assessment.ok).toBe(false);
    expect(ruleOf(assessment, 'vibratory-torque')).toMatchObject({ demand: expect.closeTo(1626.7, 1), limit: 1530 });
  });

  test('ROBA-ES 28 98 Sh A between 0.01 and 0.03 kg·m² resonates at 184.69 Hz', () => {
    const figures = figuresOf(checkPart({ ...ROBA, orders: [1, 3] }, { torque: '50 Nm' }));
    expect(figures.naturalFrequency).toBeCloseTo(184.69, 2);
    expect(figures.resonanceSpeed3).toBeCloseTo((60 * 184.69) / 3, 0);
  });

  test('an electric mixer of 15 kW at 950 rpm needs 301.6 N·m, so L 50', () => {
    const { model, assessment } = selected('ringspann L', {}, { power: '15 kW', speed: '950 rpm', machine: 'mixer' });
    expect(model).toBe('ringspann L 50');
    expect(ruleOf(assessment, 'peak-torque').demand).toBeCloseTo(301.6, 1);
  });

  test.each([
    [4, 34.8],
    [20, 156.6],
  ])('%i discs A 20 SS 37 transmit %f N·m', (discs, torqueNm) => {
    expect(ruleOf(checkPart({ ...DISC, discs }, { torque: '1 Nm' }), 'slip').limit).toBeCloseTo(torqueNm, 9);
  });

  test('four of them in a hub of 300 MPa and 3.6 mm need K_min 52.0 mm, where the stress is R_e within 1 %', () => {
    const hub = { discs: 4, hubWidth: '3.6 mm', hubYieldStrength: '300 MPa', hubDiameter: '52 mm' };
    const assessment = checkPart({ ...DISC, ...hub }, { torque: '1 Nm' });
    expect(figuresOf(assessment)).toMatchObject({ leastHubDiameter: expect.closeTo(52, 1), clampingForce: 6160 });
    expect(Math.abs(ruleOf(assessment, 'hub-stress').utilisation - 1)).toBeLessThan(0.01);
  });
});

describe('a joint shaft', () => {
  test.each([
    [{ shock: 'heavy' }, 120_000, 160_000, 120_000],
    [{ shock: 'very-heavy', load: 'pulsating' }, 200_000, 240_000, 200_000],
    [{ serviceFactor: 2, peak: '300 kNm' }, 80_000, 160_000, 300_000],
    [{ peak: '150 kNm' }, 150_000, 160_000, 150_000],
  ])('with %o holds %i N·m against %i, and %i against M_Z', (shocks, demand, limit, peakNm) => {
    const assessment = checkPart(SHAFT, { ...STEADY, ...shocks });
    expect(ruleOf(assessment, 'endurance')).toMatchObject({ demand, limit, ok: true });
    expect(ruleOf(assessment, 'peak-torque')).toMatchObject({ demand: peakNm, limit: 325_000, ok: true });
  });

  test('takes steps in both directions as a reversing load', () => {
    const steps = [...STEPS, { share: 5, torqueNm: -10_000, speedRpm: -30 }];
    expect(ruleOf(checkPart(SHAFT, { steps }), 'endurance').limit).toBe(160_000);
    expect(ruleOf(checkPart(SHAFT, { steps: STEPS }), 'endurance').limit).toBe(240_000);
  });

  test.each([
    ['350000 h', {}, true],
    ['351000 h', {}, false],
    ['200000 h', { bearingLifeConsumed: '50 %' }, false],
  ])('asked for %s with %o holds: %s', (life, used, ok) => {
    expect(ruleOf(checkPart({ ...SHAFT, ...used }, { ...STEADY, life }), 'bearing-life').ok).toBe(ok);
  });

  test('behind a gear sees more torque and less speed', () => {
    const assessment = checkPart({ ...SHAFT, ratio: 10, torqueShare: '50 %' }, { torque: '8 kNm', speed: '600 rpm' });
    expect(figuresOf(assessment).lifeH).toBeCloseTo(350_554, 0);
  });

  test('loads its bearings as the maker gives for equal angles in a Z and in a W', () => {
    const lengths = { jointDistance: '3 m', inputSpan: '1 m', inputOverhang: '0.5 m', outputOverhang: '0.4 m' };
    const duty = { ...STEADY, ...lengths, outputSpan: '0.8 m', splineDiameter: '200 mm', spline: 'rilsan' };
    const [z, w] = ['Z', 'W'].map((layout) => figuresOf(checkPart(SHAFT, { ...duty, layout })));
    const [bending, shear] = [40_000 * Math.tan(rad(4)), (2 * 40_000 * Math.sin(rad(4))) / 3];
    const near = (values) => values.map((value) => expect.closeTo(value, 6));
    expect([z.forceA1, z.forceB1, z.forceE1, z.forceF1]).toEqual([0, 0, 0, 0]);
    expect([z.forceA2, z.forceB2, z.forceE2, z.forceF2]).toEqual(near([1, 1, 1.25, 1.25].map((x) => x * bending)));
    expect([w.forceA1, w.forceB1, w.forceE1, w.forceF1]).toEqual(near([0.5, 1.5, 1.5, 0.5].map((x) => x * shear)));
    expect(z.splineForce).toBeCloseTo(0.07 * 40_000 * 10 * Math.cos(rad(4)), 6);
  });
});

describe('a ROBA-ES', () => {
  const warm = { ...ROBA, temperature: '45 °C', shocksPerHour: 150 };
  const duty = { torque: '40 Nm', speed: '3000 rpm', shockTorque: '100 Nm', shock: 'medium' };

  test.each([
    ['drive', 0.75],
    ['load', 0.25],
  ])('takes a shock from the %s side in the share %f', (excitedFrom, share) => {
    const { demand } = ruleOf(checkPart(warm, { ...duty, excitedFrom }), 'peak-torque');
    expect(demand).toBeCloseTo(100 * share * 1.6 * 1.2 * 1.5 + 40 * 1.5, 9);
  });

  test('takes an oscillation by V_R and S_f, against a quarter of T_KN', () => {
    const excited = { ...duty, excitingTorque: '10 Nm', resonanceFactor: 1.1, frequency: '20 Hz' };
    expect(ruleOf(checkPart(warm, excited), 'vibratory-torque')).toMatchObject({
      demand: expect.closeTo(10 * 0.75 * 1.1 * 1.5 * 2, 9),
      limit: 40,
    });
  });

  test('asks for V_R when it has to pass through resonance, and multiplies the shock by it', () => {
    const excited = { ...warm, orders: [6] };
    expect(() => checkPart(excited, duty)).toThrow('passageFactor: the drive passes through resonance at 1847 rpm');
    expect(figuresOf(checkPart(excited, { ...duty, passageFactor: 4 })).shockTorque).toBeCloseTo(480, 9);
  });
});

test.each([
  [949, true],
  [961, false],
  [1200, false],
  [1439, false],
  [1451, true],
])('with n_R at 1200 rpm, lasting operation at %i rpm holds: %s', (rpm, ok) => {
  const check = ruleOf(
    checkPart({ ...TOK, naturalFrequency: '20 Hz', driver: 'electric' }, { torque: '1 kNm', speed: `${rpm} rpm` }),
    'resonance',
  );
  expect(check).toMatchObject({ ok, demand: expect.closeTo(Math.abs(rpm / 1200 - 1), 9), limit: 0.2 });
});

test.each([
  ['small-fan', undefined, 1.5],
  ['large-fan', 6, 2],
  ['hoist', 4, 2.2],
  ['press', 3, 2.9],
  ['press', 2, 2.9],
  ['rolling-mill', 1, 3.7],
])('an Oldham coupling on a %s with %s cylinders has f = %f', (machine, cylinders, factor) => {
  const assessment = checkPart({ model: 'ringspann L 90' }, { torque: '100 Nm', machine, cylinders });
  expect(ruleOf(assessment, 'peak-torque').demand).toBeCloseTo(100 * factor, 9);
});

describe('what is not known', () => {
  test('never reads ok, and says what to supply', () => {
    const assessment = checkPart({ model: 'voith R 390.8' }, STEADY);
    expect(assessment.ok).toBeNull();
    expect(assessment.checks.map(({ rule, ok, missing }) => [rule, ok, missing])).toEqual([
      ['peak-torque', null, expect.stringContaining('peak')],
      ['bearing-life', null, 'angle'],
      ['endurance', null, expect.stringContaining('peak')],
      ['angle', null, 'angle'],
      ['speed', null, 'ratings.maxSpeed'],
    ]);
  });

  test('does not save a part that fails at the mildest', () => {
    expect(checkPart({ model: 'reich TOK 270 F2.10' }, ENGINE).ok).toBe(false);
  });

  test("does not include a temperature beyond the maker's table, which fails", () => {
    expect(ruleOf(checkPart({ ...TOK, temperature: '81 °C' }, ENGINE), 'temperature').ok).toBe(false);
  });
});

describe('a selection', () => {
  test('for a required life is the first size whose L_h reaches it', () => {
    // R 315.8 has CR 36.6 kN·m and lasts 17,127 h; R 350.8 has 48.3 and lasts 43,174 h.
    const choose = (life) => selected('voith R', { angle: '4 deg' }, { steps: STEPS, life });
    expect(choose('17000 h').model).toBe('voith R 315.8');
    expect(choose('18000 h')).toMatchObject({
      model: 'voith R 350.8',
      reason: expect.stringContaining('bearing-life'),
    });
  });

  test('holds its duty, and no size before it does', () => {
    const sizes = listModels('voith S').map(({ model }) => model);
    fc.assert(
      fc.property(fc.integer({ min: 10, max: 8000 }), fc.integer({ min: 1, max: 25 }), (torque, angle) => {
        const duty = { torque: `${torque} Nm`, speed: '100 rpm', shock: 'medium', life: '5000 h' };
        const part = { angle: `${angle} deg` };
        const first = sizes.find((model) => checkPart({ ...part, model }, duty).ok !== false);
        expect(selected('voith S', part, duty).model).toBe(first ?? null);
      }),
      { numRuns: 25 },
    );
  });

  test.each([
    ['voith R', {}, { ...STEADY, peak: '50 kNm', life: '1000 h' }, 'angle'],
    ['voith R', { angle: '4 deg' }, STEADY, 'peak'],
    ['reich TOK', {}, ENGINE, 'temperature'],
  ])('from %s with %o names no size while a load is not rated', (series, part, duty, lacking) => {
    const reason = expect.stringContaining(`supply ${lacking}`);
    expect(selected(series, part, duty)).toMatchObject({ model: null, outcome: 'undecided', reason });
  });

  test('says when even the largest size fails', () => {
    expect(selected('ringspann L', {}, { torque: '5 kNm', peak: '8 kNm' })).toMatchObject({
      outcome: 'too-small',
      reason: expect.stringContaining('L 140 fails peak-torque'),
    });
  });

  test('of star discs for a given shaft finds the number of discs', () => {
    const { model, assessment } = selected('ringspann A', { bore: '20 mm' }, { torque: '10 Nm', peak: '150 Nm' });
    expect([model, figuresOf(assessment).discs]).toEqual([DISC.model, 19]);
  });

  test('of a ROBA-ES keeps to one type of hub, whose friction counts', () => {
    const part = { temperature: '20 °C', shocksPerHour: 10 };
    const choose = (more) =>
      selected('ROBA-ES 98ShA', { ...part, ...more }, { torque: '13.5 Nm', peak: '27 Nm' }).model;
    expect(choose({})).toBe('mayr ROBA-ES 19 98ShA');
    expect(choose({ hub: 'shrink-ring-steel', bore: '15 mm' })).toBe('mayr ROBA-ES 19-37.5 98ShA');
    expect(choose({ hub: 'shrink-ring-steel', bore: '10 mm' })).toBe('mayr ROBA-ES 19 98ShA');
  });

  test('across makers gives each the settings that it takes', () => {
    const all = selectPart('', { temperature: '20 °C' }, { power: '15 kW', speed: '950 rpm', machine: 'mixer' });
    expect(all.filter(({ model }) => model).map(({ model }) => model)).toEqual([
      'reich TOK 270 F2.10',
      'mayr ROBA-ES 28 98ShA',
      'ringspann L 50',
    ]);
  });
});

test.each([
  [SHAFT, {}, 'There is no duty'],
  [SHAFT, { power: '10 kW' }, 'speed: power gives a torque only with a speed'],
  [SHAFT, { ...STEADY, power: '10 kW' }, 'give torque or power, not both'],
  [SHAFT, { ...STEADY, steps: STEPS }, 'the load steps already give'],
  [SHAFT, { ...STEADY, peak: '30 kNm' }, 'peak: it is below the nominal torque'],
  [SHAFT, { torque: '40 kN' }, 'torque: "kN" is a force'],
  [SHAFT, { ...STEADY, machine: 'mixer' }, 'machine: the sizing of Voith universal joint shafts takes no such'],
  [TOK, { ...ENGINE, vibratory: '1 Nm' }, 'frequency: an oscillation is rated by its frequency'],
  [TOK, { ...ENGINE, life: '1000 h' }, 'the maker rates no life'],
  [{ model: 'voith R 390.9' }, STEADY, 'did you mean voith R 390.8'],
])('%o with %o is refused', (part, duty, message) => {
  expect(() => checkPart(part, duty)).toThrow(message);
});

test('load steps that turn both ways are reversing, also where their torques are written without a sign', () => {
  const steps = [80, -80].map((speedRpm) => ({ share: 50, torqueNm: 200_000, speedRpm }));
  expect(ruleOf(checkPart(SHAFT, { steps }), 'endurance')).toMatchObject({ limit: 160_000, ok: false });
  expect(ruleOf(checkPart(SHAFT, { steps, load: 'pulsating' }), 'endurance').limit).toBe(240_000);
});

test('a keyway hub must take the shaft', () => {
  const light = { torque: '3 Nm', speed: '1000 rpm' };
  expect(selected('ROBA-ES 98ShA', { temperature: '20 °C', bore: '60 mm' }, light).model).toBe('mayr ROBA-ES 48 98ShA');
  expect(() => checkPart({ ...ROBA, model: 'ROBA-ES 28 98ShA', bore: '39 mm' }, light)).toThrow(
    'takes bores of 10 to 38 mm',
  );
});

test('the yield strength of a shaft is not passed over for want of its inner diameter', () => {
  const assessment = checkPart({ ...DISC, shaftYieldStrength: '300 MPa' }, { torque: '5 Nm', peak: '6 Nm' });
  expect(ruleOf(assessment, 'shaft-stress')).toMatchObject({ ok: null, missing: 'shaftInnerDiameter' });
});

test('the pack that is too small is named with its discs', () => {
  const { reason } = selected('ringspann A', { bore: '20 mm' }, { torque: '10 Nm', peak: '30 Nm' });
  expect(reason).toContain('ringspann A 20 SS 37 in a pack of 3 fails slip');
});
