import type { Condition } from '../../analysis/condition.js';
import type { WeighedBlock } from '../../analysis/duty.js';
import { larger } from '../../analysis/figures.js';
import { FrameMeter } from '../../analysis/frames/frame-meter.js';
import { OscillationMeter } from '../../analysis/frames/oscillation.js';
import type { ClosedCycles, Cycle } from '../../analysis/rainflow-counter.js';
import type { Doubt } from '../../analysis/validity/validity.js';
import type { Wear } from '../../messages/event.js';
import type { Check, PartSummary } from '../../messages/part.js';
import type { FittedPartState, PartsMonitorState } from '../../messages/saved-state.js';
import type { Slice } from '../../messages/slice.js';
import { UserError } from '../../signal/user-error.js';
import { peakLines } from '../limits.js';
import type { PartConfig } from '../part.js';
import { type RatedPart, ratePart } from '../rated-part.js';
import { followsMoments, judge, known } from '../rule.js';
import type { PartAccount } from '../slices/part-account.js';
import { restOf, SHORTEST_REST_S } from '../wear/due.js';
import { BEARING_LIFE, gearOf } from '../wear/lives.js';
import type { Moment } from '../wear/part-life.js';
import { Turns } from '../wear/turns.js';
import { doubtedChecks, doubtedSummary, dynamicsOf, type Evidence, spikeDamage, spoiledRules } from './doubts.js';
import { elapsedS, type FalseGaps, withFalseGap } from './false-gaps.js';
import { FittedPart } from './fitted-part.js';
import { PartAlarms } from './part-alarms.js';
import type { Replacement } from './part-record.js';
import { summarise } from './part-summary.js';

/** Of the lowest peak rating. Smaller ranges do no damage that could be seen in a sum. */
const GATE_SHARE = 0.01;
const NOTHING: Condition[] = [];

interface Entry {
  id: string;
  fitted: FittedPart;
  alarms: PartAlarms;
}

function entry(id: string, fitted: FittedPart): Entry {
  return { id, fitted, alarms: new PartAlarms(id, fitted) };
}

function frameMeter(parts: RatedPart[]): FrameMeter {
  const ratings = parts.flatMap(
    ({ rated, vibratoryScaleNm = 0, torqueFactor }) =>
      (rated.values.vibratoryTorque ?? vibratoryScaleNm) / torqueFactor || [],
  );
  return new FrameMeter(
    ratings.length > 0 ? new OscillationMeter(Math.min(...ratings), Math.max(...ratings)) : undefined,
  );
}

/** The power of the torque that the bearing wear in a part's events follows. */
function eventExponent({ wear }: RatedPart): number | undefined {
  return wear.find(({ rule, inEvents = true }) => rule === BEARING_LIFE.rule && inEvents)?.exponent;
}

/** The parts of one drive, judged against its signal. Pure: no I/O, no clock, and no result depends on the blocks. */
export class PartsMonitor {
  /** The lowest |torque| at the measured shaft that one sample must not pass. */
  readonly peakRatingNm: number | null;
  readonly defaultGateNm: number | null;
  /** The exponents of the bearing lives that events list, each once. */
  readonly exponents: number[];
  readonly exponentsByPart: Record<string, number>;
  readonly dynamics: ReturnType<typeof dynamicsOf>;
  /** What is known of the signal's validity. Without it, every verdict stands as measured. */
  evidence: Evidence | undefined;
  /** The drive's clock when the checks of a period were last taken. */
  private takenAtS = 0;
  private meter: FrameMeter;
  private readonly turns = new Turns();
  private parts: Entry[];
  private removed: PartsMonitorState['parts'] = [];
  private falseGaps: FalseGaps = [];
  /** The last gap of which the lives were told, and how much of it counted as a rest. */
  private lastRest = { fromS: 0, toS: 0, restS: 0 };
  /** The largest |torque| since `urgentConditions` and since `conditions` last looked, and that of the last block. */
  private unjudgedNm = Number.NaN;
  private sinceLastLookNm = Number.NaN;
  private latestNm = Number.NaN;
  /** A lower bound on the last sample's |torque|. It stands in for the peak while no new sample comes. */
  private heldNm = Number.NaN;
  /** Peaks up to this are known to break no rule, and are not judged again. −1 makes the next one be judged. */
  private harmlessNm = -1;

  constructor(configs: Record<string, PartConfig>, torqueAccuracy?: number) {
    const parts = Object.entries(configs).map(([id, config]) => ({ id, part: ratePart(config, torqueAccuracy) }));
    this.parts = parts.map(({ id, part }) => entry(id, new FittedPart(part, false)));
    this.meter = frameMeter(parts.map(({ part }) => part));
    const exponents = parts.map(({ id, part }) => [id, eventExponent(part)]).filter(([, exponent]) => exponent);
    this.exponentsByPart = Object.fromEntries(exponents);
    this.exponents = [...new Set(Object.values(this.exponentsByPart))];
    this.dynamics = dynamicsOf(parts.map(({ part }) => part));
    const peaks = parts.flatMap(({ part }) => peakLines(part));
    this.peakRatingNm = known(Math.min(...peaks.map(({ torqueNm }) => torqueNm)));
    this.defaultGateNm = this.peakRatingNm && GATE_SHARE * this.peakRatingNm;
  }

  /** For every block as it arrives, since a stamped sample becomes load only when the next one comes. */
  addExtremes(minNm: number, maxNm: number): void {
    if (!(minNm <= maxNm)) return;
    this.latestNm = Math.max(maxNm, -minNm);
    this.heldNm = Math.max(0, minNm, -maxNm);
    this.unjudgedNm = larger(this.unjudgedNm, this.latestNm);
    this.sinceLastLookNm = larger(this.sinceLastLookNm, this.latestNm);
  }

  add(block: WeighedBlock, closed: ClosedCycles): void {
    const { meter, parts } = this;
    if (parts.length === 0 && this.removed.length === 0) return;
    if (block.gapBeforeS >= SHORTEST_REST_S) {
      this.lastRest = { fromS: meter.clockS, toS: meter.clockS + block.gapBeforeS, restS: 0 };
      this.bookRest();
    }
    meter.skip(block.gapBeforeS);
    if (block.count === 0) return;
    for (const { fitted } of parts) fitted.startBlock(block, closed, meter.clockS);
    const ofSpikes = this.evidence?.spikeCycles.closedIn(closed, block.timeS) ?? [];
    for (const cycle of ofSpikes)
      for (const { fitted } of parts) fitted.record.spikeDamage += spikeDamage(fitted, [cycle]);
    for (let from = 0; from < block.count; ) {
      const to = meter.add(block, from);
      const turns = this.turns.cover(block, from, to);
      for (const { fitted } of parts) fitted.add(block, from, to, turns);
      if (meter.frameComplete) this.endFrame();
      from = to;
    }
  }

  /** Takes `seconds` off a gap that began `agoS` before the end of the last sample. */
  retractGap(seconds: number, agoS: number): void {
    // With no parts the meter's clock stands still.
    if (this.parts.length === 0 && this.removed.length === 0) return;
    this.falseGaps = withFalseGap(this.falseGaps, this.meter.clockS - agoS, seconds);
    this.bookRest();
  }

  /** The overloads that began, grew or ended since the last call. */
  urgentConditions(): Condition[] {
    const peakNm = this.unjudgedNm;
    this.unjudgedNm = Number.NaN;
    if (!(peakNm > this.harmlessNm)) return NOTHING;
    const conditions: Condition[] = [];
    const frame = this.meter.frame();
    const overloaded = this.parts.filter(({ alarms }) => alarms.urgent(peakNm, frame, conditions));
    this.harmlessNm = overloaded.length > 0 ? -1 : peakNm;
    return conditions;
  }

  /** Every alarm of every part, on the demand since the last call. */
  conditions(open: Cycle[]): Condition[] {
    const fresh = this.sinceLastLookNm >= 0;
    const peaks = {
      sinceLastLookNm: fresh ? this.sinceLastLookNm : this.heldNm,
      latestNm: fresh ? this.latestNm : this.heldNm,
    };
    const moment = this.moment(open, null);
    this.sinceLastLookNm = Number.NaN;
    this.harmlessNm = -1;
    return this.parts.flatMap(({ alarms }) => alarms.conditions(moment, peaks));
  }

  summaries(open: Cycle[], nowMs: number | null): PartSummary[] {
    const moment = this.moment(open, nowMs);
    return this.parts.map(({ id, fitted }) => {
      const summary = summarise(id, fitted, moment);
      const doubted = this.evidence ? doubtedSummary(summary, fitted, this.evidence, open) : summary;
      return { ...doubted, gear: gearOf(doubted) };
    });
  }

  /** The rules that cannot pass because of this doubt, each once. */
  spoiledBy(doubt: Doubt): string[] {
    return [...new Set(this.parts.flatMap(({ fitted }) => spoiledRules(fitted, doubt)))];
  }

  /** Each rule at its worst since the last call, for the report of a period. A rule that had no demand is left out. */
  takeRecentChecks(open: Cycle[]): { id: string; checks: Check[] }[] {
    const moment = this.moment(open, null);
    const doubts = this.evidence?.doubts().filter(({ toS }) => toS >= this.takenAtS) ?? [];
    this.takenAtS = this.evidence?.nowS ?? 0;
    return this.parts.map(({ id, fitted }) => {
      const inHand = fitted.inHand(moment.frame);
      const lives = fitted.lives(moment);
      const recent = fitted.forPeriod.take(moment, inHand);
      const checks = fitted.part.rules.flatMap((rule, i) => {
        const demand = followsMoments(rule) ? recent[i] : fitted.totals(rule, lives, inHand);
        return demand ? judge(rule, demand) : [];
      });
      return { id, checks: doubtedChecks(fitted.part, checks, doubts) };
    });
  }

  /** What one pass used up. `duty` and `cycles` are at the measured shaft; `duty` is NaN without a speed. */
  wearOf(duty: (exponent: number) => number, cycles: Cycle[]): Wear[] {
    return this.parts.flatMap(({ id, fitted }) => {
      const cost = fitted.costOf(duty, cycles);
      return cost ? { part: id, ...cost } : [];
    });
  }

  /** Starts a part, or its bearings, at zero. */
  replace(id: string, replacement: Replacement): void {
    const at = this.parts.findIndex((part) => part.id === id);
    if (at < 0) throw new UserError(`there is no part "${id}"`);
    let { fitted } = this.parts[at];
    if (replacement.what === 'bearings' && !fitted.hasBearings) {
      throw new UserError(`${id} (${fitted.part.model.name}) has no rated bearings; replace the whole part`);
    }
    this.endFrame();
    if (replacement.what === 'bearings') {
      fitted.replaceBearings(replacement);
    } else {
      const { key } = fitted.account;
      fitted = new FittedPart(fitted.part, this.meter.clockS > 0);
      fitted.account.key = key;
      fitted.record.fitWhole(replacement);
    }
    this.parts[at] = entry(id, fitted);
  }

  inspect(id: string, inspection: PartAccount['inspection'], open: Cycle[]): void {
    this.endFrame();
    this.parts = this.parts.map((part) => {
      if (part.id !== id) return part;
      part.fitted.inspect(inspection, this.meter.clockS, open);
      return entry(id, part.fitted);
    });
  }

  forgetTold(open: Cycle[]): void {
    for (const { fitted } of this.parts) fitted.forgetTold(open);
  }

  /** The parts by their keys in slices. One that has none gets it now. */
  accounts(): Map<string, RatedPart> {
    for (const { id, fitted } of this.parts) fitted.account.key ??= `${id}@${Math.round(this.meter.clockS)}`;
    return new Map(this.parts.map(({ fitted }) => [fitted.account.key as string, fitted.part]));
  }

  /** What the parts have gained since the last call. */
  takeSlice(): Pick<Slice, 'clockS' | 'parts'> {
    const frame = this.meter.frame();
    const parts = this.parts.map(({ fitted }) => [fitted.account.key, fitted.takeSlice(frame)]);
    return { clockS: this.meter.clockS, parts: Object.fromEntries(parts) };
  }

  save(): PartsMonitorState {
    const parts = this.parts.map(({ id, fitted }): [string, FittedPartState] => [id, fitted.save()]);
    return { meter: this.meter.save(), parts: [...parts, ...this.removed], falseGaps: this.falseGaps };
  }

  /** `nowMs` dates any edit of the configuration that is found. */
  restore(state: PartsMonitorState, nowMs: number | null, open: Cycle[]): void {
    const saved = new Map(state.parts);
    this.meter = frameMeter(this.parts.map(({ fitted }) => fitted.part));
    this.meter.restore(state.meter);
    this.falseGaps = state.falseGaps ?? [];
    this.takenAtS = this.evidence?.nowS ?? 0;
    this.parts = this.parts.map(({ id, fitted: { part } }) => {
      const fitted = new FittedPart(part, this.meter.clockS > 0);
      const before = saved.get(id);
      saved.delete(id);
      if (before) fitted.restore(before, this.moment(open, nowMs), this.meter.clockS);
      return entry(id, fitted);
    });
    this.removed = [...saved];
  }

  private moment(open: Cycle[], nowMs: number | null): Moment {
    const { clockS } = this.meter;
    const since = (sinceS: number | null): number => elapsedS(this.falseGaps, sinceS ?? clockS, clockS);
    return { frame: this.meter.frame(), elapsedS: since, open, nowMs };
  }

  private bookRest(): void {
    const { lastRest } = this;
    const restS = restOf(elapsedS(this.falseGaps, lastRest.fromS, lastRest.toS));
    if (restS !== lastRest.restS) for (const { fitted } of this.parts) fitted.rest(restS - lastRest.restS);
    lastRest.restS = restS;
  }

  endFrame(): void {
    const frame = this.meter.frame();
    if (frame) for (const { fitted } of this.parts) fitted.endFrame(frame);
    this.meter.startFrame();
    this.harmlessNm = -1;
  }
}
