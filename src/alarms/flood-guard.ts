/** A condition that has been away for this long starts with a clean record. */
const CALM_S = 60;
/** An alarm may come this often in a row before it counts as chattering. */
const FREE_COMINGS = 3;
const FIRST_CHATTER_DELAY_S = 5;

/** Messages about a higher peak: this many at once, and one more for each `REFILL_S`. */
const BURST = 10;
const REFILL_S = 1;
/** A peak that is still rising is told when it has stood `SETTLED_S` longer than its last step took, and at least every `RISING_S`. */
const SETTLED_S = 0.5;
const RISING_S = 5;
/** Some peaks are judged only once a second. Rises up to this far apart are one rise. */
const SLOWEST_RISE_S = 1.5;

/** Decides how often one alarm may speak. It only ever delays news; it drops none. */
export class FloodGuard {
  /** A higher peak is known and has not been told yet. */
  worseWaits = false;
  private comings = 0;
  private allowance = BURST;
  private toldS = Number.NEGATIVE_INFINITY;
  private worseS = Number.NEGATIVE_INFINITY;
  private settledAfterS = SETTLED_S;

  /** The condition has come, after `awayS` without it. `afresh`: the alarm had returned. */
  came(awayS: number, afresh: boolean): void {
    if (awayS >= CALM_S) this.comings = 0;
    if (afresh) this.comings++;
  }

  /** The off delay of a chattering alarm: 5, 10, 20, 40, then 60 s. */
  get chatterDelayS(): number {
    const excess = this.comings - FREE_COMINGS;
    return excess <= 0 ? 0 : Math.min(CALM_S, FIRST_CHATTER_DELAY_S * 2 ** (excess - 1));
  }

  /** A separate, higher overload is told at once. One that is still growing waits for `worseIsDue`. */
  mayTellWorse(nowS: number, separate: boolean): boolean {
    this.worseWaits = true;
    const stepS = nowS - this.worseS;
    this.settledAfterS = SETTLED_S + (stepS <= SLOWEST_RISE_S ? stepS : 0);
    this.worseS = nowS;
    return separate && this.allowanceAt(nowS) >= 1;
  }

  worseIsDue(nowS: number, over: boolean): boolean {
    if (!this.worseWaits || this.allowanceAt(nowS) < 1) return false;
    return over || nowS - this.worseS >= this.settledAfterS || nowS - this.toldS >= RISING_S;
  }

  told(nowS: number): void {
    this.allowance = Math.max(0, this.allowanceAt(nowS) - 1);
    this.toldS = nowS;
    this.worseWaits = false;
  }

  private allowanceAt(nowS: number): number {
    return Math.min(BURST, this.allowance + (nowS - this.toldS) / REFILL_S);
  }
}
