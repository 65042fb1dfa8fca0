import { isZero } from '../kernels/columns.js';
import type { Clock } from '../runtime/clock.js';
import { Quality, type SampleBlock } from '../signal/block.js';
import type { DecoderOutput } from './decoder.js';
import { RateWatch } from './rate-watch.js';

/** Counts all that a source receives, and hands its blocks on. Times are on the monotonic clock. */
export class Tally implements DecoderOutput {
  good = 0;
  rejected = 0;
  lost = 0;
  receivedBytes = 0;
  skippedBytes = 0;
  failedPolls = 0;
  lastByteS = Number.NEGATIVE_INFINITY;
  lastBlockS = Number.NEGATIVE_INFINITY;
  lastGoodS = Number.NEGATIVE_INFINITY;
  /** The latest thing that went wrong. */
  trouble = { reason: '', atS: Number.NEGATIVE_INFINITY };
  readonly latestValues: Float64Array;
  readonly latestQuality: Uint8Array;
  readonly latestTexts: (string | null)[] = [];
  lastTextS = Number.NEGATIVE_INFINITY;
  readonly rateWatch = new RateWatch();
  onBlock = (_block: SampleBlock): void => {};
  private lastStampS = Number.NaN;
  private window = { startS: Number.NaN, samples: 0 };
  private rateHz: number | null = null;

  constructor(
    channels: number,
    public intervalS: number,
    private readonly clock: Clock,
  ) {
    this.latestValues = new Float64Array(channels).fill(Number.NaN);
    this.latestQuality = new Uint8Array(channels).fill(Quality.missing);
  }

  received(bytes: number, nowS: number): void {
    this.receivedBytes += bytes;
    this.lastByteS = nowS;
  }

  skipped(bytes: number, reason: string): void {
    this.skippedBytes += bytes;
    this.trouble.reason = reason;
    this.trouble.atS = this.lastByteS;
  }

  text(channel: number, value: string | null): void {
    this.latestTexts[channel] = value;
    this.lastTextS = this.lastByteS;
  }

  rejectedWhole(): void {
    this.rejected++;
  }

  pollFailed(reason: string): void {
    this.failedPolls++;
    this.trouble = { reason, atS: this.clock.monotonicS() };
  }

  interrupt(): void {
    this.rateWatch.interrupt();
    this.window = { startS: Number.NaN, samples: 0 };
  }

  block(block: SampleBlock): void {
    const { count, intervalS, timeS, lostS } = block;
    if (count === 0) return;
    const nowS = this.lastByteS;
    const rejected = intervalS === 0 ? count : countRejected(block);
    this.rejected += rejected;
    this.good += count - rejected;
    if (lostS > 0) this.lost += Math.round(lostS / intervalS);
    if (intervalS > 0) this.intervalS = intervalS;
    this.lastBlockS = nowS;
    if (rejected < count) this.lastGoodS = nowS;
    for (let channel = 0; channel < this.latestValues.length; channel++) {
      this.latestValues[channel] = block.values[channel][count - 1];
      this.latestQuality[channel] = block.quality[channel][count - 1];
    }

    let sampledS = count * intervalS + lostS;
    if (timeS) {
      const fromS = block.clockRestarted || Number.isNaN(this.lastStampS) ? timeS[0] : this.lastStampS;
      this.lastStampS = timeS[count - 1];
      sampledS = this.lastStampS - fromS;
    }
    // A second of nothing but rejected samples may be noise, whose count says nothing of the instrument's rate.
    if (nowS - this.lastGoodS > 1 && rejected === count) this.rateWatch.interrupt();
    else this.rateWatch.add(nowS, sampledS, this.intervalS);
    this.measureRate(nowS, count);
    this.onBlock(block);
  }

  /** null until it can be told, and 0 once samples have stayed away for `silenceLimitS`. */
  observedRateHz(silenceLimitS: number): number | null {
    if (this.lastBlockS === Number.NEGATIVE_INFINITY) return null;
    return this.clock.monotonicS() - this.lastBlockS > silenceLimitS ? 0 : this.rateHz;
  }

  private measureRate(nowS: number, count: number): void {
    const { window } = this;
    if (Number.isNaN(window.startS)) window.startS = nowS;
    else window.samples += count;
    if (nowS - window.startS < (this.rateHz === null ? 0.5 : 2)) return;
    this.rateHz = window.samples / (nowS - window.startS);
    window.startS = nowS;
    window.samples = 0;
  }
}

/** A sample is rejected when a channel is faulty, or none has a value. */
function countRejected({ count, quality }: SampleBlock): number {
  if (quality.every((ofChannel) => isZero(ofChannel, count))) return 0;

  let rejected = 0;
  for (let i = 0; i < count; i++) {
    let best: number = Quality.missing;
    let worst = 0;
    for (const ofChannel of quality) {
      best = Math.min(best, ofChannel[i]);
      worst = Math.max(worst, ofChannel[i]);
    }
    if (best === Quality.missing || worst > Quality.missing) rejected++;
  }
  return rejected;
}
