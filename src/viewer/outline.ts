/** The extremes of each run of rows, so that a wide view need not read the rows themselves. */
import { MAX_SPEED_RPM, MAX_TORQUE_NM } from '../signal/block.js';
import type { Rows } from './spool.js';

export const RUN_ROWS = 512;

/** The places of a run's numbers. With no usable value, the lowest is Infinity and the highest its negative. */
export const Run = { firstS: 0, lastS: 1, minNm: 2, maxNm: 3, minRpm: 4, maxRpm: 5, length: 6 } as const;

function putExtremes(
  values: Float64Array,
  from: number,
  to: number,
  most: number,
  run: Float64Array,
  at: number,
): void {
  let low = Number.POSITIVE_INFINITY;
  let high = Number.NEGATIVE_INFINITY;
  for (let i = from; i < to; i++) {
    const value = values[i];
    if (value < low && Math.abs(value) <= most) low = value;
    if (value > high && Math.abs(value) <= most) high = value;
  }
  run[at] = low;
  run[at + 1] = high;
}

export function describeRun({ samples, timeAt }: Rows, from: number, to: number, run: Float64Array): void {
  run[Run.firstS] = timeAt(from);
  run[Run.lastS] = timeAt(to - 1);
  putExtremes(samples.torqueNm, from, to, MAX_TORQUE_NM, run, Run.minNm);
  putExtremes(samples.speedRpm, from, to, MAX_SPEED_RPM, run, Run.minRpm);
}

export function outlineOf(rows: Rows): Float64Array {
  const { count } = rows.samples;
  const outline = new Float64Array(Run.length * Math.ceil(count / RUN_ROWS));
  for (let from = 0, at = 0; from < count; from += RUN_ROWS, at += Run.length)
    describeRun(rows, from, Math.min(count, from + RUN_ROWS), outline.subarray(at));
  return outline;
}
