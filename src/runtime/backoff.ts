const FIRST_MS = 250;
const LONGEST_MS = 4000;

/** The wait after so many failures in a row. It is spread, so that a plant's gateways do not all return at once. */
export function backoffMs(failures: number): number {
  return Math.min(FIRST_MS * 2 ** failures, LONGEST_MS) * (0.5 + Math.random() / 2);
}
