/** The limits that follow from a part's configuration, before anything is measured. */
import type { Check, LimitLine } from '../messages/part.js';
import { formatNumber, formatTorque } from '../signal/format.js';
import { Demand } from './demand.js';
import { assumptionsOf } from './describe.js';
import type { PartConfig } from './part.js';
import { type RatedPart, ratePart } from './rated-part.js';
import {
  breaks,
  explain,
  formatFigure,
  judgesCycles,
  judgesNominal,
  known,
  missingFor,
  utilisationOf,
} from './rule.js';

/** The torques at the measured shaft at which the part's torque rules are reached, with the factors of `demand`. */
export function limitLines({ rules, torqueFactor }: RatedPart, demand: Demand): LimitLine[] {
  return rules.flatMap((rule) => {
    const { symbol, value } = rule.limit(demand);
    const figure = rule.nature === 'instant' ? 'peakNm' : judgesNominal(rule) ? 'nominalNm' : undefined;
    if (Number.isNaN(value)) return [];
    if (judgesCycles(rule)) return { rule: rule.name, symbol, torqueNm: value / torqueFactor };
    if (rule.reachedAtNm !== undefined) {
      const torqueNm = rule.reachedAtNm / torqueFactor;
      return torqueNm > 0 && Number.isFinite(torqueNm) ? { rule: rule.name, symbol, torqueNm } : [];
    }
    if (!figure) return [];
    // Every such rule is a straight line in its torque.
    const at = (torqueNm: number): number => rule.demand(new Demand({ ...demand, [figure]: torqueNm }));
    const slope = (at(2 * value) - at(value)) / value;
    return { rule: rule.name, symbol, torqueNm: (value - (at(value) - value) / slope) / torqueFactor };
  });
}

/** The lines that one sample must not pass. Yielding lies far beyond a part's other ratings, where it has any. */
export function peakLines(part: RatedPart): LimitLine[] {
  const instant = part.rules.filter(({ nature }) => nature === 'instant');
  const rules = instant.filter(({ name }) => name !== 'yield-torque' || instant.length === 1);
  return limitLines({ ...part, rules }, new Demand(part.constants));
}

export interface RuleLimit extends Pick<Check, 'rule' | 'limit' | 'unit' | 'missing'> {
  /** The utilisation from which `PART.RULE-warning` is raised. */
  warnAt: number | null;
  /** All of it in one line. */
  text: string;
}

export interface PartLimits {
  model: string;
  limits: RuleLimit[];
  assumptions: string[];
}

/** A demand in which all that will be measured is known, so that only what the configuration lacks is missing. */
function idleDemand({ config, constants }: RatedPart): Demand {
  return new Demand({
    ...{ peakNm: 0, nominalNm: 0, vibratoryNm: 0, speedRpm: 0, topSpeedRpm: 0, shocksPerHour: 0, resonanceS: 0 },
    ...{ cycleAmplitudeNm: 0, cycleMeanNm: 0, consumed: 0, released: 0, radialN: 0, axialN: 0, withForcesNm: 0 },
    ...(config.angle !== undefined && { angleDeg: 0 }),
    ...(config.temperature !== undefined && { hottestC: 20, coldestC: 20 }),
    ...constants,
  });
}

export function partLimits(config: PartConfig): PartLimits {
  const part = ratePart(config);
  const demand = idleDemand(part);
  const lines = limitLines(part, demand);
  const limits = part.rules.map((rule): RuleLimit => {
    const { symbol, value } = rule.limit(demand);
    const missing = missingFor(rule, demand).join(' and ') || null;
    const lineNm = lines.find((line) => line.rule === rule.name)?.torqueNm ?? value;
    const words = [
      rule.unit === 'share' || rule.unit === 'count' || rule.unit === 's'
        ? `alarm at ${formatFigure(value, rule.unit)}`
        : `alarm at ${symbol} ${formatFigure(value, rule.unit)}`,
      Math.abs(lineNm / value - 1) > 1e-9 && `which is ${formatTorque(lineNm)} as measured`,
      Number.isFinite(rule.warnAt) && `warning from ${formatNumber(rule.warnAt * 100)} %`,
      (rule.nature === 'instant' || rule.nature === 'cycle') && 'latching',
    ];
    const alarms = Number.isNaN(value) ? '' : words.filter(Boolean).join(', ');
    const fails = breaks(rule, utilisationOf(rule, demand)) && `fails as configured: ${explain(rule, demand)}`;
    const text =
      fails ||
      (missing
        ? `not rated: supply ${missing}${alarms && lines.length > 0 && rule.unit === 'Nm' ? ` (until then: ${alarms})` : ''}`
        : alarms);
    return { rule: rule.name, limit: known(value), unit: rule.unit, warnAt: known(rule.warnAt), missing, text };
  });
  return { model: part.model.name, limits, assumptions: assumptionsOf(part) };
}
