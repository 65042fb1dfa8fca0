import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { DEFAULT_VIBRATION } from '../../../src/analysis/vibration/settings.js';
import { needPython } from '../../support/needs.js';
import { sampled, seededNoise } from '../../support/signals.js';
import { some } from '../../support/some.js';
import { analysed } from '../transients/bites.js';

const sine = (cycles) => Math.sin(2 * Math.PI * cycles);
const highest = (amplitudes) => amplitudes.indexOf(Math.max(...amplitudes));

const WELCH = `
import json, sys, numpy
from scipy.signal import welch
_, power = welch(numpy.array(json.load(sys.stdin)), 1000, 'flattop', nperseg=2048, noverlap=0, scaling='spectrum')
print(json.dumps(numpy.sqrt(2 * power).tolist()))`;

test("every line agrees with scipy's Welch spectrum", (context) => {
  const python = needPython(context, 'numpy', 'scipy');
  const noise = seededNoise(5);
  const torque = sampled(20, 1000, (t) => 2000 + 300 * sine(17.3 * t) + 40 * sine(121.1 * t) + 25 * noise());
  const expected = JSON.parse(execFileSync(python, ['-c', WELCH], { input: JSON.stringify([...torque]) }).toString());
  const { stepHz, averages, amplitudeNm } = analysed({ torque }).vibration().spectrum;
  expect([stepHz, averages, amplitudeNm.length]).toEqual([expect.closeTo(1000 / 2048, 9), 9, 1024]);
  const errors = amplitudeNm.slice(1).map((amplitude, i) => Math.abs(amplitude / expected[i + 1] - 1));
  expect(Math.max(...errors)).toBeLessThan(1e-4);
});

test.each([20, 20.1, 20.26, 333.3])('a sine at %f Hz reads its amplitude', (hz) => {
  const { stepHz, amplitudeNm } = analysed({ torque: sampled(5, 1000, (t) => 9000 + 100 * sine(hz * t)) }).vibration()
    .spectrum;
  expect(Math.max(...amplitudeNm)).toBeCloseTo(100, 0);
  expect(Math.abs(highest(amplitudeNm) * stepHz - hz)).toBeLessThan(stepHz);
});

/** From 300 to 1500 rpm in a minute, with order 2 and a resonance at 80 Hz. */
const runUp = {
  speed: sampled(60, 2000, (t) => 300 + 20 * t),
  torque: sampled(60, 2000, (t) => 500 + 100 * sine((2 * (300 * t + 10 * t * t)) / 60) + 30 * sine(80 * t)),
  rateHz: 2000,
};

test('an order stays one sharp line through a run-up, which smears the spectrum', () => {
  const { orders, spectrum } = analysed(runUp).vibration();
  const line = 2 / orders.stepOrder;
  expect(orders.amplitudeNm[line]).toBeCloseTo(100, 0);
  expect(Math.max(orders.amplitudeNm[line - 6], orders.amplitudeNm[line + 6])).toBeLessThan(2);
  expect(Math.max(...some(spectrum.amplitudeNm))).toBeLessThan(35);
});

test('the Campbell map has a ridge that follows the speed, and a level one', () => {
  const { rows, stepHz, stepRpm } = analysed(runUp).vibration().campbell;
  expect(rows.length).toBeGreaterThan(20);
  for (const { speedRpm, amplitudeNm } of rows) {
    expect(Math.abs((highest(amplitudeNm) + 0.5) * stepHz - speedRpm / 30)).toBeLessThan(stepHz + stepRpm / 30);
    expect(Math.max(...amplitudeNm.slice(79 / stepHz, 84 / stepHz))).toBeCloseTo(30, 0);
  }
});

test('bands raise alarms above their limits only, and order 2 points to the joints', () => {
  const bands = {
    joints: { unit: 'order', from: 2, to: 2, limit: 97 },
    resonance: { unit: 'Hz', from: 75, to: 85, limit: 31 },
    unreached: { unit: 'Hz', from: 3000, to: 4000, limit: 1 },
  };
  const [joints, ...others] = analysed(runUp, { vibration: { ...DEFAULT_VIBRATION, bands } })
    .conditions()
    .slice(3);
  expect(joints).toMatchObject({ alarm: 'vibration.joints', active: true, value: expect.closeTo(100, 0) });
  expect(joints.message()).toContain('joint-angle fault');
  expect(others).toMatchObject([
    { active: false, value: expect.closeTo(30, 0) },
    { active: false, value: null },
  ]);
});
