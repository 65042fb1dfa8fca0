import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Despiker } from '../../../src/analysis/validity/despiker.js';
import { monitorStateSchema } from '../../../src/messages/saved-state.js';
import { MODELS } from '../../../src/simulator/models.js';
import { record } from '../../../src/simulator/plant.js';
import { driveSamples, seededRandom, splitBlock } from '../../support/signals.js';
import { judged, monitorOf, pass, SPINDLE, signal, sine, TOK, verdictOf } from './rig.js';

const NOT_RATED = 'not-rated';
const noisyPass = (t, noise) => pass(t, 50e3) + 200 * noise();
const spiked =
  (spikes, base = (_t, noise) => 100e3 + 300 * noise()) =>
  (t, noise) =>
    spikes[t] ?? base(t, noise);
const clamp = (value, size) => Math.max(-size, Math.min(size, value));
const works = (t) => t % 20 < 10;

describe('a sound signal has no finding:', () => {
  test.each([
    ['passes that break the rating', signal(30, 1000, (t) => pass(t, 180e3))],
    ['passes at 50 Hz that ring at 8 Hz', signal(40, 50, (t, noise) => pass(t, 50e3, 8) + 200 * noise())],
    [
      'passes through a converter of 8 bits',
      signal(60, 500, (t, noise) => 2e3 * Math.round(noisyPass(t, noise) / 2e3)),
    ],
    ['a drawn reversing load', signal(40, 200, (t) => 70e3 * clamp(8 * sine(0.125, t), 1))],
    ['drawn passes with ramps', signal(40, 200, (t) => 70e3 * Math.max(0, clamp(30 * sine(0.1, t), 1)))],
    ['square shocks', signal(20, 500, (t) => (t % 0.5 < 0.1 ? 130e3 : 10e3))],
    ['an idle drive', signal(40, 500, (_, noise) => 100 + 100 * noise())],
    ['a converter that flickers by one count', signal(25, 500, (_, noise) => 100 * Math.round(0.2 * noise()))],
    [
      'a sine whose crests fall between two samples',
      signal(60, 100, (t, noise) => 20 * Math.round(2e3 * sine(10, t) + noise())),
    ],
    [
      'bounded noise in whole counts',
      ((random) => signal(20, 5000, () => 1e5 + 10 * Math.floor(200 * random())))(seededRandom(2)),
    ],
    ['heavy noise', signal(20, 5000, (_, noise) => 20e3 * noise())],
    [
      'a shock that rings',
      signal(5, 100, (t, noise) => 200 * noise() + (t > 2 ? 2e5 * sine(14, t) * 0.01 ** (t - 2) : 0)),
    ],
    ['a kiln at 0.3 rpm', signal(60, 100, noisyPass, 0.3)],
    [
      'a load held at every stop',
      signal(
        200,
        50,
        (t, noise) => (t > 15 ? 100e3 : 0) + 200 * noise(),
        (t) => (works(t) ? 60 : 0),
      ),
    ],
    [
      'two tries at breaking away',
      signal(60, 100, (t, noise) => (t > 30 && t < 38 && t % 4 < 2 ? 80e3 : 0) + 200 * noise(), 0),
    ],
    ['a source polled a little faster than it updates', signal(40, 130, (t) => pass(Math.floor(100 * t) / 100, 50e3))],
  ])('%s', (_, samples) => {
    expect(judged(samples).validity).toEqual({ status: 'good', findings: [] });
    expect(judged(samples, null).codes).toEqual([]);
  });

  test.each(Object.entries(MODELS))("the simulator's %s, with an overload", (_, model) => {
    const plant = model.create({ seed: 1, rateHz: 500 });
    const monitor = monitorOf(Object.values(model.parts)[0]);
    for (const seconds of [30, 50]) {
      const [torque, speed] = record(plant, seconds);
      monitor.add(driveSamples({ torque, speed, rateHz: 500 }));
      plant.overload(0);
    }
    expect(verdictOf(monitor)).toMatchObject({ codes: [], status: { 'peak-torque': 'failed' } });
  });
});

describe('slow sampling', () => {
  const held = (t) => 40e3 + 20e3 * sine(0.13, Math.floor(t));
  const time = Array.from({ length: 2400 }, (_, i) => (i < 2000 ? i / 100 : 20 + (i - 2000) / 10));
  test.each([
    ["a historian's seconds", signal(60, 1, noisyPass), SPINDLE, /only 1 Hz/],
    ['49 samples a second', signal(20, 49, noisyPass), SPINDLE, /only 49 Hz/],
    ['a value of each second, read 100 times', signal(60, 100, held), SPINDLE, /renewed at only 1 Hz/],
    ['a logger that slows down', signal(24, 100, noisyPass, 60, { time }), SPINDLE, /only 10 Hz/],
    ['under 5 a period of the ringing', signal(40, 60, (t) => pass(t, 50e3, 18)), SPINDLE, /rings at about 18 Hz/],
  ])('of %s rates no peak and no cycle, unless the load is steady', (_, samples, part, seen) => {
    const { validity, status, fatigue, bearingLife } = judged(samples, part);
    expect([fatigue.spoiledBy, bearingLife.spoiledBy]).toEqual([['slow-sampling'], undefined]);
    const rules = ['peak-torque', 'endurance', 'fatigue-damage'];
    expect(validity).toMatchObject({ status: 'unfit', findings: [{ code: 'slow-sampling', rules }] });
    expect(validity.findings[0].message).toMatch(seen);
    expect([...rules, 'bearing-life'].map((rule) => status[rule])).toEqual([NOT_RATED, NOT_RATED, NOT_RATED, 'ok']);
    expect(judged(samples, part, { dynamics: 'steady' })).toMatchObject({ codes: [], status: { 'peak-torque': 'ok' } });
  });

  test('goes by the stated mode', () => {
    const codesAt = (hz) =>
      judged(
        signal(5, 200, (_, noise) => 2000 + 9 * noise(), 1000),
        { ...TOK, naturalFrequency: `${hz} Hz` },
      ).codes;
    expect([40, 41].map(codesAt)).toEqual([[], ['slow-sampling']]);
  });

  test('hides no failure, and keeps the figure', () => {
    expect(judged(signal(20, 1, (t) => 330e3 + t)).status['peak-torque']).toBe('failed');
    expect(judged(signal(20, 1, (t) => 1e3 * t)).checks[0]).toMatchObject({
      demand: 19e3,
      ok: null,
      utilisation: null,
    });
  });
});

test.each([
  [50, 1002, ['aliasing']],
  [125, 1002, ['aliasing']],
  [126, 1002, []],
  [50, 390, []],
])('order 3, sampled at %i Hz and %i rpm, gives %j', (rateHz, rpm, codes) => {
  const samples = signal(10, rateHz, (t) => 2000 + 100 * sine(rpm / 20, t), rpm);
  const status = { 'vibratory-torque': codes.length > 0 ? NOT_RATED : 'ok', 'nominal-torque': 'ok' };
  expect(judged(samples, { ...TOK, orders: [3] })).toMatchObject({ codes, status });
});

describe('a spike', () => {
  const despiked = (samples, cuts = []) => {
    const monitor = monitorOf();
    const despiker = new Despiker(monitor.validity.settings, (block) => monitor.add(block));
    for (const block of splitBlock(samples, cuts)) despiker.add(block);
    despiker.finish();
    monitor.finish();
    return verdictOf(monitor);
  };

  test('fails, is booked, and says when it was and how much damage is doubtful', () => {
    const { validity, status, fatigue } = judged(signal(20, 1000, spiked({ 10: 3e6 })));
    expect(validity).toMatchObject({
      status: 'doubtful',
      findings: [{ code: 'spike', atS: expect.closeTo(10, 6), time: null }],
    });
    expect(status['peak-torque']).toBe('failed');
    expect([fatigue.consumed, fatigue.doubtful]).toEqual([expect.closeTo(0.27, 2), expect.closeTo(0.27, 2)]);
  });

  test.each([
    ['two samples', { 5: 9e5, 5.001: 7e5 }, 2],
    ['a drop', { 5: -8e5 }, 1],
    ['up and down', { 5: 9e5, 5.001: -9e5 }, 2],
    [
      'several, of which the small ones close their cycles',
      { 1: 2e6, 5: 9e5, 5.01: 9e5, 9: -2e6, 15: 2.1e6, 19: -2.1e6 },
      6,
    ],
  ])('of %s does the damage that leaving it out takes away', (_, spikes, count) => {
    const samples = signal(20, 1000, spiked(spikes, noisyPass));
    const [{ codes, fatigue }, clean] = [judged(samples), despiked(samples, [1001, 5001, 5002, 5003, 5004, 9000])];
    expect([codes, clean.codes, clean.samples.rejected]).toEqual([['spike'], [], count]);
    expect(clean.torque.maxNm).toBeLessThan(95e3);
    expect(fatigue.doubtful / (fatigue.consumed - clean.fatigue.consumed)).toBeCloseTo(1, 3);
  });

  test('is found without a part', () =>
    expect(judged(signal(5, 200, spiked({ 2: 3e6 })), null).codes).toEqual(['spike']));

  test('is not taken out of slow samples, nor when it lasts for three', () => {
    expect(despiked(signal(60, 1, spiked({ 30: 4e5 }))).torque.maxNm).toBe(4e5);
    expect(despiked(signal(2, 1000, spiked({ 1: 4e5, 1.001: 4e5, 1.002: 4e5 }))).torque.maxNm).toBe(4e5);
  });
});

describe('clipping', () => {
  test.each([
    ['the crests of passes', (t, noise) => Math.min(70e3, noisyPass(t, noise)), 70e3],
    ['whole passes', (t, noise) => Math.min(30e3, noisyPass(t, noise)), 30e3],
    ['reverse passes', (t, noise) => Math.max(-70e3, -noisyPass(t, noise)), -70e3],
    ['a converter of 12 bits', (t, noise) => 40 * Math.min(2047, Math.round(noisyPass(t, noise) / 40)), 81_880],
    ['one crest with no noise', (t) => (t < 10 ? Math.min(85e3, pass(t, 50e3)) : 1e3 * sine(1, t)), 85e3],
    ['a clean sine', (t) => clamp(60e3 * sine(7, t), 50e3), 50e3],
  ])('of %s rates no peak', (_, torque, railNm) => {
    const { validity, status } = judged(signal(20, 1000, torque));
    expect(validity).toMatchObject({ status: 'unfit', findings: [{ code: 'clipping' }] });
    expect(validity.findings[0].message).toContain(`${railNm / 1000} kN·m`);
    expect(status).toMatchObject({ 'peak-torque': NOT_RATED, 'bearing-life': 'ok' });
  });

  test('is found in short crests of slow samples, and after a spike at any moment', () => {
    const crests = (t, noise) => Math.min(56e3, 60e3 * sine(4.5, t) * (1 + 0.2 * sine(3, t)) + 4 * noise());
    expect(judged(signal(20, 100, crests)).codes).toEqual(['clipping']);
    const clipped = (t, noise) => Math.min(70e3, noisyPass(t, noise));
    for (const atS of [0.996, 0.998, 1])
      expect(judged(signal(9, 500, spiked({ [atS]: 9e5 }, clipped))).codes).toEqual(['spike', 'clipping']);
  });

  test('is a sample at the stated full scale', () => {
    expect([9e4, 1e5].map((fullScaleNm) => judged(signal(5, 500, noisyPass), SPINDLE, { fullScaleNm }).codes)).toEqual([
      ['clipping'],
      [],
    ]);
  });

  test('is no stall of the source that the signal later passes', () => {
    const stalls = (t, noise) => (t > 1 && t < 1.1 ? 60e3 : 50e3 + 300 * noise() + (t > 5 ? 20e3 : 0));
    expect(judged(signal(10, 1000, stalls)).codes).toEqual([]);
  });

  test('spoils the period that had it and the part that saw it, and no later ones', () => {
    const monitor = monitorOf();
    const peakOfPeriod = () => monitor.parts.takeRecentChecks(monitor.openCycles())[0].checks[0].status;
    monitor.add(signal(10, 500, (t, noise) => Math.min(70e3, noisyPass(t, noise))));
    const first = peakOfPeriod();
    monitor.add(signal(10, 500, (t, noise) => noisyPass(t, noise) / 2));
    expect([first, peakOfPeriod(), verdictOf(monitor).status['peak-torque']]).toEqual([NOT_RATED, 'ok', NOT_RATED]);
    monitor.parts.replace('part', {
      what: 'part',
      fitting: { date: '2026-01-01T00:00:00Z', serial: null, note: null },
    });
    monitor.add(signal(10, 500, (t, noise) => noisyPass(t, noise) / 2));
    expect(verdictOf(monitor)).toMatchObject({ validity: { status: 'doubtful' }, status: { 'peak-torque': 'ok' } });
  });
});

describe('load at standstill', () => {
  test.each([
    ['a speed of 0', noisyPass, 0, 1],
    ['noise about 0', noisyPass, (_, noise) => 0.3 * noise(), 1],
    ['a tachometer that dies half way', noisyPass, (t) => (t < 60 ? 60 : 0), 0.5],
    ['two long loads', (t, noise) => (t % 60 > 30 ? 80e3 : 0) + 200 * noise(), 0, 1],
    ['a torque that only shakes', (t) => 60e3 + 30e3 * sine(12, t), 0, 1],
  ])('with %s counts as not measured', (_, torque, speed, share) => {
    const { codes, status, bearingLife } = judged(signal(120, 100, torque, speed));
    expect([codes, status['bearing-life'], status['peak-torque']]).toEqual([['load-at-standstill'], NOT_RATED, 'ok']);
    expect(bearingLife.unmeasuredShare).toBeCloseTo(share, 1);
  });

  test('no longer keeps bearing life from being rated once it is a small part of the time', () => {
    const samples = signal(6000, 2, noisyPass, (t) => (t < 40 ? 0 : 60));
    const { validity, status } = judged(samples, SPINDLE, { dynamics: 'steady' });
    expect([validity.status, status['bearing-life']]).toEqual(['doubtful', 'ok']);
  });
});

describe('zero drift', () => {
  const withZero = (zero, speed = (t) => (works(t) ? 60 : 0)) =>
    judged(signal(200, 50, (t, noise) => (speed(t) > 0 ? 80e3 : 0) + zero(t) + 100 * noise(), speed)).validity;

  test.each([
    ['from rest to rest', (t) => (t < 20 ? 0 : Math.min(10e3, 100 * t)), undefined, /moved by (9\.9|10)/],
    ['downwards in one long rest', (t) => -100 * t, () => 0, /moved by -19\.\d+ kN·m/],
    [
      'between the start and the end',
      (t) => (t < 100 ? 0 : 8e3),
      (t) => (t > 10 && t < 190 ? 60 : 0),
      /by (7\.9|8)|by (79|80)\d\d N/,
    ],
  ])('%s is a warning with its size', (_, zero, speed, size) => {
    const { status, findings } = withZero(zero, speed);
    expect([status, findings]).toMatchObject(['doubtful', [{ code: 'zero-drift', rules: [], active: true }]]);
    expect(findings[0].message).toMatch(size);
  });

  test('is none within 2 % of the rating, nor torque that one stop left in the shaft', () => {
    expect(withZero((t) => 30 * t).findings).toEqual([]);
    expect(withZero((t) => (t > 45 && t < 60 ? 15e3 : 0)).findings).toEqual([]);
  });
});

test('a live signal that freezes rates no peak; one that never varied is only doubtful', () => {
  const stuck = judged(signal(60, 100, (t, noise) => (t < 20 ? 50e3 + 300 * noise() : 50e3)));
  expect(stuck).toMatchObject({ codes: ['frozen'], status: { 'peak-torque': NOT_RATED } });
  expect(stuck.validity.findings[0].fromS).toBeCloseTo(20, 0);
  expect(judged(signal(60, 100, 50e3)).validity).toMatchObject({ status: 'doubtful', findings: [{ code: 'frozen' }] });
  expect(judged(signal(60, 100, 50e3, 0)).codes).toEqual([]);
});

test('a unit that is wrong by a factor of 1000 is found either way', () => {
  const scaled = (factor) => judged(signal(40, 200, (t, noise) => factor * noisyPass(t, noise)));
  expect(scaled(1e-3)).toMatchObject({
    codes: ['implausible-level'],
    status: { 'peak-torque': NOT_RATED, 'bearing-life': NOT_RATED },
  });
  expect(scaled(1e3)).toMatchObject({ codes: ['implausible-level'], status: { 'peak-torque': 'failed' } });
});

test.each([
  ['in bursts', (i) => Math.floor(i / 4) / 50 + (i % 4) / 1e4, ['uneven-time']],
  [
    'at random',
    (
      (random) => (i) =>
        (i + 0.95 * random()) / 200
    )(seededRandom(1)),
    ['uneven-time'],
  ],
  ['at 250 Hz and 125 Hz in turn', (i) => 0.006 * i - 0.002 * Math.min(i % 400, 400 - (i % 400)), ['uneven-time']],
  ['steadily slower than stated', (i) => i / 160, []],
  ['with one pause of 15 steps', (i) => (i + 15 * Number(i > 900)) / 200, []],
  ['rounded to 4 ms', (i) => 0.004 * Math.round(i / 200 / 0.004), []],
])('stamps %s give the right findings', (_, stamp, codes) => {
  const time = Array.from({ length: 4000 }, (_, i) => stamp(i));
  expect(judged(signal(20, 200, (t, noise) => 5e4 + 9e3 * sine(3, t) + 99 * noise(), 60, { time })).codes).toEqual(
    codes,
  );
});

test('neither where blocks end nor a restart between them changes a finding', () => {
  const torque = (t, noise) => {
    if (t > 75) return 1234.5;
    return spiked({ 1: 9e5, 12: -9e5, 21.5: 6e5, 31: 1e6 }, () => Math.min(70e3, noisyPass(t, noise)))(t, noise);
  };
  const samples = signal(110, 100, torque, (t) => (t > 20 && t < 70 ? 0 : 60));
  const resultOf = (blocks) => {
    let monitor = monitorOf();
    for (const block of blocks) {
      monitor.add(block);
      const state = monitorStateSchema.parse(JSON.parse(JSON.stringify(monitor.save())));
      monitor = monitorOf();
      monitor.restore(state);
    }
    const { validity, fatigue, bearingLife, status } = verdictOf(monitor);
    return { validity, status, doubtful: fatigue.doubtful, measuredH: bearingLife.measuredH };
  };
  const whole = resultOf([samples]);
  expect(whole.validity.findings.map(({ code }) => code)).toEqual([
    'spike',
    'clipping',
    'load-at-standstill',
    'frozen',
  ]);
  const cuts = fc.array(fc.oneof(fc.nat(), fc.integer({ min: 99, max: 104 }), fc.integer({ min: 300, max: 312 })), {
    maxLength: 12,
  });
  fc.assert(
    fc.property(cuts, (at) => {
      expect(resultOf(splitBlock(samples, at))).toEqual(whole);
    }),
    { numRuns: 12 },
  );
});
