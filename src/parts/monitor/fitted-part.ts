import type { Frame } from '../../analysis/frames/frame-meter.js';
import type { ClosedCycles, Cycle } from '../../analysis/rainflow-counter.js';
import type { PartSummary } from '../../messages/part.js';
import type { FittedPartState } from '../../messages/saved-state.js';
import type { LoadBlock } from '../../signal/block.js';
import { Demand } from '../demand.js';
import type { RatedPart } from '../rated-part.js';
import type { Rule } from '../rule.js';
import { BearingWear } from '../wear/bearing-wear.js';
import { ShaftFatigue } from '../wear/shaft-fatigue.js';
import { DemandMeter } from './demand-meter.js';
import { PartRecord, type Replacement } from './part-record.js';
import { RecentDemand } from './recent-demand.js';
import { restoredDemand, severity, storedDemand, WorstDemand } from './worst-demand.js';

/** Where the drive stands when a part is looked at. */
export interface Moment {
  frame: Frame | undefined;
  /** Measured time and gaps since this reading of the clock. */
  elapsedS(sinceS: number | null): number;
  open: Cycle[];
  nowMs: number | null;
}

export type Lives = Pick<PartSummary, 'bearingLife' | 'fatigue'>;

export function followsMoments({ nature }: Rule): boolean {
  return nature !== 'total' && nature !== 'design';
}

/** Everything that is measured for one part, from the day it is fitted. */
export class FittedPart {
  readonly record: PartRecord;
  readonly demand: DemandMeter;
  readonly fatigue: ShaftFatigue | undefined;
  /** Since the alarms, and since the period reports, last looked. */
  readonly forAlarms: RecentDemand;
  readonly forPeriod: RecentDemand;
  bearings: BearingWear | undefined;
  /** The demand of the last whole frame. */
  last: Demand;
  private readonly worst: WorstDemand;
  /** Life that another model used up under this name. It is kept for when the edit is undone. */
  private setAside: Pick<FittedPartState, 'bearings' | 'fatigue'> = {};

  constructor(
    readonly part: RatedPart,
    fittedLater: boolean,
  ) {
    this.record = new PartRecord(part);
    this.demand = new DemandMeter(part, fittedLater);
    this.bearings = part.bearings && new BearingWear(part, part.bearings);
    this.fatigue = part.snLine && new ShaftFatigue(part, part.snLine, fittedLater);
    this.worst = new WorstDemand(part);
    this.forAlarms = new RecentDemand(part, this.fatigue);
    this.forPeriod = new RecentDemand(part, this.fatigue);
    this.last = new Demand(part.constants);
  }

  startBlock(block: LoadBlock, closed: ClosedCycles, clockS: number): void {
    this.record.measuredAt(clockS);
    this.fatigue?.startBlock(block, closed);
  }

  add(block: LoadBlock, from: number, to: number): void {
    this.demand.add(block, from, to);
    this.bearings?.add(block, from, to);
    this.fatigue?.addUpTo(to);
  }

  endFrame(frame: Frame): void {
    const { part } = this;
    const demand = this.withWorstCycle(this.demand.endFrame(frame));
    for (let i = 0; i < part.rules.length; i++) {
      const rule = part.rules[i];
      if (!followsMoments(rule)) continue;
      const howBad = severity(part, rule, demand);
      // The mean of less than 10 s is the nominal torque only if the signal ends there.
      if (frame.settled || rule.name !== 'nominal-torque') this.worst.offer(i, demand, howBad);
      this.forAlarms.offer(i, demand, howBad);
      this.forPeriod.offer(i, demand, howBad);
    }
    this.forAlarms.cover(frame);
    this.forPeriod.cover(frame);
    this.bearings?.endFrame();
    this.fatigue?.endFrame(frame);
    this.last = demand;
  }

  /** The demand of the frame in hand, if there is one. */
  inHand(frame: Frame | undefined): Demand | undefined {
    return frame && this.withWorstCycle(this.demand.of(frame));
  }

  /** The last whole frame, or the first one while it is in hand. */
  present(inHand: Demand | undefined): Demand {
    return this.last.peakNm >= 0 ? this.last : (inHand ?? this.last);
  }

  lives({ frame, elapsedS, open, nowMs }: Moment): Lives {
    const { bearings, whole, bearingLifeAtStart, fatigueAtStart } = this.record;
    return {
      bearingLife: this.bearings?.life(bearingLifeAtStart, elapsedS(bearings.sinceS), nowMs) ?? null,
      fatigue: this.fatigue?.life(fatigueAtStart, frame, open, elapsedS(whole.sinceS), nowMs) ?? null,
    };
  }

  /** The demand for the rules that judge a total or the design. */
  totals({ bearingLife, fatigue }: Lives, inHand: Demand | undefined): Demand {
    const demand = new Demand(inHand ?? this.last);
    demand.bearingLifeConsumed = bearingLife?.consumed ?? Number.NaN;
    demand.fatigueConsumed = fatigue?.consumed ?? Number.NaN;
    demand.unmeasuredShare = bearingLife?.unmeasuredShare ?? Number.NaN;
    if (bearingLife?.measuredH && this.part.config.angle !== undefined) {
      demand.bearingLifeH = bearingLife.lifeH ?? Number.POSITIVE_INFINITY;
    }
    return demand;
  }

  /** One rule's worst demand since the part was fitted. */
  worstFor(rule: number, inHand: Demand | undefined, open: Cycle[]): Demand {
    const cycle = this.part.rules[rule].name === 'endurance' && this.fatigue?.worstOpen(open);
    const latest = inHand ?? this.last;
    const withCycle = cycle ? new Demand({ ...latest, ...cycle }) : undefined;
    return this.worst.of(rule, inHand, withCycle) ?? latest;
  }

  /** The peak rating of a joint shaft is that of its raceways, so new bearings forget the old peaks too. */
  replaceBearings(replacement: Replacement): void {
    const { part } = this;
    const peak = part.rules.findIndex(({ name }) => name === 'peak-torque');
    this.bearings = part.bearings && new BearingWear(part, part.bearings);
    this.record.fitBearings(replacement);
    if (peak >= 0) this.worst.forget(peak);
    this.last = new Demand({ ...this.last, peakNm: Number.NaN });
  }

  save(): FittedPartState {
    return {
      record: this.record.save(),
      demand: this.demand.save(),
      worst: this.worst.save(),
      last: storedDemand(this.last),
      bearings: this.bearings?.save() ?? this.setAside.bearings,
      fatigue: this.fatigue?.save() ?? this.setAside.fatigue,
    };
  }

  restore({ record, demand, worst, last, bearings, fatigue }: FittedPartState, moment: Moment): void {
    this.record.restore(record);
    this.demand.restore(demand);
    this.worst.restore(worst);
    this.last = restoredDemand(last, this.part);
    if (bearings) this.bearings?.restore(bearings);
    if (fatigue) this.fatigue?.restore(fatigue, moment.open);
    this.setAside = { bearings, fatigue };
    if (record.whole.sinceS === null) return;
    const lives = this.lives(moment);
    this.record.noteEdits(record.settings, {
      time: moment.nowMs === null ? null : new Date(moment.nowMs).toISOString(),
      bearingLifeConsumed: lives.bearingLife?.consumed ?? null,
      fatigueConsumed: lives.fatigue?.consumed ?? null,
    });
  }

  private withWorstCycle(demand: Demand): Demand {
    if (!this.fatigue) return demand;
    const { cycleAmplitudeNm, cycleMeanNm } = this.fatigue.worstClosed;
    demand.cycleAmplitudeNm = cycleAmplitudeNm;
    demand.cycleMeanNm = cycleMeanNm;
    return demand;
  }
}
