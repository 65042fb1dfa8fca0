/** Events are stored as they were measured, and corrected as they are read. */
import { ROLLER_EXPONENT } from '../../analysis/duty.js';
import { minerSum, type SnLine } from '../../analysis/fatigue.js';
import type { LoadEvent } from '../../messages/event.js';
import type { Effect } from '../tables/corrections.js';

/** The slope of the usual S-N line. */
const USUAL_SLOPE = 5;

/** The power of the torque in each figure that events are sorted by. */
export const POWERS = { time: 0, peak: 1, taf: 0, energy: 1, bearingLife: ROLLER_EXPONENT, fatigue: USUAL_SLOPE };

/** The damage of an event is mostly that of its one large cycle, so all of it is scaled as that is. */
function damageFactor({ extremeNm }: LoadEvent, factor: number, line: SnLine | undefined): number {
  const damage = (toNm: number): number => (line ? minerSum(line, [{ fromNm: 0, toNm, count: 1 }]) : Number.NaN);
  return damage(factor * extremeNm) / damage(extremeNm) || factor ** USUAL_SLOPE;
}

export function rescaledEvent<Event extends LoadEvent>(
  event: Event,
  factor: number,
  { snLines, exponents = {} }: Pick<Effect, 'snLines' | 'exponents'>,
): Event {
  const times = (value: number | null, by = factor): number | null => value && value * by;
  return {
    ...event,
    ...{ peakNm: factor * event.peakNm, extremeNm: factor * event.extremeNm },
    ...{ idleNm: times(event.idleNm), steadyNm: times(event.steadyNm), energyKj: times(event.energyKj) },
    wear: event.wear.map(({ part, bearingLife, fatigue }) => ({
      part,
      bearingLife: times(bearingLife, factor ** (Object.hasOwn(exponents, part) ? exponents[part] : ROLLER_EXPONENT)),
      fatigue: times(fatigue, damageFactor(event, factor, snLines[part])),
    })),
  };
}
