import type { Trend } from '../../messages/trend.js';
import type { View } from '../../signal/time-span.js';
import type { StoreReader } from '../reader.js';
import type { Effect } from '../tables/corrections.js';
import { readSeries } from '../tables/trends.js';
import { shown } from './floats.js';
import type { SeriesKind, TrendRow } from './slices.js';

/** After the extremes come integrals over time: of 1, torque, its square, 1 while the speed is known, and |speed|. */
export const TORQUE: SeriesKind = {
  name: 'torque',
  levels: [1, 60, 3600],
  fields: ['min', 'max', 'sum', 'sum', 'sum', 'sum', 'sum'],
  powers: [1, 1, 0, 1, 2, 0, 0],
};
const [MIN, MAX, COVERED, IMPULSE, SQUARES, SPEED_KNOWN, TURNING] = TORQUE.fields.keys();

export function readTrend(
  store: StoreReader,
  drive: string,
  view: View,
  unsaved?: TrendRow[],
  effects?: Effect[],
): Trend {
  const { stepS, timeMs, figures } = readSeries(store, TORQUE, drive, view, unsaved, effects);
  const column = (figure: (slice: Float64Array) => number): (number | null)[] =>
    figures.map((slice) => shown(figure(slice)));
  // A sample before a gap holds no time, and rounding may put the mean of a steady torque just beside it.
  const mean = (slice: Float64Array): number =>
    slice[COVERED] > 0
      ? Math.min(slice[MAX], Math.max(slice[MIN], slice[IMPULSE] / slice[COVERED]))
      : (slice[MIN] + slice[MAX]) / 2;
  return {
    drive,
    stepS,
    timeMs,
    coveredS: figures.map((slice) => shown(slice[COVERED]) ?? 0),
    minNm: column((slice) => slice[MIN]),
    meanNm: column(mean),
    maxNm: column((slice) => slice[MAX]),
    rmsNm: column((slice) => Math.max(Math.abs(mean(slice)), Math.sqrt(slice[SQUARES] / slice[COVERED]) || 0)),
    speedRpm: column((slice) => slice[TURNING] / slice[SPEED_KNOWN]),
  };
}
