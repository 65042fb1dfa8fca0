/** TAF and ringing frequency over time. They outlast the events, which are thinned. */

import type { LoadEvent, PassTrend } from '../../messages/event.js';
import type { View } from '../../signal/time-span.js';
import type { StoreReader } from '../reader.js';
import { passesWholeFromMs, readEvents } from '../tables/events.js';
import { readSeries } from '../tables/trends.js';
import { shown } from './floats.js';
import type { SeriesKind } from './slices.js';

export const PASSES: SeriesKind = {
  name: 'passes',
  levels: [60, 3600],
  fields: ['sum', 'sum', 'sum', 'max', 'sum', 'sum'],
};
const [COUNT, TAFS, TAF_SUM, TAF_MAX, RINGINGS, RINGING_SUM] = PASSES.fields.keys();

export type PassColumns = Omit<PassTrend, 'drive' | 'baseline' | 'tafLimit'>;

export function sliceOfPass({ taf, tafReliable, ringingHz }: LoadEvent): number[] {
  const reliable = tafReliable && taf !== null ? [1, taf, taf] : [0, 0, Number.NEGATIVE_INFINITY];
  return [1, ...reliable, ...(ringingHz === null ? [0, 0] : [1, ringingHz])];
}

function columnsOf(stepS: number, entries: { timeMs: number; slice: ArrayLike<number> }[]): PassColumns {
  return {
    stepS,
    timeMs: entries.map(({ timeMs }) => timeMs),
    passes: entries.map(({ slice }) => slice[COUNT]),
    meanTaf: entries.map(({ slice }) => shown(slice[TAF_SUM] / slice[TAFS])),
    maxTaf: entries.map(({ slice }) => shown(slice[TAF_MAX])),
    ringingHz: entries.map(({ slice }) => shown(slice[RINGING_SUM] / slice[RINGINGS])),
  };
}

/** Each pass by itself where they are few and all still kept, and otherwise slices. */
export function readPasses(store: StoreReader, drive: string, view: View): PassColumns {
  const { stepS, timeMs, figures } = readSeries(store, PASSES, drive, view);
  const passes = figures.reduce((sum, slice) => sum + slice[COUNT], 0);
  if (passes <= view.points && view.fromMs >= passesWholeFromMs(store, drive)) {
    const { events } = readEvents(store, drive, { ...view, kind: 'bite', limit: view.points });
    const entries = events.reverse().map((event) => ({ timeMs: Date.parse(event.time), slice: sliceOfPass(event) }));
    return columnsOf(0, entries);
  }
  const entries = figures.map((slice, i) => ({ timeMs: timeMs[i], slice }));
  return columnsOf(
    stepS,
    entries.filter(({ slice }) => slice[COUNT] > 0),
  );
}
