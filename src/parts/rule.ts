import type { Check } from '../messages/part.js';
import { formatDuration, formatNumber, formatTorque } from '../signal/format.js';
import type { Demand, DemandName } from './demand.js';
import type { Limit } from './ratings.js';

/** One of a maker's conditions. The same rule judges live signals, recordings and data-sheet figures. */
export interface Rule {
  /** The last part of its alarm's name: lower case, with hyphens. */
  name: string;
  unit: Check['unit'];
  /**
   * instant: one sample breaks it. cycle: one load cycle does. lasting: it holds while the demand does.
   * total: the demand only grows. design: it follows from the settings alone.
   */
  nature: 'instant' | 'cycle' | 'lasting' | 'total' | 'design';
  /** The figures that it depends on, which are kept from its worst moment. */
  reads: readonly DemandName[];
  /** The demand must stay below the limit, and may not reach it. */
  strict?: boolean;
  /** No data sheet has a figure for it, so sizing leaves it out. */
  needsSignal?: boolean;
  /** The utilisation from which it warns, unless the user sets another. Infinity: it never warns. */
  warnAt: number;
  /** What to inspect. */
  advice: string;
  /** What the maker asks for from the warning level on, in a sentence or two. */
  caution?: string;
  limit(demand: Demand): Limit;
  /** With the maker's factors. An unknown factor takes its mildest value, so this is never more than the truth. */
  demand(demand: Demand): number;
  /** For an instant rule that is not in N·m: the |torque| at the part that reaches the limit on its own. */
  reachedAtNm?: number;
  /** Where demand / limit would mislead. */
  utilisation?(demand: Demand): number;
  /** The inputs to supply, besides the limit. */
  missing(demand: Demand): string[];
  /** The demand lies beyond the end of one of the maker's tables, so it may be any amount too low. */
  offTable?(demand: Demand): boolean;
  /** How the demand comes about, ending in its value. */
  arithmetic(demand: Demand): string;
  /** The limit is a floor. */
  below?(demand: Demand): boolean;
}

export const WARN_AT_LOAD = 0.8;
/** Speed, angle and temperature are set by design, and often close to their limits. */
export const WARN_AT_OPERATING_POINT = 0.9;

/** 0.1 · 3 must not fail a limit of 0.3. */
const ROUNDING = 1e-12;

/** It has a demand at every moment, the worst of which is kept. The others are judged on the totals. */
export function followsMoments({ nature }: Rule): boolean {
  return nature !== 'total' && nature !== 'design';
}

export function judgesCycles({ reads }: Rule): boolean {
  return reads.includes('cycleAmplitudeNm');
}

export function judgesForces({ reads }: Rule): boolean {
  return reads.includes('withForcesNm');
}

export function judgesNominal({ nature, reads }: Rule): boolean {
  return nature === 'lasting' && reads.includes('nominalNm');
}

export function utilisationOf(rule: Rule, demand: Demand): number {
  return rule.utilisation ? rule.utilisation(demand) : rule.demand(demand) / rule.limit(demand).value;
}

export function breaks(rule: Rule, utilisation: number): boolean {
  return rule.strict ? utilisation >= 1 - ROUNDING : utilisation > 1 + ROUNDING;
}

/** Everything that keeps a rule from being rated. */
export function missingFor(rule: Rule, demand: Demand): string[] {
  const { value, supply } = rule.limit(demand);
  return [...new Set([...(Number.isNaN(value) ? [supply] : []), ...rule.missing(demand)])];
}

export function formatFigure(value: number, unit: Check['unit']): string {
  if (unit === 'Nm') return formatTorque(value);
  if (unit === 's') return formatDuration(value);
  if (unit === 'share') return `${formatNumber(value * 100)} %`;
  if (unit === 'deg') return `${formatNumber(value)}°`;
  return unit === 'count' ? formatNumber(value) : `${formatNumber(value)} ${unit}`;
}

export function known(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}

/** A demand that breaks the limit even with the mildest factors has failed. Short of that, it needs every input. */
export function judge(rule: Rule, demand: Demand): Check {
  const utilisation = utilisationOf(rule, demand);
  const missing = missingFor(rule, demand).join(' and ') || null;
  const failed = breaks(rule, utilisation);
  const rated = failed || (missing === null && !Number.isNaN(utilisation));
  const passing = utilisation >= rule.warnAt ? 'warning' : 'ok';
  return {
    rule: rule.name,
    demand: known(rule.demand(demand)),
    limit: known(rule.limit(demand).value),
    unit: rule.unit,
    utilisation: rated ? utilisation : null,
    ok: rated ? !failed : null,
    status: failed ? 'failed' : rated ? passing : 'not-rated',
    arithmetic: rated ? explain(rule, demand) : explainNotRated(rule, demand, missing),
    missing,
    ...(rule.caution && utilisation >= rule.warnAt && { note: rule.caution }),
  };
}

/** "600 N·m at 37.5 Hz × S_t 1.4 × S_f 1.94 = 1627 N·m, above T_KW 1530 N·m" */
export function explain(rule: Rule, demand: Demand): string {
  const { symbol, value } = rule.limit(demand);
  const utilisation = utilisationOf(rule, demand);
  const limit = `${symbol} ${formatFigure(value, rule.unit)}`;
  if (!breaks(rule, utilisation)) {
    const inside = rule.below?.(demand) ? 'above' : 'within';
    const standing = rule.utilisation || rule.unit === 'share' ? inside : `${formatNumber(utilisation * 100, 3)} % of`;
    return `${rule.arithmetic(demand)}, ${standing} ${limit}`;
  }
  const beyond = rule.below?.(demand) ? 'below' : 'above';
  return `${rule.arithmetic(demand)}, ${utilisation > 1 + ROUNDING ? beyond : 'at'} ${limit}`;
}

function explainNotRated(rule: Rule, demand: Demand, missing: string | null): string {
  const soFar = Number.isNaN(rule.demand(demand)) ? '' : ` (so far: ${rule.arithmetic(demand)})`;
  return `not rated: supply ${missing ?? 'a measurement'}${soFar}`;
}

/** `[what]` when the figure is unknown. */
export function needs(figure: number, what: string): string[] {
  return Number.isNaN(figure) ? [what] : [];
}

/** A rule that the settings alone decide. `isFloor`: the demand must reach the limit. */
export function designRule(
  name: string,
  unit: Rule['unit'],
  demand: number,
  limit: Limit,
  arithmetic: string,
  advice: string,
  isFloor = false,
): Rule {
  return {
    name,
    unit,
    nature: 'design',
    reads: [],
    warnAt: Number.POSITIVE_INFINITY,
    advice,
    limit: () => limit,
    demand: () => demand,
    missing: () => [],
    arithmetic: () => arithmetic,
    ...(isFloor && { below: () => true, utilisation: () => limit.value / demand }),
  };
}
