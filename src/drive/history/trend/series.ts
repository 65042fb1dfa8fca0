import type { HistoryConfig } from '../../../config/history.js';
import { startOf } from '../../../signal/time-span.js';
import {
  emptySlices,
  type Level,
  mergeRow,
  mergeSlice,
  type SeriesKind,
  SLICES_PER_ROW,
  type TrendRow,
} from '../../../store/history/slices.js';
import type { Batch } from '../../../store/store.js';

/** Of each level, while the disk takes nothing. The peaks of seconds that are given up stay in the coarser levels. */
const MOST_UNSAVED_ROWS = 64;

export type Retention = Pick<HistoryConfig, 'seconds' | 'minutes' | 'hours'>;

/** What has been entered into one series of one drive since it was last saved. */
export class Series {
  /** By level and start of the row. */
  private readonly unsaved: Map<Level, Map<number, Float64Array>>;

  constructor(
    private readonly kind: SeriesKind,
    private readonly drive: string,
    private readonly retention: Retention,
  ) {
    this.unsaved = new Map(kind.levels.map((level) => [level, new Map()]));
  }

  get needsSaving(): boolean {
    return [...this.unsaved.values()].some((rows) => rows.size > 0);
  }

  /** `stepS` is the time that the slice stands for; finer levels cannot show it. */
  enter(timeMs: number, slice: ArrayLike<number>, stepS = 0): void {
    for (const level of this.kind.levels) {
      if (level < stepS) continue;
      const startMs = startOf(timeMs, level * SLICES_PER_ROW);
      mergeSlice(this.kind, this.unsavedRow(level, startMs), Math.floor((timeMs - startMs) / (1000 * level)), slice);
    }
  }

  unsavedRows(): TrendRow[] {
    return [...this.unsaved].flatMap(([level, rows]) =>
      [...rows].map(([startMs, slices]) => ({ level, startMs, slices })),
    );
  }

  save(batch: Batch): void {
    const { kind, drive, retention } = this;
    const rows = this.take();
    if (rows.length === 0) return;
    batch.add('trend', [kind, drive, rows, { 1: retention.seconds, 60: retention.minutes, 3600: retention.hours }]);
    batch.onRefusal(() => {
      for (const row of [...rows, ...this.take()]) mergeRow(kind, this.unsavedRow(row.level, row.startMs), row.slices);
    });
  }

  private take(): TrendRow[] {
    const rows = this.unsavedRows();
    for (const ofLevel of this.unsaved.values()) ofLevel.clear();
    return rows;
  }

  private unsavedRow(level: Level, startMs: number): Float64Array {
    const rows = this.unsaved.get(level) as Map<number, Float64Array>;
    let row = rows.get(startMs);
    if (row) return row;
    // The store may have a part of the oldest row, which would pass for all of it. So the second oldest goes.
    if (rows.size >= MOST_UNSAVED_ROWS) rows.delete([...rows.keys()][1]);
    row = emptySlices(this.kind, SLICES_PER_ROW);
    rows.set(startMs, row);
    return row;
  }
}
