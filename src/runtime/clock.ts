export interface Clock {
  /** Seconds from any origin. It never steps, so it is the one to measure ages and delays with. */
  monotonicS(): number;
  /** Milliseconds since 1970. It may step, so it only labels results. */
  wallMs(): number;
}

export const systemClock: Clock = {
  monotonicS: () => performance.now() / 1000,
  wallMs: () => Date.now(),
};

/** A computer with no clock battery starts in 1970, or in the year in which its firmware was made. */
export const isPlausibleTime = (wallMs: number): boolean => wallMs >= Date.UTC(2020, 0, 1);
