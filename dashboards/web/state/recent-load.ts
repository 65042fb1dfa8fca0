import type { Telemetry } from '../../../src/messages/telemetry.js';
import type { Trend } from '../../../src/messages/trend.js';

export const RECENT_SPAN_MS = 180_000;

export interface Step {
  fromMs: number;
  toMs: number;
  minNm: number;
  maxNm: number;
}

/** Telemetry comes each second, give or take. A longer pause than its samples cover by this much is a gap. */
const JITTER_MS = 900;

/** The last minutes of a drive. It grows from the telemetry that comes anyway, so the gateway is asked only once. */
export class RecentLoad {
  /** Whether the time before the first telemetry has been asked for. */
  asked = false;
  private steps: Step[] = [];

  add({ time, intervalS, minNm, maxNm }: Telemetry): void {
    const toMs = Date.parse(time);
    // The second test drops what a step back of the gateway's clock has left in the future.
    this.steps = this.steps.filter((step) => step.toMs > toMs - RECENT_SPAN_MS && step.toMs < toMs);
    this.steps.push({ fromMs: toMs - 1000 * intervalS, toMs, minNm, maxNm });
  }

  fillFrom({ timeMs, stepS, minNm, maxNm }: Trend): void {
    const heardFromMs = this.steps[0]?.fromMs ?? Number.POSITIVE_INFINITY;
    const earlier = timeMs.flatMap((fromMs, i): Step[] => {
      const [low, high] = [minNm[i], maxNm[i]];
      if (low === null || high === null || fromMs >= heardFromMs) return [];
      return [{ fromMs, toMs: Math.min(fromMs + 1000 * stepS, heardFromMs), minNm: low, maxNm: high }];
    });
    this.steps = [...earlier, ...this.steps];
  }

  /** The lowest and the highest sample. */
  extremesNm(): number[] {
    if (this.steps.length === 0) return [];
    return [Math.min(...this.steps.map(({ minNm }) => minNm)), Math.max(...this.steps.map(({ maxNm }) => maxNm))];
  }

  /** The stretches with no gap in them, oldest first. */
  stretches(): Step[][] {
    const found: Step[][] = [];
    this.steps.forEach((step, i) => {
      if (i === 0 || step.fromMs - this.steps[i - 1].toMs > JITTER_MS) found.push([]);
      found[found.length - 1].push(step);
    });
    return found;
  }
}
