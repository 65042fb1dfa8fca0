const SHORTEST_WINDOW_S = 2;
const WINDOWS_TO_RAISE = 5;
const WINDOWS_TO_CLEAR = 3;
/** How long a backlog may take to drain. */
const WINDOWS_EXCUSED = 30;
const RATE_TOLERANCE = 0.05;

/**
 * Compares the sample clock with the monotonic clock. A stall is one slow window and its burst a fast one, whereas a
 * wrong rate is off in the same direction in window after window. Windows begin and end as samples arrive.
 */
export class RateWatch {
  mismatch = false;
  /** Sample time over real time, during the present run of windows. */
  pace = 1;
  private startS = Number.NaN;
  private sampledS = 0;
  private run = { direction: 0, windows: 0, sampledS: 0, realS: 0 };
  /** Sample time that fell behind, and may still be on its way. */
  private owedS = 0;
  private excused = 0;

  /** `sampledS` is how far the sample clock has moved with this arrival. */
  add(nowS: number, sampledS: number, intervalS: number): void {
    if (Number.isNaN(this.startS)) this.startS = nowS;
    else this.sampledS += sampledS;
    const realS = nowS - this.startS;
    if (realS < Math.max(SHORTEST_WINDOW_S, 4 * intervalS)) return;
    this.judge(this.sampledS, realS);
    this.startS = nowS;
    this.sampledS = 0;
  }

  /** The time without a link says nothing about the rate. */
  interrupt(): void {
    this.startS = Number.NaN;
    this.sampledS = 0;
  }

  private judge(sampledS: number, realS: number): void {
    const aheadS = sampledS - realS;
    const direction = Math.abs(aheadS) <= RATE_TOLERANCE * realS ? 0 : Math.sign(aheadS);
    if (direction < 0) {
      this.owedS -= aheadS;
      this.excused = 0;
    } else if (direction > 0 && this.owedS > 0 && this.excused++ < WINDOWS_EXCUSED) {
      this.owedS = Math.max(0, this.owedS - aheadS);
      this.run.windows = 0;
      return;
    } else {
      this.owedS = 0;
    }

    if (direction !== this.run.direction || this.run.windows === 0) {
      this.run = { direction, windows: 0, sampledS: 0, realS: 0 };
    }
    const { run } = this;
    run.windows++;
    // Older windows fade, so that the pace follows a change.
    run.sampledS = 0.8 * run.sampledS + sampledS;
    run.realS = 0.8 * run.realS + realS;
    if (run.windows >= (direction === 0 ? WINDOWS_TO_CLEAR : WINDOWS_TO_RAISE)) {
      this.mismatch = direction !== 0;
      this.pace = run.sampledS / run.realS;
    }
  }
}
