import { backoffS } from '../../runtime/backoff.js';
import { SendFailure } from './sender.js';

const WAITS = { firstS: 1, longestS: 60 };
/** A receiver must not be able to silence a target for days. */
const LONGEST_RETRY_AFTER_S = 3600;

/** When to try again, and why. */
export class Retry {
  /** From a failure to the next success. */
  problem: string | undefined;
  notBeforeS = Number.NEGATIVE_INFINITY;
  failures = 0;
  private inARow = 0;

  failed(error: Error, nowS: number): void {
    const askedS = error instanceof SendFailure ? error.advice.retryAfterS : undefined;
    const usualS = backoffS(WAITS, this.inARow++);
    this.notBeforeS = nowS + Math.max(WAITS.firstS, Math.min(askedS ?? usualS, LONGEST_RETRY_AFTER_S));
    this.problem = error.message;
    this.failures++;
  }

  succeeded(): void {
    this.problem = undefined;
    this.inARow = 0;
  }
}
