import type { Priority } from '../../analysis/condition.js';
import type { JournalEntry } from '../../messages/alarm.js';
import type { TimeSpan } from '../../signal/time-span.js';
import type { StoreReader } from '../reader.js';
import type { SqlValue } from '../sqlite.js';

/** Counted apart, so that a flood of alarms never pushes out the record of a replaced part. */
const KEPT = { alarms: 200_000, notes: 50_000 };

export interface JournalFilter {
  drive?: string | undefined;
  alarm?: string | undefined;
  /** One, or any of several. */
  action?: string | string[] | undefined;
  priority?: Priority | undefined;
  user?: string | undefined;
  /** Part of the message or the note. */
  text?: string | undefined;
  /** From this time, up to but not including `toMs`. */
  fromMs?: number | undefined;
  toMs?: number | undefined;
  /** Only entries older than the one with this id: the next page. */
  before?: number | undefined;
  /** 1: only the entries that are no alarm messages. */
  notesOnly?: 1;
}

const TESTS: Record<keyof JournalFilter, string> = {
  drive: 'drive = :drive',
  alarm: 'alarm = :alarm',
  action: 'action IN (SELECT value FROM json_each(:action))',
  priority: 'priority = :priority',
  user: 'user = :user',
  text: '(instr(lower(message), lower(:text)) OR instr(lower(note), lower(:text)))',
  fromMs: 'time_ms >= :fromMs',
  toMs: 'time_ms < :toMs',
  before: 'id < :before',
  notesOnly: '(seq IS NULL) = :notesOnly',
};

/** Newest first. */
export function readJournal(store: StoreReader, filter: JournalFilter, limit: number): JournalEntry[] {
  const given = (Object.keys(TESTS) as (keyof JournalFilter)[]).filter((key) => filter[key] !== undefined);
  const values = Object.fromEntries(
    given.map((key) => [key, (key === 'action' ? JSON.stringify([filter[key]].flat()) : filter[key]) as SqlValue]),
  );
  return store
    .prepare<Omit<JournalEntry, 'time'> & { time: number }>(
      `SELECT id, time_ms AS time, seq, drive, alarm, action, state, priority, value, limit_value AS "limit", unit, user,
        note, message
      FROM journal WHERE ${['1', ...given.map((key) => TESTS[key])].join(' AND ')} ORDER BY id DESC LIMIT :most`,
    )
    .all({ ...values, most: limit })
    .map((row) => ({ ...row, time: new Date(row.time).toISOString() }));
}

/** For each alarm, the `seq` of the last message that raised it or told that it got worse. */
export function readLastNews(store: StoreReader): { drive: string; alarm: string; seq: number }[] {
  return store
    .prepare<{ drive: string; alarm: string; seq: number }>(
      "SELECT drive, alarm, max(seq) AS seq FROM journal NOT INDEXED WHERE action IN ('raised', 'worsened') GROUP BY drive, alarm",
    )
    .all();
}

/** One message of an alarm, with how often the alarm was raised in the messages that it was chosen from. */
export type ChosenMessage = Pick<JournalEntry, 'priority' | 'message' | 'state'> & {
  alarm: string;
  timeMs: number;
  raised: number;
};

function chooseByAlarm(
  store: StoreReader,
  drive: string,
  ranking: string,
  which: string,
  ...bounds: number[]
): ChosenMessage[] {
  // Beside max(), SQLite takes the other columns from the row that has the maximum.
  return store
    .prepare<ChosenMessage>(
      `SELECT alarm, priority, state, message, time_ms AS timeMs, max(${ranking}), sum(action <> 'worsened') AS raised
       FROM journal WHERE drive = ? AND seq IS NOT NULL AND ${which} GROUP BY alarm`,
    )
    .all(drive, ...bounds);
}

/** Of each alarm that was raised in the span, the message that was furthest beyond its limit. */
export function readWorstMessages(store: StoreReader, drive: string, { fromMs, toMs }: TimeSpan): ChosenMessage[] {
  const raising = "action IN ('raised', 'repeated', 'worsened') AND time_ms >= ? AND time_ms < ?";
  return chooseByAlarm(store, drive, 'ifnull(abs(value - limit_value), 0)', raising, fromMs, toMs);
}

/**
 * The latest message of each alarm before `timeMs`. The journal's order counts and not its dates, so that an alarm which
 * was cleared while the wall clock ran ahead does not stand in every report.
 */
export function readMessagesBefore(store: StoreReader, drive: string, timeMs: number, nowMs: number): ChosenMessage[] {
  const first = store
    .prepare<{ id: number | null }>(
      'SELECT min(id) AS id FROM journal INDEXED BY journal_by_time WHERE time_ms >= ? AND time_ms <= ?',
    )
    .get(timeMs, nowMs);
  return chooseByAlarm(store, drive, 'id', 'id < ?', first?.id ?? Number.MAX_SAFE_INTEGER);
}

/** From inside a write. */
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
