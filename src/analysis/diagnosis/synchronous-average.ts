/**
 * The mean of a snapshot's turns. A measured speed is never exact enough for that: 0.1 % is three teeth of 20 after 150
 * turns. So it only says where to look, and the phase of the mesh tone itself gives the angle (Bonnardot and others, MSSP 19, 2005).
 */
import { fft } from '../../kernels/fft.js';
import { powerOfTwoFrom, powersOf } from './fourier.js';
import { medianOf } from './noise-floor.js';
import { equalAngles, meanOf, type Snapshot, turnsOf } from './snapshot.js';

export interface SynchronousAverage {
  turns: number;
  /** A power of two of points. */
  average: Float64Array;
  /** The same with every second turn negated: the noise that is left in the average, and nothing of the gear. */
  noise: Float64Array;
}

const SPEED_TOLERANCE = 0.02;
/** Over the median of the lines around it. Below this its phase cannot be followed from turn to turn. */
const LEAST_TONE = 200;
const MOST_POINTS = 4096;

/** The signal moved down by `order`, and summed over each of the steps between `angles`. Complex. */
function demodulated(samples: Float32Array, angles: Float64Array, cyclesPerStep: number): Float64Array {
  const steps = angles.length - 1;
  const sums = new Float64Array(2 * steps);
  const mean = meanOf(samples);
  for (let step = 0; step < steps; step++) {
    const [from, to] = [angles[step] * samples.length, angles[step + 1] * samples.length];
    const perSample = (-2 * Math.PI * cyclesPerStep) / (to - from);
    const start = -2 * Math.PI * cyclesPerStep * step + perSample * (Math.ceil(from) - from);
    const [stepRe, stepIm] = [Math.cos(perSample), Math.sin(perSample)];
    let [re, im] = [Math.cos(start), Math.sin(start)];
    for (let i = Math.ceil(from); i < to; i++) {
      sums[2 * step] += (samples[i] - mean) * re;
      sums[2 * step + 1] += (samples[i] - mean) * im;
      const turned = re * stepRe - im * stepIm;
      im = re * stepIm + im * stepRe;
      re = turned;
    }
  }
  return sums;
}

/** The strongest line within `reach` of zero, in cycles for each step, and its power over the median. */
function strongestLine(sums: Float64Array, reach: number): { offset: number; power: number } {
  const steps = sums.length / 2;
  const size = 2 * powerOfTwoFrom(steps);
  const lines = new Float64Array(2 * size);
  for (let i = 0; i < sums.length; i++) lines[i] = sums[i] * Math.sin((Math.PI * (i >> 1)) / steps) ** 2;
  fft(lines);
  const powers = powersOf(lines);
  let best = 0;
  for (let k = -Math.ceil(reach * size); k <= reach * size; k++)
    if (powers[(k + size) % size] > powers[(best + size) % size]) best = k;
  return { offset: best / size, power: powers[(best + size) % size] / medianOf(powers) };
}

/** The cycles that the tone has gained by each step, smoothed over whole turns so that its sidebands stay in the signal. */
function cyclesGained(sums: Float64Array, offset: number, stepsPerTurn: number): Float64Array {
  const steps = sums.length / 2;
  const still = new Float64Array(sums.length);
  for (let step = 0; step < steps; step++) {
    const [cos, sin] = [Math.cos(2 * Math.PI * offset * (step + 0.5)), Math.sin(2 * Math.PI * offset * (step + 0.5))];
    still[2 * step] = sums[2 * step] * cos + sums[2 * step + 1] * sin;
    still[2 * step + 1] = sums[2 * step + 1] * cos - sums[2 * step] * sin;
  }
  const reach = 2 * stepsPerTurn;
  const gained = new Float64Array(steps + 1);
  let cycles = 0;
  for (let step = 0; step <= steps; step++) {
    let [re, im] = [0, 0];
    for (let other = Math.max(0, step - reach); other < Math.min(steps, step + reach); other++) {
      const weight = reach - Math.abs(other + 0.5 - step);
      re += weight * still[2 * other];
      im += weight * still[2 * other + 1];
    }
    const change = Math.atan2(im, re) / (2 * Math.PI) - cycles;
    cycles += change - Math.round(change);
    gained[step] = cycles + offset * step;
  }
  return gained;
}

/** Catmull and Rom's cubic. */
function valueAt(samples: Float32Array, position: number): number {
  const i = Math.max(1, Math.min(samples.length - 3, Math.floor(position)));
  const t = position - i;
  const before = samples[i - 1];
  const left = samples[i];
  const right = samples[i + 1];
  const after = samples[i + 2];
  return (
    left +
    0.5 *
      t *
      (right - before + t * (2 * before - 5 * left + 4 * right - after + t * (3 * (left - right) + after - before)))
  );
}

/** Undefined where neither of the first two mesh harmonics stands out. */
export function synchronousAverage(snapshot: Snapshot, teeth: number): SynchronousAverage | undefined {
  const samples = snapshot.accelerationG;
  const statedTurns = turnsOf(snapshot);
  const stepsPerTurn = Math.max(8, Math.ceil(8 * SPEED_TOLERANCE * teeth));
  const steps = Math.round(stepsPerTurn * statedTurns);
  const angles = equalAngles(snapshot.speedRpm, steps);
  const [tone] = [teeth, 2 * teeth]
    .map((order) => {
      const cyclesPerStep = (order * statedTurns) / steps;
      const sums = demodulated(samples, angles, cyclesPerStep);
      return { order, cyclesPerStep, sums, ...strongestLine(sums, SPEED_TOLERANCE * cyclesPerStep) };
    })
    .sort((a, b) => b.power - a.power);
  if (!(tone.power >= LEAST_TONE)) return undefined;

  const gained = cyclesGained(tone.sums, tone.offset, stepsPerTurn);
  const turnsBy = gained.map((cycles, step) => (step * tone.cyclesPerStep + cycles - gained[0]) / tone.order);
  // The angle is least sure in the first and the last turn.
  const turns = 2 * Math.floor((turnsBy[steps] - 2) / 2);
  const points = Math.min(
    Math.max(MOST_POINTS, powerOfTwoFrom(8 * teeth)),
    powerOfTwoFrom(samples.length / statedTurns),
  );
  const [average, noise] = [new Float64Array(points), new Float64Array(points)];
  for (let turn = 0, step = 0; turn < turns; turn++) {
    for (let point = 0; point < points; point++) {
      const angle = 1 + turn + point / points;
      while (step < steps - 1 && turnsBy[step + 1] < angle) step++;
      const share = (angle - turnsBy[step]) / (turnsBy[step + 1] - turnsBy[step]);
      const value =
        valueAt(samples, (angles[step] + share * (angles[step + 1] - angles[step])) * samples.length) / turns;
      average[point] += value;
      noise[point] += turn % 2 === 0 ? value : -value;
    }
  }
  return { turns, average, noise };
}
