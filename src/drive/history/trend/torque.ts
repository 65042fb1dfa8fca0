import { spanOfPart } from '../../../kernels/load/span.js';
import type { Slice } from '../../../messages/slice.js';
import { firstFrom, type LoadBlock } from '../../../signal/block.js';
import { HOUR_S, startOf } from '../../../signal/time-span.js';
import type { Level, TrendRow } from '../../../store/history/slices.js';
import { TORQUE } from '../../../store/history/torque-trend.js';
import type { Batch } from '../../../store/store.js';
import { type Retention, Series } from './series.js';

const [MIN, MAX, COVERED, IMPULSE, SQUARES, SPEED_KNOWN, TURNING] = TORQUE.fields.keys();

/** Samples at least this far apart are shared out among the seconds that they hold for. */
const SLOW_INTERVAL_S = 0.1;
/** A sample that rounding puts just before the start of a second belongs to that second. */
export const ROUNDING_MS = 0.002;
const RECENT_SECONDS = 16;

export interface TrendSlice {
  coveredS: number;
  minNm: number;
  meanNm: number;
  maxNm: number;
  rmsNm: number;
  speedRpm: number | null;
}

export interface Second {
  timeMs: number;
  coveredS: number;
  meanNm: number;
}

/** The lowest, mean and highest torque of a drive over time. */
export class TorqueTrend {
  /** The latest whole seconds, oldest first. */
  readonly recent: Second[] = [];
  private readonly series: Series;
  private readonly slice = new Float64Array(TORQUE.fields.length);
  private second: Second = { timeMs: Number.NaN, coveredS: 0, meanNm: 0 };

  constructor(
    drive: string,
    private readonly wallMsAt: (clockS: number) => number,
    retention: Retention,
  ) {
    this.series = new Series(TORQUE, drive, retention);
    this.clearSlice();
  }

  get needsSaving(): boolean {
    return this.slice[MIN] <= this.slice[MAX] || this.series.needsSaving;
  }

  add(block: LoadBlock): void {
    if (block.intervalS >= SLOW_INTERVAL_S) this.addSlow(block);
    else for (let i = 0; i < block.count; ) i = this.addToSecond(block, i);
  }

  /** Figures that were worked out elsewhere, for a whole second, minute or hour. */
  enter(timeMs: number, stepS: Level, { coveredS, minNm, meanNm, maxNm, rmsNm, speedRpm }: TrendSlice): void {
    const speed = speedRpm === null ? [0, 0] : [coveredS, Math.abs(speedRpm) * coveredS];
    this.series.enter(timeMs, [minNm, maxNm, coveredS, meanNm * coveredS, rmsNm ** 2 * coveredS, ...speed], stepS);
  }

  /** A second that a crash kept out of the trend, but for the part whose sums are `known`. */
  recover({ fromMs, minNm, maxNm, sums }: Slice, known: Slice['sums']): void {
    const [timeS, torque, squares, noSpeedS, speed] = ['timeS', 'torque', 'torqueSquared', 'noSpeedS', 'speed'].map(
      (name) => sums[name] - (known[name] ?? 0),
    );
    this.series.enter(fromMs, [minNm, maxNm, timeS, torque, squares, timeS - noSpeedS, speed]);
  }

  save(batch: Batch): void {
    this.enterSlice();
    this.series.save(batch);
  }

  unsavedRows(): TrendRow[] {
    this.enterSlice();
    return this.series.unsavedRows();
  }

  /** Takes the samples of one second of the wall clock, and returns the first that it did not take. */
  private addToSecond(block: LoadBlock, from: number): number {
    const startS = block.timeS[from];
    const wallMs = this.wallMsAt(startS) + ROUNDING_MS;
    this.moveTo(startOf(wallMs, 1));
    // The first sample is taken even if rounding puts it at the very end of its second.
    const to = firstFrom(block, from, startS + (this.second.timeMs + 1000 - wallMs) / 1000);
    const span = spanOfPart(block, from, to);
    const { slice } = this;
    slice[MIN] = Math.min(slice[MIN], span.minNm);
    slice[MAX] = Math.max(slice[MAX], span.maxNm);
    slice[COVERED] += span.timeS;
    slice[IMPULSE] += span.impulse;
    slice[SQUARES] += span.squares;
    slice[SPEED_KNOWN] += span.speedKnownS;
    slice[TURNING] += span.travel;
    return to;
  }

  private addSlow({ count, timeS, torqueNm, speedRpm, holdS }: LoadBlock): void {
    const { slice } = this;
    for (let i = 0; i < count; i++) {
      const torque = torqueNm[i];
      let fromMs = this.wallMsAt(timeS[i]);
      const endMs = fromMs + 1000 * Math.min(holdS[i], HOUR_S);
      do {
        this.moveTo(startOf(fromMs + ROUNDING_MS, 1));
        const toMs = Math.min(endMs, this.second.timeMs + 1000);
        const heldS = (toMs - fromMs) / 1000;
        slice[MIN] = Math.min(slice[MIN], torque);
        slice[MAX] = Math.max(slice[MAX], torque);
        slice[COVERED] += heldS;
        slice[IMPULSE] += torque * heldS;
        slice[SQUARES] += torque * torque * heldS;
        slice[SPEED_KNOWN] += Number.isNaN(speedRpm[i]) ? 0 : heldS;
        slice[TURNING] += Math.abs(speedRpm[i]) * heldS || 0;
        fromMs = toMs;
      } while (fromMs < endMs - ROUNDING_MS);
    }
  }

  private moveTo(timeMs: number): void {
    if (timeMs === this.second.timeMs) return;
    this.enterSlice();
    if (this.second.coveredS > 0 && this.recent.push(this.second) > RECENT_SECONDS) this.recent.shift();
    this.second = { timeMs, coveredS: 0, meanNm: 0 };
  }

  /** A second may be entered in several parts. */
  private enterSlice(): void {
    const { slice, second } = this;
    if (slice[MIN] > slice[MAX]) return;
    this.series.enter(second.timeMs, slice);
    const impulse = second.meanNm * second.coveredS + slice[IMPULSE];
    second.coveredS += slice[COVERED];
    second.meanNm = impulse / second.coveredS || 0;
    this.clearSlice();
  }

  private clearSlice(): void {
    this.slice.fill(0);
    this.slice[MIN] = Number.POSITIVE_INFINITY;
    this.slice[MAX] = Number.NEGATIVE_INFINITY;
  }
}
