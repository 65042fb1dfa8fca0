import type { WeighedBlock } from '../duty.js';

const SLICE_S = 0.01;
/** A power of two, so that a slice's number masks to its place. */
const SLICES = 1024;
/** So many also keep their samples: a little more than the 4.2 s that a bite is measured from. */
const SAMPLED_SLICES = 440;
/** Bounds the memory. Above 200 kHz slices are shorter than 10 ms, and every time that is counted in them shrinks. */
const MAX_SAMPLES_PER_SLICE = 2000;

/** Where slice number `slice` lies in the columns of `RecentLoad`. */
export const place = (slice: number): number => slice & (SLICES - 1);

const column = (): Float64Array => new Float64Array(SLICES);

/**
 * The last seconds of a signal, twice: every sample, and slices of about 10 ms (or of one slower sample).
 * Searching goes by slices, so that its cost does not grow with the rate; measuring goes back to the samples.
 */
export class RecentLoad {
  readonly perSlice: number;
  readonly sliceS: number;
  /** How many slices and samples have been completed since the last restart. */
  slices = 0;
  samples = 0;
  firstNm = 0;

  readonly startS = column();
  readonly coveredS = column();
  readonly meanNm = column();
  readonly minNm = column();
  readonly maxNm = column();
  /** By life exponent. */
  readonly duties: [exponent: number, sums: Float64Array][];
  /** Σ speed · hold and Σ torque · speed · hold; NaN when a speed in the slice is not known. */
  readonly turning = column();
  readonly work = column();

  private readonly torqueNm: Float32Array;
  private next = 0;
  private filled = 0;

  constructor(
    readonly intervalS: number,
    exponents: readonly number[],
  ) {
    this.duties = exponents.map((exponent) => [exponent, column()]);
    this.perSlice = Math.max(1, Math.min(MAX_SAMPLES_PER_SLICE, Math.ceil(SLICE_S / intervalS - 0.01)));
    this.sliceS = Math.max(SLICE_S, this.perSlice * intervalS);
    this.torqueNm = new Float32Array(this.perSlice * SAMPLED_SLICES);
  }

  /** The largest |torque| in the slice that is being filled. */
  get unclosedPeakNm(): number {
    const at = place(this.slices);
    return this.filled > 0 ? Math.max(this.maxNm[at], -this.minNm[at]) : 0;
  }

  slicesIn(seconds: number, atLeast = 1): number {
    return Math.max(atLeast, Math.round(seconds / this.sliceS));
  }

  restart(): void {
    this.slices = 0;
    this.samples = 0;
    this.next = 0;
    this.filled = 0;
  }

  /** Takes samples from `from` until a slice is full or the block ends, and returns the first that it did not take. */
  fill(block: WeighedBlock, from: number): number {
    const { torqueNm, speedRpm, holdS } = block;
    const at = place(this.slices);
    if (this.filled === 0) this.open(at, block.timeS[from], torqueNm[from]);
    const to = Math.min(block.count, from + this.perSlice - this.filled);
    const kept = this.torqueNm;
    let { next } = this;
    let sum = this.meanNm[at];
    let min = this.minNm[at];
    let max = this.maxNm[at];
    let covered = this.coveredS[at];
    let turning = this.turning[at];
    let work = this.work[at];
    for (let i = from; i < to; i++) {
      const torque = torqueNm[i];
      const turned = speedRpm[i] * holdS[i];
      kept[next++] = torque;
      sum += torque;
      if (torque < min) min = torque;
      if (torque > max) max = torque;
      covered += holdS[i];
      turning += turned;
      work += torque * turned;
    }
    this.meanNm[at] = sum;
    this.minNm[at] = min;
    this.maxNm[at] = max;
    this.coveredS[at] = covered;
    this.turning[at] = turning;
    this.work[at] = work;
    for (const [exponent, sums] of this.duties) {
      const duty = block.duty(exponent);
      let total = sums[at];
      for (let i = from; i < to; i++) total += duty[i];
      sums[at] = total;
    }
    this.next = next === kept.length ? 0 : next;
    this.filled += to - from;
    if (this.filled === this.perSlice) this.closeSlice();
    return to;
  }

  /** Also completes a last, short slice; only a restart may follow that. */
  closeSlice(): void {
    if (this.filled === 0) return;
    this.meanNm[place(this.slices++)] /= this.filled;
    this.samples += this.filled;
    this.filled = 0;
  }

  /** The number of a slice's first sample. */
  firstSample(slice: number): number {
    return Math.min(slice * this.perSlice, this.samples);
  }

  endS(slice: number): number {
    return this.startS[place(slice)] + this.coveredS[place(slice)];
  }

  spreadNm(slice: number): number {
    return this.maxNm[place(slice)] - this.minNm[place(slice)];
  }

  sample(number: number): number {
    return this.torqueNm[number % this.torqueNm.length];
  }

  copySamples(from: number, to: number, into: Float64Array): void {
    const start = from % this.torqueNm.length;
    const first = this.torqueNm.subarray(start, start + to - from);
    into.set(first);
    if (first.length < to - from) into.set(this.torqueNm.subarray(0, to - from - first.length), first.length);
  }

  private open(at: number, timeS: number, torqueNm: number): void {
    if (this.slices === 0) this.firstNm = torqueNm;
    this.startS[at] = timeS;
    this.minNm[at] = torqueNm;
    this.maxNm[at] = torqueNm;
    this.meanNm[at] = 0;
    this.coveredS[at] = 0;
    for (const [, sums] of this.duties) sums[at] = 0;
    this.turning[at] = 0;
    this.work[at] = 0;
  }
}
