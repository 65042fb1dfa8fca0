import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { EngineBench } from '../../src/simulator/engine-bench.js';
import { ReversingMill } from '../../src/simulator/mill.js';
import { record } from '../../src/simulator/plant.js';
import { TwoMassDrive } from '../../src/simulator/two-mass-drive.js';

const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const between = (values, fromS, toS) => values.subarray(Math.round(fromS * 1000), Math.round(toS * 1000));

describe('a two-mass drive under a load step', () => {
  const STEP_S = 1e-5;
  // A driver this heavy keeps its speed, which is what the textbook formulas assume.
  const respond = (dampingRatio, backlashRad = 0) => {
    const drive = new TwoMassDrive({ driverKgm2: 1e9, loadKgm2: 500, naturalHz: 20, dampingRatio, controlRadS: 1 });
    drive.backlashRad = backlashRad;
    return Array.from({ length: 30_000 }, () => drive.step(0, 50_000, STEP_S) ?? drive.shaftNm);
  };

  test('overshoots by exp(−πζ/√(1−ζ²)) and rings at its natural frequency', () => {
    const torque = respond(0.02);
    expect(largest(torque) / 50_000).toBeCloseTo(1 + Math.exp((-Math.PI * 0.02) / Math.sqrt(1 - 0.02 ** 2)), 2);
    const rises = torque.flatMap((value, i) => (value >= 50_000 && torque[i - 1] < 50_000 ? [i * STEP_S] : []));
    expect(4 / (rises[4] - rises[0])).toBeCloseTo(20, 1);
  });

  test('with play δ to cross, peaks at 1 + √(1 + 2cδ/T)', () => {
    const stiffness = (2 * Math.PI * 20) ** 2 * 500;
    expect(largest(respond(0, 0.02)) / 50_000).toBeCloseTo(1 + Math.sqrt(1 + (2 * stiffness * 0.01) / 50_000), 2);
  });
});

describe('the mill', () => {
  const roll = (settings, seconds) => {
    const bites = [];
    const [top, speed, bottom] = record(
      new ReversingMill({ ...settings, onBite: (bite) => bites.push(bite) }),
      seconds,
    );
    const finished = bites.filter(({ timeS, durationS }) => timeS + durationS < seconds);
    const taf = (torque) =>
      finished.map(({ timeS, steadyNm }) => largest(between(torque, timeS, timeS + 1)) / Math.abs(steadyNm));
    return { top, speed, bottom, bites: finished, taf };
  };

  test('reverses torque and speed with each pass, and settles at the announced torque', () => {
    const { top, speed, bites } = roll({}, 60);
    expect(bites.map(({ steadyNm }) => Math.sign(steadyNm))).toEqual([1, -1, 1, -1, 1, -1, 1, -1]);
    for (const { timeS, durationS, steadyNm } of bites) {
      const plateau = (values) => mean(between(values, timeS + 1, timeS + durationS));
      expect(Math.abs(plateau(top) / steadyNm - 1)).toBeLessThan(0.02);
      expect(plateau(speed) * Math.sign(steadyNm)).toBeGreaterThan(40);
    }
  });

  test('wear takes the amplification of the top spindle past 2, and leaves the bottom one alone', () => {
    const { top, bottom, taf } = roll({ backlashDegPerHour: 20 }, 200);
    expect(taf(top)[0]).toBeLessThan(1.854);
    expect(Math.min(...taf(top).slice(-6))).toBeGreaterThan(2);
    expect(Math.max(...taf(bottom))).toBeLessThan(1.854);
  });

  test.each([0, 2])('an overload on channel %i passes M_Z of an R 390.8 there only', (channel) => {
    for (const startS of [0, 3.5, 9, 14]) {
      const mill = new ReversingMill();
      record(mill, startS);
      mill.overload(channel);
      const values = record(mill, 0.5);
      expect(largest(values[channel])).toBeGreaterThan(325_000);
      expect(largest(values[channel])).toBeLessThan(mill.channels[channel].fullScale);
      expect(largest(values[2 - channel])).toBeLessThan(120_000);
    }
  });
});

test('the bench rings hardest where order 2 meets the natural frequency', () => {
  const [torque, speed] = record(new EngineBench({ naturalHz: 20, startS: 60 }), 61);
  const peakNm = largest(torque);
  const peak = torque.findIndex((value) => Math.abs(value) === peakNm);
  expect(mean(speed.subarray(peak - 250, peak + 250)) / 600).toBeCloseTo(1, 1);
  // The dynamometer's share of the 45 N·m pulse, magnified by 1 / 2ζ.
  expect(peakNm / ((45 * (1 / 2.2)) / (2 * 0.04))).toBeCloseTo(1, 1);
});

test.each([ReversingMill, EngineBench])('%o depends on its seed and not on how it is read', (Model) => {
  const whole = record(new Model({ seed: 7 }), 3)[0];
  expect(record(new Model({ seed: 8 }), 3)[0]).not.toEqual(whole);
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 3000 }), (cut) => {
      const model = new Model({ seed: 7 });
      const pieces = [...record(model, cut / 1000)[0], ...record(model, (3000 - cut) / 1000)[0]];
      return pieces.length === 3000 && pieces.every((value, i) => value === whole[i]);
    }),
    { numRuns: 20 },
  );
});
