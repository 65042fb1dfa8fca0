import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { loadBlock, sampled, seededNoise, splitBlock } from '../../support/signals.js';
import { analysed, dampedHz, eventsOf, newTransients, passes, stepResponse, stepTaf, within } from './bites.js';

describe('a noisy step response', () => {
  const drives = [8, 15, 30].flatMap((hz) => [0.02, 0.05, 0.15].map((zeta) => ({ hz, zeta })));
  const signals = [500, 1000, 5000].flatMap((rateHz) => [0.005, 0.02, 0.04].map((noise) => ({ rateHz, noise })));

  test.each(drives)('at $hz Hz and ζ = $zeta gives TAF and ringing within two percent', (drive) => {
    for (const [seed, { rateHz, noise }] of signals.entries()) {
      const steadyNm = seed % 2 ? -50_000 : 50_000;
      const torque = passes([[2, 6, steadyNm]], { seconds: 9, rateHz, noise: noise * 50_000, seed, ...drive });
      const events = eventsOf(torque, rateHz);
      expect(events).toMatchObject([{ kind: 'bite', tafReliable: true, complete: true }]);
      within(events[0].taf, stepTaf(drive.zeta), 0.02);
      within(events[0].ringingHz, dampedHz(drive), 0.02);
      within(events[0].steadyNm, steadyNm, 0.01);
      within(events[0].dampingRatio, drive.zeta, 0.15);
    }
  });

  test('gives rise time, duration and energy', () => {
    const [event] = eventsOf(passes([[2, 6, 50_000]], { seconds: 9, noise: 200 }), 1000, { speed: 60 });
    const reaches = (share) => sampled(0.1, 1e6, stepResponse).findIndex((value) => value >= share) / 1e6;
    within(event.riseS, reaches(0.9) - reaches(0.1), 0.03);
    within(event.startS, 2 + reaches(0.1), 0.001);
    within(event.durationS, 4, 0.02);
    within(event.energyKj, 50 * 2 * Math.PI * 4, 0.02);
  });

  test('has an unreliable TAF below ten samples a period', () => {
    const reliableAt = (rateHz) =>
      eventsOf(passes([[2, 6, 1000]], { seconds: 9, rateHz, noise: 2 }), rateHz)[0].tafReliable;
    expect([20, 60, 100, 140, 160, 500].map(reliableAt)).toEqual([false, false, false, false, true, true]);
  });
});

describe('no bite is found in', () => {
  const noise = seededNoise(3);
  test.each([
    ['noise', () => 500 * noise()],
    ['noise on a load', () => 40_000 + 3000 * noise()],
    ['a slow ramp', (t) => 50_000 * Math.max(0, Math.min(1, (t - 5) / 4)) + 200 * noise()],
    ['a tail-out', (t) => 50_000 * (1 - stepResponse(t - 10)) + 200 * noise()],
    ['a steady vibration', (t) => 5000 * Math.sin(2 * Math.PI * 3 * t) + 100 * noise()],
    ['a spike', (t) => (Math.abs(t - 10) < 0.0005 ? 90_000 : 100 * noise())],
  ])('%s', (_, torqueAt) => expect(eventsOf(sampled(30, 1000, torqueAt))).toEqual([]));
});

test('an overload of one sample is an event', () => {
  const torque = sampled(5, 1000, (t) => (t === 2 ? -1200 : 0));
  expect(analysed({ torque }, undefined, { peakRatingNm: 1000 }).events()).toMatchObject([
    { kind: 'overload', peakNm: -1200, startS: expect.closeTo(2, 6), durationS: expect.closeTo(0.001, 6) },
  ]);
});

test('an overload that comes slowly costs the whole cycle from no load', () => {
  const torque = sampled(60, 10, (t) => 1100 - 30 * Math.abs(t - 30));
  const wearOf = (_, cycles) => [
    { fatigue: cycles.reduce((sum, { fromNm, toNm, count }) => sum + count * Math.abs(toNm - fromNm), 0) },
  ];
  const [{ wear }] = analysed({ torque, rateHz: 10 }, undefined, { peakRatingNm: 1000, wearOf }).events();
  expect(wear).toEqual([{ fatigue: 1100 }]);
});

test('a TAF above the limit is reported once', () => {
  const transients = analysed(
    { torque: passes([[2, 6, 1000]], { seconds: 9 }) },
    {
      passes: { maxRise: 0.5, tafLimit: 1.8, drift: { passes: 24, taf: 0.1, ringing: 0.05 } },
    },
  );
  const taf = () => transients.conditions().find(({ alarm }) => alarm === 'passes.taf');
  expect(taf()).toMatchObject({ active: true, value: expect.closeTo(1.854, 2), limit: 1.8 });
  expect(taf().active).toBe(false);
});

test('a signal of one sample a second raises no TAF alarm', () => {
  const transients = analysed({
    torque: sampled(200, 1, (t) => (t === 100 ? 2600 : t > 100 && t < 150 ? 1000 : 0)),
    rateHz: 1,
  });
  expect(transients.events()).toMatchObject([{ taf: expect.closeTo(2.6, 1), tafReliable: false }]);
  expect(transients.conditions().filter(({ active }) => active)).toEqual([]);
});

test('a full list keeps the highest and the latest events', () => {
  const list = Array.from({ length: 30 }, (_, i) => [2 + 4 * i, 4 + 4 * i, i === 3 ? 1500 : 1000]);
  const events = analysed(
    { torque: passes(list, { seconds: 123, rateHz: 250 }), rateHz: 250 },
    { listedEvents: 6 },
  ).events();
  expect(events).toHaveLength(6);
  expect(events.map(({ startS }) => Math.round(startS))).toEqual(expect.arrayContaining([14, 118]));
});

test('any split into blocks gives the same events, spectra and alarms', () => {
  const list = [
    [1, 3, 1000],
    [5, 9, -1300],
    [11, 13, 800],
  ];
  const whole = loadBlock({
    torque: passes(list, { seconds: 14, noise: 10 }),
    speed: sampled(14, 1000, (t) => 200 + 10 * t),
  });
  const wearOf = (duty, cycles) => [{ part: 'p', bearingLife: duty(10 / 3), fatigue: cycles.length }];
  const resultOf = (blocks) => {
    const transients = newTransients(undefined, { peakRatingNm: 2000, wearOf });
    for (const block of blocks) transients.add(block);
    transients.finish();
    return { events: transients.events(), vibration: transients.vibration(), state: transients.save() };
  };
  const expected = resultOf([whole]);
  expect(expected.events.map(({ kind }) => kind)).toEqual(['bite', 'bite', 'overload', 'bite']);
  expect(expected.vibration.orders.averages).toBeGreaterThan(1);
  fc.assert(
    fc.property(fc.array(fc.nat(), { maxLength: 200, size: 'max' }), (cuts) => {
      expect(resultOf(splitBlock(whole, cuts))).toEqual(expected);
    }),
    { numRuns: 15 },
  );
});
