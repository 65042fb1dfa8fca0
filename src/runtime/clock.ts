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
