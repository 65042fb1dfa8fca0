import type { Trace } from '../../../src/messages/telemetry.js';
import type { Trend } from '../../../src/messages/trend.js';

/** A torque envelope over time, as the live trace, the history and a waveform all give it. */
export type Slices = Omit<Trace, 'drive'> & { meanNm?: (number | null)[] };

export const NO_TRACE: Slices = { timeMs: [], minNm: [], maxNm: [], speedRpm: [] };
export const LIVE_SPAN_MS = 60_000;
const MOST_SLICES = 4000;
/** Slices come every 20 ms; a slow source's come as often as the ones before. */
const LEAST_HOLE_MS = 150;

/** Each slice is drawn at its middle. */
export function slicesOf(trend: Trend): Slices {
  return { ...trend, timeMs: trend.timeMs.map((startMs) => startMs + 500 * trend.stepS) };
}

/** `newer` replaces what it overlaps. Where a message went missing between the two, the trace gets a gap. */
export function joinTraces(older: Slices, newer: Slices): Slices {
  if (newer.timeMs.length === 0) return older;
  const firstNewMs = newer.timeMs[0];
  const to = older.timeMs.findLastIndex((timeMs) => timeMs < firstNewMs) + 1;
  const oldestMs = newer.timeMs[newer.timeMs.length - 1] - LIVE_SPAN_MS - 2000;
  const from = Math.max(
    0,
    older.timeMs.findLastIndex((timeMs) => timeMs < oldestMs),
    to - MOST_SLICES,
  );
  const lastOldMs = older.timeMs[to - 1];
  const stepMs = lastOldMs - older.timeMs[to - 2];
  const hasHole = older.maxNm[to - 1] !== null && firstNewMs - lastOldMs > Math.max(LEAST_HOLE_MS, 5 * stepMs);
  const join = <T>(before: T[], hole: T, after: T[]): T[] =>
    before.slice(from, to).concat(hasHole ? [hole] : [], after);
  return {
    timeMs: join(older.timeMs, lastOldMs + stepMs, newer.timeMs),
    minNm: join(older.minNm, null, newer.minNm),
    maxNm: join(older.maxNm, null, newer.maxNm),
    speedRpm: join(older.speedRpm, null, newer.speedRpm),
  };
}
