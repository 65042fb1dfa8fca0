/**
 * A piece of a waveform, as float32 numbers: count, speed stride, whether it has times; then the torques, the speeds
 * and perhaps the times. A torque of NaN marks the start of a gap.
 */
const HEADER = 3;
/** Samples that all lie within this share of an interval from even spacing need no times of their own. */
const EVEN = 0.01;

export interface Piece {
  /** Of its first and its last sample. */
  startS: number;
  endS: number;
  numbers: Float32Array;
}

/** Samples as they are gathered. Times count from the first. */
export interface Draft {
  count: number;
  torqueNm: Float32Array;
  speedRpm: Float32Array;
  offsetS: Float32Array;
}

function isEven({ count, offsetS }: Draft): boolean {
  const stepS = offsetS[count - 1] / Math.max(1, count - 1);
  const toleranceS = EVEN * stepS;
  for (let i = 1; i < count; i++) if (Math.abs(offsetS[i] - i * stepS) > toleranceS) return false;
  return true;
}

/** Keeps one speed in `stride`. Writes into `spare` if that has room, so that a steady signal allocates nothing. */
export function pack(draft: Draft, stride: number, spare: ArrayBufferLike | undefined): Float32Array {
  const { count, torqueNm, speedRpm, offsetS } = draft;
  const speeds = Math.ceil(count / stride);
  const timed = !isEven(draft);
  const length = HEADER + count + speeds + (timed ? count : 0);
  const numbers =
    spare && spare.byteLength >= 4 * length ? new Float32Array(spare, 0, length) : new Float32Array(length);
  numbers[0] = count;
  numbers[1] = stride;
  numbers[2] = Number(timed);
  numbers.set(torqueNm.subarray(0, count), HEADER);
  for (let i = 0, at = HEADER + count; i < count; i += stride) numbers[at++] = speedRpm[i];
  if (timed) numbers.set(offsetS.subarray(0, count), HEADER + count + speeds);
  return numbers;
}

export const torquesOf = ({ numbers }: Piece): Float32Array => numbers.subarray(HEADER, HEADER + numbers[0]);

export function speedAt({ numbers }: Piece, sample: number): number {
  return numbers[HEADER + numbers[0] + Math.floor(sample / numbers[1])];
}

export function timeAt({ startS, endS, numbers }: Piece, sample: number): number {
  const count = numbers[0];
  if (numbers[2]) return startS + numbers[numbers.length - count + sample];
  return sample === 0 ? startS : startS + ((endS - startS) * sample) / (count - 1);
}
