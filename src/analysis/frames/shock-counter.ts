import type { ShockCounterState } from '../../messages/saved-state.js';
import { restoreRow, saveRow } from '../saved-row.js';
import { JoltDetector } from './jolt-detector.js';

const BUCKET_S = 300;
const BUCKETS = 3600 / BUCKET_S;
/** From this many shocks on, less than an hour of signal is scaled up to an hour. */
const ENOUGH_FOR_A_RATE = 10;
const STOPPED_RPM = 1;
const STARTED_RPM = 10;
const SAVED = ['bucketS', 'lastPeakNm', 'rising', 'stopped', 'gradual'] as const;

/**
 * Starts and shocks in the last hour of measured time. A shock is an abrupt rise, or a second whose peak exceeds that of
 * the second before. So a steady oscillation is none, and a rise that takes several seconds is one.
 */
export class ShockCounter {
  /** Five minutes each, newest last. */
  private counts = [0];
  bucketS = 0;
  lastPeakNm = Number.NaN;
  rising = false;
  stopped = false;
  /** The rise that is going on was counted without a jolt, so its first jolt is not another shock. */
  gradual = false;
  /** Takes the samples, at the measured shaft. */
  readonly detector: JoltDetector;

  /** `riseNm` and the peaks are at the part. */
  constructor(
    private readonly riseNm: number,
    torqueFactor: number,
  ) {
    this.detector = new JoltDetector(riseNm / torqueFactor);
  }

  get perHour(): number {
    const { counts, bucketS } = this;
    let count = 0;
    for (const inBucket of counts) count += inBucket;
    if (counts.length > BUCKETS) return count - (counts[0] * bucketS) / BUCKET_S;
    const observedS = (counts.length - 1) * BUCKET_S + bucketS;
    // n shocks have only n − 1 intervals between them.
    return count < ENOUGH_FOR_A_RATE ? count : Math.max(count, ((count - 1) * 3600) / observedS);
  }

  add(durationS: number, peakNm: number, speedRpm: number): void {
    const started = this.stopped && speedRpm > STARTED_RPM;
    const rising = started || peakNm - this.lastPeakNm > this.riseNm;
    const { jolts } = this.detector;
    const begins = rising && !this.rising;
    this.counts[this.counts.length - 1] += jolts > 0 ? jolts - Number(this.gradual && rising) : Number(begins);
    this.detector.jolts = 0;
    this.gradual = jolts === 0 && (begins || (rising && this.gradual));
    this.rising = rising || jolts > 0;
    this.stopped = speedRpm < STOPPED_RPM || (this.stopped && !started);
    this.lastPeakNm = peakNm;
    this.bucketS += Math.min(durationS, 3600 + BUCKET_S);
    for (; this.bucketS >= BUCKET_S; this.bucketS -= BUCKET_S) this.counts = [...this.counts.slice(-BUCKETS), 0];
  }

  save(): ShockCounterState {
    return { last: saveRow(this, SAVED), counts: [...this.counts], jolts: this.detector.save() };
  }

  restore({ last, counts, jolts = [] }: ShockCounterState): void {
    restoreRow(this, SAVED, last);
    this.counts = [...counts];
    this.detector.restore(jolts);
  }
}
