/** A wait that doubles with each failure in a row. */
export interface Backoff {
  firstS: number;
  longestS: number;
  /** Shortens each wait by up to a half at random, so that a plant's gateways do not all return to a server at once. */
  spread?: boolean;
}

/** `waits` is how many have gone before this one since the last success. */
export function backoffS({ firstS, longestS, spread }: Backoff, waits: number): number {
  return Math.min(firstS * 2 ** waits, longestS) * (spread ? 1 - Math.random() / 2 : 1);
}
