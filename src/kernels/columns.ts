/** Plain work on columns of numbers, of any length. A range runs from `from` up to `to`. */
import { Kernel } from './kernel.js';

interface Functions extends Record<'ROOM' | 'IN' | 'OUT' | 'RESULT', number> {
  extremes(count: number): number;
  calibrate(count: number, ...figures: number[]): number;
  isZero(count: number): number;
  placesInUse(count: number): number;
  narrow(count: number, origin: number): void;
  runningTotal(count: number, offset: number): void;
  scaleIntegers(count: number, width: number, times: number, over: number, limit: number): number;
}

class Columns {
  private readonly kernel = new Kernel<Functions>('columns');
  readonly call = this.kernel.call;
  readonly room = this.call.ROOM;
  readonly in = this.kernel.doubles(this.call.IN, this.room);
  readonly inBytes = new Uint8Array(this.in.buffer, this.in.byteOffset, this.in.byteLength);
  readonly out = this.kernel.doubles(this.call.OUT, this.room);
  readonly outSingles = new Float32Array(this.out.buffer, this.out.byteOffset, this.room);
  readonly result = this.kernel.doubles(this.call.RESULT, 2);
  /** Blocks mostly come in one size, and a view costs more to make than to copy. */
  private lastOut = this.out;
  private lastSingles = this.outSingles;

  firstOut(count: number): Float64Array {
    if (this.lastOut.length !== count) this.lastOut = this.out.subarray(0, count);
    return this.lastOut;
  }

  firstSingles(count: number): Float32Array {
    if (this.lastSingles.length !== count) this.lastSingles = this.outSingles.subarray(0, count);
    return this.lastSingles;
  }

  /** Takes as many as there is room for, and returns their count. */
  take(values: Float64Array, from: number, to: number): number {
    const count = Math.min(this.room, to - from);
    this.in.set(values.subarray(from, from + count));
    return count;
  }
}

let loaded: Columns | undefined;

function columns(): Columns {
  loaded ??= new Columns();
  return loaded;
}

const found = { min: 0.5, max: 0.5, hasNaN: false };

/** Of the numbers that are not NaN; `min` is above `max` if there are none. Lent until the next call. */
export function extremesOf(values: Float64Array, from: number, to: number): Readonly<typeof found> {
  const kernel = columns();
  found.min = Number.POSITIVE_INFINITY;
  found.max = Number.NEGATIVE_INFINITY;
  found.hasNaN = false;
  for (let at = from; at < to; at += kernel.room) {
    if (!kernel.call.extremes(kernel.take(values, at, to))) found.hasNaN = true;
    found.min = Math.min(found.min, kernel.result[0]);
    found.max = Math.max(found.max, kernel.result[1]);
  }
  return found;
}

/** Whether the first `count` bytes are all 0. */
export function isZero(bytes: Uint8Array, count: number): boolean {
  const { call, inBytes } = columns();
  for (let at = 0; at < count; at += inBytes.length) {
    const taken = Math.min(inBytes.length, count - at);
    // Bytes are so few that all of them are copied sooner than a view is made.
    inBytes.set(bytes.length <= inBytes.length ? bytes : bytes.subarray(at, at + taken));
    if (!call.isZero(taken)) return false;
  }
  return true;
}

/** reading = raw · gain + offset, and result = (reading − zero) · factor, or 0 for a reading within the deadband. */
export interface Calibration {
  gain: number;
  offset: number;
  /** A plain reading lies between these, and on neither. */
  low: number;
  high: number;
  /** Below 0: none. */
  deadband: number;
  zero: number;
  factor: number;
}

/** Calibrates samples that all have quality 0 and a plain reading. If it returns false, `into` is of no use. */
export function calibratePlain(
  raws: Float64Array,
  quality: Uint8Array,
  count: number,
  { gain, offset, low, high, deadband, zero, factor }: Calibration,
  into: Float64Array,
): boolean {
  if (!isZero(quality, count)) return false;
  const kernel = columns();
  for (let at = 0; at < count; at += kernel.room) {
    const taken = kernel.take(raws, at, count);
    if (!kernel.call.calibrate(taken, gain, offset, low, high, deadband, zero, factor)) return false;
    into.set(kernel.firstOut(taken), at);
  }
  return true;
}

/** Copies values, less `origin`, into single floats from `start` on. */
export function narrow(
  values: Float64Array,
  from: number,
  to: number,
  into: Float32Array,
  start: number,
  origin = 0,
): void {
  const kernel = columns();
  for (let at = from; at < to; at += kernel.room) {
    const count = kernel.take(values, at, to);
    kernel.call.narrow(count, origin);
    into.set(kernel.firstSingles(count), start + at - from);
  }
}

/** Adds terms to a total in two parts, by Knuth's two-sum. `before` takes the total before each, plus `offset`. */
export function runningTotal(
  total: { high: number; low: number },
  terms: Float64Array,
  from: number,
  to: number,
  before: Float64Array,
  offset: number,
): void {
  const kernel = columns();
  const { result } = kernel;
  result[0] = total.high;
  result[1] = total.low;
  for (let at = from; at < to; at += kernel.room) {
    const count = kernel.take(terms, at, to);
    kernel.call.runningTotal(count, offset);
    before.set(kernel.firstOut(count), at);
  }
  total.high = result[0];
  total.low = result[1];
}

/**
 * Reads little-endian integers of 2 or 4 bytes, and writes each times `times` and divided by `over` from `start` on.
 * Returns whether all are smaller in size than `limit`.
 */
export function scaleIntegers(
  bytes: Uint8Array,
  width: number,
  { times, over, limit }: Record<'times' | 'over' | 'limit', number>,
  into: Float64Array,
  start: number,
): boolean {
  const kernel = columns();
  const count = bytes.length / width;
  if (count > kernel.room) throw new RangeError(`${count} integers are more than the ${kernel.room} of one call`);
  kernel.inBytes.set(bytes);
  const areWithin = kernel.call.scaleIntegers(count, width, times, over, limit) !== 0;
  into.set(kernel.firstOut(count), start);
  return areWithin;
}

/** Where the values are not 0. */
export function placesInUse(values: Float64Array): number[] {
  const kernel = columns();
  const places: number[] = [];
  for (let at = 0; at < values.length; at += kernel.room) {
    const count = kernel.call.placesInUse(kernel.take(values, at, values.length));
    for (let i = 0; i < count; i++) places.push(at + (kernel.out[i] | 0));
  }
  return places;
}
