/** A few seconds of one accelerometer, and whether they can show a fault at all. */
import { formatNumber } from '../../signal/format.js';

export interface Snapshot {
  /** Evenly spaced and finite. */
  accelerationG: Float32Array;
  rateHz: number;
  /** The shaft's speed without its sign: one value, or several that are spread evenly over the snapshot. */
  speedRpm: Float32Array;
  /** Set where the instrument itself said that it was at the end of its range. */
  isSaturated?: boolean;
}

export type UnfitCode = 'no-mesh' | 'too-short' | 'slow-sampling' | 'clipped' | 'dead' | 'unsteady-speed';
export interface Unfit {
  code: UnfitCode;
  message: string;
}

/** With fewer, a fault's line cannot be told from the shaft harmonic beside it. */
export const FEWEST_TURNS = 20;
/** More turns would sharpen the lines beyond what slip allows, and find the faint ones that every bearing has. */
export const USUAL_TURNS = 150;
export const MOST_SAMPLES = 2 ** 21;
const FEWEST_SAMPLES = 2048;
/** Impacts make a housing ring at 1 kHz or more, however slowly the shaft turns. */
const SLOWEST_RATE_HZ = 2000;
export const WIDEST_SPEED_RATIO = 2;
/** An unplugged input still flickers between a few steps of its converter. */
const FEWEST_VALUES = 16;
const LONGEST_STILL_SHARE = 0.05;
const FEWEST_CLIPPED = 8;
const MOST_KEPT_SPEEDS = 4096;

export function meanOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum / values.length;
}

export function rangeOf(values: ArrayLike<number>): [low: number, high: number] {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let i = 0; i < values.length; i++) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return [low, high];
}

/** A copy of a snapshot's speeds that is small enough to keep: the means of equal stretches. */
export function thinned(speedRpm: Float32Array): Float32Array {
  const count = Math.min(speedRpm.length, MOST_KEPT_SPEEDS);
  const edge = (i: number): number => Math.floor((i * speedRpm.length) / count);
  return Float32Array.from({ length: count }, (_, i) => meanOf(speedRpm.subarray(edge(i), edge(i + 1))));
}

export function turnsOf({ accelerationG, rateHz, speedRpm }: Snapshot): number {
  return ((meanOf(speedRpm) / 60) * accelerationG.length) / rateHz;
}

/** Where `steps` equal steps of the shaft's angle begin and end, as shares of the snapshot's length. */
export function equalAngles(speedRpm: Float32Array, steps: number): Float64Array {
  const shares = new Float64Array(steps + 1);
  const total = meanOf(speedRpm) * speedRpm.length;
  let [at, before] = [0, 0];
  for (let step = 1; step < steps; step++) {
    const angle = (total * step) / steps;
    while (at < speedRpm.length - 1 && before + speedRpm[at] < angle) before += speedRpm[at++];
    shares[step] = (at + (angle - before) / speedRpm[at]) / speedRpm.length;
  }
  shares[steps] = 1;
  return shares;
}

function isDead(samples: Float32Array): boolean {
  const seen = new Set<number>();
  for (let i = 0; i < samples.length && seen.size < FEWEST_VALUES; i++) seen.add(samples[i]);
  let [run, longest] = [0, 0];
  for (let i = 1; i < samples.length; i++) {
    run = samples[i] === samples[i - 1] ? run + 1 : 0;
    if (run > longest) longest = run;
  }
  return seen.size < FEWEST_VALUES || longest > LONGEST_STILL_SHARE * samples.length;
}

/** Vibration thins out towards its extremes. A clipped signal piles up on them. */
function clippedCount(samples: Float32Array): number {
  const [low, high] = rangeOf(samples);
  const near = 0.015 * (high - low);
  let clipped = 0;
  for (const end of [low, high]) {
    let [on, beside] = [0, 0];
    for (let i = 0; i < samples.length; i++) {
      const away = Math.abs(samples[i] - end);
      if (away === 0) on++;
      else if (away < near) beside++;
    }
    if (on >= FEWEST_CLIPPED && on > beside) clipped += on;
  }
  return clipped;
}

/** What is wrong with the sensor, whatever it is on. */
export function sensorProblem({ accelerationG, isSaturated }: Snapshot): Unfit | undefined {
  if (accelerationG.length < FEWEST_SAMPLES) return undefined;
  if (isDead(accelerationG))
    return {
      code: 'dead',
      message: 'The signal hardly moves, or drops out. Check the sensor, its cable and its supply',
    };
  const clipped = clippedCount(accelerationG);
  if (clipped === 0 && !isSaturated) return undefined;
  const seen =
    clipped > 0 ? `${clipped} samples sit at the end of the range` : 'the instrument is at the end of its range';
  return { code: 'clipped', message: `The signal is clipped: ${seen}. Use a wider range or a less sensitive sensor` };
}

/** Why the snapshot cannot be judged by a method that needs `samplesPerTurn`. */
export function whyUnfit(snapshot: Snapshot, samplesPerTurn: number): Unfit | undefined {
  const { accelerationG, rateHz, speedRpm } = snapshot;
  const [slowest, fastest] = rangeOf(speedRpm);
  const neededHz = Math.max(SLOWEST_RATE_HZ, (samplesPerTurn * meanOf(speedRpm)) / 60);
  if (rateHz * 1.001 < neededHz) {
    const message = `${formatNumber(rateHz)} samples a second are too few at this speed. Record ${Math.ceil(neededHz)} or more`;
    return { code: 'slow-sampling', message };
  }
  const turns = turnsOf(snapshot);
  if (turns * 1.001 < FEWEST_TURNS || accelerationG.length < FEWEST_SAMPLES) {
    const found = `${formatNumber(turns, 3)} turns of the shaft in ${accelerationG.length} samples`;
    return {
      code: 'too-short',
      message: `${found} are too few. Record at least ${FEWEST_TURNS} turns and ${FEWEST_SAMPLES} samples`,
    };
  }
  if (!(fastest <= WIDEST_SPEED_RATIO * slowest)) {
    const found = `The speed moves between ${formatNumber(slowest)} and ${formatNumber(fastest)} rpm`;
    return {
      code: 'unsteady-speed',
      message: `${found}. Record while it stays within a factor of ${WIDEST_SPEED_RATIO}`,
    };
  }
  return undefined;
}
