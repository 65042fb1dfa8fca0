import { type JournalEntry, prioritySchema } from '../messages/alarm.js';
import type { TimeSpan } from '../signal/time-span.js';
import type { StoreReader } from '../store/reader.js';
import type { AlarmTally, Journal } from './report.js';

const LISTED_NOTES = 20;
const RAISING = "action IN ('raised', 'repeated', 'worsened')";
/** In these an alarm's condition may still hold. */
const STANDING: JournalEntry['state'][] = ['unacknowledged', 'acknowledged', 'shelved', 'out-of-service'];

type Row = Pick<AlarmTally, 'alarm' | 'priority' | 'message' | 'raised'> &
  Pick<JournalEntry, 'state'> & { timeMs: number };

/** Each alarm that was raised in the span or stood at its start, the most urgent first. */
export function tallyAlarms(store: StoreReader, drive: string, { fromMs, toMs }: TimeSpan): AlarmTally[] {
  // Beside max(), SQLite takes the other columns from the row that has the maximum.
  const byAlarm = (ranking: string, which: string, ...bounds: number[]): Map<string, Row> => {
    const rows = store.prepare<Row>(
      `SELECT alarm, priority, state, message, time_ms AS timeMs, max(${ranking}), sum(action <> 'worsened') AS raised
       FROM journal WHERE drive = ? AND seq IS NOT NULL AND ${which} GROUP BY alarm`,
    );
    return new Map(rows.all(drive, ...bounds).map((row) => [row.alarm, row]));
  };
  const excess = 'ifnull(abs(value - limit_value), 0)';
  const worst = byAlarm(excess, `${RAISING} AND time_ms >= ? AND time_ms < ?`, fromMs, toMs);
  const [atStart, atEnd] = [fromMs, toMs].map((timeMs) => byAlarm('id', 'time_ms < ?', timeMs));
  const standing = [...atStart.values()].filter(({ alarm, state }) => !worst.has(alarm) && STANDING.includes(state));
  const urgency = ({ priority }: AlarmTally): number => prioritySchema.options.indexOf(priority ?? 'low');
  return [...worst.values(), ...standing.map((row) => ({ ...row, raised: 0 }))]
    .map(({ alarm, priority, raised, timeMs, message }) => ({
      ...{ alarm, priority, raised, message },
      time: new Date(timeMs).toISOString(),
      stateAtEnd: atEnd.get(alarm)?.state ?? null,
    }))
    .sort((a, b) => urgency(b) - urgency(a) || b.raised - a.raised);
}

export function digestJournal(store: StoreReader, drive: string, span: TimeSpan): Journal {
  const notes = store
    .prepare<Omit<Journal['notes'][number], 'time'> & { timeMs: number }>(
      `SELECT time_ms AS timeMs, user, note, message FROM journal
       WHERE drive = ? AND seq IS NULL AND time_ms >= ? AND time_ms < ? ORDER BY id DESC LIMIT ${LISTED_NOTES}`,
    )
    .all(drive, span.fromMs, span.toMs)
    .map(({ timeMs, ...entry }) => ({ ...entry, time: new Date(timeMs).toISOString() }));
  return { alarms: tallyAlarms(store, drive, span), notes: notes.reverse() };
}
