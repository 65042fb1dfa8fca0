import { larger } from '../../analysis/figures.js';
import type { DemandState } from '../../messages/saved-state.js';
import { Demand } from '../demand.js';
import type { RatedPart } from '../rated-part.js';
import { type Rule, utilisationOf } from '../rule.js';

/** The figures of a demand that are known, or those of them that `names` lists. */
export function storedDemand(demand: Demand, names = Object.keys(demand) as readonly (keyof Demand)[]): DemandState {
  const figures: DemandState = {};
  for (const name of names) if (Number.isFinite(demand[name])) figures[name] = demand[name];
  return figures;
}

/** What was measured stays. What the configuration states is taken as it now stands, or as a floor for shocks. */
export function restoredDemand(figures: DemandState, { constants }: RatedPart): Demand {
  const shocksPerHour = larger(figures.shocksPerHour ?? Number.NaN, constants.shocksPerHour ?? Number.NaN);
  return new Demand({ ...figures, ...constants, shocksPerHour });
}

/**
 * How bad a moment is for a rule: its utilisation. A moment beyond the maker's tables, or without a temperature where
 * the highest one would have failed, ranks above all that passed, so that the check reads "not rated" and not "ok".
 */
export function severity({ rated }: RatedPart, rule: Rule, demand: Demand): number {
  const utilisation = utilisationOf(rule, demand);
  // A part without the rating still has a worst demand, which is judged once the rating is given.
  if (Number.isNaN(utilisation)) return -1 / (1 + Math.abs(rule.demand(demand)));
  const doubtful = 1 - 1e-6 / (1 + utilisation);
  if (utilisation < 1 && utilisation > 0 && rule.offTable?.(demand)) return doubtful;
  if (utilisation >= 1 || !Number.isNaN(demand.hottestC) || !rule.reads.includes('hottestC')) return utilisation;
  const hot = new Demand({ ...demand, hottestC: rated.limit('maxTemperature').value });
  return utilisationOf(rule, hot) > 1 ? doubtful : utilisation;
}

/** For each rule of a part, the demand at its worst moment. */
export class WorstDemand {
  private readonly severities: number[];
  private readonly demands: (Demand | undefined)[];

  constructor(private readonly part: RatedPart) {
    this.severities = part.rules.map(() => Number.NEGATIVE_INFINITY);
    this.demands = part.rules.map(() => undefined);
  }

  /** Of two equally bad moments the later is kept, since its `topSpeedRpm` covers more of the part's service. */
  offer(rule: number, demand: Demand, howBad: number): void {
    if (!(howBad >= this.severities[rule])) return;
    this.severities[rule] = howBad;
    this.demands[rule] = demand;
  }

  /** The worst of what was offered and of `others`, which are not kept. */
  of(rule: number, ...others: (Demand | undefined)[]): Demand | undefined {
    let [worst, highest] = [this.demands[rule], this.severities[rule]];
    for (const other of others) {
      const howBad = other ? severity(this.part, this.part.rules[rule], other) : Number.NaN;
      if (howBad >= highest) [worst, highest] = [other, howBad];
    }
    return worst;
  }

  forget(rule: number): void {
    this.severities[rule] = Number.NEGATIVE_INFINITY;
    this.demands[rule] = undefined;
  }

  save(): Record<string, DemandState> {
    const state: Record<string, DemandState> = {};
    for (const [i, { name, reads }] of this.part.rules.entries()) {
      const demand = this.demands[i];
      if (demand) state[name] = storedDemand(demand, reads);
    }
    return state;
  }

  restore(state: Record<string, DemandState>): void {
    for (const [i, rule] of this.part.rules.entries()) {
      if (!state[rule.name]) continue;
      const demand = restoredDemand(state[rule.name], this.part);
      this.offer(i, demand, severity(this.part, rule, demand));
    }
  }
}
