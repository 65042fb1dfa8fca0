/**
 * The embedded broker's persistent sessions. Each is a list of filters and a place in the outbox, both kept in the
 * store, so a subscriber gets every alarm and event that it missed, also across a restart of the gateway.
 */

import type { AedesPublishPacket, Client, Subscription } from 'aedes';
import { z } from 'zod';
import type { Outbox, OutboxEntry } from '../../store/outbox.js';
import type { Saver, Store } from '../../store/store.js';
import { Delivery } from '../delivery.js';
import { IN_FLIGHT } from './broker.js';
import { type Topics, topicMatches } from './topics.js';

const STATE_KEY = 'mqtt.sessions';
const MAX_SESSIONS = 64;
const MAX_FILTERS = 1000;
const MAX_FILTER_LENGTH = 512;
/** Subscriptions are saved sooner: one that a crash forgets loses messages, while forgotten progress only repeats them. */
const SAVE_WITHIN_MS = { subscriptions: 100, progress: 2000 };
/** Aedes takes a message for a duplicate if its counter is behind the last of its origin, so replayed ones have their own. */
const ORIGIN = 'outbox';

const sessionSchema = z.object({
  clientId: z.string(),
  user: z.string().optional(),
  subscriptions: z.array(z.object({ topic: z.string(), qos: z.literal([0, 1, 2]) })),
  afterId: z.number(),
});
export type Session = z.infer<typeof sessionSchema>;
const SESSIONS = { schema: z.array(sessionSchema) };

export async function loadSessions(store: Store): Promise<Session[]> {
  return (await store.loadState(STATE_KEY, SESSIONS)) ?? [];
}

interface Connected {
  client: Client;
  delivery: Delivery;
  awaited: Map<number | undefined, () => void>;
}

export function checkFilter(filter: string, count: number): Error | null {
  if (count <= MAX_FILTERS && filter.length <= MAX_FILTER_LENGTH) return null;
  return new Error(`a client may have ${MAX_FILTERS} subscriptions, of ${MAX_FILTER_LENGTH} characters each`);
}

export class Sessions {
  /** The one that connected longest ago comes first. */
  private readonly sessions: Map<string, Session>;
  private readonly present = new Map<string, Connected>();
  private readonly confirmations = new WeakMap<object, () => void>();
  private readonly saver: Saver;
  private readonly saving = new Map<number, NodeJS.Timeout>();

  constructor(
    saved: Session[],
    private readonly deps: { store: Store; outbox: Outbox; topics: Topics; userOf(client: Client): string | undefined },
  ) {
    this.saver = deps.store.saverOf(STATE_KEY, SESSIONS, () => [...this.sessions.values()]);
    this.sessions = new Map(saved.map((session) => [session.clientId, session]));
  }

  get count(): number {
    return this.sessions.size;
  }

  /** One user must not use up or discard the messages that wait for another. */
  belongsToAnother(clientId: string, user: string | undefined): boolean {
    const owner = this.sessions.get(clientId)?.user;
    return owner !== undefined && owner !== user;
  }

  subscriptionsOf(clientId: string): Subscription[] {
    return structuredClone(this.sessions.get(clientId)?.subscriptions ?? []);
  }

  subscribe(client: Client, added: Subscription[]): void {
    const session = this.sessions.get(client.id) ?? this.create(client);
    const filters = new Map(session.subscriptions.map(({ topic, qos }) => [topic, qos]));
    for (const { topic, qos } of added) {
      const excess = checkFilter(topic, filters.set(topic, qos).size);
      if (excess) throw excess;
    }
    session.subscriptions = [...filters].map(([topic, qos]) => ({ topic, qos }));
    this.saveWithin(SAVE_WITHIN_MS.subscriptions);
    this.arrive(client);
  }

  private create(client: Client): Session {
    if (this.sessions.size >= MAX_SESSIONS) {
      const absent = [...this.sessions.keys()].find((clientId) => !this.present.has(clientId));
      if (absent === undefined) throw new Error(`${MAX_SESSIONS} clients with persistent sessions are connected`);
      this.forget(absent);
    }
    const { outbox, userOf } = this.deps;
    const session = { clientId: client.id, user: userOf(client), subscriptions: [], afterId: outbox.lastId };
    this.sessions.set(client.id, session);
    return session;
  }

  unsubscribe(clientId: string, filters: string[]): void {
    const session = this.sessions.get(clientId);
    if (!session) return;
    session.subscriptions = session.subscriptions.filter(({ topic }) => !filters.includes(topic));
    this.saveWithin(SAVE_WITHIN_MS.subscriptions);
  }

  forget(clientId: string): void {
    this.stopDelivery(clientId);
    if (this.sessions.delete(clientId)) this.saveWithin(SAVE_WITHIN_MS.subscriptions);
  }

  arrive(client: Client): void {
    const session = this.sessions.get(client.id);
    if (!session || client.closed || this.present.get(client.id)?.client === client) return;
    this.stopDelivery(client.id);
    this.sessions.delete(client.id);
    this.sessions.set(client.id, session);
    session.user = this.deps.userOf(client);
    const delivery = new Delivery(this.deps.outbox, session.afterId, {
      ...IN_FLIGHT,
      send: ([entry], onAccepted) => this.send(client, entry, onAccepted),
      onProgress: (acceptedId) => {
        session.afterId = acceptedId;
        this.saveWithin(SAVE_WITHIN_MS.progress);
      },
    });
    this.present.set(client.id, { client, delivery, awaited: new Map() });
  }

  leave(client: Client): void {
    if (this.present.get(client.id)?.client === client) this.stopDelivery(client.id);
  }

  private stopDelivery(clientId: string): void {
    this.present.get(clientId)?.delivery.stop();
    this.present.delete(clientId);
  }

  private wants(client: Client, topic: string): boolean {
    const subscriptions = this.sessions.get(client.id)?.subscriptions ?? [];
    return subscriptions.some((subscription) => subscription.qos > 0 && topicMatches(subscription.topic, topic));
  }

  private send(client: Client, entry: OutboxEntry, onAccepted: () => void): void {
    const { topic, payload: text } = this.deps.topics.durable(entry);
    if (!this.wants(client, topic)) {
      onAccepted();
      return;
    }
    const payload = Buffer.from(text);
    this.confirmations.set(payload, onAccepted);
    const packet = { cmd: 'publish', topic, payload, qos: 1, retain: false, dup: false, brokerId: ORIGIN } as const;
    client.publish(packet, () => {});
  }

  /** Whether this is the live copy of a message that the client gets from its own place in the outbox. */
  comesFromOutbox(client: Client, { topic, retain, brokerId }: AedesPublishPacket): boolean {
    if (client.clean || retain || brokerId === ORIGIN) return false;
    return this.deps.topics.isDurable(topic) && this.wants(client, topic);
  }

  sending(client: Client, { payload, qos, messageId }: AedesPublishPacket): void {
    const onAccepted = this.confirmations.get(payload as Buffer);
    const connected = this.present.get(client.id);
    if (!onAccepted || connected?.client !== client) return;
    if (qos === 0) onAccepted();
    else connected.awaited.set(messageId, onAccepted);
  }

  confirmed(client: Client, messageId: number | undefined): void {
    const connected = this.present.get(client.id);
    if (connected?.client !== client) return;
    connected.awaited.get(messageId)?.();
    connected.awaited.delete(messageId);
  }

  private saveWithin(delayMs: number): void {
    if (!this.saving.has(delayMs))
      this.saving.set(
        delayMs,
        setTimeout(() => this.save(), delayMs),
      );
  }

  private save(): void {
    for (const timer of this.saving.values()) clearTimeout(timer);
    this.saving.clear();
    // The outbox is in every write, so a saved place is never beyond what the disk holds.
    this.deps.store.include(this.saver);
    this.deps.store.commit();
  }

  close(): void {
    for (const clientId of this.present.keys()) this.stopDelivery(clientId);
    if (this.saving.size > 0) this.save();
  }
}
