/** Accelerometer signals from formulas. `turns` is the shaft's angle, and `timeS` the time. */
import { seededNoise, seededRandom } from './signals.js';

export const ORDERS = { outer: 3.5848, inner: 5.4152, element: 2.3567, cage: 0.3983 };
export const ORDERS_FLAG = 'outer=3.5848,inner=5.4152,element=2.3567,cage=0.3983';
const TAU = 2 * Math.PI;

export function gaussian(seed, rmsG = 0.1) {
  const noise = seededNoise(seed);
  return () => rmsG * noise();
}

export const orderTone = (order, amplitudeG) => (turns) => amplitudeG * Math.sin(TAU * order * turns + order ** 2);
export const tone = (hz, amplitudeG) => (_, timeS) => amplitudeG * Math.sin(TAU * hz * timeS + hz ** 2);
export const series = (count, make) => Array.from({ length: count }, (_, i) => make(i + 1));

/** Knocks at an order, each of which rings at 3 kHz. Their strength rises and falls at the order `loadedAt`. */
export function knocks(order, peakG, { jitter = 0.01, loadedAt = 0, seed = 1 } = {}) {
  const random = seededRandom(seed);
  let [count, next, lastS, strength] = [0, 0, 0, 0];
  return (turns, timeS) => {
    if (turns >= next) {
      count = Math.max(count, Math.floor(turns * order));
      [lastS, strength] = [timeS, peakG * (0.55 + 0.45 * Math.cos(TAU * loadedAt * turns))];
      next = (++count + jitter * 3.46 * (random() - 0.5)) / order;
    }
    return strength * Math.exp(-900 * (timeS - lastS)) * Math.sin(TAU * 3000 * (timeS - lastS));
  };
}

/** `rpm` is a number, or a function of the time. */
export function snapshotOf(signals, { seconds = 2, rateHz = 12_000, rpm = 1797 } = {}) {
  const count = Math.round(seconds * rateHz);
  const [accelerationG, speedRpm] = [new Float32Array(count), new Float32Array(count)];
  for (let i = 0, turns = 0; i < count; i++) {
    speedRpm[i] = typeof rpm === 'number' ? rpm : rpm(i / rateHz);
    for (const signal of signals) accelerationG[i] += signal(turns, i / rateHz);
    turns += speedRpm[i] / 60 / rateHz;
  }
  return { accelerationG, speedRpm, rateHz };
}

/** One channel of 32-bit floats. */
export function wavOf({ accelerationG, rateHz }) {
  const header = Buffer.alloc(44);
  header.write('RIFF....WAVEfmt ');
  header.write('data', 36);
  const fields = { 4: 36 + accelerationG.byteLength, 16: 16, 20: 0x10003, 24: rateHz, 28: 4 * rateHz, 32: 0x200004 };
  for (const [at, value] of Object.entries({ ...fields, 40: accelerationG.byteLength }))
    header.writeUInt32LE(value, Number(at));
  return Buffer.concat([header, Buffer.from(accelerationG.buffer)]);
}
