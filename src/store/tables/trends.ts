import { DAY_S, HOUR_S, startOf, type TimeSpan, type View } from '../../signal/time-span.js';
import { bytesOf, floatsOf } from '../history/floats.js';
import {
  emptySlices,
  isEmptySlice,
  type Level,
  mergeRow,
  mergeSlice,
  type SeriesKind,
  SLICES_PER_ROW,
  type TrendRow,
} from '../history/slices.js';
import type { StoreReader } from '../reader.js';
import type { StoreWriter } from '../writer.js';
import { cuts, type Effect, factorOf, overlaps, pinnedSteps, readEffects } from './corrections.js';

const ROWS = 'FROM trends WHERE drive = ? AND series = ? AND step_s = ?';
const ROUND_STEPS_S = [
  ...[1, 60].flatMap((unitS) => [1, 2, 3, 5, 10, 15, 20, 30].map((count) => count * unitS)),
  ...[1, 2, 3, 4, 6, 8, 12].map((hours) => hours * HOUR_S),
];

/** From inside a write. Adds `rows` to the stored ones. `retentionS` is by level. */
export function saveTrend(
  store: StoreWriter,
  kind: SeriesKind,
  drive: string,
  rows: TrendRow[],
  retentionS: Record<Level, number>,
): void {
  const grown = new Set<Level>();
  for (const { level, startMs, slices } of rows) {
    const key = [drive, kind.name, level, startMs];
    const stored = store
      .prepare<{ rowid: number; slices: Uint8Array }>(`SELECT rowid, slices ${ROWS} AND start_ms = ?`)
      .get(...key);
    const sum = stored ? mergeRow(kind, Float64Array.from(slices), floatsOf(stored.slices)) : slices;
    const bytes = bytesOf(new Float32Array(sum));
    if (stored) store.prepare('UPDATE trends SET slices = ? WHERE rowid = ?').run(bytes, stored.rowid);
    else store.prepare('INSERT INTO trends VALUES (?, ?, ?, ?, ?)').run(...key, bytes);
    if (!stored) grown.add(level);
  }
  // Rows are counted, and go in the order of writing: a wrong wall clock neither erases rows nor makes new ones look old.
  for (const level of grown) {
    const key = [drive, kind.name, level];
    const pinned = pinnedSteps(store, drive, level * SLICES_PER_ROW);
    const free = `${ROWS} AND start_ms / (step_s * ${1000 * SLICES_PER_ROW}) NOT IN (SELECT value FROM json_each(?))`;
    const count = store.prepare<{ count: number }>(`SELECT count(*) AS count ${free}`).get(...key, pinned)?.count ?? 0;
    const excess = count - Math.ceil(retentionS[level] / (level * SLICES_PER_ROW)) - 1;
    if (excess <= 0) continue;
    store
      .prepare(`DELETE FROM trends WHERE rowid IN (SELECT rowid ${free} ORDER BY rowid LIMIT ?)`)
      .run(...key, pinned, excess);
  }
}

/** Evenly spaced slices that cover a span. */
export interface Slices {
  stepS: number;
  timeMs: number[];
  /** The numbers of each slice, in the order of the kind's fields. */
  figures: Float64Array[];
}

function stepFor({ fromMs, toMs, points }: View, finestS: number): number {
  const fits = (stepS: number): boolean => Math.ceil((toMs - startOf(fromMs, stepS)) / (1000 * stepS)) <= points;
  const roundS = ROUND_STEPS_S.find((stepS) => stepS >= finestS && fits(stepS));
  if (roundS) return roundS;
  const days = (slices: number): number => DAY_S * Math.ceil((toMs - fromMs) / (1000 * DAY_S * slices));
  return fits(days(points)) ? days(points) : days(points - 1);
}

/** Calls `visit` for each slice of these rows that the view touches. */
function eachSlice(rows: TrendRow[], view: View, visit: (timeMs: number, row: TrendRow, slot: number) => void): void {
  for (const row of rows) {
    const fromMs = startOf(view.fromMs, row.level);
    for (let slot = 0, timeMs = row.startMs; slot < SLICES_PER_ROW && timeMs < view.toMs; slot++) {
      if (timeMs >= fromMs) visit(timeMs, row, slot);
      timeMs += 1000 * row.level;
    }
  }
}

/** The finest level that the view needs and that is still kept: each measured slice of the level above has its row. */
function levelFor(kind: SeriesKind, view: View, rowsOf: (level: Level) => TrendRow[]): Level {
  const [coarsest, ...finer] = kind.levels.toReversed();
  let level = coarsest;
  for (const next of finer) {
    if (stepFor(view, next) >= level) break;
    const kept = new Set(rowsOf(next).map(({ startMs }) => startMs));
    let isWhole = true;
    eachSlice(rowsOf(level), view, (timeMs, { slices }, slot) => {
      isWhole &&= kept.has(timeMs) || isEmptySlice(kind, slices, slot);
    });
    if (!isWhole) break;
    level = next;
  }
  return level;
}

/** With the corrections. A slice in which one ends is added up again from its finer row. */
function storedRows(
  store: StoreReader,
  kind: SeriesKind,
  drive: string,
  level: Level,
  span: TimeSpan,
  effects: Effect[],
): TrendRow[] {
  const stepMs = 1000 * level;
  const width = kind.fields.length;
  const finer = kind.levels[kind.levels.indexOf(level) - 1];
  const corrected = (measured: Float32Array, startMs: number): TrendRow['slices'] => {
    const near = effects.filter((effect) =>
      overlaps(effect, { fromMs: startMs, toMs: startMs + SLICES_PER_ROW * stepMs }),
    );
    if (near.length === 0) return measured;
    const slices = emptySlices(kind, SLICES_PER_ROW);
    for (let slot = 0; slot < SLICES_PER_ROW; slot++) {
      const own = { fromMs: startMs + slot * stepMs, toMs: startMs + (slot + 1) * stepMs };
      const [parts] =
        finer && near.some((effect) => cuts(effect, own)) ? storedRows(store, kind, drive, finer, own, near) : [];
      const factor = factorOf(near, own);
      if (parts) {
        for (let part = 0; part < SLICES_PER_ROW; part++) mergeSlice(kind, slices, slot, parts.slices, part);
      } else if (factor > 0) {
        for (let field = 0, at = slot * width; field < width; field++, at++)
          slices[at] = measured[at] * factor ** (kind.powers?.[field] ?? 0);
      }
    }
    return slices;
  };
  return store
    .prepare<{ startMs: number; slices: Uint8Array }>(
      `SELECT start_ms AS startMs, slices ${ROWS} AND start_ms >= ? AND start_ms < ?`,
    )
    .all(drive, kind.name, level, startOf(span.fromMs, level * SLICES_PER_ROW), span.toMs)
    .map(({ startMs, slices }) => ({ level, startMs, slices: corrected(floatsOf(slices), startMs) }));
}

/** `points` is at least 2. `unsaved` are added to the stored rows. */
export function readSeries(
  store: StoreReader,
  kind: SeriesKind,
  drive: string,
  view: View,
  unsaved: TrendRow[] = [],
  effects = readEffects(store, drive),
): Slices {
  const read: Partial<Record<Level, TrendRow[]>> = {};
  const rowsOf = (level: Level): TrendRow[] => {
    read[level] ??= [
      ...storedRows(store, kind, drive, level, view, effects),
      ...unsaved.filter((row) => row.level === level),
    ];
    return read[level];
  };
  const level = levelFor(kind, view, rowsOf);
  const stepS = stepFor(view, level);
  const firstMs = startOf(view.fromMs, stepS);
  const count = Math.ceil((view.toMs - firstMs) / (1000 * stepS));
  const slices = emptySlices(kind, count);
  // The outer slices take in no more than the level forces them to, so that a peak outside the span is not shown.
  eachSlice(rowsOf(level), view, (timeMs, row, slot) =>
    mergeSlice(kind, slices, Math.floor((timeMs - firstMs) / (1000 * stepS)), row.slices, slot),
  );
  const width = kind.fields.length;
  return {
    stepS,
    timeMs: Array.from({ length: count }, (_, i) => firstMs + 1000 * stepS * i),
    figures: Array.from({ length: count }, (_, i) => slices.subarray(i * width, (i + 1) * width)),
  };
}
