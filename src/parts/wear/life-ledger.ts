/** How much of a life is used up, and how long the rest will last. */

import type { Life } from '../../messages/part.js';
import type { LifeLedgerState } from '../../messages/saved-state.js';
import { Sum } from '../../signal/sum.js';
import { known } from '../rule.js';

const DAY_S = 86_400;
/** A date further off than this tells nobody anything. */
const MOST_DAYS = 365_000;

/** Wear, with the running time and the measured time in which it came about. */
export type Pace = [wear: number, runningS: number, measuredS: number];

type Outlook = Life['recent'];

function outlook(left: number, [wear, runningS, measuredS]: Pace, nowMs: number | null): Outlook {
  const lives = left === 0 ? 0 : left / wear;
  const remainingDays = known((lives * measuredS) / DAY_S);
  const dated = nowMs !== null && remainingDays !== null && remainingDays <= MOST_DAYS;
  return {
    lifeH: runningS > 0 ? known(runningS / 3600 / wear) : null,
    remainingH: runningS > 0 || left === 0 ? known((lives * runningS) / 3600) : null,
    remainingDays,
    dueDate: dated ? new Date(nowMs + remainingDays * DAY_S * 1000).toISOString().slice(0, 10) : null,
  };
}

function plus(pace: Pace, more: Pace): Pace {
  return [pace[0] + more[0], pace[1] + more[1], pace[2] + more[2]];
}

/**
 * What is consumed is booked once and never worked out again. The paces are used only to forecast the remaining life,
 * so an edit of the configuration may rescale them.
 */
export class LifeLedger {
  private readonly consumed = new Sum();
  private runningS = 0;
  private measuredS = 0;
  private lifetime: Pace = [0, 0, 0];
  private recent: Pace = [0, 0, 0];

  constructor(
    private readonly leastMeasuredH: number,
    private readonly recentS: number,
  ) {}

  get booked(): number {
    return this.consumed.value;
  }

  book(wear: number, runningS: number, measuredS: number): void {
    const { lifetime, recent } = this;
    const kept = Math.exp(-measuredS / this.recentS);
    this.consumed.add(wear);
    this.runningS += runningS;
    this.measuredS += measuredS;
    lifetime[0] += wear;
    lifetime[1] += runningS;
    lifetime[2] += measuredS;
    recent[0] = recent[0] * kept + wear;
    recent[1] = recent[1] * kept + runningS;
    recent[2] = recent[2] * kept + measuredS;
  }

  /** From now on the same duty wears `factor` times as fast. Where that is not known, the paces start afresh. */
  changePace(factor: number): void {
    for (const pace of [this.lifetime, this.recent]) {
      if (Number.isFinite(factor)) pace[0] *= factor;
      else pace.fill(0);
    }
  }

  /** `unbooked` is the frame in hand, `elapsedS` all time since fitting. `rated`: wear can be worked out at all. */
  life(atStart: number, unbooked: Pace, elapsedS: number, rated: boolean, nowMs: number | null): Life {
    const measuredS = this.measuredS + unbooked[2];
    const consumed = atStart + this.consumed.value + unbooked[0];
    const left = Math.max(0, 1 - consumed);
    // After an edit has restarted the pace, it rests on less time than `measuredH`, and must earn its outlook again.
    const pacedS = this.lifetime[2] + unbooked[2];
    const tooYoung = pacedS < measuredS && pacedS < 3600 * this.leastMeasuredH;
    const outlookAt = (pace: Pace): Outlook => outlook(left, tooYoung ? [0, 0, 0] : plus(pace, unbooked), nowMs);
    const { lifeH, ...rest } = outlookAt(this.lifetime);
    const unmeasuredShare = Math.max(0, 1 - measuredS / elapsedS);
    return {
      lifeH,
      consumed: consumed > 0 || measuredS > 0 || (rated && elapsedS === 0) ? consumed : null,
      ...rest,
      consumedAtStart: atStart,
      recent: outlookAt(this.recent),
      runningH: (this.runningS + unbooked[1]) / 3600,
      measuredH: measuredS / 3600,
      // Two clocks that were summed in different steps differ by rounding.
      unmeasuredShare: unmeasuredShare < 1e-9 ? 0 : known(unmeasuredShare),
    };
  }

  save(): LifeLedgerState {
    const { runningS, measuredS } = this;
    return {
      consumed: this.consumed.save(),
      runningS,
      measuredS,
      lifetime: [...this.lifetime],
      recent: [...this.recent],
    };
  }

  restore({ consumed, runningS, measuredS, lifetime, recent }: LifeLedgerState): void {
    this.consumed.restore(consumed);
    this.runningS = runningS;
    this.measuredS = measuredS;
    this.lifetime = [...lifetime];
    this.recent = [...recent];
  }
}
