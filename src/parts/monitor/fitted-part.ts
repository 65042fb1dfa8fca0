import type { WeighedBlock } from '../../analysis/duty.js';
import type { Frame } from '../../analysis/frames/frame-meter.js';
import { WINDOW_S } from '../../analysis/frames/moving-mean.js';
import type { ClosedCycles, Cycle } from '../../analysis/rainflow-counter.js';
import type { Wear as EventWear } from '../../messages/event.js';
import type { FittedPartState } from '../../messages/saved-state.js';
import type { PartSlice } from '../../messages/slice.js';
import { Demand } from '../demand.js';
import type { RatedPart } from '../rated-part.js';
import { followsMoments, judgesCycles, judgesForces, judgesNominal, known, type Rule, utilisationOf } from '../rule.js';
import { PartAccount } from '../slices/part-account.js';
import { BEARING_LIFE, FATIGUE_LIFE, lifeFields, type NamedLife } from '../wear/lives.js';
import { type Moment, PartLife, type SavedLives, savedLife, withLife } from '../wear/part-life.js';
import type { Turns } from '../wear/turns.js';
import type { WorstCycles } from '../wear/wear.js';
import { DemandMeter } from './demand-meter.js';
import { PartRecord, RACEWAY_RULES, type Replacement } from './part-record.js';
import { RecentDemand } from './recent-demand.js';
import { restoredDemand, severity, storedDemand, WorstDemand } from './worst-demand.js';

/** Everything that is measured for one part, from the day it is fitted. */
export class FittedPart {
  readonly record: PartRecord;
  readonly account = new PartAccount();
  readonly demand: DemandMeter;
  /** Since the alarms, and since the period reports, last looked. */
  readonly forAlarms: RecentDemand;
  readonly forPeriod: RecentDemand;
  /** The demand of the last whole frame. */
  last: Demand;
  private wearing: PartLife[];
  private readonly cycles: WorstCycles | undefined;
  private readonly worst: WorstDemand;
  /** Since a slice last took them. */
  private readonly forSlice: WorstDemand;
  private slicedResonanceS = 0;
  /** The lives as they were restored. One that the present model lacks is saved again, in case the edit is undone. */
  private restored: SavedLives = {};

  constructor(
    readonly part: RatedPart,
    fittedLater: boolean,
  ) {
    this.record = new PartRecord(part);
    this.demand = new DemandMeter(part, fittedLater);
    this.wearing = part.wear.map((wear) => new PartLife(wear, part, fittedLater));
    this.cycles = this.wearing.find(({ meter }) => meter.cycles)?.meter.cycles;
    this.worst = new WorstDemand(part);
    this.forSlice = new WorstDemand(part);
    this.forAlarms = new RecentDemand(part, this.cycles);
    this.forPeriod = new RecentDemand(part, this.cycles);
    this.last = new Demand(part.constants);
  }

  get hasBearings(): boolean {
    return this.part.wear.some(({ rule }) => rule === BEARING_LIFE.rule);
  }

  startBlock(block: WeighedBlock, closed: ClosedCycles, clockS: number): void {
    this.record.measuredAt(clockS);
    for (const { meter } of this.wearing) meter.startBlock?.(block, closed);
  }

  add(block: WeighedBlock, from: number, to: number, turns: Turns): void {
    this.demand.add(block, from, to);
    for (const { meter } of this.wearing) meter.add(block, from, to, turns);
  }

  endFrame(frame: Frame): void {
    const { part } = this;
    const demand = this.withWorstCycle(this.demand.endFrame(frame));
    for (let i = 0; i < part.rules.length; i++) {
      const rule = part.rules[i];
      if (!followsMoments(rule)) continue;
      const howBad = severity(part, rule, demand);
      // The mean of less than 10 s is the nominal torque only if the signal ends there.
      if (frame.settled || !judgesNominal(rule)) {
        this.worst.offer(i, demand, howBad);
        if (!judgesCycles(rule) && !judgesForces(rule)) this.forSlice.offer(i, demand, howBad);
      }
      this.forAlarms.offer(i, demand, howBad);
      this.forPeriod.offer(i, demand, howBad);
    }
    this.forAlarms.cover(frame);
    this.forPeriod.cover(frame);
    for (const life of this.wearing) life.endFrame(frame);
    this.last = demand;
  }

  /** A night or a weekend without a signal. Below 0, it takes one back. */
  rest(seconds: number): void {
    for (const life of this.wearing) life.rest(seconds);
  }

  /** The demand of the frame in hand, if there is one. */
  inHand(frame: Frame | undefined): Demand | undefined {
    return frame && this.withWorstCycle(this.demand.of(frame));
  }

  /** The last whole frame, or the first one while it is in hand. */
  present(inHand: Demand | undefined): Demand {
    return this.last.peakNm >= 0 ? this.last : (inHand ?? this.last);
  }

  lives(moment: Moment): NamedLife[] {
    return this.wearing.flatMap((each) => {
      const { consumed, sinceS } = this.record.startOf(each.wear);
      const life = each.life(consumed, sinceS, moment);
      return life ? { rule: each.wear.rule, title: each.wear.title, life } : [];
    });
  }

  /** The demand for a rule that judges a life or the design. */
  totals({ name }: Rule, lives: NamedLife[], inHand: Demand | undefined): Demand {
    const demand = new Demand(inHand ?? this.last);
    const life = lives.find(({ rule }) => rule === name)?.life;
    demand.consumed = life?.consumed ?? Number.NaN;
    demand.unmeasuredShare = life?.unmeasuredShare ?? Number.NaN;
    if (life?.measuredH) demand.lifeH = life.lifeH ?? Number.POSITIVE_INFINITY;
    return demand;
  }

  /** What one event used up, for a part that has either of the lives that events list. */
  costOf(duty: (exponent: number) => number, cycles: Cycle[]): Omit<EventWear, 'part'> | undefined {
    const [bearingLife, fatigue] = [BEARING_LIFE, FATIGUE_LIFE].map(({ rule }) => {
      const life = this.wearing.find(({ wear }) => wear.rule === rule);
      if (!life || life.wear.inEvents === false) return undefined;
      const { exponent } = life.wear;
      return known(life.meter.costOf?.(exponent ? duty(exponent) : Number.NaN, cycles) ?? Number.NaN);
    });
    if (bearingLife === undefined && fatigue === undefined) return undefined;
    return { bearingLife: bearingLife ?? null, fatigue: fatigue ?? null };
  }

  /** One rule's worst demand since the part was fitted. */
  worstFor(rule: number, inHand: Demand | undefined, open: Cycle[]): Demand {
    const cycle = judgesCycles(this.part.rules[rule]) && this.cycles?.worstOpen(open);
    const latest = inHand ?? this.last;
    const withCycle = cycle ? new Demand({ ...latest, ...cycle }) : undefined;
    return this.worst.of(rule, inHand, withCycle) ?? latest;
  }

  replaceBearings(replacement: Replacement): void {
    const { part } = this;
    this.wearing = this.wearing.map((life) =>
      life.wear.rule === BEARING_LIFE.rule ? new PartLife(life.wear, part, true) : life,
    );
    this.record.fitBearings(replacement);
    for (const [i, { name }] of part.rules.entries()) if (RACEWAY_RULES.includes(name)) this.worst.forget(i);
    this.last = new Demand({
      ...this.last,
      peakNm: Number.NaN,
      radialN: Number.NaN,
      axialN: Number.NaN,
      withForcesNm: Number.NaN,
    });
  }

  /** Found sound: the worst moments start again, and what is consumed stays. No frame is in hand. */
  inspect(inspection: PartAccount['inspection'], clockS: number, open: Cycle[]): void {
    Object.assign(this.account, { inspection, inspectedS: clockS });
    for (const { meter, ledger, wear } of this.wearing) {
      if (!meter.countAfresh) continue;
      this.account.noteEdition({
        rule: wear.rule,
        untilS: clockS,
        pace: 1,
        isInspection: true,
        meter: { ...meter.save() },
      });
      meter.countAfresh(ledger, open);
    }
    for (const rule of this.part.rules.keys()) this.worst.forget(rule);
    this.record.enduranceTold = 0;
    this.demand.inheritedS = WINDOW_S;
    this.last = new Demand({ ...this.part.constants, topSpeedRpm: this.last.topSpeedRpm });
  }

  /** After a correction: a cycle that is gone must not keep a later one from being reported. */
  forgetTold(open: Cycle[]): void {
    const rule = this.part.rules.findIndex(judgesCycles);
    if (rule < 0) return;
    const utilisation = utilisationOf(this.part.rules[rule], this.worstFor(rule, undefined, open));
    this.record.enduranceTold = Math.min(this.record.enduranceTold, utilisation || 0);
  }

  /** What it has gained since the last call, apart from its load cycles. */
  takeSlice(frame: Frame | undefined): PartSlice {
    const { part, forSlice, demand } = this;
    const inHand = frame && demand.of(frame);
    const forces = demand.forces?.takeSlice();
    for (const [i, rule] of part.rules.entries()) {
      // A mean or an oscillation is known only when its frame ends.
      const isKnown =
        rule.nature === 'instant' || (rule.nature === 'lasting' && !rule.reads.some((name) => name.endsWith('Nm')));
      const own = judgesForces(rule) ? forces && new Demand(forces) : inHand;
      if (own && isKnown) forSlice.offer(i, own, severity(part, rule, own));
    }
    const tallies = this.wearing.flatMap(({ wear, meter }) => (meter.tally ? [[wear.rule, meter.tally.take()]] : []));
    const slice: PartSlice = {
      gear: [part.torqueFactor, part.speedFactor],
      lives: Object.fromEntries(this.wearing.map((life) => [life.wear.rule, life.takePace(frame)])),
      ...(tallies.length > 0 && { tallies: Object.fromEntries(tallies) }),
      worst: forSlice.save(),
      nearResonanceS: demand.nearResonanceS - this.slicedResonanceS,
    };
    for (const rule of part.rules.keys()) forSlice.forget(rule);
    this.slicedResonanceS = demand.nearResonanceS;
    return slice;
  }

  save(): FittedPartState {
    const lives = this.wearing.reduce((saved, life) => withLife(saved, life.wear, life.save()), this.restored);
    return {
      account: this.account.save(),
      record: this.record.save(),
      demand: this.demand.save(),
      worst: this.worst.save(),
      last: storedDemand(this.last),
      ...lives,
    };
  }

  restore({ account, record, demand, worst, last, ...saved }: FittedPartState, moment: Moment, clockS: number): void {
    this.account.restore(account);
    this.record.restore(record);
    this.demand.restore(demand);
    this.worst.restore(worst);
    this.last = restoredDemand(last, this.part);
    for (const life of this.wearing) {
      const state = savedLife(saved, life.wear);
      const pace = state && life.restore(state, moment.open);
      if (!state || pace === undefined) continue;
      const { ledger, ...meter } = state;
      this.account.noteEdition({ rule: life.wear.rule, untilS: clockS, pace: known(pace), isInspection: false, meter });
    }
    this.restored = saved;
    if (record.whole.sinceS === null) return;
    const lives = lifeFields(this.lives(moment));
    this.record.noteEdits(record.settings, {
      time: moment.nowMs === null ? null : new Date(moment.nowMs).toISOString(),
      bearingLifeConsumed: lives.bearingLife?.consumed ?? null,
      fatigueConsumed: lives.fatigue?.consumed ?? null,
    });
  }

  private withWorstCycle(demand: Demand): Demand {
    if (!this.cycles) return demand;
    const { cycleAmplitudeNm, cycleMeanNm } = this.cycles.worstClosed;
    demand.cycleAmplitudeNm = cycleAmplitudeNm;
    demand.cycleMeanNm = cycleMeanNm;
    return demand;
  }
}
