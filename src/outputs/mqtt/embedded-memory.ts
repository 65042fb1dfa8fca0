/**
 * What Aedes calls its persistence. The stock one queues without limit for a client that never returns, so this one
 * queues nothing: persistent sessions read the outbox instead.
 */
import { Readable } from 'node:stream';
import type { AedesPublishPacket, Client, Subscription } from 'aedes';
import type { Sessions } from './embedded-sessions.js';
import { type Topics, topicMatches } from './topics.js';

const MAX_CLIENTS_RETAINED = { messages: 10_000, bytes: 16 << 20 };

const sizeOf = ({ topic, payload }: AedesPublishPacket): number => topic.length + payload.length;

export class EmbeddedMemory {
  private readonly retained = new Map<string, AedesPublishPacket>();
  private readonly clientsRetained = { messages: 0, bytes: 0 };
  /** Ids of QoS 2 messages that wait for their release. Aedes bounds them. */
  private readonly unreleased = new WeakMap<Client, Set<number | undefined>>();

  constructor(
    private readonly topics: Topics,
    private readonly sessions: Sessions,
  ) {}

  async setup(): Promise<void> {}

  async storeRetained(packet: AedesPublishPacket): Promise<void> {
    const { topic, payload } = packet;
    const own = topic.startsWith(this.topics.prefix);
    if (!own) this.book(this.retained.get(topic), payload.length > 0 ? packet : undefined);
    // A client's payload is a view into a large buffer of its socket. It is copied, so that the buffer can be freed.
    if (payload.length > 0) this.retained.set(topic, { ...packet, payload: own ? payload : Buffer.from(payload) });
    else this.retained.delete(topic);
  }

  private book(old: AedesPublishPacket | undefined, next: AedesPublishPacket | undefined): void {
    const messages = this.clientsRetained.messages + (next ? 1 : 0) - (old ? 1 : 0);
    const bytes = this.clientsRetained.bytes + (next ? sizeOf(next) : 0) - (old ? sizeOf(old) : 0);
    if (messages > MAX_CLIENTS_RETAINED.messages || bytes > MAX_CLIENTS_RETAINED.bytes) {
      throw new Error(`clients may retain ${MAX_CLIENTS_RETAINED.messages} messages and 16 MiB in all`);
    }
    Object.assign(this.clientsRetained, { messages, bytes });
  }

  createRetainedStreamCombi(filters: string[]): Readable {
    return Readable.from(this.retainedUnder(filters));
  }

  /** Lazily, so that a message that is replaced meanwhile goes out in its new form. */
  private *retainedUnder(filters: string[]): Generator<AedesPublishPacket> {
    for (const [topic, packet] of this.retained) {
      if (filters.some((filter) => topicMatches(filter, topic))) yield packet;
    }
  }

  async addSubscriptions(client: Client, subscriptions: Subscription[]): Promise<void> {
    this.sessions.subscribe(client, subscriptions);
  }

  async removeSubscriptions(client: Client, filters: string[]): Promise<void> {
    this.sessions.unsubscribe(client.id, filters);
  }

  async subscriptionsByClient({ id }: Pick<Client, 'id'>): Promise<Subscription[]> {
    return this.sessions.subscriptionsOf(id);
  }

  async cleanSubscriptions({ id }: Client): Promise<void> {
    this.sessions.forget(id);
  }

  async outgoingUpdate(client: Client, packet: AedesPublishPacket): Promise<void> {
    this.sessions.sending(client, packet);
  }

  async outgoingClearMessageId(client: Client, { messageId }: AedesPublishPacket): Promise<void> {
    this.sessions.confirmed(client, messageId);
  }

  async incomingStorePacket(client: Client, { messageId }: AedesPublishPacket): Promise<void> {
    this.unreleased.set(client, (this.unreleased.get(client) ?? new Set()).add(messageId));
  }

  async incomingGetPacket(client: Client, packet: AedesPublishPacket): Promise<AedesPublishPacket> {
    if (!this.unreleased.get(client)?.has(packet.messageId)) throw new Error('no such packet');
    return packet;
  }

  async incomingDelPacket(client: Client, { messageId }: AedesPublishPacket): Promise<void> {
    this.unreleased.get(client)?.delete(messageId);
  }

  async subscriptionsByTopic(): Promise<Subscription[]> {
    return [];
  }

  async outgoingEnqueue(): Promise<void> {}

  async outgoingEnqueueCombi(): Promise<void> {}

  outgoingStream(): Readable {
    return Readable.from([]);
  }

  // A connected client holds its own will. Stored ones only serve a cluster of brokers.
  async putWill(): Promise<void> {}

  async delWill(): Promise<void> {}

  streamWill(): Readable {
    return Readable.from([]);
  }
}
