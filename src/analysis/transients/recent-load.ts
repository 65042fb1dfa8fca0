import { narrow } from '../../kernels/columns.js';
import { addDuty, ROLLER_EXPONENT } from '../../kernels/load/duty.js';
import { Span } from '../../kernels/load/span.js';
import type { LoadBlock } from '../../signal/block.js';

const SLICE_S = 0.01;
/** A power of two, so that a slice's number masks to its place. */
const SLICES = 1024;
/** So many also keep their samples: a little more than the 4.2 s that a bite is measured from. */
const SAMPLED_SLICES = 440;
/** Samples are copied in up to so many at a time, ahead of their slices. */
const AHEAD = 1024;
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

  /** A span has the first of these already. */
  private readonly rollerDuty: Float64Array | undefined;
  private readonly otherDuties: RecentLoad['duties'];
  private readonly torqueNm: Float32Array;
  /** The slice that is being filled, and how many samples it has. */
  private readonly open = new Span();
  private filled = 0;
  /** How many samples `torqueNm` has had. Those beyond the open slice are of the block in hand. */
  private copied = 0;

  constructor(
    readonly intervalS: number,
    exponents: readonly number[],
  ) {
    this.duties = exponents.map((exponent) => [exponent, column()]);
    this.rollerDuty = this.duties.find(([exponent]) => exponent === ROLLER_EXPONENT)?.[1];
    this.otherDuties = this.duties.filter(([exponent]) => exponent !== ROLLER_EXPONENT);
    this.perSlice = Math.max(1, Math.min(MAX_SAMPLES_PER_SLICE, Math.ceil(SLICE_S / intervalS - 0.01)));
    this.sliceS = Math.max(SLICE_S, this.perSlice * intervalS);
    this.torqueNm = new Float32Array(this.perSlice * SAMPLED_SLICES + AHEAD);
  }

  /** The largest |torque| in the slice that is being filled. */
  get unclosedPeakNm(): number {
    return this.filled > 0 ? this.open.peakNm : 0;
  }

  slicesIn(seconds: number, atLeast = 1): number {
    return Math.max(atLeast, Math.round(seconds / this.sliceS));
  }

  restart(): void {
    this.slices = 0;
    this.samples = 0;
    this.copied = 0;
    this.filled = 0;
  }

  /** Takes samples from `from` until a slice is full or the block ends, and returns the first that it did not take. */
  fill(block: LoadBlock, from: number): number {
    const at = place(this.slices);
    if (this.filled === 0) this.begin(at, block.timeS[from], block.torqueNm[from]);
    const to = this.open.add(block, from, Math.min(block.count, from + this.perSlice - this.filled));
    for (const duty of this.otherDuties) duty[1][at] = addDuty(duty[1][at], duty[0], block, from, to);
    this.filled += to - from;
    while (this.copied < this.samples + this.filled) this.copy(block, to - (this.samples + this.filled - this.copied));
    if (this.filled === this.perSlice) this.closeSlice();
    return to;
  }

  /** Also completes a last, short slice; only a restart may follow that. */
  closeSlice(): void {
    const { open, filled } = this;
    if (filled === 0) return;
    const at = place(this.slices++);
    const lacksSpeed = open.noSpeedS > 0 || open.maxRpm < open.minRpm;
    this.coveredS[at] = open.timeS;
    this.meanNm[at] = open.torque / filled;
    this.minNm[at] = open.minNm;
    this.maxNm[at] = open.maxNm;
    this.turning[at] = lacksSpeed ? Number.NaN : open.turning;
    this.work[at] = lacksSpeed ? Number.NaN : open.work;
    if (this.rollerDuty) this.rollerDuty[at] = open.duty;
    this.samples += filled;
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

  private begin(at: number, timeS: number, torqueNm: number): void {
    if (this.slices === 0) this.firstNm = torqueNm;
    this.startS[at] = timeS;
    this.open.clear();
    for (const duty of this.otherDuties) duty[1][at] = 0;
  }

  private copy({ count, torqueNm }: LoadBlock, from: number): void {
    const start = this.copied % this.torqueNm.length;
    const taken = Math.min(count - from, AHEAD, this.torqueNm.length - start);
    narrow(torqueNm, from, from + taken, this.torqueNm, start);
    this.copied += taken;
  }
}
