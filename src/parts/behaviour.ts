import type { Demand } from './demand.js';
import type { Rule } from './rule.js';
import type { Wear } from './wear/wear.js';

export interface Resonance {
  frequencyHz: number;
  orders: number[];
  band: number;
  notableNm: number;
}

/** A part's rules, and what has to be worked out from the signal for them. */
export interface Behaviour {
  rules: Rule[];
  /** One for each of its lives. */
  wear?: Wear[];
  resonance?: Resonance;
  /** Shocks are counted: each rise of the peak torque by this much is one. */
  shockRiseNm?: number;
  /** The demand that the family's own settings state. */
  constants?: Partial<Demand>;
  /** A fall of the torque from near this level counts as a release. */
  releaseNm?: number;
}

/** Rules and groups of rules as one behaviour, in the order given. `false` stands for one that does not apply. */
export function combine(...pieces: (Rule | Behaviour | false)[]): Behaviour {
  const all = pieces
    .filter((piece) => piece !== false)
    .map((piece): Behaviour => ('rules' in piece ? piece : { rules: [piece] }));
  return Object.assign({}, ...all, {
    rules: all.flatMap(({ rules }) => rules),
    wear: all.flatMap(({ wear = [] }) => wear),
  });
}
