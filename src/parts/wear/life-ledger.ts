/** How much of a life is used up, and how long the rest will last. */

import type { Life } from '../../messages/part.js';
import type { LifeLedgerState } from '../../messages/saved-state.js';
import { Sum } from '../../signal/sum.js';
import { known } from '../rule.js';
import { dueOf, SETTLED_H } from './due.js';
import { DutyScatter } from './duty-scatter.js';
import { lifeRange, type Spread } from './life-range.js';

const DAY_S = 86_400;
/** A date further off than this tells nobody anything. */
const MOST_DAYS = 365_000;
/** A pace that has risen by this factor since the last whole day moves the date at once. Shifts alone swing it less. */
const SUDDEN_RISE = 1.5;

/** Wear, with the running time and the measured time in which it came about. A forecast adds nights to the latter. */
export type Pace = [wear: number, runningS: number, measuredS: number];

type Outlook = Life['recent'];

/** Dates go by `daily`, the pace over whole days, so that they stay the same from morning to night. */
function outlook(left: number, [wear, runningS, calendarS]: Pace, daily: Pace, nowMs: number | null): Outlook {
  const lives = left === 0 ? 0 : left / wear;
  const [nowS, steadyS] = [lives * calendarS, (left * daily[2]) / daily[0]];
  const remainingDays = known((steadyS > 0 && steadyS < SUDDEN_RISE * nowS ? steadyS : nowS) / DAY_S);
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

/** What a meter knows of a life and the ledger does not. */
export interface Unbooked {
  /** The frame in hand. */
  pace: Pace;
  /** The wear of the cycles that are still open. */
  residue: number;
  /** Wear can be worked out at all. */
  rated: boolean;
  spreads: Spread[];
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
  /** The two paces as they stood after the last whole day. */
  private daily: [lifetime: Pace, recent: Pace] = [
    [0, 0, 0],
    [0, 0, 0],
  ];
  private scatter = new DutyScatter();

  constructor(
    private readonly leastMeasuredH: number,
    private readonly recentS: number,
  ) {}

  get booked(): number {
    return this.consumed.value;
  }

  book(wear: number, runningS: number, measuredS: number): void {
    this.consumed.add(wear);
    this.runningS += runningS;
    this.measuredS += measuredS;
    this.scatter.add(wear, runningS);
    this.pass(wear, runningS, measuredS);
  }

  /** Time that was not measured, in which the drive is taken to have stood. Below 0, it takes such time back. */
  rest(seconds: number): void {
    if (this.lifetime[2] === 0) return;
    if (seconds > 0) this.pass(0, 0, seconds);
    else {
      for (const pace of [this.lifetime, this.recent]) pace[2] = Math.max(pace[1], pace[2] + seconds);
      for (const pace of this.daily) pace.fill(0);
    }
  }

  /** From now on the same duty wears `factor` times as fast. Where that is not known, the paces start afresh. */
  changePace(factor: number): void {
    if (Number.isFinite(factor)) this.scatter.scale(factor);
    else this.scatter = new DutyScatter();
    for (const pace of [this.lifetime, this.recent, ...this.daily]) {
      if (Number.isFinite(factor)) pace[0] *= factor;
      else pace.fill(0);
    }
  }

  /** `elapsedS` is all time since fitting. */
  life(atStart: number, { pace, residue, rated, spreads }: Unbooked, elapsedS: number, nowMs: number | null): Life {
    const unbooked = plus(pace, [residue, 0, 0]);
    const measuredS = this.measuredS + unbooked[2];
    const consumed = atStart + this.consumed.value + unbooked[0];
    const left = Math.max(0, 1 - consumed);
    // After an edit has restarted the pace, it rests on less time than `measuredH`, and must earn its outlook again.
    const pacedS = this.lifetime[2] + unbooked[2];
    const tooYoung = pacedS < measuredS && pacedS < 3600 * this.leastMeasuredH;
    const [wear, runningS] = plus(this.lifetime, unbooked);
    // A shaft that is loaded without ever turning, as on a test rig, works all the time.
    const provisional = (runningS > 0 || wear === 0 ? runningS : pacedS) < 3600 * SETTLED_H - 1e-3;
    const outlookAt = (booked: Pace, daily: Pace): Outlook =>
      outlook(
        left,
        tooYoung ? [0, 0, 0] : plus(booked, unbooked),
        plus(daily, [residue, 0, 0]),
        provisional && left > 0 ? null : nowMs,
      );
    const { lifeH, ...rest } = outlookAt(this.lifetime, this.daily[0]);
    const scatter = this.scatter.factor(this.lifetime[0], runningS, unbooked[0]);
    const unmeasuredShare = Math.max(0, 1 - measuredS / elapsedS);
    const life = {
      lifeH,
      ...lifeRange(lifeH, [atStart, consumed - atStart], spreads, scatter),
      provisional,
      consumed: consumed > 0 || measuredS > 0 || (rated && elapsedS === 0) ? consumed : null,
      ...rest,
      consumedAtStart: atStart,
      recent: outlookAt(this.recent, this.daily[1]),
      runningH: (this.runningS + unbooked[1]) / 3600,
      measuredH: measuredS / 3600,
      // Two clocks that were summed in different steps differ by rounding.
      unmeasuredShare: unmeasuredShare < 1e-9 ? 0 : known(unmeasuredShare),
    };
    return { ...life, due: dueOf(life) };
  }

  save(): LifeLedgerState {
    const { runningS, measuredS } = this;
    return {
      consumed: this.consumed.save(),
      runningS,
      measuredS,
      lifetime: [...this.lifetime],
      recent: [...this.recent],
      daily: [[...this.daily[0]], [...this.daily[1]]],
      scatter: this.scatter.save(),
    };
  }

  restore({ consumed, runningS, measuredS, lifetime, recent, daily, scatter }: LifeLedgerState): void {
    this.consumed.restore(consumed);
    this.runningS = runningS;
    this.measuredS = measuredS;
    this.lifetime = [...lifetime];
    this.recent = [...recent];
    if (daily) this.daily = [[...daily[0]], [...daily[1]]];
    if (scatter) this.scatter.restore(scatter);
  }

  private pass(wear: number, runningS: number, calendarS: number): void {
    const dayEndsInS = DAY_S * Math.floor((this.lifetime[2] + calendarS) / DAY_S) - this.lifetime[2];
    const before = dayEndsInS > 0 ? Math.min(1, dayEndsInS / calendarS) : 0;
    if (before > 0) {
      this.addToPaces(before * wear, before * runningS, before * calendarS);
      this.daily = [[...this.lifetime], [...this.recent]];
    }
    this.addToPaces((1 - before) * wear, (1 - before) * runningS, (1 - before) * calendarS);
  }

  private addToPaces(wear: number, runningS: number, calendarS: number): void {
    const { lifetime, recent } = this;
    const age = calendarS / this.recentS;
    const kept = Math.exp(-age);
    // A night that comes in one piece must weigh as much as one that comes second by second.
    const weight = age > 0 ? -Math.expm1(-age) / age : 1;
    lifetime[0] += wear;
    lifetime[1] += runningS;
    lifetime[2] += calendarS;
    recent[0] = recent[0] * kept + weight * wear;
    recent[1] = recent[1] * kept + weight * runningS;
    recent[2] = recent[2] * kept + weight * calendarS;
  }
}
