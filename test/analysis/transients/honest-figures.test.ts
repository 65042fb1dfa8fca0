import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { peakPosition } from '../../../src/analysis/vibration/peak-position.js';
import { parseConfig } from '../../../src/config/load.js';
import { monitorSettings } from '../../../src/drive/analysis/settings.js';
import { sampled, seededNoise } from '../../support/signals.js';
import { analysed, eventsOf, passes, stepResponse, stepTaf, within } from './bites.js';
import { BENCHES, CRUSHERS, RATE_HZ, reversingStand } from './duties.js';

const sine = (hz, t) => Math.sin(2 * Math.PI * hz * t);

describe('the list of bites', () => {
  test.each([8e3, 30e3, 60e3])(
    'of a reversing stand leaves out the %i N·m that speed up and brake its rolls',
    (torqueNm) => {
      const { torque, speed } = reversingStand(6, torqueNm);
      expect(eventsOf(torque, RATE_HZ, { speed }).map(({ startS }) => Math.round(startS))).toEqual([
        3, 13, 23, 33, 43, 53,
      ]);
    },
  );

  test('keeps a pass in which the mill speeds up', () => {
    const speed = sampled(9, 1000, (t) => 40 + 20 * Math.max(0, t - 2.5));
    expect(eventsOf(passes([[2, 6, 5e4]], { seconds: 9, noise: 200 }), 1000, { speed })).toHaveLength(1);
  });

  test('keeps short passes that follow each other closely', () => {
    const list = Array.from({ length: 15 }, (_, i) => [2 + 2 * i, 2.7 + 2 * i, 4e4 + 1e4 * (i % 4)]);
    expect(eventsOf(passes(list, { seconds: 33, rateHz: 500, idle: 3e3, noise: 300 }), 500)).toHaveLength(15);
  });

  test.each(Object.entries(CRUSHERS))('of a crusher, with %s, ends once the duty is known', (_, duty) => {
    const transients = analysed({ torque: duty(150), rateHz: RATE_HZ });
    expect(transients.events().filter(({ startS }) => startS > 30)).toEqual([]);
  });

  test.each(Object.entries(BENCHES))('of a bench, with %s, is empty', (_, duty) => {
    expect(eventsOf(duty(60), RATE_HZ)).toEqual([]);
  });

  test('is empty with passes: false, which leaves overloads', () => {
    const source = { type: 'tcp', host: '127.0.0.1', port: 1, format: 'lines', fields: ['torque'], rate: '1 kHz' };
    const drive = { torque: { from: 'stator.torque', unit: 'Nm' }, passes: false };
    const { drives } = parseConfig({ gateway: 'mill', sources: { stator: source }, drives: { top: drive } });
    const torque = passes([[2, 6, 1000]], { seconds: 9 });
    const transients = analysed({ torque }, monitorSettings(drives.top).transients, { peakRatingNm: 1500 });
    expect([transients.events().map(({ kind }) => kind), transients.conditions()]).toEqual([['overload'], []]);
  });
});

describe('no TAF and no ringing is given for', () => {
  const fading = (t) => 1 + 3.7 * Math.exp(-3 * t) * sine(50, t);
  test.each([
    ['the ripple of a motor that is switched on', fading, 1500],
    ['a smaller one, from standstill', (t) => 1 + Math.exp(-3 * t) * sine(50, t), (t) => 1500 * Math.min(1, 4 * t)],
    ['a forcing that comes with the load', (t) => 1 + 0.6 * sine(25, t), 1500],
    ['a forcing that changes its frequency', (t) => 1 + 0.8 * sine(20 + 6 * t, t), 1500],
    ['a hump that does not ring', (t) => 1 + 1.6 * Math.exp(-(((t - 0.03) / 0.015) ** 2)) - Math.exp(-t / 0.02), 1500],
    ['a forcing with harmonics', (t) => 1 + 0.5 * sine(12, t) + 0.3 * sine(24, t + 0.01), 1500],
  ])('%s', (_, share, rpm) => {
    const noise = seededNoise(2);
    const torque = sampled(8, 2000, (t) => (t >= 2 && t < 6 ? 1000 * share(t - 2) : 0) + 5 * noise());
    const speed = typeof rpm === 'number' ? rpm : sampled(8, 2000, (t) => rpm(Math.max(0, t - 2)));
    const transients = analysed({ torque, speed, rateHz: 2000 });
    expect(transients.events()).toMatchObject([{ kind: 'bite', taf: null, tafReliable: null, ringingHz: null }]);
    expect(transients.conditions().filter(({ active }) => active)).toEqual([]);
  });
});

test('a bite with a little ripple keeps its TAF and its own ringing', () => {
  const plus = (t) => (t > 2 && t < 6 ? 40 * sine(37, t) : 0);
  const [{ taf, ringingHz }] = eventsOf(passes([[2, 6, 1000]], { seconds: 9, noise: 5, plus }));
  within(taf, stepTaf(0.05), 0.03);
  within(ringingHz, 15, 0.02);
});

test('a curve through flat crests of ten samples a period does not rise far above them', () => {
  const torque = sampled(5, 20, (t) => Math.min(1.2, stepResponse(t - 1, { hz: 2, zeta: 0.02 })));
  expect(eventsOf(torque, 20)[0].peakNm).toBeLessThan(1.06 * 1.2);
});

test('no peak stands more than 6 % above every sample', () => {
  const shape = fc.record({
    hz: fc.integer({ min: 4, max: 40 }),
    zeta: fc.constantFrom(0.01, 0.05, 0.2),
    ripple: fc.constantFrom(0, 0.1, 0.4),
    rippleHz: fc.integer({ min: 5, max: 190 }),
    top: fc.constantFrom(1.2, 1.5, 9),
  });
  let bites = 0;
  fc.assert(
    fc.property(shape, ({ ripple, rippleHz, top, ...drive }) => {
      const noise = seededNoise(rippleHz);
      const torque = sampled(
        4,
        400,
        (t) => Math.min(top, stepResponse(t - 1, drive) * (1 + ripple * sine(rippleHz, t))) + 0.01 * noise(),
      );
      for (const { peakNm } of eventsOf(torque, 400)) {
        bites++;
        expect(peakNm).toBeLessThan(1.06 * Math.max(...torque));
      }
    }),
    { numRuns: 40 },
  );
  expect(bites).toBeGreaterThan(10);
});

test.each([2, 2.02, 2.031, 2.045, 5.47])('a peak at order %f is placed there, between lines of 1/16', (order) => {
  const noise = seededNoise(4);
  const torque = sampled(
    10,
    2000,
    (t) => 500 + 100 * sine(10 * order, t) + 30 * sine(10 * (order + 1), t) + 5 * noise(),
  );
  const { amplitudeNm, stepOrder } = analysed({ torque, rateHz: 2000, speed: 600 }).vibration().orders;
  expect(stepOrder * peakPosition(amplitudeNm, amplitudeNm.indexOf(Math.max(...amplitudeNm)))).toBeCloseTo(order, 2.5);
});
