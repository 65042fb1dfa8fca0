/** What happened in each hour, day and 16 days. Any span is a sum of a few dozen such rows. */

import { DAY_S, HOUR_S, startOf, type TimeSpan } from '../../signal/time-span.js';
import type { StoreReader } from '../reader.js';
import type { Store } from '../store.js';

const BLOCK_S = 16 * DAY_S;
const STEPS_S = [HOUR_S, DAY_S, BLOCK_S];
const ROWS = 'FROM periods WHERE drive = ? AND kind = ? AND step_s = ?';

export interface LedgerKind<Entry> {
  name: string;
  /** How many rows of an hour and of a day are kept. */
  hours: number;
  days: number;
  encode(entry: Entry): Uint8Array;
  decode(content: Uint8Array): Entry;
  /** Oldest first. */
  sum(entries: Entry[]): Entry;
}

/** For each step, the time before which its rows have been given up. */
type Horizons = Record<number, number>;
const horizonsKey = (drive: string, name: string): string => `periods/${drive}/${name}`;

/** From inside a write. Rows are counted as in the trend, so that a wall clock that jumps ahead erases nothing. */
export function book<Entry>(
  store: Store,
  kind: LedgerKind<Entry>,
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
      .prepare<{ startMs: number }>(`SELECT start_ms AS startMs ${ROWS} ORDER BY start_ms DESC LIMIT 1 OFFSET ?`)
      .get(...key, kept[i]);
    if (!expired) continue;
    store.prepare(`DELETE ${ROWS} AND start_ms <= ?`).run(...key, expired.startMs);
    const horizons = store.loadState<Horizons>(horizonsKey(drive, kind.name)) ?? {};
    horizons[stepS] = Math.max(horizons[stepS] ?? 0, expired.startMs + 1000 * stepS);
    store.saveState(horizonsKey(drive, kind.name), horizons);
  }
}

/** From inside a write. Fills an empty ledger with hours that were worked out elsewhere, by their start, oldest first. */
export function enterHours<Entry>(
  store: Store,
  kind: LedgerKind<Entry>,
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

/** The rows that make up a span, oldest first, and the span as widened to the rows that are still kept. */
export function readLedger<Entry>(
  store: StoreReader,
  kind: LedgerKind<Entry>,
  drive: string,
  wanted: TimeSpan,
): TimeSpan & { entries: Entry[] } {
  const horizons = store.loadState<Horizons>(horizonsKey(drive, kind.name)) ?? {};
  const widened = (timeMs: number, round: (timeMs: number, stepS: number) => number): number => {
    let roundedMs = timeMs;
    for (const [i, stepS] of STEPS_S.entries()) {
      roundedMs = round(roundedMs, stepS);
      if (i + 1 < STEPS_S.length && startOf(roundedMs, STEPS_S[i + 1]) >= (horizons[stepS] ?? 0)) break;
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
    const whole = store
      .prepare<{ content: Uint8Array }>(`SELECT content ${ROWS} AND start_ms >= ? AND start_ms < ? ORDER BY start_ms`)
      .all(drive, kind.name, stepS, firstMs, endMs)
      .map(({ content }) => kind.decode(content));
    return [...gather(level - 1, fromMs, firstMs), ...whole, ...gather(level - 1, endMs, toMs)];
  };
  return { fromMs, toMs, entries: gather(STEPS_S.length - 1, fromMs, toMs) };
}
