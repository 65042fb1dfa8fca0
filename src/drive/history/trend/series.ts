/** Figures by second, minute and hour. Each entry goes into all levels at once, so no level waits for a roll-up. */
import type { HistoryConfig } from '../../../config/history.js';
import { DAY_S, HOUR_S, startOf, type View } from '../../../signal/time-span.js';
import { bytesOf, floatsOf } from '../../../store/history/floats.js';
import type { StoreReader } from '../../../store/reader.js';
import type { Store } from '../../../store/store.js';

const SLICES_PER_ROW = 60;
/** Of each level, while the disk takes nothing. The peaks of seconds that are given up stay in the coarser levels. */
const MOST_UNSAVED_ROWS = 64;
const RETENTION = { 1: 'seconds', 60: 'minutes', 3600: 'hours' } as const;
const ROUND_STEPS_S = [
  ...[1, 60].flatMap((unitS) => [1, 2, 3, 5, 10, 15, 20, 30].map((count) => count * unitS)),
  ...[1, 2, 3, 4, 6, 8, 12].map((hours) => hours * HOUR_S),
];

export type Level = keyof typeof RETENTION;

export interface SeriesKind {
  name: string;
  /** Finest first. */
  levels: Level[];
  /** How each number of a slice takes in another. */
  fields: ('sum' | 'min' | 'max')[];
}

/** For each level, the time before which only the coarser levels are complete. */
type Horizons = Partial<Record<Level, number>>;
type Rows = Map<number, Float64Array>;

const EMPTY = { sum: 0, min: Number.POSITIVE_INFINITY, max: Number.NEGATIVE_INFINITY };
const horizonsKey = (drive: string, { name }: SeriesKind): string => `trend/${drive}/${name}`;

function emptySlices({ fields }: SeriesKind, count: number): Float64Array {
  const slices = new Float64Array(count * fields.length);
  for (const [field, rule] of fields.entries()) {
    for (let at = field; at < slices.length; at += fields.length) slices[at] = EMPTY[rule];
  }
  return slices;
}

function mergeSlice(kind: SeriesKind, into: Float64Array, slot: number, from: ArrayLike<number>, fromSlot = 0): void {
  const { fields } = kind;
  for (let field = 0; field < fields.length; field++) {
    const at = slot * fields.length + field;
    const value = from[fromSlot * fields.length + field];
    if (fields[field] === 'sum') into[at] += value;
    else into[at] = fields[field] === 'min' ? Math.min(into[at], value) : Math.max(into[at], value);
  }
}

function mergeRow(kind: SeriesKind, into: Float64Array, from: ArrayLike<number>): Float64Array {
  for (let slot = 0; slot < SLICES_PER_ROW; slot++) mergeSlice(kind, into, slot, from, slot);
  return into;
}

/** One series of one drive, as it is written. */
export class Series {
  /** What has been entered since the last save, by level and start of the row. */
  private readonly unsaved: Map<Level, Rows>;
  private readonly horizons: Horizons;
  private horizonsChanged = false;

  constructor(
    private readonly kind: SeriesKind,
    private readonly drive: string,
    private readonly store: Store,
    private readonly retention: HistoryConfig,
  ) {
    this.unsaved = new Map(kind.levels.map((level) => [level, new Map()]));
    this.horizons = store.loadState(horizonsKey(drive, kind)) ?? {};
  }

  get needsSaving(): boolean {
    return [...this.unsaved.values()].some((rows) => rows.size > 0);
  }

  /** `stepS` is the time that the slice stands for; finer levels cannot show it. */
  enter(timeMs: number, slice: ArrayLike<number>, stepS = 0): void {
    for (const level of this.kind.levels) {
      if (level < stepS) {
        this.moveHorizon(level, startOf(timeMs, stepS) + 1000 * stepS);
        continue;
      }
      const startMs = startOf(timeMs, level * SLICES_PER_ROW);
      mergeSlice(this.kind, this.unsavedRow(level, startMs), Math.floor((timeMs - startMs) / (1000 * level)), slice);
    }
  }

  /** From inside a write. */
  save(): void {
    const { store, kind, drive } = this;
    const taken = new Map(this.unsaved);
    for (const level of kind.levels) this.unsaved.set(level, new Map());
    store.afterWrite((committed) => committed || this.takeBack(taken));
    for (const [level, rows] of taken) {
      let grown = false;
      for (const [startMs, slices] of rows) {
        const key = [drive, kind.name, level, startMs];
        const stored = store
          .prepare<{ rowid: number; slices: Uint8Array }>(
            'SELECT rowid, slices FROM trends WHERE drive = ? AND series = ? AND step_s = ? AND start_ms = ?',
          )
          .get(...key);
        const bytes = bytesOf(
          new Float32Array(stored ? mergeRow(kind, slices.slice(), floatsOf(stored.slices)) : slices),
        );
        if (stored) store.prepare('UPDATE trends SET slices = ? WHERE rowid = ?').run(bytes, stored.rowid);
        else store.prepare('INSERT INTO trends VALUES (?, ?, ?, ?, ?)').run(...key, bytes);
        grown ||= !stored;
      }
      if (grown) this.prune(level);
    }
    if (this.horizonsChanged) store.saveState(horizonsKey(drive, kind), this.horizons);
    this.horizonsChanged = false;
  }

  /** With what is not yet saved. */
  read(view: View): Slices {
    return readSeries(this.store, this.kind, this.drive, view, { horizons: this.horizons, rows: this.unsaved });
  }

  private unsavedRow(level: Level, startMs: number): Float64Array {
    const rows = this.unsaved.get(level) as Rows;
    let row = rows.get(startMs);
    if (row) return row;
    if (rows.size >= MOST_UNSAVED_ROWS) {
      const [oldestMs] = rows.keys();
      rows.delete(oldestMs);
      this.moveHorizon(level, oldestMs + 1000 * level * SLICES_PER_ROW);
    }
    row = emptySlices(this.kind, SLICES_PER_ROW);
    rows.set(startMs, row);
    return row;
  }

  private takeBack(taken: Map<Level, Rows>): void {
    this.horizonsChanged = true;
    for (const [level, rows] of taken) {
      for (const [startMs, slices] of rows) mergeRow(this.kind, this.unsavedRow(level, startMs), slices);
    }
  }

  /** Retention counts rows and not the calendar, so that a wall clock that jumps ahead erases nothing. */
  private prune(level: Level): void {
    const { store } = this;
    const key = [this.drive, this.kind.name, level];
    const rows = 'FROM trends WHERE drive = ? AND series = ? AND step_s = ?';
    const kept = Math.ceil(this.retention[RETENTION[level]] / (level * SLICES_PER_ROW)) + 1;
    const expired = store
      .prepare<{ startMs: number }>(`SELECT start_ms AS startMs ${rows} ORDER BY start_ms DESC LIMIT 1 OFFSET ?`)
      .get(...key, kept);
    if (!expired) return;
    store.prepare(`DELETE ${rows} AND start_ms <= ?`).run(...key, expired.startMs);
    this.moveHorizon(level, expired.startMs + 1000 * level * SLICES_PER_ROW);
  }

  private moveHorizon(level: Level, timeMs: number): void {
    this.horizons[level] = Math.max(timeMs, this.horizons[level] ?? 0);
    this.horizonsChanged = true;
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

/** `points` is at least 2. */
export function readSeries(
  store: StoreReader,
  kind: SeriesKind,
  drive: string,
  view: View,
  unsaved?: { horizons: Horizons; rows: Map<Level, Rows> },
): Slices {
  const { levels, fields } = kind;
  const horizons = unsaved?.horizons ?? store.loadState<Horizons>(horizonsKey(drive, kind)) ?? {};
  const stepS = stepFor(view, levels.find((level) => view.fromMs >= (horizons[level] ?? 0)) ?? HOUR_S);
  const level = levels.findLast((level) => stepS % level === 0) as Level;
  const firstMs = startOf(view.fromMs, stepS);
  const count = Math.ceil((view.toMs - firstMs) / (1000 * stepS));
  const slices = emptySlices(kind, count);
  // The outer slices take in no more than the level forces them to, so that a peak outside the span is not shown.
  const fromMs = startOf(view.fromMs, level);
  const gather = (startMs: number, row: ArrayLike<number>): void => {
    for (let slot = 0, timeMs = startMs; slot < SLICES_PER_ROW && timeMs < view.toMs; slot++, timeMs += 1000 * level) {
      if (timeMs >= fromMs) mergeSlice(kind, slices, Math.floor((timeMs - firstMs) / (1000 * stepS)), row, slot);
    }
  };
  const stored = store
    .prepare<{ startMs: number; slices: Uint8Array }>(
      `SELECT start_ms AS startMs, slices FROM trends
       WHERE drive = ? AND series = ? AND step_s = ? AND start_ms >= ? AND start_ms < ?`,
    )
    .all(drive, kind.name, level, startOf(fromMs, level * SLICES_PER_ROW), view.toMs);
  for (const row of stored) gather(row.startMs, floatsOf(row.slices));
  for (const [startMs, row] of unsaved?.rows.get(level) ?? []) gather(startMs, row);
  return {
    stepS,
    timeMs: Array.from({ length: count }, (_, i) => firstMs + 1000 * stepS * i),
    figures: Array.from({ length: count }, (_, i) => slices.subarray(i * fields.length, (i + 1) * fields.length)),
  };
}
