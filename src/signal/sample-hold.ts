import type { DriveSamples, LoadBlock, Timing } from './block.js';
import { Sum, type SumState } from './sum.js';

/** Fifty times the largest shaft built. A value beyond it is corrupt, and its powers would swamp every total. */
export const MAX_TORQUE_NM = 1e9;
export const MAX_SPEED_RPM = 1e6;
export const DEFAULT_GAP_INTERVALS = 20;
/** Stamps of 0.1 and 2.1 are 2 s apart, whatever binary fractions make of them. */
const STAMP_TOLERANCE = 1 + 1e-9;

/** The newest stamped sample, whose hold is not known until the next one comes. */
interface WaitingSample {
  torqueNm: number | null;
  speedRpm: number | null;
  inputs: [name: string, value: number | null][];
  intervalS: number;
}

export interface SampleHoldState {
  used: number;
  rejected: number;
  coveredS: SumState;
  gapS: SumState;
  gapBeforeS: number;
  waiting: WaitingSample | null;
  lastStampS: number | null;
  lastHoldS: number | null;
  advancedS: number;
}

const orNull = (value: number): number | null => (Number.isFinite(value) ? value : null);

function emptyBlock(room: number): LoadBlock {
  const column = (): Float64Array => new Float64Array(room);
  const columns = { timeS: column(), holdS: column(), torqueNm: column(), speedRpm: column(), duty: column() };
  return { count: 0, intervalS: 0, gapBeforeS: 0, inputs: new Map(), ...columns };
}

/**
 * Runs the sample clock: each sample holds until the next one, and the time of rejected samples, lost samples and
 * overlong intervals is a gap. Its blocks come with `duty` not yet filled in.
 */
export class SampleHold {
  used = 0;
  rejected = 0;
  private readonly covered = new Sum();
  private readonly gaps = new Sum();
  private gapBeforeS = 0;
  private waiting: WaitingSample | null = null;
  private lastStampS: number | null = null;
  private lastHoldS: number | null = null;
  /** Time that `settle` has already counted beyond the last stamp. */
  private advancedS = 0;
  private block = emptyBlock(1);
  private holds = new Float64Array(1);

  constructor(
    private readonly maxGapS: number | undefined,
    private readonly deliver: (block: LoadBlock) => void,
  ) {}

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
    if (this.holds.length < count) {
      this.holds = new Float64Array(count);
      this.block = emptyBlock(count);
    }
    if (timeS === null) {
      this.holds.fill(samples.intervalS, 0, count);
      this.release(samples, 0, count);
    } else {
      this.addStamped(samples, timeS);
    }
  }

  addGap(seconds: number): void {
    if (!(seconds > 0)) return;
    this.gaps.add(seconds);
    this.gapBeforeS += seconds;
  }

  /** No next sample is in sight, so the last one holds as long as the one before it. */
  settle(): void {
    if (this.waiting === null) return;
    const holdS = this.lastHoldS ?? this.waiting.intervalS;
    this.advancedS += holdS;
    this.releaseWaiting(this.waiting, holdS);
  }

  save(): SampleHoldState {
    const { used, rejected, gapBeforeS, waiting, lastStampS, lastHoldS, advancedS } = this;
    const sums = { coveredS: this.covered.save(), gapS: this.gaps.save() };
    return { used, rejected, ...sums, gapBeforeS, waiting, lastStampS, lastHoldS, advancedS };
  }

  restore({ coveredS, gapS, ...plain }: SampleHoldState): void {
    Object.assign(this, plain);
    this.covered.restore(coveredS);
    this.gaps.restore(gapS);
  }

  private forgetStamps(): void {
    this.settle();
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

  /** Delivers each run of usable samples between `from` and `to` as one block. */
  private release(
    samples: Pick<DriveSamples, 'torqueNm' | 'speedRpm' | 'inputs' | 'intervalS'>,
    from: number,
    to: number,
  ): void {
    const { block, holds } = this;
    const { torqueNm, speedRpm, inputs } = samples;
    const { torqueNm: usedTorque, speedRpm: usedSpeed, holdS: usedHolds } = block;
    let i = from;
    while (i < to) {
      const start = i;
      for (; i < to && Math.abs(torqueNm[i]) <= MAX_TORQUE_NM; i++) {
        const speed = speedRpm[i];
        usedTorque[i - start] = torqueNm[i];
        usedSpeed[i - start] = Math.abs(speed) <= MAX_SPEED_RPM ? speed : Number.NaN;
        usedHolds[i - start] = holds[i];
      }
      if (i === start) {
        this.rejected++;
        this.addGap(holds[i++]);
        continue;
      }
      block.count = i - start;
      block.intervalS = samples.intervalS;
      block.gapBeforeS = this.gapBeforeS;
      block.inputs =
        start === 0 ? inputs : new Map([...inputs].map(([name, values]) => [name, values.subarray(start)]));
      this.gapBeforeS = 0;
      this.used += block.count;
      this.covered.addAll(usedHolds, block.count, block.timeS, this.gapS);
      this.deliver(block);
    }
  }
}
