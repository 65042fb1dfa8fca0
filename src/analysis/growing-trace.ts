import type { RunDetails } from '../messages/run.js';
import type { LoadBlock } from '../signal/block.js';

export const TRACE_POINTS = 600;

type Trace = RunDetails['trace'];

/** The lowest and highest torque over time, in fixed memory: its slices double whenever the signal outgrows them. */
export class GrowingTrace {
  private readonly minNm = new Float64Array(TRACE_POINTS).fill(Number.POSITIVE_INFINITY);
  private readonly maxNm = new Float64Array(TRACE_POINTS).fill(Number.NEGATIVE_INFINITY);
  private stepS = 0;

  add({ count, timeS, torqueNm, intervalS }: LoadBlock): void {
    if (count === 0) return;
    const { minNm, maxNm } = this;
    // Two samples to a slice, so that jitter leaves none empty.
    this.stepS ||= 2 * intervalS || 1e-6;
    while (timeS[count - 1] / this.stepS >= TRACE_POINTS) this.widen();
    for (let i = 0; i < count; i++) {
      const slice = Math.floor(timeS[i] / this.stepS);
      if (torqueNm[i] < minNm[slice]) minNm[slice] = torqueNm[i];
      if (torqueNm[i] > maxNm[slice]) maxNm[slice] = torqueNm[i];
    }
  }

  save(): Trace {
    const slices = this.maxNm.findLastIndex(Number.isFinite) + 1;
    const column = (values: Float64Array): (number | null)[] =>
      Array.from(values.subarray(0, slices), (value) => (Number.isFinite(value) ? value : null));
    return { stepS: this.stepS, minNm: column(this.minNm), maxNm: column(this.maxNm) };
  }

  restore({ stepS, minNm, maxNm }: Trace): void {
    this.stepS = stepS;
    this.minNm.set(minNm.map((value) => value ?? Number.POSITIVE_INFINITY));
    this.maxNm.set(maxNm.map((value) => value ?? Number.NEGATIVE_INFINITY));
  }

  private widen(): void {
    const { minNm, maxNm } = this;
    for (let i = 0; i < TRACE_POINTS / 2; i++) {
      minNm[i] = Math.min(minNm[2 * i], minNm[2 * i + 1]);
      maxNm[i] = Math.max(maxNm[2 * i], maxNm[2 * i + 1]);
    }
    minNm.fill(Number.POSITIVE_INFINITY, TRACE_POINTS / 2);
    maxNm.fill(Number.NEGATIVE_INFINITY, TRACE_POINTS / 2);
    this.stepS *= 2;
  }
}
