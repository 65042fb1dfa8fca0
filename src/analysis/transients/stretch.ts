import { place, type RecentLoad } from './recent-load.js';

/** All drives measure their bites in this one array, one at a time. */
let shared = new Float64Array(0);

// A long loop has a function of its own, which V8 then compiles whole.
function accumulate(sums: Float64Array, count: number, sign: number): void {
  for (let i = 1, sum = 0; i <= count; i++) {
    sum += sign * sums[i];
    sums[i] = sum;
  }
}

/**
 * Some seconds of evenly spaced samples, turned so that the load is positive, with the mean of any run in constant
 * time. Positions are sample numbers from the stretch's start. It is valid until the next one is made.
 */
export class Stretch {
  readonly count: number;
  readonly stepS: number;
  readonly startS: number;
  /** sums[i] is the sum of the samples before i. */
  private readonly sums: Float64Array;

  constructor(
    private readonly load: RecentLoad,
    private readonly fromSlice: number,
    private readonly toSlice: number,
    sign: number,
  ) {
    const first = load.firstSample(fromSlice);
    this.count = load.firstSample(toSlice) - first;
    this.startS = load.startS[place(fromSlice)];
    this.stepS = (load.endS(toSlice - 1) - this.startS) / this.count;
    if (shared.length <= this.count) shared = new Float64Array(this.count + 1);
    const sums = shared;
    if (this.isEven()) load.copySamples(first, first + this.count, sums.subarray(1));
    else this.copyNearestInTime(sums);
    accumulate(sums, this.count, sign);
    this.sums = sums;
  }

  at(sample: number): number {
    return this.sums[sample + 1] - this.sums[sample];
  }

  countAbove(level: number, from: number, to: number): number {
    const { sums } = this;
    let count = 0;
    for (let i = from | 0; i < to; i++) if (sums[i + 1] - sums[i] > level) count++;
    return count;
  }

  /** The sample after the lowest point of the running sum of (sample − `level`), with no sample below `floor`. */
  afterLowestSum(level: number, floor: number, from: number, to: number): number {
    const { sums } = this;
    let found = from | 0;
    for (let i = found, sum = 0, before = sums[i]; i < to; ) {
      const after = sums[++i];
      sum += Math.max(floor, after - before) - level;
      before = after;
      if (sum > 0) continue;
      sum = 0;
      found = i;
    }
    return found;
  }

  /** Of the samples from `from` up to `to`, or the nearest sample when none of them exists. */
  mean(from: number, to: number): number {
    const start = Math.max(0, Math.min(this.count - 1, Math.round(from)));
    const end = Math.max(start + 1, Math.min(this.count, Math.round(to)));
    return (this.sums[end] - this.sums[start]) / (end - start);
  }

  /** The mean of the samples within `reach` of `sample`. */
  around(sample: number, reach: number): number {
    return this.mean(sample - reach, sample + reach + 1);
  }

  /** The means of back-to-back runs of `width` samples; one mean of all when there is room for none. */
  means(from: number, to: number, width: number): number[] {
    const runs = Math.max(1, Math.floor((to - from) / width));
    return Array.from({ length: runs }, (_, i) => this.mean(from + i * width, Math.min(to, from + (i + 1) * width)));
  }

  /**
   * The standard deviation of what changes within `lag` samples, from second differences, whose variance is six
   * times that of the noise. Infinite when the run is too short to tell.
   */
  noise(from: number, to: number, lag: number): number {
    const first = Math.max(0, Math.ceil(from)) + lag;
    const last = Math.min(this.count, Math.floor(to)) - lag;
    const stride = Math.max(1, Math.floor((last - first) / 400));
    let squares = 0;
    let terms = 0;
    for (let i = first; i < last; i += stride, terms++) {
      squares += (this.at(i - lag) - 2 * this.at(i) + this.at(i + lag)) ** 2;
    }
    return terms < 3 ? Number.POSITIVE_INFINITY : Math.sqrt(squares / terms / 6);
  }

  sampleOf(slice: number): number {
    return slice >= this.toSlice ? this.count : Math.round((this.load.startS[place(slice)] - this.startS) / this.stepS);
  }

  sliceOf(sample: number): number {
    let slice = this.fromSlice;
    while (slice + 1 < this.toSlice && this.sampleOf(slice + 1) <= sample) slice++;
    return slice;
  }

  /** The mean speed, without sign, of the five slices about a position. NaN where it is not known. */
  speedAt(sample: number): number {
    const middle = this.sliceOf(sample);
    let [turning, coveredS] = [0, 0];
    for (let slice = Math.max(this.fromSlice, middle - 2); slice < Math.min(this.toSlice, middle + 3); slice++) {
      turning += this.load.turning[place(slice)];
      coveredS += this.load.coveredS[place(slice)];
    }
    return Math.abs(turning / coveredS);
  }

  /** The longest run of unmeasured time between two positions, in samples. */
  longestGap(from: number, to: number): number {
    const { load } = this;
    const last = Math.min(this.sliceOf(to), this.toSlice - 2);
    let gapS = 0;
    for (let slice = this.sliceOf(from); slice <= last; slice++) {
      gapS = Math.max(gapS, load.startS[place(slice + 1)] - load.endS(slice));
    }
    return gapS / this.stepS;
  }

  private isEven(): boolean {
    for (let slice = this.fromSlice; slice < this.toSlice; slice++) {
      if (this.sampleOf(slice) !== (slice - this.fromSlice) * this.load.perSlice) return false;
    }
    return true;
  }

  /** Missed polls and short gaps would shift the phase of the ringing. Interpolating would blunt its peak. */
  private copyNearestInTime(sums: Float64Array): void {
    const { load } = this;
    for (let slice = this.fromSlice; slice < this.toSlice; slice++) {
      const [from, to] = [this.sampleOf(slice), Math.min(this.count, this.sampleOf(slice + 1))];
      const first = load.firstSample(slice);
      const pace = (load.firstSample(slice + 1) - first) / (to - from);
      for (let i = from; i < to; i++) sums[i + 1] = load.sample(first + Math.floor((i - from + 0.5) * pace));
    }
  }
}
