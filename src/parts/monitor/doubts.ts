/** What the findings on a drive's signal do to the verdicts of its parts. */
import type { Cycle } from '../../analysis/rainflow-counter.js';
import type { Aspect } from '../../analysis/validity/findings.js';
import type { SpikeCycle } from '../../analysis/validity/spike-cycles.js';
import type { Doubt, SignalValidity } from '../../analysis/validity/validity.js';
import type { Check, Life, PartSummary } from '../../messages/part.js';
import type { PartConfig } from '../part.js';
import type { RatedPart } from '../rated-part.js';
import { judgesNominal, type Rule } from '../rule.js';
import { ordersOf, type RESONANCE_SETTINGS } from '../rules/resonance.js';
import type { Values } from '../settings.js';
import { statusOf } from '../status.js';
import { BEARING_LIFE, FATIGUE_LIFE } from '../wear/lives.js';
import type { FittedPart } from './fitted-part.js';

export type Evidence = Pick<SignalValidity, 'doubts' | 'nowS' | 'spikeCycles' | 'standstill'>;

/** The highest torsional mode that a part states, and the highest exciting order at the measured shaft. 0: none. */
export function dynamicsOf(parts: RatedPart[]): { modeHz: number; order: number } {
  const stated = (config: PartConfig & Values<typeof RESONANCE_SETTINGS>): readonly number[] =>
    ((config.orders ?? config.cylinders) && ordersOf(config)) || [];
  return {
    modeHz: Math.max(0, ...parts.map(({ resonance }) => resonance?.frequencyHz ?? 0)),
    order: Math.max(
      0,
      ...parts.flatMap(({ config, speedFactor }) => stated(config).map((order) => order * speedFactor)),
    ),
  };
}

/** It follows from a rule's nature and inputs, so a new family needs to say nothing. */
function aspectOf({ wear }: RatedPart, rule: Rule): Aspect | undefined {
  const { name, nature, reads } = rule;
  if (nature === 'design') return undefined;
  if (nature === 'instant') return reads.length > 0 ? 'peaks' : undefined;
  if (nature === 'cycle') return 'cycles';
  if (nature === 'total') return wear.find((life) => life.rule === name)?.exponent ? 'turns' : 'cycles';
  if (reads.includes('vibratoryNm')) return 'vibration';
  if (judgesNominal(rule)) return 'level';
  return reads.includes('speedRpm') || reads.includes('resonanceS') ? 'speed' : undefined;
}

function spoils({ spoils }: Doubt, part: RatedPart, rule: Rule): boolean {
  const isFatigue = part.wear.some((life) => life.rule === rule.name && life.isFatigue);
  return spoils.some((aspect) => aspect === aspectOf(part, rule) || (isFatigue && aspect === 'cycles'));
}

/** The rules whose verdict since fitting this doubt spoils. What was seen before a part was fitted is not its concern. */
export function spoiledRules({ part, record }: FittedPart, doubt: Doubt): string[] {
  if (!doubt.weighs) return [];
  const sinceS = (rule: Rule): number | null =>
    (aspectOf(part, rule) === 'turns' ? record.bearings : record.whole).sinceS;
  return part.rules.flatMap((rule) =>
    spoils(doubt, part, rule) && doubt.toS >= (sinceS(rule) ?? Number.POSITIVE_INFINITY) ? rule.name : [],
  );
}

/** A check that fails stays as it is: a finding never hides a failure. */
function doubted(check: Check, doubts: Doubt[]): Check {
  if (doubts.length === 0 || check.ok === false) return check;
  const missing = [...new Set([check.missing ?? [], doubts.map(({ supply }) => supply)].flat())].join(' and ');
  const arithmetic =
    check.ok === null
      ? check.arithmetic.replace(/^not rated: supply /, `$&${doubts[0].supply} and `)
      : `not rated: supply ${missing} (as measured: ${check.arithmetic})`;
  return { ...check, utilisation: null, ok: null, status: 'not-rated', arithmetic, missing };
}

/** For the checks of a period, and the doubts that were seen in it. */
export function doubtedChecks(part: RatedPart, checks: Check[], doubts: Doubt[]): Check[] {
  return checks.map((check) => {
    const rule = part.rules.find(({ name }) => name === check.rule);
    return doubted(check, rule ? doubts.filter((doubt) => spoils(doubt, part, rule)) : []);
  });
}

export function spikeDamage(fitted: FittedPart, cycles: SpikeCycle[]): number {
  const own = cycles.filter(({ atS }) => atS >= (fitted.record.whole.sinceS ?? 0));
  return own.length > 0 ? (fitted.costOf(() => 0, own)?.fatigue ?? 0) : 0;
}

/** `seconds` were booked as standstill before it showed that the speed signal was dead. */
function lessMeasured<Each extends Life>(life: Each, seconds: number): Each {
  if (life.measuredH === 0) return life;
  const measuredH = Math.max(life.runningH, life.measuredH - seconds / 3600);
  const unmeasuredShare = 1 - ((1 - (life.unmeasuredShare ?? 0)) * measuredH) / life.measuredH;
  return { ...life, measuredH, unmeasuredShare };
}

export function doubtedSummary(
  summary: PartSummary,
  fitted: FittedPart,
  evidence: Evidence,
  open: Cycle[],
): PartSummary {
  const doubts = evidence.doubts().map((doubt) => ({ ...doubt, rules: spoiledRules(fitted, doubt) }));
  const checks = summary.checks.map((check) =>
    doubted(
      check,
      doubts.filter(({ rules }) => rules.includes(check.rule)),
    ),
  );
  let { bearingLife, fatigue, otherLives } = summary;
  const { record, part } = fitted;
  if (doubts.some(({ code, toS }) => code === 'load-at-standstill' && toS >= (record.bearings.sinceS ?? 0))) {
    const { lateS } = evidence.standstill;
    const wearsByTurns = (name: string): boolean => part.wear.some(({ rule, exponent }) => rule === name && exponent);
    bearingLife &&= lessMeasured(bearingLife, lateS);
    otherLives &&= otherLives.map((life) => (wearsByTurns(life.rule) ? lessMeasured(life, lateS) : life));
  }
  if (fatigue) {
    const damage = record.spikeDamage + spikeDamage(fitted, evidence.spikeCycles.among(open));
    fatigue = { ...fatigue, doubtful: Math.min(damage, fatigue.closedDamage + fatigue.residueDamage) };
  }
  const marked = <Each extends Life>(life: Each, rule: string): Each => {
    const spoiledBy = [...new Set(doubts.flatMap(({ code, rules }) => (rules.includes(rule) ? code : [])))];
    return spoiledBy.length > 0 ? { ...life, spoiledBy } : life;
  };
  return {
    ...summary,
    ...statusOf(fitted.part, checks),
    checks,
    bearingLife: bearingLife && marked(bearingLife, BEARING_LIFE.rule),
    fatigue: fatigue && marked(fatigue, FATIGUE_LIFE.rule),
    ...(otherLives && { otherLives: otherLives.map((life) => marked(life, life.rule)) }),
  };
}
