/** Demand must not cancel, and must not fall off a cliff. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { seededNoise } from '../support/signals.js';
import { rigWith, sine } from './rig.js';

const TOK = { model: 'reich TOK 410 F2.14', temperature: '50 °C' };
const ROBA = { model: 'mayr ROBA-ES 28 98ShA', temperature: '25 °C' };

/** Each over one cycle, from 0 to 1. */
const SHAPES = {
  square: (phase) => (phase < 0.5 ? 1 : -1),
  sine: (phase) => Math.sin(2 * Math.PI * phase),
  servo: (phase) => (phase < 0.125 ? 1 : phase >= 0.5 && phase < 0.625 ? -1 : 0),
  'on and off': (phase) => (phase < 0.5 ? 0 : 1),
  shocks: (phase) => (phase < 0.8 ? 0 : 1),
};

/** Twelve cycles and at least 30 s, with 40 samples a cycle or more. */
function run(part, shape, amplitudeNm, periodS) {
  const rateHz = Math.max(50, Math.ceil(40 / periodS));
  const torque = (t) => amplitudeNm * SHAPES[shape]((t / periodS + 1e-9) % 1);
  return rigWith(part).run(Math.ceil(Math.max(30, 12 * periodS)), { torque, speed: 1000, rateHz });
}

describe('a load that reverses', () => {
  test('does not cancel in the nominal torque', () => {
    const torque = (t) => 7000 * Math.max(-1, Math.min(1, sine(0, 8, 0.125)(t)));
    // Each of a cycle's four flanks takes asin(1/8) of its 2π, at half the torque.
    const mean = 1 - Math.asin(1 / 8) / Math.PI;
    const check = rigWith(TOK).run(80, { torque, speed: 1000 }).check('nominal-torque');
    expect(check).toMatchObject({ status: 'failed', utilisation: expect.closeTo((7000 * mean * 1.25) / 5000, 1) });
  });

  test.each([4, 8, 20])('every %i s is an oscillation of its whole size', (periodS) => {
    expect(run(ROBA, 'servo', 120, periodS).check('vibratory-torque')).toMatchObject({
      status: 'failed',
      demand: expect.closeTo(120, 6),
    });
  });

  test('for 1 s in every 4 has 3 s of load in its worst 10 s', () => {
    expect(run(ROBA, 'servo', 120, 8).check('nominal-torque').demand).toBeCloseTo(36, 6);
  });

  test('every five minutes is hardly one', () => {
    expect(run(ROBA, 'square', 120, 300).check('vibratory-torque').demand).toBeCloseTo(120 * (60 / 300) ** 2, 1);
  });
});

test.each([
  [4.8, 1],
  [6, (2.5 / 3) ** 2],
  [10, 1 / 4],
])('a noisy load that is on and off every %f s counts with %f of its amplitude', (periodS, share) => {
  const noise = seededNoise(5);
  const torque = (t) => (t % periodS < periodS / 2 ? 120 : 0) + noise();
  const { vibratoryNm } = rigWith(ROBA)
    .run(12 * periodS, { torque, speed: 1000 })
    .summary().present;
  expect(Math.abs(vibratoryNm / (60 * share) - 1)).toBeLessThan(0.1);
});

test('passes that ring through zero every 20 s are no lasting oscillation', () => {
  const step = (t) => (t < 0 ? 0 : 1 - Math.exp(-4.4 * t) * Math.cos(88 * t));
  const torque = (t) => 120 * (step((t % 20) - 3) - step((t % 20) - 12));
  const rig = rigWith(ROBA).run(200, { torque, speed: 1000, rateHz: 250 });
  expect(rig.check('vibratory-torque').status).toBe('ok');
  expect(rig.summary().present.shocksPerHour).toBeLessThanOrEqual(180);
});

test.each([
  ['a slow swing does not hide a quick one', TOK, sine(0, 3000, 0.25), sine(0, 700, 50), 700, 50],
  ['a quick ripple does not hide a slow swing', ROBA, sine(0, 45, 0.5), sine(0, 16, 20), 45 + 16, 0.5],
])('%s', (_, part, slow, quick, amplitudeNm, hertz) => {
  const rig = rigWith(part).run(30, { torque: (t) => slow(t) + quick(t), speed: 1000, rateHz: 1000 });
  const { vibratoryNm, frequencyHz } = rig.summary().present;
  expect([vibratoryNm / amplitudeNm, frequencyHz / hertz]).toEqual([expect.closeTo(1, 1), expect.closeTo(1, 1)]);
});

describe('shocks', () => {
  const noise = seededNoise(3);
  test.each([
    ['square', 2, (t) => (t < 0.1 ? 120 : 0)],
    ['square', 0.8, (t) => (t < 0.1 ? 120 : 0)],
    ['noisy', 10, (t) => (t < 0.02 ? 120 : 0) + 2 * noise()],
    ['rounded', 3, (t) => (t < 0.1 ? 120 * Math.sin(10 * Math.PI * t) : 0)],
    ['ringing', 2, (t) => 120 * Math.exp(-15 * t) * Math.sin(250 * t)],
  ])('that are %s and come %f times a second are all counted, and are beyond the table', (_, perS, shock) => {
    const rig = rigWith(ROBA).run(60, { torque: (t) => 10 + shock(t % (1 / perS)), speed: 1500, rateHz: 500 });
    expect(rig.summary().present.shocksPerHour / (3600 * perS)).toBeCloseTo(1, 1);
    expect(rig.check('peak-torque')).toMatchObject({ status: 'not-rated', missing: expect.stringContaining('1600') });
  });

  test('beyond the table are not hidden by a higher peak that was within it', () => {
    const rig = rigWith(ROBA).run(1, { torque: (t) => (t < 0.5 ? 0 : 240), speed: 1500 });
    rig.run(30, { torque: (t) => (t % 0.5 < 0.1 ? 70 : 10), speed: 1500 });
    expect(rig.check('peak-torque').status).toBe('not-rated');
  });

  test('are not seen in a sine of any size and pace', () => {
    const between = (min, max) => fc.double({ min, max, noNaN: true });
    fc.assert(
      fc.property(between(0, 200), between(5, 300), between(1, 200), (mean, amplitude, hertz) => {
        const rig = rigWith(ROBA).run(5, { torque: sine(mean, amplitude, hertz), speed: 1500, rateHz: 1000 });
        expect(rig.summary().present.shocksPerHour).toBe(0);
      }),
      { numRuns: 40 },
    );
  });
});

const RULES = ['peak-torque', 'nominal-torque', 'vibratory-torque'];
const MILDEST_FIRST = ['ok', 'warning', 'not-rated', 'failed'];

test('a larger or quicker load never gets a milder verdict', () => {
  const loads = fc.record({
    rated: fc.constantFrom([TOK, 5000], [ROBA, 160]),
    shape: fc.constantFrom(...Object.keys(SHAPES)),
    size: fc.integer({ min: 5, max: 200 }).map((percent) => percent / 100),
    periodS: fc.integer({ min: -20, max: 40 }).map((step) => 2 ** (step / 8)),
    larger: fc.constantFrom(1, 1.1, 2),
    quicker: fc.constantFrom(1, 1.2, 2, 4),
  });
  fc.assert(
    fc.property(loads, ({ rated: [part, ratingNm], shape, size, periodS, larger, quicker }) => {
      const mild = run(part, shape, size * ratingNm, periodS);
      const harsh = run(part, shape, larger * size * ratingNm, periodS / quicker);
      // The mean of 10 s rightly falls when a load lasts less long, and T_S = peak − T_N follows it.
      for (const rule of quicker === 1 ? RULES : ['vibratory-torque']) {
        const [before, after] = [mild.check(rule), harsh.check(rule)];
        expect(after.demand).toBeGreaterThanOrEqual(0.95 * before.demand);
        if (after.demand >= before.demand)
          expect(MILDEST_FIRST.indexOf(after.status)).toBeGreaterThanOrEqual(MILDEST_FIRST.indexOf(before.status));
      }
      const shocks = (rig) => Math.min(1601, rig.summary().present.shocksPerHour ?? 0);
      if (shape !== 'sine') expect(shocks(harsh)).toBeGreaterThanOrEqual(0.85 * shocks(mild));
    }),
    { numRuns: 25 },
  );
});

test.each(Object.keys(SHAPES))(
  'from a period of 2 s to one of 14 s, no demand of a %s load falls in a step',
  (shape) => {
    const rigs = Array.from({ length: 15 }, (_, i) => run(ROBA, shape, 120, 2 * 1.15 ** i));
    for (const rule of RULES) {
      const demands = rigs.map((rig) => rig.check(rule).demand);
      for (let i = 1; i < demands.length; i++) expect(demands[i] / demands[i - 1]).toBeGreaterThan(0.7);
    }
  },
);
