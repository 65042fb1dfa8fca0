import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readPart } from '../../src/config/duty.js';
import { DriveMonitor } from '../../src/drive/analysis/drive-monitor.js';
import { monitorStateSchema } from '../../src/messages/saved-state.js';
import { driveSamples, sampled, seededNoise, seededRandom, splitBlock } from '../support/signals.js';

const create = () => new DriveMonitor({ parts: { shaft: readPart({ model: 'voith R 390.8', angle: '4 deg' }) } });

function summaryOf(speed, rateHz, torque = speed.map((rpm) => (rpm === 60 ? 120_000 : 0))) {
  const monitor = create();
  monitor.add(driveSamples({ torque, speed, rateHz }));
  return monitor.summary();
}

test('20 s of work and 80 s of noise about zero are 20 s of running, and every sample adds its turns', () => {
  const random = seededRandom(1);
  const speed = sampled(100, 200, (t) => (t < 20 ? 60 : 0.6 * random() - 0.3));
  const { load, parts } = summaryOf(speed, 200);
  expect(load.runningS).toBeCloseTo(20, 0);
  expect(load.revolutions).toBeCloseTo(speed.reduce((sum, rpm) => sum + Math.abs(rpm), 0) / 200 / 60, 9);
  expect(parts[0].bearingLife.lifeH / ((1.5e7 / (60 * 4)) * (67.1 / 120) ** (10 / 3))).toBeCloseTo(1, 2);
  expect(3600 * parts[0].fatigue.runningH).toBeCloseTo(load.runningS, 6);
});

const noise = seededNoise(2);
const held = (seconds, draw) => {
  let [until, value] = [0, 0];
  return (t) => {
    if (t >= until) [until, value] = [t + seconds, draw()];
    return value;
  };
};
let filtered = 0;
const smoothNoise = () => {
  filtered += 0.1 * (noise() - filtered);
  return filtered;
};

test.each([
  ['noise of 3 rpm', 200, () => 3 * noise(), 0],
  ['noise that is sampled once a second', 1, () => 0.2 * noise(), 0],
  ['noise from a slower source', 100, held(1, () => 0.2 * noise()), 0],
  ['filtered noise', 200, smoothNoise, 0],
  ['noise in whole steps', 50, () => Math.round(noise()), 0],
  ['a kiln at 0.3 rpm', 10, () => 0.3, 1],
  ['a kiln whose noise reaches below zero', 50, () => 0.3 + 0.2 * noise(), 1],
  ['a slow drive that reverses', 50, (t) => (t % 8 < 4 ? 2 : -2), 1],
  ['a servo that reverses five times a second', 200, (t) => 1500 * Math.sin(10 * Math.PI * t + 0.1), 1],
])('%s at %i Hz', (_, rateHz, speedAt, share) => {
  expect(summaryOf(sampled(400, rateHz, speedAt), rateHz).load.runningS / 400).toBeCloseTo(share, 1);
});

test('a start from noisy rest is seen at once', () => {
  const speed = sampled(30, 200, (t) => (t < 20 ? 0 : t - 20) + 0.2 * noise());
  expect(Math.abs(summaryOf(speed, 200).load.runningS - 10)).toBeLessThan(1.5);
});

test('neither the blocks nor a restart change the running time', () => {
  const speed = sampled(20, 50, (t) => (t % 10 < 2 ? 20 : 0) + 0.3 * noise());
  const samples = driveSamples({ torque: speed.map(() => 1000), speed, rateHz: 50 });
  const whole = summaryOf(speed, 50, samples.torqueNm).load.runningS;
  fc.assert(
    fc.property(fc.array(fc.nat(), { maxLength: 4 }), (cuts) => {
      let monitor = create();
      for (const piece of splitBlock(samples, cuts)) {
        monitor.add(piece);
        const state = monitorStateSchema.parse(JSON.parse(JSON.stringify(monitor.save())));
        monitor = create();
        monitor.restore(state);
      }
      expect(monitor.summary().load.runningS).toBe(whole);
    }),
    { numRuns: 15 },
  );
});
