import type { AlarmMessage } from '../messages/alarm.js';
import type { EventMessage } from '../messages/event.js';
import type { Metric } from '../runtime/component.js';
import type { Store } from './store.js';
import { insertEvent } from './tables/events.js';
import { insertInJournal } from './tables/journal.js';

/** `id` orders alarms and events among each other, and never leaves the gateway. */
export type OutboxEntry = AlarmEntry | { id: number; kind: 'event'; drive: string; message: EventMessage };
export type AlarmEntry = { id: number; kind: 'alarm'; drive: string; message: AlarmMessage };
type Kind = OutboxEntry['kind'];
type Row = { id: number; kind: Kind; drive: string; json: string };

interface Cursor {
  id: number;
  savedId: number;
  /** Messages that the bounds have taken from this consumer before it delivered them, since the start. */
  dropped: number;
}

/** Of each kind, so that events never push an alarm out. `waiting`: in memory, while the disk takes nothing. */
const LIMITS = { kept: 100_000, waiting: 10_000 };

const numberOf = (entry: OutboxEntry): number => (entry.kind === 'alarm' ? entry.message.seq : entry.message.id);
const entryOf = ({ id, kind, drive, json }: Row): OutboxEntry => ({ id, kind, drive, message: JSON.parse(json) });
const keyOf = ({ drive, alarm }: { drive: string; alarm: string }): string => `${drive}/${alarm}`;

/** The ordered, bounded log of alarm and event messages. Nobody sees a message before the disk has been offered it. */
export class Outbox {
  private newestId: number;
  private readonly newest: Record<Kind, number>;
  private readonly latest = new Map<string, AlarmEntry>();
  private readonly listeners = new Set<(entry: OutboxEntry) => void>();
  private readonly cursors = new Map<string, Cursor>();
  /** Appended and not yet in the store, in order. */
  private waiting: OutboxEntry[] = [];
  private readonly waitingCount = { alarm: 0, event: 0 };
  private readonly unsavedLatest = new Set<string>();
  private readonly unannounced: OutboxEntry[] = [];
  private saving: { upToId: number } | null = null;
  private announcing = false;
  private neverStored = 0;

  constructor(
    private readonly store: Store,
    private readonly limits = LIMITS,
  ) {
    const highest = (sql: string): number => store.prepare<{ n: number | null }>(sql).get()?.n ?? 0;
    this.newestId = highest('SELECT max(id) AS n FROM outbox');
    this.newest = {
      alarm: highest("SELECT max(seq) AS n FROM outbox WHERE kind = 'alarm'"),
      event: highest("SELECT max(seq) AS n FROM outbox WHERE kind = 'event'"),
    };
    for (const row of store.prepare<Row>("SELECT outbox_id AS id, 'alarm' AS kind, drive, json FROM alarms").all()) {
      const entry = entryOf(row) as AlarmEntry;
      this.latest.set(keyOf(entry.message), entry);
    }
    for (const message of store.reserve.messagesAfter(this.lastSeq)) {
      this.queue({ id: this.newestId + 1, kind: 'alarm', drive: message.drive, message });
    }
    this.flush();
    store.beforeClose(() => this.flush());
  }

  get lastId(): number {
    return this.newestId;
  }

  /** Of the newest alarm message; 0 before the first. */
  get lastSeq(): number {
    return this.newest.alarm;
  }

  /** Numbers the changes from `lastSeq + 1`. They share one transaction, and so one wait for the disk. */
  appendAlarms(changes: readonly Omit<AlarmMessage, 'seq'>[]): void {
    for (const change of changes) {
      const message = { seq: this.newest.alarm + 1, ...change };
      this.append({ id: this.newestId + 1, kind: 'alarm', drive: message.drive, message });
    }
    this.flush();
  }

  appendEvent(event: Omit<EventMessage, 'id'>): EventMessage {
    const message = { id: this.newest.event + 1, ...event };
    this.append({ id: this.newestId + 1, kind: 'event', drive: message.drive, message });
    this.flush();
    return message;
  }

  /** `listener` hears each new entry, in order, straight after its commit. Returns the function that ends this. */
  subscribe(listener: (entry: OutboxEntry) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  read(afterId: number, limit: number): OutboxEntry[] {
    const stored = this.store
      .prepare<Row>('SELECT id, kind, drive, json FROM outbox WHERE id > ? AND id < ? ORDER BY id LIMIT ?')
      .all(afterId, this.waiting[0]?.id ?? this.newestId + 1, limit);
    return [...stored.map(entryOf), ...this.announcedFromMemory(({ id }) => id > afterId)].slice(0, limit);
  }

  /** Where the first has a `seq` above `seq + 1`, the ones between are no longer kept. */
  alarmsAfter(seq: number, limit: number): AlarmMessage[] {
    const stored = this.store
      .prepare<Row>("SELECT * FROM outbox WHERE kind = 'alarm' AND seq > ? AND +id < ? ORDER BY seq LIMIT ?")
      .all(seq, this.waiting[0]?.id ?? this.newestId + 1, limit);
    const unstored = this.announcedFromMemory((entry) => entry.kind === 'alarm' && entry.message.seq > seq);
    return [...stored.map(entryOf), ...unstored].slice(0, limit).map(({ message }) => message as AlarmMessage);
  }

  /** The latest message of every alarm that ever had one, in order: what the retained topics should hold. */
  latestAlarms(): AlarmEntry[] {
    return [...this.latest.values()].sort((a, b) => a.id - b.id);
  }

  /** False once the bounds have pushed the message out. */
  holds({ message: { seq } }: AlarmEntry): boolean {
    return this.alarmsAfter(seq - 1, 1)[0]?.seq === seq;
  }

  latestOf(drive: string, alarm: string): AlarmMessage | undefined {
    return this.latest.get(keyOf({ drive, alarm }))?.message;
  }

  /** The id up to which this consumer has delivered. A new consumer starts at 0, with all that is kept. */
  cursor(consumer: string): number {
    return this.cursorOf(consumer).id;
  }

  /** Costs no write: the next flush saves it, so a crash repeats at most a second of deliveries. */
  advance(consumer: string, id: number): void {
    const cursor = this.cursorOf(consumer);
    cursor.id = Math.max(cursor.id, id);
  }

  /** Saves cursors that have moved, and offers the disk again what it refused. */
  flush(): void {
    const moved = [...this.cursors.values()].some(({ id, savedId }) => id !== savedId);
    if (moved || this.waiting.length > 0) this.store.writeInBackground(() => this.save());
  }

  metrics(): Metric[] {
    const metric = (name: string, help: string, value: number, labels?: Metric['labels']): Metric => ({
      name: `outbox_${name}`,
      help,
      type: name.endsWith('_total') ? 'counter' : 'gauge',
      labels,
      value,
    });
    return [
      metric('messages_total', 'Messages since the store was made', this.newest.alarm, { kind: 'alarm' }),
      metric('messages_total', 'Messages since the store was made', this.newest.event, { kind: 'event' }),
      metric('unstored_messages', 'Messages that wait in memory for the disk', this.waiting.length),
      metric('never_stored_total', 'Messages given up before the disk took them', this.neverStored),
      ...[...this.cursors].flatMap(([consumer, { id, dropped }]) => [
        metric('backlog_messages', 'Messages not yet delivered', this.newestId - id, { consumer }),
        metric('dropped_total', 'Messages given up before they were delivered', dropped, { consumer }),
      ]),
    ];
  }

  private cursorOf(consumer: string): Cursor {
    let cursor = this.cursors.get(consumer);
    if (!cursor) {
      const saved = this.store.prepare<{ id: number }>('SELECT id FROM outbox_cursors WHERE consumer = ?');
      const id = saved.get(consumer)?.id ?? 0;
      cursor = { id, savedId: id, dropped: 0 };
      this.cursors.set(consumer, cursor);
    }
    return cursor;
  }

  private announcedFromMemory(wanted: (entry: OutboxEntry) => boolean): OutboxEntry[] {
    const firstUnannounced = this.unannounced[0]?.id ?? Number.POSITIVE_INFINITY;
    return this.waiting.filter((entry) => entry.id < firstUnannounced && wanted(entry));
  }

  private append(entry: OutboxEntry): void {
    this.queue(entry);
    this.unannounced.push(entry);
  }

  private queue(entry: OutboxEntry): void {
    this.newestId = entry.id;
    this.newest[entry.kind] = numberOf(entry);
    if (entry.kind === 'alarm') {
      this.latest.set(keyOf(entry.message), entry);
      this.unsavedLatest.add(keyOf(entry.message));
    }
    this.waiting.push(entry);
    if (++this.waitingCount[entry.kind] > this.limits.waiting) {
      const oldest = this.waiting.findIndex(({ kind }) => kind === entry.kind);
      this.countAsDropped(this.waiting.splice(oldest, 1));
      this.waitingCount[entry.kind]--;
      this.neverStored++;
    }
  }

  private countAsDropped(entries: { id: number }[]): void {
    for (const cursor of this.cursors.values()) cursor.dropped += entries.filter(({ id }) => id > cursor.id).length;
  }

  /** Runs inside a write, perhaps several times in the same one. */
  private save(): void {
    if (!this.saving) {
      this.saving = { upToId: 0 };
      this.store.afterWrite((committed) => this.afterSave(committed));
    }
    const { store, saving } = this;
    if (this.waiting.length > 0) store.waitForDisk();
    for (const entry of this.waiting) {
      if (entry.id <= saving.upToId) continue;
      store
        .prepare('INSERT INTO outbox VALUES (?, ?, ?, ?, ?)')
        .run(entry.id, entry.kind, numberOf(entry), entry.drive, JSON.stringify(entry.message));
      if (entry.kind === 'alarm') insertInJournal(store, entry.message);
      else insertEvent(store, entry.message);
      saving.upToId = entry.id;
    }
    for (const key of this.unsavedLatest) {
      const { id, drive, message } = this.latest.get(key) as AlarmEntry;
      store.prepare('REPLACE INTO alarms VALUES (?, ?, ?, ?)').run(drive, message.alarm, id, JSON.stringify(message));
    }
    for (const [consumer, { id, savedId }] of this.cursors) {
      if (id !== savedId) store.prepare('REPLACE INTO outbox_cursors VALUES (?, ?)').run(consumer, id);
    }
    for (const kind of ['alarm', 'event'] as const) {
      const prune = store.prepare<{ id: number }>('DELETE FROM outbox WHERE kind = ? AND seq <= ? RETURNING id');
      const pruned = prune.all(kind, this.newest[kind] - this.limits.kept);
      if (pruned.length > 0) store.afterWrite((committed) => committed && this.countAsDropped(pruned));
    }
  }

  private afterSave(committed: boolean): void {
    this.saving = null;
    if (committed) {
      this.waiting = [];
      this.waitingCount.alarm = 0;
      this.waitingCount.event = 0;
      this.unsavedLatest.clear();
      for (const cursor of this.cursors.values()) cursor.savedId = cursor.id;
      this.store.reserve.clear();
    } else {
      this.store.reserve.keep(this.unannounced.flatMap((entry) => (entry.kind === 'alarm' ? [entry.message] : [])));
    }
    this.announce();
  }

  /** A listener may append in its turn; its entry waits until every listener has heard this one. */
  private announce(): void {
    if (this.announcing) return;
    this.announcing = true;
    try {
      for (let entry = this.unannounced.shift(); entry; entry = this.unannounced.shift()) {
        for (const listener of this.listeners) listener(entry);
      }
    } finally {
      this.announcing = false;
    }
  }
}
