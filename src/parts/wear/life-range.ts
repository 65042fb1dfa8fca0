/** A life as a range, from the tolerances of what it rests on. */
import type { Life } from '../../messages/part.js';

/** Of the reading: usual for a strain gauge that was calibrated by a shunt. */
export const DEFAULT_TORQUE_ACCURACY = 0.02;
/** Under Miner's original rule a slightly lower load may do no damage at all, and the range would have no end. */
const LEAST_FACTOR = 1e-3;

/** The factors on the wear when one input is at either end of its tolerance. */
export interface Spread {
  input: NonNullable<Life['widestInput']>;
  least: number;
  most: number;
}

export function torqueSpread(accuracy: number, exponent: number): Spread {
  return { input: 'torque-accuracy', least: (1 - accuracy) ** exponent, most: (1 + accuracy) ** exponent };
}

type Range = Pick<Life, 'lifeRangeH' | 'remainingRangeH' | 'widestInput'>;

/** With every input at its worse end at once, and then at its better. `scatter` bears only on what is still to come. */
export function lifeRange(
  lifeH: number | null,
  [atStart, measured]: [number, number],
  tolerances: Spread[],
  scatter: number,
): Range {
  if (lifeH === null) return { lifeRangeH: null, remainingRangeH: null, widestInput: null };
  const product = (end: 'least' | 'most'): number =>
    Math.max(
      LEAST_FACTOR,
      tolerances.reduce((all, spread) => all * spread[end], 1),
    );
  const [most, least] = [product('most'), product('least')];
  const [lowH, highH] = [lifeH / (most * scatter), (lifeH * scatter) / least];
  const left = (factor: number): number => Math.max(0, 1 - atStart - factor * measured);
  const width = (spread: Spread): number => spread.most / spread.least;
  const spreads: Spread[] = [...tolerances, { input: 'duty-scatter', least: 1 / scatter, most: scatter }];
  return {
    lifeRangeH: [lowH, highH],
    remainingRangeH: [left(most) * lowH, left(least) * highH],
    widestInput: spreads.reduce((widest, spread) => (width(spread) > width(widest) ? spread : widest)).input,
  };
}

/** As in "the range is widened most by …". */
export const INPUT_NAMES: Record<Spread['input'], string> = {
  'torque-accuracy': 'the accuracy of the torque',
  'angle-tolerance': 'the tolerance of the angle',
  'duty-scatter': 'the scatter of the duty',
};
