import { type JournalEntry, prioritySchema } from '../messages/alarm.js';
import type { TimeSpan } from '../signal/time-span.js';
import type { StoreReader } from '../store/reader.js';
import { readJournal, readMessagesBefore, readWorstMessages } from '../store/tables/journal.js';
import type { AlarmTally, Journal } from './report.js';

const LISTED_NOTES = 20;
/** In these an alarm's condition may still hold. */
const STANDING: JournalEntry['state'][] = ['unacknowledged', 'acknowledged', 'shelved', 'out-of-service'];

/** Each alarm that was raised in the span or stood at its start, the most urgent first. */
export function tallyAlarms(store: StoreReader, drive: string, span: TimeSpan, nowMs: number): AlarmTally[] {
  const worst = readWorstMessages(store, drive, span);
  const [atStart, atEnd] = [span.fromMs, span.toMs].map((timeMs) => readMessagesBefore(store, drive, timeMs, nowMs));
  const standing = atStart.filter(
    ({ alarm, state }) => STANDING.includes(state) && !worst.some((row) => row.alarm === alarm),
  );
  const urgency = ({ priority }: AlarmTally): number => prioritySchema.options.indexOf(priority ?? 'low');
  return [...worst, ...standing.map((row) => ({ ...row, raised: 0 }))]
    .map(({ alarm, priority, raised, timeMs, message }) => ({
      ...{ alarm, priority, raised, message },
      time: new Date(timeMs).toISOString(),
      stateAtEnd: atEnd.find((row) => row.alarm === alarm)?.state ?? null,
    }))
    .sort((a, b) => urgency(b) - urgency(a) || b.raised - a.raised);
}

export function digestJournal(store: StoreReader, drive: string, span: TimeSpan, nowMs: number): Journal {
  const notes = readJournal(store, { drive, ...span, notesOnly: 1 }, LISTED_NOTES).reverse();
  return {
    alarms: tallyAlarms(store, drive, span, nowMs),
    notes: notes.map(({ time, user, note, message }) => ({ time, user, note, message })),
  };
}
