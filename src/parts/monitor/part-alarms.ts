/** A part's rules as the conditions of its alarms. They follow the present demand, and clear when it passes. */
import type { Condition, Priority } from '../../analysis/condition.js';
import type { Frame } from '../../analysis/frames/frame-meter.js';
import type { Life, SettingChange } from '../../messages/part.js';
import { formatNumber } from '../../signal/format.js';
import { Demand } from '../demand.js';
import type { RatedPart } from '../rated-part.js';
import {
  breaks,
  explain,
  followsMoments,
  formatFigure,
  judgesCycles,
  judgesForces,
  known,
  type Rule,
  utilisationOf,
} from '../rule.js';
import { describeDue, leadDaysOf } from '../wear/due.js';
import type { Moment } from '../wear/part-life.js';
import type { Wear } from '../wear/wear.js';
import type { FittedPart } from './fitted-part.js';

const PRIORITIES: Record<Rule['nature'], Priority> = {
  instant: 'critical',
  cycle: 'high',
  lasting: 'high',
  total: 'high',
  design: 'medium',
};

/** The |torque| at the measured shaft, taken from the blocks as they arrive. */
export interface Peaks {
  sinceLastLookNm: number;
  latestNm: number;
}

const NO_PEAKS: Peaks = { sinceLastLookNm: Number.NaN, latestNm: Number.NaN };

function describeChange({ setting, from, to }: SettingChange): string {
  return `${setting} from ${from ?? 'none'} to ${to ?? 'none'}`;
}

export class PartAlarms {
  private readonly part: RatedPart;
  /** For each rule, the demand that it last reported on. */
  private readonly standing: Demand[];
  /** For each instant rule: the peak of the overload that is going on, and the highest reported since the last look. */
  private readonly overloadNm: number[];
  private readonly reportedNm: number[];
  /** The same as a utilisation, since a measured force can do worse at a lower torque. */
  private reportedOfForces = 0;

  constructor(
    private readonly id: string,
    private readonly fitted: FittedPart,
  ) {
    this.part = fitted.part;
    this.standing = this.part.rules.map(() => fitted.last);
    this.overloadNm = this.part.rules.map(() => 0);
    this.reportedNm = this.part.rules.map(() => 0);
  }

  /** Adds the overloads that this peak begins, worsens or ends. Returns whether one is going on. */
  urgent(peakNm: number, frame: Frame | undefined, conditions: Condition[]): boolean {
    const demand = this.atPeak(peakNm, this.fitted.inHand(frame));
    let overloaded = false;
    for (const [i, rule] of this.part.rules.entries()) {
      if (rule.nature !== 'instant') continue;
      const broken = breaks(rule, utilisationOf(rule, demand));
      if (broken ? peakNm > this.overloadNm[i] : this.overloadNm[i] > 0) conditions.push(this.alarm(rule, demand));
      this.overloadNm[i] = broken ? Math.max(peakNm, this.overloadNm[i]) : 0;
      if (broken) this.reportedNm[i] = Math.max(peakNm, this.reportedNm[i]);
      if (broken && judgesForces(rule))
        this.reportedOfForces = Math.max(utilisationOf(rule, demand), this.reportedOfForces);
      overloaded ||= broken;
    }
    return overloaded;
  }

  conditions(moment: Moment, ofDrive: Peaks): Condition[] {
    const { fitted, part } = this;
    const { fitting, sinceS } = fitted.record.bearings;
    // Until a new part has had a sample, the drive's peaks are those of the old one.
    const peaks = fitting && sinceS === null ? NO_PEAKS : ofDrive;
    const inHand = fitted.inHand(moment.frame);
    const lives = fitted.lives(moment);
    const recent = fitted.forAlarms.take(moment, inHand);
    const conditions = part.rules.flatMap((rule, i) => {
      if (rule.nature === 'instant') return this.onPeaks(i, peaks, inHand, recent[i]);
      if (!followsMoments(rule)) return this.levels(rule, fitted.totals(rule, lives, inHand));
      if (judgesCycles(rule)) return this.levels(rule, this.cycleToReport(i, recent[i], inHand, moment));
      return this.levels(rule, this.presentFor(i, recent[i] ?? fitted.present(inHand)));
    });
    const dues = part.wear.map((wear) => this.due(wear, lives.find(({ rule }) => rule === wear.rule)?.life ?? null));
    return [...conditions, ...dues, this.edited()];
  }

  private atPeak(peakNm: number, inHand: Demand | undefined): Demand {
    const { last } = this.fitted;
    const demand = new Demand(
      inHand && !(Number.isNaN(inHand.hottestC) && !Number.isNaN(last.hottestC)) ? inHand : last,
    );
    demand.peakNm = this.part.torqueFactor * peakNm;
    return demand;
  }

  private onPeaks(i: number, peaks: Peaks, inHand: Demand | undefined, recent: Demand | undefined): Condition[] {
    const rule = this.part.rules[i];
    const now = this.atPeak(peaks.sinceLastLookNm, inHand);
    // A frame has the factors, such as for temperature, of the moment of its peak, so it is preferred. Only the newest
    // stamped sample is in no frame yet.
    const ofForces = judgesForces(rule);
    const framed = recent !== undefined && (ofForces || recent.peakNm <= now.peakNm);
    const worst =
      framed && (recent.peakNm === now.peakNm || utilisationOf(rule, recent) > utilisationOf(rule, now)) ? recent : now;
    const reported = ofForces
      ? utilisationOf(rule, worst) <= this.reportedOfForces
      : peaks.sinceLastLookNm <= this.reportedNm[i];
    if (ofForces) this.reportedOfForces = 0;
    const alarm = this.alarm(rule, reported ? this.atPeak(peaks.latestNm, inHand) : worst);
    this.reportedNm[i] = 0;
    this.overloadNm[i] = alarm.active ? Math.max(this.overloadNm[i], peaks.latestNm) : 0;
    return [alarm, this.warning(rule, worst)];
  }

  /** An input that drops out must not clear an alarm: the rule keeps its last demand until the input is back. */
  private presentFor(i: number, demand: Demand): Demand {
    const rule = this.part.rules[i];
    const before = this.standing[i];
    const lost = rule.reads.some(
      (name) => name !== 'frequencyHz' && Number.isNaN(demand[name]) && !Number.isNaN(before[name]),
    );
    const unaffected = rule.demand(demand) === 0 || utilisationOf(rule, demand) >= utilisationOf(rule, before);
    if (lost && !unaffected && utilisationOf(rule, before) >= Math.min(1, rule.warnAt)) return before;
    this.standing[i] = demand;
    return demand;
  }

  /** The recent cycle, unless an older one has crossed a level that no alarm has reported. */
  private cycleToReport(i: number, recent: Demand | undefined, inHand: Demand | undefined, { open }: Moment): Demand {
    const rule = this.part.rules[i];
    const { record } = this.fitted;
    const level = (utilisation: number): number =>
      Number(utilisation >= rule.warnAt) + Number(breaks(rule, utilisation));
    const ever = this.fitted.worstFor(i, inHand, open);
    const utilisation = utilisationOf(rule, ever);
    if (level(utilisation) <= level(record.enduranceTold))
      return recent ?? new Demand({ cycleAmplitudeNm: 0, cycleMeanNm: 0 });
    record.enduranceTold = utilisation;
    return ever;
  }

  private levels(rule: Rule, demand: Demand): Condition[] {
    const alarm = this.alarm(rule, demand);
    return Number.isFinite(rule.warnAt) ? [alarm, this.warning(rule, demand)] : [alarm];
  }

  private alarm(rule: Rule, demand: Demand): Condition {
    const event = rule.nature === 'instant' || rule.nature === 'cycle';
    return {
      alarm: `${this.id}.${rule.name}`,
      active: breaks(rule, utilisationOf(rule, demand)),
      priority: PRIORITIES[rule.nature],
      value: known(rule.demand(demand)),
      limit: known(rule.limit(demand).value),
      unit: rule.unit,
      message: () => this.message(rule, demand),
      latching: event,
      instant: event,
      ofLoad: event || (rule.nature === 'lasting' && rule.unit === 'Nm'),
      below: rule.below?.(demand) ?? false,
    };
  }

  private warning(rule: Rule, demand: Demand): Condition {
    const alarm = this.alarm(rule, demand);
    return {
      ...alarm,
      alarm: `${alarm.alarm}-warning`,
      // One overload is one alarm. A demand that lasts keeps its warning while it gets worse.
      active: utilisationOf(rule, demand) >= rule.warnAt && !(alarm.instant && alarm.active),
      priority: 'low',
      limit:
        alarm.limit === null ? null : alarm.limit - (alarm.below ? -1 : 1) * Math.abs(alarm.limit) * (1 - rule.warnAt),
      latching: false,
    };
  }

  private message(rule: Rule, demand: Demand): string {
    const utilisation = utilisationOf(rule, demand);
    const subject = `${this.id} (${this.part.model.name})`;
    if (Number.isNaN(utilisation)) return `${subject}: ${rule.name} cannot be judged at present`;
    const missing = rule.missing(demand).join(' and ');
    const doubt = missing && ` The true demand may be higher: supply ${missing}.`;
    const caution = rule.caution && utilisation >= rule.warnAt ? ` ${rule.caution}` : '';
    return `${subject}: ${explain(rule, demand)}.${breaks(rule, utilisation) ? ` ${rule.advice}.` : ''}${caution}${doubt}`;
  }

  private due({ rule, title }: Wear, life: Life | null): Condition {
    const days = life?.due?.days ?? Number.POSITIVE_INFINITY;
    const leadDays = leadDaysOf(this.part.config);
    const active = days <= leadDays;
    return {
      alarm: `${this.id}.${rule}-due`,
      active,
      priority: 'medium',
      value: known(days),
      limit: leadDays,
      unit: 'd',
      below: true,
      message: () => {
        const undated = life?.provisional ? 'has no date before a day of running is measured' : 'has no end in sight';
        const end = life?.due ? describeDue(life.due) : undated;
        const consumed = formatFigure(life?.consumed ?? 0, 'share');
        const order = active ? ` That is within the lead time of ${formatNumber(leadDays)} days: order the spare.` : '';
        return `${this.id} (${this.part.model.name}): ${consumed} of the ${title} is consumed, and it ${end}.${order}`;
      },
    };
  }

  private edited(): Condition {
    const { record } = this.fitted;
    const edits = record.unannounced;
    const latest = edits.length > 0 ? edits : record.changes.slice(-1);
    record.unannounced = [];
    return {
      alarm: `${this.id}.settings-changed`,
      active: edits.length > 0,
      priority: 'low',
      value: null,
      limit: null,
      unit: null,
      latching: true,
      instant: true,
      message: () =>
        `${this.id}: the configuration changed ${latest.map(describeChange).join(', ')}. Life consumed so far is kept as ` +
        'it was booked, and the new settings apply from now on. If another part was fitted, record the replacement.',
    };
  }
}
