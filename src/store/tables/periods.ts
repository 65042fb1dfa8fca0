/** What happened in each hour, day and 16 days. Any span is a sum of a few dozen such rows. */

import { DAY_S, HOUR_S, startOf, type TimeSpan } from '../../signal/time-span.js';
import type { StoreReader } from '../reader.js';
import type { StoreWriter } from '../writer.js';

const BLOCK_S = 16 * DAY_S;
const STEPS_S = [HOUR_S, DAY_S, BLOCK_S];
const ROWS = 'FROM periods WHERE drive = ? AND kind = ? AND step_s = ?';

export interface PeriodKind<Entry> {
  name: string;
  /** How many rows of an hour and of a day are kept. */
  hours: number;
  days: number;
  encode(entry: Entry): Uint8Array;
  decode(content: Uint8Array): Entry;
  /** Oldest first. */
  sum(entries: Entry[]): Entry;
}

/** For each step, the end of the row that was given up last. */
const horizonsKey = (drive: string, name: string): string => `periods/${drive}/${name}`;
const horizonsOf = (store: StoreReader, drive: string, name: string): Record<number, number> =>
  (store.loadState(horizonsKey(drive, name)) ?? {}) as Record<number, number>;

/** From inside a write. As in the trend, rows are counted and go in the order of writing, whatever the wall clock said. */
export function book<Entry>(
  store: StoreWriter,
  kind: PeriodKind<Entry>,
  { drive, timeMs, retentionS }: { drive: string; timeMs: number; retentionS: number },
  entry: Entry,
): void {
  const kept = [kind.hours, kind.days, Math.ceil(retentionS / BLOCK_S) + 1];
  for (const [i, stepS] of STEPS_S.entries()) {
    const key = [drive, kind.name, stepS];
    const startMs = startOf(timeMs, stepS);
    const stored = store
      .prepare<{ content: Uint8Array }>(`SELECT content ${ROWS} AND start_ms = ?`)
      .get(...key, startMs);
    const content = kind.encode(stored ? kind.sum([kind.decode(stored.content), entry]) : entry);
    store.prepare('REPLACE INTO periods VALUES (?, ?, ?, ?, ?)').run(...key, startMs, content);
    if (stored) continue;
    const expired = store
      .prepare<{ rowid: number; startMs: number }>(
        `SELECT rowid, start_ms AS startMs ${ROWS} ORDER BY rowid DESC LIMIT 1 OFFSET ?`,
      )
      .get(...key, kept[i]);
    if (!expired) continue;
    store.prepare(`DELETE ${ROWS} AND rowid <= ?`).run(...key, expired.rowid);
    const horizons = { ...horizonsOf(store, drive, kind.name), [stepS]: expired.startMs + 1000 * stepS };
    store.saveState(horizonsKey(drive, kind.name), horizons);
  }
}

/** From inside a write. Fills an empty table with hours that were worked out elsewhere, by their start, oldest first. */
export function enterHours<Entry>(
  store: StoreWriter,
  kind: PeriodKind<Entry>,
  drive: string,
  hours: Map<number, Entry>,
): void {
  const contents = new Map<Entry, Uint8Array>();
  let rows = hours;
  for (const stepS of STEPS_S) {
    const groups = new Map<number, Entry[]>();
    for (const [timeMs, entry] of rows) {
      const startMs = startOf(timeMs, stepS);
      groups.set(startMs, [...(groups.get(startMs) ?? []), entry]);
    }
    rows = new Map([...groups].map(([startMs, all]) => [startMs, all.length > 1 ? kind.sum(all) : all[0]]));
    for (const [startMs, entry] of rows) {
      const content = contents.get(entry) ?? kind.encode(entry);
      contents.set(entry, content);
      store.prepare('INSERT INTO periods VALUES (?, ?, ?, ?, ?)').run(drive, kind.name, stepS, startMs, content);
    }
  }
}

function rowsOf<Entry>(
  store: StoreReader,
  kind: PeriodKind<Entry>,
  drive: string,
  stepS: number,
  { fromMs, toMs }: TimeSpan,
): (TimeSpan & { entry: Entry })[] {
  return store
    .prepare<{ startMs: number; content: Uint8Array }>(
      `SELECT start_ms AS startMs, content ${ROWS} AND start_ms >= ? AND start_ms < ? ORDER BY start_ms`,
    )
    .all(drive, kind.name, stepS, fromMs, toMs)
    .map(({ startMs, content }) => ({ fromMs: startMs, toMs: startMs + 1000 * stepS, entry: kind.decode(content) }));
}

/**
 * The rows that make up a span, oldest first, and the span as widened to the rows that are still kept.
 * `amend` gives what stands for a row, or nothing if its finer rows should.
 */
export function readPeriods<Entry>(
  store: StoreReader,
  kind: PeriodKind<Entry>,
  drive: string,
  wanted: TimeSpan,
  amend = (entry: Entry, _span: TimeSpan): Entry[] | undefined => [entry],
): TimeSpan & { entries: Entry[] } {
  const horizons = horizonsOf(store, drive, kind.name);
  /** Whether the rows of this level still add up to the coarser row that holds `timeMs`. */
  const isWhole = (level: number, timeMs: number): boolean => {
    const [stepS, coarserS] = STEPS_S.slice(level);
    if (!coarserS) return true;
    const [fromMs, horizonMs] = [startOf(timeMs, coarserS), horizons[stepS] ?? Number.NaN];
    const toMs = fromMs + 1000 * coarserS;
    const any = store.prepare(`SELECT 1 ${ROWS} AND start_ms >= ? AND start_ms < ?`);
    const hasRows = (stepS: number): boolean => any.get(drive, kind.name, stepS, fromMs, toMs) !== undefined;
    if (horizonMs > fromMs && horizonMs < toMs) return false;
    return hasRows(stepS) || (!hasRows(coarserS) && isWhole(level + 1, timeMs));
  };
  const widened = (timeMs: number, round: (timeMs: number, stepS: number) => number): number => {
    let roundedMs = timeMs;
    for (const [i, stepS] of STEPS_S.entries()) {
      roundedMs = round(roundedMs, stepS);
      if (isWhole(i, roundedMs)) break;
    }
    return roundedMs;
  };
  const fromMs = widened(wanted.fromMs, startOf);
  const toMs = widened(wanted.toMs, (timeMs, stepS) => -startOf(-timeMs, stepS));
  const gather = (level: number, fromMs: number, toMs: number): Entry[] => {
    if (level < 0 || fromMs >= toMs) return [];
    const stepS = STEPS_S[level];
    const [firstMs, endMs] = [-startOf(-fromMs, stepS), startOf(toMs, stepS)];
    if (firstMs >= endMs) return gather(level - 1, fromMs, toMs);
    const whole = rowsOf(store, kind, drive, stepS, { fromMs: firstMs, toMs: endMs }).flatMap(
      (row) => amend(row.entry, row) ?? gather(level - 1, row.fromMs, row.toMs),
    );
    return [...gather(level - 1, fromMs, firstMs), ...whole, ...gather(level - 1, endMs, toMs)];
  };
  return { fromMs, toMs, entries: gather(STEPS_S.length - 1, fromMs, toMs) };
}

/** All time, oldest first, in the finest rows that still add up by `countOf`. */
export function readFinestPeriods<Entry>(
  store: StoreReader,
  kind: PeriodKind<Entry>,
  drive: string,
  countOf: (entry: Entry) => number,
): (TimeSpan & { entry: Entry })[] {
  const count = (rows: { entry: Entry }[]): number => rows.reduce((sum, { entry }) => sum + countOf(entry), 0);
  const within = (level: number, span: TimeSpan): (TimeSpan & { entry: Entry })[] =>
    rowsOf(store, kind, drive, STEPS_S[level], span).flatMap((row) => {
      const finer = level > 0 ? within(level - 1, row) : [];
      return finer.length > 0 && Math.abs(count(finer) - countOf(row.entry)) < 0.5 ? finer : [row];
    });
  return within(STEPS_S.length - 1, { fromMs: Number.MIN_SAFE_INTEGER, toMs: Number.MAX_SAFE_INTEGER });
}

/** A drive's totals when its load was last entered in the periods. */
export function readMark(store: StoreReader, drive: string): { timeMs: number; content: Uint8Array } | undefined {
  return store
    .prepare<{ timeMs: number; content: Uint8Array }>(
      'SELECT time_ms AS timeMs, content FROM period_marks WHERE drive = ?',
    )
    .get(drive);
}

/** From inside a write. */
export function saveMark(store: StoreWriter, drive: string, timeMs: number, content: Uint8Array): void {
  store.prepare('REPLACE INTO period_marks VALUES (?, ?, ?)').run(drive, Math.floor(timeMs), content);
}
