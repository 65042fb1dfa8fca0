import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DutyWeigher } from '../../src/analysis/duty.js';
import { LoadSpectrum } from '../../src/analysis/load-spectrum.js';
import { LoadTotals } from '../../src/analysis/load-totals.js';
import { feedWithRestarts, loadBlock, splitBlock } from '../support/signals.js';

const fed = (calculator, samples) => feedWithRestarts(() => calculator, [loadBlock(samples)]);
const TEN_YEARS_S = 10 * 365.25 * 86_400;
const sum = (values) => values.reduce((a, b) => a + b, 0);
const samples = fc.array(
  fc.record({
    torque: fc.integer({ min: -1e7, max: 1e7 }).map((value) => value / 7),
    speed: fc.oneof(fc.integer({ min: -3000, max: 3000 }), fc.constantFrom(0, Number.NaN)),
    hold: fc.nat(100).map((value) => value / 1000),
  }),
  { minLength: 1, maxLength: 150, size: 'max' },
);
const blockOf = (rows) =>
  loadBlock(Object.fromEntries(['torque', 'speed', 'hold'].map((key) => [key, rows.map((row) => row[key])])));

describe('equivalent load', () => {
  test('the worked load steps give n_E = 61 rpm and M_E = 53.702 kN·m, whatever the shaft bears at standstill', () => {
    const steps = { torque: [30e3, -60e3, 90e3, 500e3], speed: [80, -50, 30, 0], hold: [50, 30, 20, 1000] };
    expect(fed(new LoadTotals(), steps).load()).toEqual({
      equivalentTorqueNm: expect.closeTo(53_702, 0),
      equivalentSpeedRpm: 61,
      revolutions: expect.closeTo(6100 / 60, 10),
      runningS: 100,
      noSpeedS: 0,
    });
  });

  test('mean and RMS are weighted by time', () => {
    expect(fed(new LoadTotals(), { torque: [10, -20], hold: [3, 1] }).torque()).toEqual({
      minNm: -20,
      maxNm: 10,
      meanNm: 2.5,
      rmsNm: Math.sqrt(175),
    });
  });

  test('with no speed the load is unknown, not zero', () => {
    expect(fed(new LoadTotals(), { torque: [5, 6], hold: 1 }).load()).toEqual({
      equivalentTorqueNm: null,
      equivalentSpeedRpm: null,
      revolutions: null,
      runningS: null,
      noSpeedS: 2,
    });
  });

  test('duty is dt · |n| · |M|^(10/3)', () => {
    fc.assert(
      fc.property(samples, (rows) => {
        const byFormula = blockOf(rows).duty(10 / 3);
        const { duty: _, ...block } = blockOf(rows);
        const found = new DutyWeigher().weigh(block).duty(10 / 3);
        expect(byFormula.every((duty, i) => Math.abs(found[i] - duty) <= 1e-13 * duty)).toBe(true);
      }),
    );
  });
});

describe('after ten years, 10 kHz samples still count in full', () => {
  // A plain sum would be 0.008 s out after these 50 s.
  const more = loadBlock({ torque: new Float64Array(500_000).fill(40e3), speed: 60, rateHz: 10_000 });
  const tenYears = { torque: new Float64Array(2 ** 17).fill(40e3), speed: 60, hold: TEN_YEARS_S / 2 ** 17 };

  test('in the totals', () => {
    const totals = fed(new LoadTotals(), tenYears);
    totals.add(more);
    expect(totals.load().runningS - TEN_YEARS_S).toBeCloseTo(50, 6);
    expect(totals.load().equivalentTorqueNm).toBeCloseTo(40e3, 8);
  });

  test('in the load spectrum', () => {
    const spectrum = fed(new LoadSpectrum(), tenYears);
    spectrum.add(more);
    expect(spectrum.classes().torqueClasses[0].timeS - TEN_YEARS_S).toBeCloseTo(50, 6);
  });
});

describe('load spectrum', () => {
  test('each class holds the time and revolutions of the samples between its edges', () => {
    fc.assert(
      fc.property(samples, (rows) => {
        const spectrum = new LoadSpectrum();
        spectrum.add(blockOf(rows));
        const { torqueClasses, speedClasses, timeS } = spectrum.classes();
        expect(sum(torqueClasses.map((each) => each.timeS))).toBeCloseTo(sum(rows.map(({ hold }) => hold)), 9);
        const errors = torqueClasses.flatMap(({ fromNm, toNm, ...found }, i) => {
          const inside = rows.filter(({ torque }) => fromNm <= torque && torque < toNm);
          const timeAt = ({ fromRpm, toRpm }) =>
            sum(inside.filter(({ speed }) => fromRpm <= speed && speed < toRpm).map(({ hold }) => hold));
          return [
            found.timeS - sum(inside.map(({ hold }) => hold)),
            found.revolutions - sum(inside.map(({ speed, hold }) => (Math.abs(speed) * hold) / 60 || 0)),
            ...speedClasses.map((speeds, j) => timeS[i][j] - timeAt(speeds)),
          ];
        });
        expect(Math.max(0, ...errors.map(Math.abs))).toBeLessThan(1e-9);
      }),
    );
  });

  test('a value on an edge belongs to the class above it', () => {
    const { torqueClasses } = fed(new LoadSpectrum(), { torque: [40_000], speed: 1, hold: 1 }).classes();
    expect(torqueClasses).toMatchObject([{ fromNm: 40_000, toNm: 41_000 }]);
  });

  test('a peak beyond the grid is kept at its value, and does not coarsen the rest', () => {
    const { torqueClasses } = fed(new LoadSpectrum(64_000), {
      torque: [500, 9e6, -7e6, 8e6],
      speed: 60,
      hold: 1,
    }).classes();
    expect(torqueClasses.filter(({ timeS }) => timeS > 0)).toEqual([
      { fromNm: -7e6, toNm: -7e6, timeS: 1, revolutions: 1 },
      { fromNm: 0, toNm: 1000, timeS: 1, revolutions: 1 },
      { fromNm: 8e6, toNm: 9e6, timeS: 2, revolutions: 2 },
    ]);
  });
});

test.each([
  ['totals', () => new LoadTotals(), (totals) => [totals.torque(), totals.load()]],
  ['load spectrum', () => new LoadSpectrum(5e5), (spectrum) => spectrum.classes()],
])('%s: any split, with a save and restore in between, gives the same result', (_, create, result) => {
  fc.assert(
    fc.property(samples, fc.integer({ min: 1, max: 30 }), fc.array(fc.nat()), (rows, repeats, cuts) => {
      const block = blockOf(Array(repeats).fill(rows).flat());
      const whole = create();
      whole.add(block);
      expect(result(feedWithRestarts(create, splitBlock(block, cuts)))).toEqual(result(whole));
    }),
    { numRuns: 50 },
  );
});
