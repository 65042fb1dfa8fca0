/** A device may send frames again from this far back. A longer step back is a restart. */
const REPEAT_WINDOW_S = 10;

export interface FramePlace {
  bootId: number;
  sequence: number;
  clockUs: number;
  samples: number;
  intervalS: number;
}

/** Places each frame after the ones before it, from its boot id, sequence number and device clock. */
export class StatorSequence {
  /** What `place` found: the device has started again. */
  restarted = false;
  /** Samples between the last frame and this one. Negative: so many of its first samples were already seen. */
  skipped = 0;
  private bootId = -1;
  private nextSequence = 0;
  private lastClockUs = 0;
  private lastSpanS = 0;

  place(frame: FramePlace): void {
    const first = this.bootId === -1;
    const step = frame.bootId === this.bootId ? this.stepTo(frame) : null;
    this.restarted = step === null && !first;
    this.skipped = step ?? 0;
    if (this.skipped < 0 && this.skipped + frame.samples <= 0) return;
    this.bootId = frame.bootId;
    this.nextSequence = (frame.sequence + frame.samples) >>> 0;
    this.lastClockUs = frame.clockUs;
    this.lastSpanS = frame.samples * frame.intervalS;
  }

  /** `null` for a restart that kept the boot id. */
  private stepTo({ sequence, clockUs, intervalS }: FramePlace): number | null {
    const byCounter = (sequence - this.nextSequence) | 0;
    const elapsedS = (clockUs - this.lastClockUs) / 1e6;
    if (elapsedS <= 0) return Math.min(elapsedS, byCounter * intervalS) < -REPEAT_WINDOW_S ? null : byCounter;
    // The counter is exact, but it may have gone round during a long outage, or stood still while sampling did.
    const byClockS = elapsedS - this.lastSpanS;
    const agree = Math.abs(byClockS - byCounter * intervalS) <= 1 + this.lastSpanS + elapsedS / 100;
    return agree ? byCounter : Math.max(0, Math.round(byClockS / intervalS));
  }
}
