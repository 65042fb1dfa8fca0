/** In milliseconds since 1970. `toMs` is the first moment that is left out. */
export interface TimeSpan {
  fromMs: number;
  toMs: number;
}

/** A span, and the most points that the answer may have. */
export interface View extends TimeSpan {
  points: number;
}

export const HOUR_S = 3600;
export const DAY_S = 86_400;

/** The start of the step that holds `timeMs`. Steps are counted from 1970, in UTC. */
export const startOf = (timeMs: number, stepS: number): number => Math.floor(timeMs / (1000 * stepS)) * 1000 * stepS;
