import type { AlarmMessage } from '../../messages/alarm.js';
import type { EventMessage } from '../../messages/event.js';
import type { StoreReader } from '../reader.js';
import type { StoreWriter } from '../writer.js';
import { insertEvent } from './events.js';
import { insertInJournal, readLastNews } from './journal.js';

/** `id` orders alarms and events among each other, and never leaves the gateway. */
export type OutboxEntry = AlarmEntry | { id: number; kind: 'event'; drive: string; message: EventMessage };
export type AlarmEntry = { id: number; kind: 'alarm'; drive: string; message: AlarmMessage };
export type Kind = OutboxEntry['kind'];
type Row = { id: number; kind: Kind; drive: string; json: string };

const entryOf = ({ id, kind, drive, json }: Row): OutboxEntry => ({ id, kind, drive, message: JSON.parse(json) });

/** The outbox as the last run left it. */
export interface StoredOutbox {
  newestId: number;
  /** The highest `seq` of an alarm, and `id` of an event. */
  newest: Record<Kind, number>;
  /** The newest entries, in order. */
  tail: OutboxEntry[];
  /** Of each alarm. `isKept`: the bounds have not yet pushed the message out. */
  latest: { entry: AlarmEntry; isKept: boolean }[];
  news: ReturnType<typeof readLastNews>;
  cursors: { consumer: string; id: number }[];
  /** What only the reserve took, on a full disk. */
  reserved: AlarmMessage[];
}

export function readStoredOutbox(store: StoreWriter, tailLength: number): StoredOutbox {
  const highest = (sql: string): number => store.prepare<{ n: number | null }>(sql).get()?.n ?? 0;
  const alarm = highest("SELECT max(seq) AS n FROM outbox WHERE kind = 'alarm'");
  return {
    newestId: highest('SELECT max(id) AS n FROM outbox'),
    newest: { alarm, event: highest("SELECT max(seq) AS n FROM outbox WHERE kind = 'event'") },
    tail: store.prepare<Row>('SELECT * FROM outbox ORDER BY id DESC LIMIT ?').all(tailLength).map(entryOf).reverse(),
    latest: store
      .prepare<Row & { kept: number }>(
        "SELECT outbox_id AS id, 'alarm' AS kind, drive, json, outbox_id IN (SELECT id FROM outbox) AS kept FROM alarms",
      )
      .all()
      .map((row) => ({ entry: entryOf(row) as AlarmEntry, isKept: row.kept === 1 })),
    news: readLastNews(store),
    cursors: store.prepare<{ consumer: string; id: number }>('SELECT * FROM outbox_cursors').all(),
    reserved: store.reserve.messagesAfter(alarm),
  };
}

export function readOutbox(store: StoreReader, afterId: number, upToId: number, limit: number): OutboxEntry[] {
  const rows = store.prepare<Row>('SELECT * FROM outbox WHERE id > ? AND id <= ? ORDER BY id LIMIT ?');
  return rows.all(afterId, upToId, limit).map(entryOf);
}

export function readOutboxAlarms(store: StoreReader, afterSeq: number, upToId: number, limit: number): OutboxEntry[] {
  const rows = store.prepare<Row>(
    "SELECT * FROM outbox WHERE kind = 'alarm' AND seq > ? AND +id <= ? ORDER BY seq LIMIT ?",
  );
  return rows.all(afterSeq, upToId, limit).map(entryOf);
}

export interface OutboxChanges {
  entries: OutboxEntry[];
  latest: AlarmEntry[];
  cursors: StoredOutbox['cursors'];
  /** Messages up to these numbers are given up. */
  expired: Record<Kind, number>;
}

/** From inside a write. Alarms also enter the journal, and events their table. Returns the ids that it gave up. */
export function saveOutbox(store: StoreWriter, { entries, latest, cursors, expired }: OutboxChanges): number[] {
  for (const { id, kind, drive, message } of entries) {
    const number = kind === 'alarm' ? message.seq : message.id;
    store.prepare('INSERT INTO outbox VALUES (?, ?, ?, ?, ?)').run(id, kind, number, drive, JSON.stringify(message));
    if (kind === 'alarm') insertInJournal(store, message);
    else insertEvent(store, message);
  }
  for (const { id, drive, message } of latest) {
    store.prepare('REPLACE INTO alarms VALUES (?, ?, ?, ?)').run(drive, message.alarm, id, JSON.stringify(message));
  }
  for (const { consumer, id } of cursors) store.prepare('REPLACE INTO outbox_cursors VALUES (?, ?)').run(consumer, id);
  const prune = store.prepare<{ id: number }>('DELETE FROM outbox WHERE kind = ? AND seq <= ? RETURNING id');
  return Object.entries(expired).flatMap(([kind, number]) => prune.all(kind, number).map(({ id }) => id));
}
