import type { SampleHoldState } from '../messages/saved-state.js';
import type { DriveSamples, LoadBlock, Timing } from './block.js';
import { type Columns, LoadGatherer } from './load-gatherer.js';
import { Sum } from './sum.js';

export const DEFAULT_GAP_INTERVALS = 20;
/** Stamps of 0.1 and 2.1 are 2 s apart, whatever binary fractions make of them. */
const STAMP_TOLERANCE = 1 + 1e-9;

/** The newest stamped sample, whose hold is not known until the next one comes. */
type WaitingSample = NonNullable<SampleHoldState['waiting']>;

const orNull = (value: number): number | null => (Number.isFinite(value) ? value : null);

/** Fills in the holds from `start` on for as long as the stamps neither fall nor leave a gap, and returns where it stopped. */
function plainHolds(timeS: Float64Array, start: number, end: number, maxGapS: number, holds: Float64Array): number {
  for (let i = start; i < end; i++) {
    const intervalS = timeS[i + 1] - timeS[i];
    if (!(intervalS >= 0 && intervalS <= maxGapS)) return i;
    holds[i] = intervalS;
  }
  return end;
}

/**
 * Runs the sample clock: each sample holds until the next one, and the time of rejected samples, lost samples and
 * overlong intervals is a gap.
 */
export class SampleHold {
  used = 0;
  rejected = 0;
  private readonly covered = new Sum();
  private readonly gaps = new Sum();
  /** The gap since the last used sample, which the next block will carry. */
  gapBeforeS = 0;
  private waiting: WaitingSample | null = null;
  private lastStampS: number | null = null;
  private lastHoldS: number | null = null;
  /** Time that `settle` has already counted beyond the last stamp. */
  private advancedS = 0;
  private readonly gatherer: LoadGatherer;
  private flushedAtS = Number.NEGATIVE_INFINITY;
  private holds = new Float64Array(1);

  /** Samples wait to be delivered until they cover `gatherS`, or until `flush`. The clock itself never waits. */
  constructor(
    private readonly maxGapS: number | undefined,
    deliver: (block: LoadBlock) => void,
    private readonly gatherS = 0,
  ) {
    this.gatherer = new LoadGatherer(deliver);
  }

  get coveredS(): number {
    return this.covered.value;
  }

  get gapS(): number {
    return this.gaps.value;
  }

  /** The drive's clock at the last of these samples, were they added now. */
  clockAtEndOf({ count, intervalS, timeS, lostS, clockRestarted }: Timing): number {
    const nowS = this.coveredS + this.gapS + lostS;
    if (timeS === null) return nowS + (count - 1) * intervalS;
    const continues = !clockRestarted && this.lastStampS !== null && this.lastStampS <= timeS[0];
    return nowS + timeS[count - 1] - (continues ? (this.lastStampS ?? 0) + this.advancedS : timeS[0]);
  }

  add(samples: DriveSamples): void {
    const { count, timeS } = samples;
    const runsBackwards = timeS !== null && count > 0 && timeS[0] < (this.lastStampS ?? timeS[0]);
    if (timeS === null || samples.clockRestarted || runsBackwards) this.forgetStamps();
    this.addGap(samples.lostS);
    if (count === 0) return;
    if (this.holds.length < count) this.holds = new Float64Array(count);
    if (timeS === null) {
      this.holds.fill(samples.intervalS, 0, count);
      this.release(samples, 0, count);
    } else {
      this.addStamped(samples, timeS);
    }
    if (!(this.gatherS > 0 && this.coveredS - this.flushedAtS < this.gatherS)) this.flush();
  }

  flush(): void {
    if (this.gatherer.block.count === 0) return;
    this.flushedAtS = this.coveredS;
    this.gatherer.flush();
  }

  addGap(seconds: number): void {
    if (!(seconds > 0)) return;
    this.flush();
    this.gaps.add(seconds);
    this.gapBeforeS += seconds;
  }

  /** No next sample is in sight, so the last one holds as long as the one before it. */
  settle(): void {
    this.releaseLast();
    this.flush();
  }

  save(): SampleHoldState {
    this.flush();
    const { used, rejected, gapBeforeS, waiting, lastStampS, lastHoldS, advancedS } = this;
    const sums = { coveredS: this.covered.save(), gapS: this.gaps.save() };
    return { used, rejected, ...sums, gapBeforeS, waiting, lastStampS, lastHoldS, advancedS };
  }

  restore(state: SampleHoldState): void {
    this.used = state.used;
    this.rejected = state.rejected;
    this.covered.restore(state.coveredS);
    this.gaps.restore(state.gapS);
    this.gapBeforeS = state.gapBeforeS;
    this.waiting = state.waiting;
    this.lastStampS = state.lastStampS;
    this.lastHoldS = state.lastHoldS;
    this.advancedS = state.advancedS;
  }

  private releaseLast(): void {
    if (this.waiting === null) return;
    const holdS = this.lastHoldS ?? this.waiting.intervalS;
    this.advancedS += holdS;
    this.releaseWaiting(this.waiting, holdS);
  }

  private forgetStamps(): void {
    this.releaseLast();
    this.lastStampS = null;
    this.lastHoldS = null;
    this.advancedS = 0;
  }

  private addStamped(samples: DriveSamples, timeS: Float64Array): void {
    const maxGapS = (this.maxGapS ?? DEFAULT_GAP_INTERVALS * samples.intervalS) * STAMP_TOLERANCE;
    if (this.lastStampS !== null) this.closeInterval(timeS[0] - this.lastStampS, maxGapS);
    const { holds } = this;
    const last = samples.count - 1;
    let from = 0;
    let lastHoldS = this.lastHoldS ?? Number.NaN;
    for (let i = 0; i < last; i++) {
      const plainEnd = this.advancedS === 0 ? plainHolds(timeS, i, last, maxGapS, holds) : i;
      if (plainEnd > i) [i, lastHoldS] = [plainEnd, holds[plainEnd - 1]];
      if (i === last) break;
      const intervalS = timeS[i + 1] - timeS[i];
      if (intervalS > maxGapS) {
        holds[i] = 0;
        this.release(samples, from, i + 1);
        this.addGap(this.lessAdvance(intervalS));
        from = i + 1;
      } else {
        lastHoldS = Math.max(intervalS, 0);
        holds[i] = this.advancedS === 0 ? lastHoldS : this.lessAdvance(lastHoldS);
      }
    }
    this.release(samples, from, last);
    this.lastHoldS = orNull(lastHoldS);
    this.lastStampS = timeS[last];
    this.waiting = {
      torqueNm: orNull(samples.torqueNm[last]),
      speedRpm: orNull(samples.speedRpm[last]),
      inputs: [...samples.inputs].map(([name, values]) => [name, orNull(values[last])]),
      intervalS: samples.intervalS,
    };
  }

  /** The interval between the last block and this one. */
  private closeInterval(intervalS: number, maxGapS: number): void {
    if (intervalS > maxGapS) {
      if (this.waiting) this.releaseWaiting(this.waiting, 0);
      this.addGap(this.lessAdvance(intervalS));
      return;
    }
    this.lastHoldS = intervalS;
    if (this.waiting) this.releaseWaiting(this.waiting, this.lessAdvance(intervalS));
    // The sample was settled on a guess. The next one takes the difference, so that no time is lost or made up.
    else this.advancedS -= intervalS;
  }

  private lessAdvance(seconds: number): number {
    const rest = seconds - this.advancedS;
    this.advancedS = Math.max(0, -rest);
    return Math.max(0, rest);
  }

  private releaseWaiting({ torqueNm, speedRpm, inputs, intervalS }: WaitingSample, holdS: number): void {
    const column = (value: number | null): Float64Array => Float64Array.of(value ?? Number.NaN);
    this.waiting = null;
    this.holds[0] = holdS;
    const columns = new Map(inputs.map(([name, value]) => [name, column(value)]));
    this.release({ torqueNm: column(torqueNm), speedRpm: column(speedRpm), inputs: columns, intervalS }, 0, 1);
  }

  private release(samples: Columns, from: number, to: number): void {
    const { gatherer, holds } = this;
    const { block } = gatherer;
    for (let i = from; i < to; ) {
      const taken = gatherer.take(samples, holds, i, to) - i;
      if (taken === 0) {
        this.flush();
        this.rejected++;
        this.addGap(holds[i++]);
        continue;
      }
      const start = block.count - taken;
      if (start === 0) block.gapBeforeS = this.gapBeforeS;
      this.gapBeforeS = 0;
      this.used += taken;
      this.covered.addAll(block.holdS, start, block.count, block.timeS, this.gapS);
      i += taken;
    }
  }
}
