/** A broker inside the gateway, for a bench that has none. */
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Aedes, type AedesOptions, type AuthenticateError, type Client } from 'aedes';
import type { EmbeddedBrokerConfig } from '../../config/mqtt.js';
import { addressOf } from '../../runtime/address.js';
import type { Clock } from '../../runtime/clock.js';
import { counter, gauge, type Metric } from '../../runtime/component.js';
import { withDeadline } from '../../runtime/deadline.js';
import type { Log } from '../../runtime/log.js';
import { isLoopback } from '../../settings/listener.js';
import type { Outbox } from '../../store/outbox.js';
import type { Store } from '../../store/store.js';
import type { Broker, BrokerListener, Publication } from './broker.js';
import { identify, publishRefusal, type Visitor } from './embedded-access.js';
import { type Listener, LOGIN_WITHIN_MS, listen } from './embedded-listener.js';
import { EmbeddedMemory } from './embedded-memory.js';
import { checkFilter, loadSessions, type Session, Sessions } from './embedded-sessions.js';
import { PacketLimits } from './packet-limits.js';
import type { Topics } from './topics.js';

const FROZEN_AFTER_MS = 5000;
const WRONG_LOGIN_DELAY_MS = 250;
const WRONG_LOGIN = 'its login is missing or wrong';
/** Time for the last messages to reach the clients at a stop. */
const LAST_MESSAGES_MS = 50;
const MAX_CLIENT_ID_LENGTH = 256;
/** CONNACK return codes, MQTT 3.1.1 table 3.1. */
const IDENTIFIER_REJECTED = 2;
const NOT_AUTHORIZED = 5;

interface Dependencies {
  topics: Topics;
  acknowledge: boolean;
  takesRuns: boolean;
  store: Store;
  outbox: Outbox;
  clock: Clock;
  log: Log;
}

const loginError = (returnCode: number, message: string): AuthenticateError =>
  Object.assign(new Error(message), { returnCode });

export class EmbeddedBroker implements Broker {
  readonly addresses = 1;
  private readonly aedes: Aedes;
  private readonly sessions: Sessions;
  private readonly visitors = new WeakMap<Client, Visitor & { filters: Set<string> }>();
  private listener!: Listener;
  /** A closed socket no longer tells its address. */
  private readonly peers = new WeakMap<Client, string>();
  private gateway?: BrokerListener;
  private refusals = 0;

  static async open(config: EmbeddedBrokerConfig, deps: Dependencies): Promise<EmbeddedBroker> {
    const broker = new EmbeddedBroker(config, await loadSessions(deps.store), deps);
    await broker.aedes.listen();
    try {
      broker.listener = await listen(config, deps.log, {
        client: (socket) => broker.admit(socket),
        refusal: (reason, address) => broker.noteRefusal(reason, address),
      });
    } catch (error) {
      broker.aedes.close();
      throw error;
    }
    if (!isLoopback(config.host) && config.users.length > 0 && !config.tls) {
      deps.log.warn({ host: config.host }, 'MQTT passwords cross the network unencrypted; set mqtt.embedded.tls');
    }
    return broker;
  }

  private constructor(
    private readonly config: EmbeddedBrokerConfig,
    sessions: Session[],
    private readonly deps: Dependencies,
  ) {
    this.sessions = new Sessions(sessions, { ...deps, userOf: (client) => this.visitors.get(client)?.user });
    this.aedes = new Aedes({
      persistence: new EmbeddedMemory(deps.topics, this.sessions),
      // With a limit, the messages that wait for one frozen subscriber would fill it and stall all the others.
      concurrency: 0,
      drainTimeout: FROZEN_AFTER_MS,
      connectTimeout: LOGIN_WITHIN_MS,
      ...this.rules(),
    });
    this.aedes.on('clientReady', (client) => this.sessions.arrive(client));
    this.aedes.on('clientDisconnect', (client) => this.sessions.leave(client));
    this.aedes.on('unsubscribe', (filters, client) => {
      for (const filter of filters) this.visitors.get(client)?.filters.delete(filter);
    });
    const onError = (client: Client, error: NodeJS.ErrnoException): void => {
      // An error with a code is the network's doing, such as a client that was switched off.
      if (error.code || error.message === 'connection closed' || error.message === WRONG_LOGIN) return;
      this.noteRefusal(error.message, this.peers.get(client), client.id?.slice(0, MAX_CLIENT_ID_LENGTH));
    };
    this.aedes.on('clientError', onError).on('connectionError', onError);
    this.aedes.on('publish', ({ topic, payload }, client) => {
      if (!client || !deps.topics.isRequest(topic)) return;
      this.gateway?.request(topic, Buffer.from(payload), this.visitors.get(client)?.user);
    });
  }

  get url(): string {
    return this.listener.url;
  }

  private rules(): AedesOptions {
    return {
      authenticate: (client, username, password, done) => {
        const visitor = identify(this.config, client, username, password);
        if (!visitor) {
          // Logged now, since a guesser need not wait for the answer. A client id would make each try a new line.
          this.noteRefusal(WRONG_LOGIN, this.peers.get(client));
          setTimeout(done, WRONG_LOGIN_DELAY_MS, loginError(NOT_AUTHORIZED, WRONG_LOGIN), false).unref();
        } else if (client.id.length > MAX_CLIENT_ID_LENGTH || this.sessions.belongsToAnother(client.id, visitor.user)) {
          done(loginError(IDENTIFIER_REJECTED, "its client id is too long, or names another user's session"), false);
        } else {
          this.visitors.set(client, { ...visitor, filters: new Set() });
          done(null, true);
        }
      },
      authorizePublish: (client, packet, done) => {
        const visitor = client && this.visitors.get(client);
        const request = { topic: packet.topic, isWill: client?.closed ?? true };
        const refusal = visitor ? publishRefusal(visitor, request, this.deps) : 'it has not logged in';
        // A request is for things as they are now, so it is never retained.
        if (packet.topic.startsWith(this.deps.topics.prefix)) packet.retain = false;
        done(refusal ? new Error(`it may not publish there: ${refusal}`) : null);
      },
      authorizeSubscribe: (client, subscription, done) => {
        const filters = this.visitors.get(client)?.filters.add(subscription.topic);
        done(filters ? checkFilter(subscription.topic, filters.size) : new Error('it has not logged in'), subscription);
      },
      authorizeForward: (client, packet) => (this.sessions.comesFromOutbox(client, packet) ? null : packet),
    };
  }

  private admit(socket: Socket): void {
    this.peers.set(this.aedes.handle(socket), addressOf(socket));
    const limits = new PacketLimits(this.deps.clock);
    // Aedes pulls with read(), so this listener sees each chunk without making the stream flow.
    socket.on('data', (chunk: Buffer) => {
      const broken = limits.check(chunk);
      if (broken) socket.destroy(new Error(`it sent ${broken}`));
    });
  }

  private noteRefusal(reason: string, address: string | undefined, clientId?: string): void {
    this.refusals++;
    this.deps.log.warn({ address, clientId }, `The embedded MQTT broker turned a client away: ${reason}`);
  }

  connect(listener: BrokerListener): void {
    this.gateway = listener;
    listener.opened({
      congested: () => false,
      ping: (onAnswered) => onAnswered(),
      publish: (publication, done) => this.publish(publication, done),
    });
  }

  /**
   * Each message gets a turn of the event loop. Within one turn a QoS 0 message overtakes a QoS 1 message inside
   * Aedes, which then drops the overtaken one as a duplicate.
   */
  private publish({ payload, ...publication }: Publication, onAccepted?: () => void): void {
    setImmediate(() => {
      if (this.aedes.closed) return;
      this.aedes.publish({ ...publication, cmd: 'publish', payload: Buffer.from(payload), dup: false }, () => {});
      // Aedes calls back once the slowest subscriber has it, and nobody must wait for that one.
      if (onAccepted) setImmediate(onAccepted);
    });
  }

  get activity(): string {
    const { url, remark } = this.listener;
    const clients = `${this.aedes.connectedClients} ${this.aedes.connectedClients === 1 ? 'client' : 'clients'}`;
    return `embedded broker at ${url}${remark ? ` (${remark})` : ''}, ${clients}`;
  }

  metrics(): Metric[] {
    const { aedes, sessions, refusals } = this;
    return [
      gauge('mqtt_broker_clients', 'Clients of the embedded broker', aedes.connectedClients),
      gauge('mqtt_broker_sessions', 'Persistent sessions that it keeps', sessions.count),
      counter('mqtt_broker_refusals_total', 'Clients that it turned away', refusals),
    ];
  }

  async stop(): Promise<void> {
    if (this.aedes.connectedClients > 0) await sleep(LAST_MESSAGES_MS);
    await withDeadline(new Promise<void>((resolve) => this.aedes.close(resolve)), 200);
    this.listener.close();
    this.sessions.close();
  }
}
