/** Limits that hold for a short time. The makers do not say how short, so the user does. */
import { formatDuration } from '../../signal/format.js';
import type { Behaviour } from '../behaviour.js';
import type { Demand } from '../demand.js';
import { type Rule, utilisationOf } from '../rule.js';

export const BRIEF_DURATION = {
  kind: 'time',
  min: 1,
  about: "How long on end the maker's brief limit may take the place of the lasting one. Default: not at all",
} as const;

/** Beyond the lasting limit there is no margin left, even while the brief one holds. */
const NO_MARGIN = 1 - 1e-6;
/** Sample intervals that add up to the duration may pass it by so much. */
const ROUNDING_S = 1e-6;

/** The lasting rule, which gives way to the brief one for the first `durationS` of each time that it is broken. */
export function allowingBriefly(lasting: Rule, brief: Rule, durationS: number | undefined): Rule | Behaviour {
  if (durationS === undefined) return lasting;
  const isBrief = ({ excursionS }: Demand): boolean => excursionS > 0 && excursionS <= durationS + ROUNDING_S;
  const inForce = (demand: Demand): Rule => (isBrief(demand) ? brief : lasting);
  const rule: Rule = {
    ...lasting,
    reads: [...lasting.reads, 'excursionS'],
    limit: (demand) => inForce(demand).limit(demand),
    demand: (demand) => inForce(demand).demand(demand),
    below: (demand) => inForce(demand).below?.(demand) ?? false,
    utilisation: (demand) =>
      isBrief(demand) ? Math.max(NO_MARGIN, utilisationOf(brief, demand)) : utilisationOf(lasting, demand),
    arithmetic: (demand) => {
      const lasted = ` for ${formatDuration(demand.excursionS)}, where ${formatDuration(durationS)} count as brief`;
      return inForce(demand).arithmetic(demand) + (demand.excursionS > 0 ? lasted : '');
    },
  };
  return { rules: [rule], timedRule: lasting };
}

/** The brief rule for figures that the settings state, in place of those that are measured. */
export function statedBriefRule(brief: Rule, stated: Partial<Demand>): Rule {
  const at = (demand: Demand): Demand => ({ ...demand, ...stated });
  const { utilisation, below } = brief;
  return {
    ...brief,
    name: `brief-${brief.name}`,
    nature: 'design',
    limit: (demand) => brief.limit(at(demand)),
    demand: (demand) => brief.demand(at(demand)),
    missing: (demand) => brief.missing(at(demand)),
    arithmetic: (demand) => brief.arithmetic(at(demand)),
    ...(utilisation && { utilisation: (demand: Demand) => utilisation(at(demand)) }),
    ...(below && { below: (demand: Demand) => below(at(demand)) }),
  };
}
