import type { AlarmMessage } from '../messages/alarm.js';
import type { EventMessage } from '../messages/event.js';
import { counter, gauge, type Metric } from '../runtime/component.js';
import type { Batch, Store } from './store.js';
import type { AlarmEntry, Kind, OutboxEntry, StoredOutbox } from './tables/outbox.js';

export type { AlarmEntry, OutboxEntry };

interface Cursor {
  id: number;
  savedId: number;
  /** Messages that the bounds have taken from this consumer before it delivered them, since the start. */
  dropped: number;
}

/**
 * `kept` on the disk and `waiting` for it are of each kind, so that events never push an alarm out.
 * `tail`: stored entries that stay in memory too, so that a consumer that keeps up needs no disk.
 */
const LIMITS = { kept: 100_000, waiting: 10_000, tail: 500 };
/** An overload must not wait for a stalled disk. */
export const DISK_PATIENCE_MS = 250;
/** For totals that are saved anyway. */
const EVENT_WAITS_MS = 900;

const keyOf = ({ drive, alarm }: { drive: string; alarm: string }): string => `${drive}/${alarm}`;
export const asksForAttention = ({ action }: Pick<AlarmMessage, 'action'>): boolean =>
  action === 'raised' || action === 'worsened';

export async function openOutbox(store: Store): Promise<Outbox> {
  return new Outbox(store, await store.read('storedOutbox', LIMITS.tail));
}

/**
 * The ordered, bounded log of alarm and event messages. A message is announced to consumers once the disk has taken it,
 * has refused it, or has not answered in time.
 */
export class Outbox {
  readonly neverStored = { alarm: 0, event: 0 };
  private newestId: number;
  private announcedId: number;
  /** The newest for which a commit has been asked. */
  private hurriedId = 0;
  private readonly newest: Record<Kind, number>;
  private readonly latest = new Map<string, AlarmEntry>();
  private readonly unsavedLatest = new Set<AlarmEntry>();
  /** Those of `latest` that are no longer in the log. */
  private readonly givenUp = new WeakSet<AlarmEntry>();
  private readonly news: Map<string, number>;
  private readonly listeners = new Set<(entry: OutboxEntry) => void>();
  private readonly cursors = new Map<string, Cursor>();
  private readonly savedCursors: Map<string, number>;
  /** Every stored entry after `tailAfterId`. */
  private tail: OutboxEntry[];
  private tailAfterId: number;
  /** Not yet in the store, in order. */
  private waiting: OutboxEntry[] = [];
  private readonly waitingCount = { alarm: 0, event: 0 };
  private readonly unannounced: OutboxEntry[] = [];
  private awaiting: { id: number; resolve(): void }[] = [];
  private patience: NodeJS.Timeout | undefined;
  private leisure: NodeJS.Timeout | undefined;
  private publishedEarly = 0;
  /** Old messages are given up by their `seq`, so no number from outside may push it far. */
  private readonly highestSkip: number;

  constructor(
    private readonly store: Store,
    stored: StoredOutbox,
    private readonly limits = LIMITS,
  ) {
    this.newestId = stored.newestId;
    this.newest = stored.newest;
    this.tail = stored.tail;
    this.tailAfterId = (stored.tail[0]?.id ?? stored.newestId + 1) - 1;
    this.news = new Map(stored.news.map((news) => [keyOf(news), news.seq]));
    this.savedCursors = new Map(stored.cursors.map(({ consumer, id }) => [consumer, id]));
    for (const { entry, isKept } of stored.latest) {
      this.latest.set(keyOf(entry.message), entry);
      if (!isKept) this.givenUp.add(entry);
    }
    for (const message of stored.reserved)
      this.queue({ id: this.newestId + 1, kind: 'alarm', drive: message.drive, message });
    this.announcedId = this.newestId;
    this.highestSkip = this.newest.alarm + limits.waiting;
    store.includeAlways((batch) => this.save(batch));
  }

  get lastId(): number {
    return this.newestId;
  }

  /** Of the newest alarm message; 0 before the first. */
  get lastSeq(): number {
    return this.newest.alarm;
  }

  /** Numbers the changes from `lastSeq + 1`, and commits them with whatever the store has been asked to include. */
  appendAlarms(changes: readonly Omit<AlarmMessage, 'seq'>[]): void {
    for (const change of changes) {
      const message = { seq: this.newest.alarm + 1, ...change };
      this.append({ id: this.newestId + 1, kind: 'alarm', drive: message.drive, message });
    }
    this.commit();
  }

  /** Readers have seen `seq` from a time that the store has lost, and would take lower numbers for repeats. */
  continueAfter(seq: number): void {
    this.newest.alarm = Math.max(this.newest.alarm, Math.min(seq, this.highestSkip));
  }

  /**
   * An event is found in the middle of a block, when the drive cannot be saved, so the commit of an overload waits for
   * the block's end. Other events go with the next totals, to spare flash storage.
   */
  appendEvent(event: Omit<EventMessage, 'id'>): EventMessage {
    const message = { id: this.newest.event + 1, ...event };
    this.append({ id: this.newestId + 1, kind: 'event', drive: message.drive, message });
    if (event.kind === 'overload') queueMicrotask(() => this.hurry());
    else this.leisure ??= setTimeout(() => this.hurry(), EVENT_WAITS_MS).unref();
    return message;
  }

  /** `listener` hears each new entry, in order, as it is announced. Returns the function that ends this. */
  subscribe(listener: (entry: OutboxEntry) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Resolves when all that has been appended so far is announced. An answer that shows an alarm waits for this. */
  async announced(): Promise<void> {
    this.hurry();
    if (this.announcedId < this.newestId)
      await new Promise<void>((resolve) => this.awaiting.push({ id: this.newestId, resolve }));
  }

  /** Rejects if it needs the disk, and that does not answer. */
  read(afterId: number, limit: number): Promise<OutboxEntry[]> {
    return this.gather(
      ({ id }) => id > afterId,
      limit,
      afterId < this.tailAfterId &&
        ((last, upToId, most) => this.store.read('outbox', last?.id ?? afterId, upToId, most)),
    );
  }

  /** Where the first has a `seq` above `seq + 1`, the ones between are no longer kept. */
  async alarmsAfter(seq: number, limit: number): Promise<AlarmMessage[]> {
    const seqOf = (entry: OutboxEntry | undefined): number | undefined =>
      entry?.kind === 'alarm' ? entry.message.seq : undefined;
    const firstInMemory = seqOf([...this.tail, ...this.waiting].find(seqOf)) ?? this.lastSeq + 1;
    const entries = await this.gather(
      (entry) => (seqOf(entry) ?? 0) > seq,
      limit,
      seq + 1 < firstInMemory &&
        ((last, upToId, most) => this.store.read('outboxAlarms', seqOf(last) ?? seq, upToId, most)),
    );
    return entries.map(({ message }) => message as AlarmMessage);
  }

  /** The latest message of every alarm that ever had one, in order: what the retained topics should hold. */
  latestAlarms(): AlarmEntry[] {
    return [...this.latest.values()].sort((a, b) => a.id - b.id);
  }

  /** For one of `latestAlarms`. False once the bounds have pushed the message out. */
  holds(entry: AlarmEntry): boolean {
    return !this.givenUp.has(entry);
  }

  latestOf(drive: string, alarm: string): AlarmMessage | undefined {
    return this.latest.get(keyOf({ drive, alarm }))?.message;
  }

  /** Of the last message that raised the alarm, or told that it got worse. */
  lastNewsSeq(drive: string, alarm: string): number {
    return this.news.get(keyOf({ drive, alarm })) ?? 0;
  }

  /** The id up to which this consumer has delivered. A new consumer starts at 0, with all that is kept. */
  cursor(consumer: string): number {
    return this.cursorOf(consumer).id;
  }

  /** Costs no write: the next one saves it, so a crash repeats at most a second of deliveries. */
  advance(consumer: string, id: number): void {
    const cursor = this.cursorOf(consumer);
    cursor.id = Math.max(cursor.id, id);
  }

  metrics(): Metric[] {
    const { alarm, event } = this.neverStored;
    return [
      ...Object.entries(this.newest).map(([kind, count]) => ({
        ...counter('outbox_messages_total', 'Messages since the store was made', count),
        labels: { kind },
      })),
      gauge('outbox_unstored_messages', 'Messages that wait in memory for the disk', this.waiting.length),
      counter('outbox_published_early_total', 'Messages published before the disk had answered', this.publishedEarly),
      counter('outbox_never_stored_total', 'Messages given up before the disk took them', alarm + event),
      ...[...this.cursors].flatMap(([consumer, { id, dropped }]) =>
        [
          gauge('outbox_backlog_messages', 'Messages not yet delivered', this.newestId - id),
          counter('outbox_dropped_total', 'Messages given up before they were delivered', dropped),
        ].map((metric) => ({ ...metric, labels: { consumer } })),
      ),
    ];
  }

  private cursorOf(consumer: string): Cursor {
    const id = this.savedCursors.get(consumer) ?? 0;
    const cursor = this.cursors.get(consumer) ?? { id, savedId: id, dropped: 0 };
    this.cursors.set(consumer, cursor);
    return cursor;
  }

  /** The first announced entries that are `wanted`: from the disk up to the tail, if that is needed, then from memory. */
  private async gather(
    wanted: (entry: OutboxEntry) => boolean,
    limit: number,
    fromDisk: false | ((last: OutboxEntry | undefined, upToId: number, most: number) => Promise<OutboxEntry[]>),
  ): Promise<OutboxEntry[]> {
    const found: OutboxEntry[] = [];
    // The tail may move on while the disk is read.
    for (let upToId = 0; fromDisk && upToId < this.tailAfterId && found.length < limit; ) {
      upToId = this.tailAfterId;
      found.push(...(await fromDisk(found.at(-1), upToId, limit - found.length)));
    }
    const inMemory = [...this.tail, ...this.waiting].filter((entry) => entry.id <= this.announcedId && wanted(entry));
    return [...found, ...inMemory].slice(0, limit);
  }

  private append(entry: OutboxEntry): void {
    this.queue(entry);
    this.unannounced.push(entry);
  }

  private hurry(): void {
    this.endLeisure();
    if (Math.max(this.hurriedId, this.announcedId) !== this.newestId) this.commit();
  }

  private commit(): void {
    this.hurriedId = this.newestId;
    this.watchDisk();
    this.store.commit();
  }

  private endLeisure(): void {
    clearTimeout(this.leisure);
    this.leisure = undefined;
  }

  private queue(entry: OutboxEntry): void {
    this.newestId = entry.id;
    this.newest[entry.kind] = entry.kind === 'alarm' ? entry.message.seq : entry.message.id;
    if (entry.kind === 'alarm') {
      const key = keyOf(entry.message);
      this.unsavedLatest.delete(this.latest.get(key) as AlarmEntry);
      this.unsavedLatest.add(entry);
      this.latest.set(key, entry);
      if (asksForAttention(entry.message)) this.news.set(key, entry.message.seq);
    }
    this.waiting.push(entry);
    if (++this.waitingCount[entry.kind] > this.limits.waiting) {
      const oldest = this.waiting.findIndex(({ kind }) => kind === entry.kind);
      this.giveUp([this.waiting.splice(oldest, 1)[0].id]);
      this.waitingCount[entry.kind]--;
      this.neverStored[entry.kind]++;
    }
  }

  private giveUp(ids: number[]): void {
    const gone = new Set(ids);
    for (const cursor of this.cursors.values()) cursor.dropped += ids.filter((id) => id > cursor.id).length;
    for (const entry of this.latest.values()) if (gone.has(entry.id)) this.givenUp.add(entry);
    this.tail = this.tail.filter(({ id }) => !gone.has(id));
  }

  private save(batch: Batch): void {
    const moved = [...this.cursors].filter(([, { id, savedId }]) => id !== savedId);
    if (moved.length === 0 && this.waiting.length === 0) return;
    const { newestId, newest, limits } = this;
    const changes = {
      entries: [...this.waiting],
      latest: [...this.unsavedLatest],
      cursors: moved.map(([consumer, { id }]) => ({ consumer, id })),
      expired: { alarm: newest.alarm - limits.kept, event: newest.event - limits.kept },
    };
    batch.onRefusal(() => this.announce(newestId));
    batch.add('outbox', [changes], (expiredIds) => {
      for (const entry of changes.latest) this.unsavedLatest.delete(entry);
      for (const { consumer, id } of changes.cursors) this.cursorOf(consumer).savedId = id;
      this.moveToTail(changes.entries, newestId);
      if (expiredIds.length > 0) this.giveUp(expiredIds);
      this.announce(newestId);
    });
  }

  private moveToTail(stored: OutboxEntry[], upToId: number): void {
    for (const { id, kind } of this.waiting) if (id <= upToId) this.waitingCount[kind]--;
    this.waiting = this.waiting.filter(({ id }) => id > upToId);
    this.tail = this.tail.concat(stored);
    const excess = this.tail.splice(0, this.tail.length - this.limits.tail);
    this.tailAfterId = excess.at(-1)?.id ?? this.tailAfterId;
  }

  private watchDisk(): void {
    if (this.hurriedId <= this.announcedId) return;
    this.patience ??= setTimeout(() => {
      this.publishedEarly += this.unannounced.length;
      this.announce(this.newestId);
    }, DISK_PATIENCE_MS).unref();
  }

  private announce(upToId: number): void {
    if (upToId <= this.announcedId) return;
    clearTimeout(this.patience);
    this.patience = undefined;
    this.announcedId = upToId;
    if (upToId === this.newestId) this.endLeisure();
    const later = this.unannounced.findIndex(({ id }) => id > upToId);
    const entries = this.unannounced.splice(0, later < 0 ? this.unannounced.length : later);
    this.watchDisk();
    for (const { id, resolve } of this.awaiting) if (id <= upToId) resolve();
    this.awaiting = this.awaiting.filter(({ id }) => id > upToId);
    for (const entry of entries) for (const listener of this.listeners) listener(entry);
  }
}
