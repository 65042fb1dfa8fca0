import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { OscillationMeter } from '../../src/analysis/frames/oscillation.js';
import { rigWith, sine } from '../parts/rig.js';
import { loadBlock, sampled, seededNoise } from '../support/signals.js';

/** The readings at the end of each second, from a meter for a rating of 1530 N·m. */
function readings(seconds, rateHz, torqueAt) {
  const meter = new OscillationMeter(1530, 1530);
  const block = loadBlock({ torque: sampled(seconds, rateHz, torqueAt), rateHz });
  return Array.from({ length: seconds }, (_, second) => {
    meter.add(block, second * rateHz, (second + 1) * rateHz);
    const { amplitudeNm, frequencyHz } = meter.dominant(second + 1);
    return { amplitudeNm, frequencyHz };
  });
}

const strongest = (all) =>
  Math.max(...all.map(({ amplitudeNm, frequencyHz }) => amplitudeNm * Math.sqrt(frequencyHz / 10) || 0));

function expectWithin(reading, amplitudeNm, frequencyHz, share) {
  expect(Math.abs(reading.amplitudeNm / amplitudeNm - 1)).toBeLessThan(share);
  expect(Math.abs(reading.frequencyHz / frequencyHz - 1)).toBeLessThan(share);
}

describe('oscillation', () => {
  test('of any sine is found within 1 %, with 20 samples a cycle or more', () => {
    const between = (min, max) => fc.double({ min, max, noNaN: true });
    fc.assert(
      fc.property(between(-5000, 5000), between(30, 20_000), between(1, 50), (mean, amplitude, hertz) => {
        expectWithin(readings(7, 1000, sine(mean, amplitude, hertz)).at(-1), amplitude, hertz, 0.01);
      }),
    );
  });

  test.each([
    ['with five samples a cycle', 200, sine(0, 600, 37.3), 600, 37.3, 0.02],
    ['with 16 samples in three cycles', 200, sine(0, 600, 37.5), 600, 37.5, 0.01],
    ['with eight samples in three cycles', 100, sine(0, 600, 37.5), 600, 37.5, 0.04],
    ['in a square wave', 100, (t) => 600 * Math.sign(sine(0, 1, 10)(t + 0.001)), 600, 10, 0.001],
    ['at 0.3 Hz', 100, sine(0, 600, 0.3), 600, 0.3, 0.01],
    ['on a ramp', 1000, (t) => sine(200 * t, 600, 37.5)(t), 600, 37.5, 0.01],
    ['beside a harmonic', 2000, (t) => sine(0, 600, 25)(t) + sine(0, 30, 50)(t), 600, 25, 0.01],
    ['on a slow swing that heats less', 1000, (t) => sine(0, 600, 37.5)(t) + sine(0, 800, 0.5)(t), 600, 37.5, 0.01],
  ])('is found %s', (_, rateHz, torqueAt, amplitude, hertz, share) => {
    expectWithin(readings(30, rateHz, torqueAt).at(-1), amplitude, hertz, share);
  });

  test.each([1000, 10_000])(
    'keeps its frequency in noise at %i Hz, which only ever adds to its amplitude',
    (rateHz) => {
      const noise = seededNoise(4);
      for (const { amplitudeNm, frequencyHz } of readings(
        10,
        rateHz,
        (t) => sine(2500, 600, 37.5)(t) + 12 * noise(),
      ).slice(1)) {
        expect(Math.abs(frequencyHz - 37.5)).toBeLessThan(0.3);
        expect(amplitudeNm).toBeGreaterThan(597);
        expect(amplitudeNm).toBeLessThan(600 + 2 * 12);
      }
    },
  );

  test('is not changed by a load step or a spike in the middle of it', () => {
    const all = readings(8, 1000, (t) => sine(t < 3.3 ? 0 : 4000, 100, 10)(t) + (t === 5.5 ? 9000 : 0));
    for (const reading of all.slice(1)) expectWithin(reading, 100, 10, 0.03);
  });

  test.each([
    ['a load step', (t) => (t < 4.3 ? 0 : 4000)],
    ['a spike', (t) => (t === 4.5 ? 12_000 : 1000)],
    ['a ramp', (t) => 300 * t],
    ['a pass every 6 s', (t) => (t % 6 < 3 ? 0 : 4000)],
  ])('is not seen in %s', (_, torqueAt) => {
    expect(strongest(readings(40, 1000, torqueAt))).toBe(0);
  });

  test.each([0.02, 0.05, 0.1])('is not seen in the ringing of a step with damping %f, whenever it comes', (damping) => {
    const noise = seededNoise(1);
    for (const hertz of [4, 15, 40]) {
      const turn = 2 * Math.PI * hertz;
      const bite = (t) => (t < 0 ? 0 : 3000 * (1 - Math.exp(-damping * turn * t) * Math.cos(turn * t)));
      for (let atS = 2; atS < 3; atS += 0.03) {
        expect(strongest(readings(8, 1000, (t) => bite(t - atS) + 20 * noise()))).toBeLessThan(0.1 * 3000);
      }
    }
  });

  test('that swells and fades is never read as none', () => {
    for (const beatHz of [0.3, 0.7, 1.25, 2.5, 5]) {
      const all = readings(20, 2000, (t) => sine(0, 600, 37.5)(t) + sine(0, 200, 37.5 + beatHz)(t));
      for (const { amplitudeNm } of all.slice(3)) expect(Math.abs(amplitudeNm - 600)).toBeLessThan(205);
    }
  });

  test('in white noise is not blown up by the frequency of the noise', () => {
    const noise = seededNoise(2);
    // Read as a sine of 1σ at a third of the sample rate, it would come to 18σ.
    expect(strongest(readings(30, 10_000, () => 2000 + 50 * noise()))).toBeLessThan(12 * 50);
  });

  test('follows a run-up that never closes a rainflow cycle, and ends when it does', () => {
    const all = readings(24, 2000, (t) => (t < 20 ? 50 * t * Math.sin(2 * Math.PI * (10 * t + t * t)) : 0));
    expectWithin(all[18], 50 * 18.3, 10 + 2 * 18.3, 0.03);
    expect(all[22].amplitudeNm).toBe(0);
  });
});

describe('nominal torque', () => {
  const nominal = (rig) => rig.check('nominal-torque').demand;
  const rig = () => rigWith({ model: 'custom', ratings: { nominalTorque: '1000 Nm' } });

  test('is the mean of a recording shorter than 10 s, not of its start', () => {
    expect(nominal(rig().run(4, { torque: (t) => (t < 1 ? -900 : -100) }))).toBeCloseTo(300, 9);
  });

  test.each([1, 7, 200])('is the largest mean over 10 s at %i Hz', (rateHz) => {
    expect(nominal(rig().run(40, { torque: (t) => (t >= 13 && t < 18 ? 1000 : 100), rateHz }))).toBeCloseTo(550, 6);
  });

  test('is a sample that holds for longer than that', () => {
    expect(nominal(rig().run(180, { torque: (t) => (t === 60 ? 700 : 100), rateHz: 1 / 60 }))).toBeCloseTo(700, 9);
  });

  test('is never above the exact moving mean, nor more than 1.25 % of the torque range below it', () => {
    fc.assert(
      fc.property(fc.array(fc.integer({ min: 0, max: 1000 }), { minLength: 15, maxLength: 40 }), (levels) => {
        const torque = levels.flatMap((level) => Array(14).fill(level));
        const means = torque.slice(199).map((_, i) => torque.slice(i, i + 200).reduce((a, b) => a + b) / 200);
        const shortBy = Math.max(...means) - nominal(rig().add(loadBlock({ torque, rateHz: 20 })));
        expect(shortBy).toBeGreaterThan(-1e-6);
        expect(shortBy).toBeLessThan(12.5);
      }),
    );
  });
});
