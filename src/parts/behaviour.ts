import type { Demand } from './demand.js';
import type { MeasuredForces } from './forces.js';
import type { Rule } from './rule.js';
import type { Wear } from './wear/wear.js';

export interface Resonance {
  /** f_R, or the lowest of them. */
  frequencyHz: number;
  /** Every f_R, where they come from the drive's torsional chain. */
  modesHz?: number[] | undefined;
  /** f_R with the coupling's own inertia added, while it is not known whether the stated inertias hold it. */
  withOwnInertiaHz?: number | undefined;
  orders: number[];
  /** False while order 1 is only assumed. */
  ordersKnown: boolean;
  band: number;
  notableNm: number;
}

/** A part's rules, and what has to be worked out from the signal for them. */
export interface Behaviour {
  rules: Rule[];
  /** One for each of its lives. */
  wear?: Wear[];
  resonance?: Resonance;
  /** The size of the oscillations that matter, for a part without a vibratory rating. */
  vibratoryScaleNm?: number;
  forces?: MeasuredForces;
  /** Shocks are counted: each rise of the peak torque by this much is one. */
  shockRiseNm?: number;
  /** The demand that the family's own settings state. */
  constants?: Partial<Demand>;
  /** A fall of the torque from near this level counts as a release. */
  releaseNm?: number;
  /** The time for which this rule has been broken is measured, as `excursionS`. */
  timedRule?: Rule;
  /** What the maker's ratings take for granted, and no figure checks. */
  conditions?: string[];
}

/** Rules and groups of rules as one behaviour, in the order given. `false` stands for one that does not apply. */
export function combine(...pieces: (Rule | Behaviour | false)[]): Behaviour {
  const all = pieces
    .filter((piece) => piece !== false)
    .map((piece): Behaviour => ('rules' in piece ? piece : { rules: [piece] }));
  return Object.assign({}, ...all, {
    rules: all.flatMap(({ rules }) => rules),
    wear: all.flatMap(({ wear = [] }) => wear),
    conditions: all.flatMap(({ conditions = [] }) => conditions),
  });
}
