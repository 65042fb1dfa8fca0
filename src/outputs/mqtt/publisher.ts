/** What the gateway says on a connection, and what it says again on the next one. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { DriveSummary } from '../../messages/summary.js';
import type { Telemetry } from '../../messages/telemetry.js';
import type { Clock } from '../../runtime/clock.js';
import type { Metric } from '../../runtime/component.js';
import { withDeadline } from '../../runtime/deadline.js';
import type { Outbox } from '../../store/outbox.js';
import { Delivery } from '../delivery.js';
import type { Connection, Publication } from './broker.js';
import type { Topics } from './topics.js';

const CONSUMER = 'mqtt';
/**
 * A broker confirms a message before it has passed it on, so one that dies may take its last messages with it.
 * They count as delivered only when it is still answering this much later.
 */
const SETTLED_AFTER_S = 2;
const FAREWELL = { backlogPauses: 20, pauseMs: 10, statusMs: 250 };

export class Publisher {
  private open?: { connection: Connection; delivery: Delivery; lifeInFlight: Set<string> };
  private settling?: { id: number; sinceS: number };
  private readonly lives = new Map<string, Publication>();
  private readonly sentLives = new WeakSet<Publication>();
  private readonly counts = { messages: 0, bytes: 0, skipped: 0 };

  constructor(private readonly deps: { topics: Topics; outbox: Outbox; clock: Clock }) {}

  /** Alarms and events that no broker has confirmed. */
  get waiting(): number {
    const { outbox } = this.deps;
    return outbox.lastId - (this.open?.delivery.acceptedId ?? outbox.cursor(CONSUMER));
  }

  /** The broker may be a fresh one that retains nothing, so every retained topic is said again. */
  opened(connection: Connection): void {
    const { topics, outbox } = this.deps;
    const cursor = outbox.cursor(CONSUMER);
    this.send(connection, topics.status('online'));
    // Older than anything in the backlog, so `seq` only rises within a connection.
    for (const entry of outbox.latestAlarms()) {
      if (entry.id <= cursor || !outbox.holds(entry)) this.send(connection, topics.durable(entry));
    }
    const delivery = new Delivery(outbox, cursor, (entry, done) => this.send(connection, topics.durable(entry), done));
    this.open = { connection, delivery, lifeInFlight: new Set() };
    for (const life of this.lives.values()) this.sendLife(life);
  }

  closed(): void {
    this.open?.delivery.stop();
    this.open = undefined;
    this.settling = undefined;
  }

  telemetry(reading: Telemetry): void {
    this.sendIfFree(this.deps.topics.telemetry(reading));
  }

  life(drive: string, summary: DriveSummary): void {
    const { topics, clock } = this.deps;
    const life = topics.life({ time: new Date(clock.wallMs()).toISOString(), drive, ...summary });
    this.lives.set(drive, life);
    this.sendLife(life);
  }

  /** One at a time for each drive, since the next makes it obsolete. */
  private sendLife(life: Publication): void {
    const { open } = this;
    if (!open || open.lifeInFlight.has(life.topic)) {
      this.counts.skipped++;
      return;
    }
    open.lifeInFlight.add(life.topic);
    this.sentLives.add(life);
    this.send(open.connection, life, () => open.lifeInFlight.delete(life.topic));
  }

  /** For what is not worth queueing. */
  sendIfFree(publication: Publication): void {
    if (this.open && !this.open.connection.congested()) this.send(this.open.connection, publication);
    else this.counts.skipped++;
  }

  private send(connection: Connection, publication: Publication, onAccepted?: () => void): void {
    this.counts.messages++;
    this.counts.bytes += Buffer.byteLength(publication.topic) + Buffer.byteLength(publication.payload);
    connection.publish(publication, () => {
      onAccepted?.();
      if (publication.qos === 1) this.noteSignOfLife();
    });
  }

  private noteSignOfLife(): void {
    const { outbox, clock } = this.deps;
    if (!this.open) return;
    const nowS = clock.monotonicS();
    if (this.settling && nowS - this.settling.sinceS < SETTLED_AFTER_S) return;
    if (this.settling) outbox.advance(CONSUMER, this.settling.id);
    const id = this.open.delivery.acceptedId;
    this.settling = id > outbox.cursor(CONSUMER) ? { id, sinceS: nowS } : undefined;
  }

  /** Gives the backlog a moment, then says `offline`. What is left goes out after the next start. */
  async signOff(): Promise<void> {
    for (let i = 0; i < FAREWELL.backlogPauses && this.open?.delivery.finished === false; i++) {
      await sleep(FAREWELL.pauseMs);
    }
    const { open } = this;
    if (!open) return;
    open.delivery.stop();
    // These stay retained until the next start.
    for (const life of this.lives.values()) {
      if (!this.sentLives.has(life)) this.send(open.connection, life);
    }
    const offline = new Promise<void>((resolve) =>
      this.send(open.connection, this.deps.topics.status('offline'), () => {
        if (this.open === open) this.deps.outbox.advance(CONSUMER, open.delivery.acceptedId);
        resolve();
      }),
    );
    await withDeadline(offline, FAREWELL.statusMs);
    this.closed();
  }

  metrics(): Metric[] {
    const { messages, bytes, skipped } = this.counts;
    const counter = (name: string, help: string, value: number): Metric => ({ name, help, type: 'counter', value });
    return [
      { name: 'mqtt_connected', help: '1 while a broker is connected', type: 'gauge', value: this.open ? 1 : 0 },
      { name: 'mqtt_waiting_messages', help: 'Alarms and events not confirmed', type: 'gauge', value: this.waiting },
      counter('mqtt_messages_total', 'Messages published', messages),
      counter('mqtt_bytes_total', 'Bytes of their topics and payloads', bytes),
      counter('mqtt_skipped_messages_total', 'Readings skipped while the broker was away or slow', skipped),
    ];
  }
}
