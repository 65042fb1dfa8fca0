import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { modesOf } from '../../src/analysis/torsional-chain.js';
import { DriveMonitor } from '../../src/drive/analysis/drive-monitor.js';
import { monitorSettings } from '../../src/drive/analysis/settings.js';
import { checkPart } from '../../src/index.js';
import { driveSummarySchema } from '../../src/messages/summary.js';
import { describeRinging } from '../../src/parts/describe-train.js';
import { configOf } from '../drive/history/rig.js';
import { driveSamples, sampled } from '../support/signals.js';
import { rigWith, sine } from './rig.js';

const TOK = { model: 'reich TOK 410 F2.14', temperature: '50 °C' };
const inertia = (kgm2, ratio?) => ({ inertia: `${kgm2} kgm2`, ratio });
const spring = (kNm, ratio?) => ({ stiffness: `${kNm} kNm/rad`, ratio });
const driveWith = (train, parts = {}) => configOf({ drive: { parts, train } }).drives.top;
const near = (...hertz) => hertz.map((each) => expect.closeTo(each, 2));

function summaryOf(drive, seconds, torqueAt, speed, rateHz = 200) {
  const monitor = new DriveMonitor(monitorSettings(drive));
  monitor.add(driveSamples({ torque: sampled(seconds, rateHz, torqueAt), speed, rateHz }));
  monitor.finish();
  return monitor.summary();
}

test('two masses, one of them behind a gear, ring at 184.69 Hz', () => {
  expect(driveWith([inertia(0.01), spring(10.1), inertia(0.27, 3)]).train.modesHz).toEqual(near(184.69));
});

test("Friswell's five masses have their four modes", () => {
  const [inertias, springs] = [
    [0.0035, 0.0035, 0.0035, 0.15, 0.05],
    [12, 12, 14, 10],
  ];
  const train = inertias.flatMap((each, i) => [inertia(each), ...springs.slice(i, i + 1).map((kNm) => spring(kNm))]);
  expect(driveWith(train).train.modesHz).toEqual(near(81.21, 141.21, 378.95, 536.36));
});

test('neighbours are lumped, and a part brings its stiffness and its ratio', () => {
  // 15 kN·m/rad at ratio 0.5 are 60, and in series with 20 they are 15.
  const train = [inertia(1.5), inertia(2, 2), { part: 'tok' }, spring(20), inertia(1)];
  expect(driveWith(train, { tok: { ...TOK, ratio: 0.5 } }).train.modesHz).toEqual(near(23.87));
});

test('any chain has the sum and the product of ω² that its matrices give', () => {
  const size = fc.double({ min: -4, max: 6, noNaN: true }).map((power) => 10 ** power);
  fc.assert(
    fc.property(size, fc.array(fc.tuple(size, size), { minLength: 1, maxLength: 31 }), (first, rest) => {
      const chain = [first, ...rest.flat()].map((value, i) => ({ kind: i % 2 ? 'spring' : 'inertia', value }));
      const squares = modesOf(chain).map((hertz) => (2 * Math.PI * hertz) ** 2);
      const inertias = [first, ...rest.map(([, each]) => each)];
      const sum = (values) => values.reduce((a, b) => a + b);
      const trace = sum(rest.map(([k], i) => k / inertias[i] + k / inertias[i + 1]));
      const logProduct = sum(rest.map(([k]) => Math.log(k))) + Math.log(sum(inertias)) - sum(inertias.map(Math.log));
      expect(sum(squares) / trace).toBeCloseTo(1, 11);
      expect(sum(squares.map(Math.log))).toBeCloseTo(logProduct, 9);
      expect(squares).toEqual(squares.toSorted((a, b) => a - b));
    }),
    { numRuns: 40 },
  );
});

describe('a coupling in a chain of three equal masses, with modes at 10 and 17.32 Hz', () => {
  const mass = inertia(15_000 / (20 * Math.PI) ** 2);
  const train = [mass, { part: 'tok' }, mass, spring(15), mass];
  const resonanceAt = (speed, own = {}) => {
    const drive = driveWith(train, { tok: { ...TOK, orders: [1], resonanceDwell: '2 s', ...own } });
    const [{ checks, resonance }] = summaryOf(drive, 4, sine(1000, 20, 3), speed).parts;
    return [checks.find(({ rule }) => rule === 'resonance').status, resonance?.frequencyHz];
  };

  test.each([
    [600, 'failed'],
    [780, 'ok'],
    [1040, 'failed'],
    [1300, 'ok'],
  ])('is at %i rpm %s', (speed, status) => {
    expect(resonanceAt(speed)).toEqual([status, ...near(10)]);
  });

  test('keeps a frequency of its own', () => {
    expect(resonanceAt(1040, { naturalFrequency: '30 Hz' })).toEqual(['ok', 30]);
  });
});

test('the lowest mode says how fast the signal must be, whatever the parts', () => {
  const findingsAt = (kNm) =>
    summaryOf(driveWith([inertia(1), spring(kNm), inertia(1)]), 12, sine(100, 20, 3), 60).validity.findings;
  expect(findingsAt(20)).toEqual([]);
  expect(findingsAt(50)).toMatchObject([{ code: 'slow-sampling', message: expect.stringContaining('50.3') }]);
});

test('the ringing after a bite is compared with the nearest mode', () => {
  const bite = (t) => (t < 2 || t > 5 ? 0 : 1e5 * (1 - Math.exp(-3 * (t - 2)) * Math.cos(24 * Math.PI * (t - 2))));
  const trainAt = (hertz) => driveWith([inertia(2000), spring((2 * Math.PI * hertz) ** 2), inertia(2000)]);
  const summary = summaryOf(trainAt(15), 7, bite, 60);
  expect(driveSummarySchema.parse(summary).train.ringing).toMatchObject({ deviation: expect.closeTo(-0.2, 2) });
  expect(describeRinging(summary.train)).toMatch(/rings at 12 Hz, .* below the mode at 15 Hz. The drive is softer/);
  expect(summaryOf(driveWith(undefined), 1, bite, 60).train).toBeNull();
});

test.each([
  [[], 'train: has no spring'],
  [[inertia(1), spring(1)], 'train[1]: is a spring'],
  [[inertia(1), { ...spring(1), inertia: '1 kgm2' }, inertia(1)], 'train[1]: give one of inertia, stiffness and part'],
  [[inertia(1), { part: 'tokk' }, inertia(1)], 'did you mean tok'],
  [[inertia(1), { part: 'tok', ratio: 2 }, inertia(1)], 'a part brings its own'],
  [[inertia(1), { part: 'spindle' }, inertia(1)], 'has no stiffness'],
  [[inertia(0), spring(1), inertia(1)], 'out of range'],
  [Array.from({ length: 65 }, (_, i) => (i % 2 ? spring(1) : inertia(1))), 'at most 64'],
])('chain %# is refused', (train, message) => {
  expect(() => driveWith(train, { tok: TOK, spindle: { model: 'voith R 390.8' } })).toThrow(message);
});

describe('the heat in an elastomer', () => {
  const shaken = (part) => rigWith(part).run(4, { torque: sine(1000, 600, 37.5), speed: 750, rateHz: 3000 });
  const heatOf = (part) => shaken(part).check('power-loss');
  const ratings = { powerLoss: '200 W' };

  test('is 225 W for a TOK 410 with 600 N·m at 37.5 Hz, from a signal or from figures', () => {
    expect(heatOf({ ...TOK, ratings })).toMatchObject({
      demand: expect.closeTo(225, 0),
      limit: 200,
      unit: 'W',
      ok: false,
    });
    expect(shaken({ ...TOK, ratings }).alarms()['part.power-loss']).toContain('above P_KV 200 W');
    const duty = { torque: '1 kNm', vibratory: '600 Nm', frequency: '37.5 Hz' };
    expect(checkPart({ ...TOK, ratings }, duty).checks.find(({ rule }) => rule === 'power-loss').demand).toBeCloseTo(
      225,
      9,
    );
  });

  test('needs ψ and the stiffness on other couplings, but no vibratory rating', () => {
    const custom = { model: 'custom', relativeDamping: 1, ratings: { ...ratings, stiffness: '15 kNm/rad' } };
    expect(heatOf(custom).demand).toBeCloseTo(450, -0.3);
    expect(heatOf({ ...custom, ratings })).toMatchObject({
      status: 'not-rated',
      missing: expect.stringContaining('ratings.stiffness'),
    });
    expect(heatOf({ model: 'ROBA-ES 65 98ShA', ratings })).toMatchObject({
      status: 'not-rated',
      missing: 'relativeDamping',
    });
  });
});
