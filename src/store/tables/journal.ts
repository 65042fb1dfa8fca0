import type { Priority } from '../../analysis/condition.js';
import type { JournalEntry } from '../../messages/alarm.js';
import type { StoreReader } from '../reader.js';
import type { SqlValue } from '../sqlite.js';

/** Counted apart, so that a flood of alarms never pushes out the record of a replaced part. */
const KEPT = { alarms: 200_000, notes: 50_000 };

export interface JournalFilter {
  drive?: string | undefined;
  alarm?: string | undefined;
  action?: string | undefined;
  priority?: Priority | undefined;
  user?: string | undefined;
  /** Part of the message or the note. */
  text?: string | undefined;
  /** From this time, up to but not including `toMs`. */
  fromMs?: number | undefined;
  toMs?: number | undefined;
  /** Only entries older than the one with this id: the next page. */
  before?: number | undefined;
}

const TESTS: Record<keyof JournalFilter, string> = {
  drive: 'drive = :drive',
  alarm: 'alarm = :alarm',
  action: 'action = :action',
  priority: 'priority = :priority',
  user: 'user = :user',
  text: '(instr(lower(message), lower(:text)) OR instr(lower(note), lower(:text)))',
  fromMs: 'time_ms >= :fromMs',
  toMs: 'time_ms < :toMs',
  before: 'id < :before',
};

/** Newest first. */
export function readJournal(store: StoreReader, filter: JournalFilter, limit: number): JournalEntry[] {
  const given = (Object.keys(TESTS) as (keyof JournalFilter)[]).filter((key) => filter[key] !== undefined);
  const values = Object.fromEntries(given.map((key) => [key, filter[key] as SqlValue]));
  return store
    .prepare<Omit<JournalEntry, 'time'> & { time: number }>(
      `SELECT id, time_ms AS time, seq, drive, alarm, action, state, priority, value, limit_value AS "limit", unit, user,
        note, message
      FROM journal WHERE ${['1', ...given.map((key) => TESTS[key])].join(' AND ')} ORDER BY id DESC LIMIT :most`,
    )
    .all({ ...values, most: limit })
    .map((row) => ({ ...row, time: new Date(row.time).toISOString() }));
}

/** Whether the alarm was raised, or got worse, after the message with this `seq`. */
export function hadNewsAfter(store: StoreReader, drive: string, alarm: string, seq: number): boolean {
  const news = store.prepare(
    `SELECT 1 FROM journal INDEXED BY journal_by_seq
    WHERE seq > ? AND drive = ? AND alarm = ? AND action IN ('raised', 'worsened')`,
  );
  return news.get(seq, drive, alarm) !== undefined;
}

/** To be called inside a write. */
export function insertInJournal(store: StoreReader, entry: Omit<JournalEntry, 'id'>, kept = KEPT): void {
  const { time, seq, drive, alarm, action, state, priority, value, limit, unit, user, note, message } = entry;
  store
    .prepare('INSERT INTO journal VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)')
    .run(Date.parse(time), seq, drive, alarm, action, state, priority, value, limit, unit, user, note, message);
  if (seq !== null) {
    store.prepare('DELETE FROM journal WHERE seq <= ?').run(seq - kept.alarms);
  } else {
    store
      .prepare(
        'DELETE FROM journal WHERE id IN (SELECT id FROM journal WHERE seq IS NULL ORDER BY id DESC LIMIT -1 OFFSET ?)',
      )
      .run(kept.notes);
  }
}
