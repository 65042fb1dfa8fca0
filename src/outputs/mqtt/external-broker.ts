/** The plant's broker, or several to fail over between. */
import { Socket } from 'node:net';
import { connect, type MqttClient } from 'mqtt';
import type { ExternalBrokerConfig } from '../../config/mqtt.js';
import { type Certificates, readCertificates } from '../../runtime/certificates.js';
import type { Clock } from '../../runtime/clock.js';
import { counter, type Health, type Metric } from '../../runtime/component.js';
import { withDeadline } from '../../runtime/deadline.js';
import type { Log } from '../../runtime/log.js';
import { type Broker, type BrokerListener, type Connection, STABLE_S } from './broker.js';
import { type Topics, topicMatches } from './topics.js';

const CONGESTED_BYTES = 1 << 20;
/** How long we listen for retained alarms. A cluster may take a moment to gather them. */
const LISTEN_FOR_RETAINED_MS = 10_000;
/** Some brokers refuse a subscription by hanging up. After this many hang-ups in a row, we do without it. */
const HANG_UPS = { most: 2, rememberedS: 3600 };
const GOODBYE_MS = 200;

export class ExternalBroker implements Broker {
  private readonly certificates: Certificates;
  private client?: MqttClient;
  private attempts = 0;
  private connections = 0;
  private subscriptionRefused = false;
  /** Connections in a row that ended before the subscription to retained alarms was answered. */
  private hangUps = { count: 0, lastS: 0 };
  private unconfirmed = 0;
  private confirmationTimer?: NodeJS.Timeout;
  private statusTimer?: NodeJS.Timeout;
  private retainedTimer?: NodeJS.Timeout;

  constructor(
    private readonly config: ExternalBrokerConfig,
    private readonly deps: { gateway: string; topics: Topics; acknowledge: boolean; clock: Clock; log: Log },
  ) {
    this.certificates = readCertificates(config.tls, 'mqtt.tls');
  }

  get addresses(): number {
    return this.config.brokers.length;
  }

  private get current(): ExternalBrokerConfig['brokers'][number] {
    return this.config.brokers[Math.max(0, this.attempts - 1) % this.addresses];
  }

  get url(): string {
    return this.current.url;
  }

  get activity(): string {
    return `connected to ${this.url}`;
  }

  private get patienceMs(): number {
    return this.config.keepAliveS * 1500;
  }

  /**
   * Each attempt has a client of its own, with the library's reconnection off. That leaves no queue inside the
   * library to grow or to reorder messages, and a refused login is one more failed attempt.
   */
  connect(listener: BrokerListener): void {
    this.hangUp();
    this.attempts++;
    const { url, username, password } = this.current;
    const client = connect(url, {
      ...this.certificates,
      username,
      password,
      // The same id each time makes the broker drop our half-dead connection when we return.
      clientId: this.config.clientId ?? `shaftwatch-${this.deps.gateway}`,
      protocolVersion: 4,
      keepalive: this.config.keepAliveS,
      connectTimeout: Math.min(this.patienceMs, 10_000),
      reconnectPeriod: 0,
      queueQoSZero: false,
      // The cache is 65,536 small buffers, and saves nothing at our rates.
      writeCache: false,
      will: this.deps.topics.status('offline'),
    });
    this.client = client;
    let openedS: number | undefined;
    const fail = (problem: string): void => {
      if (this.client !== client) return;
      this.hangUp();
      listener.failed(problem);
    };
    client.on('error', (error) => fail(error.message || String((error as NodeJS.ErrnoException).code)));
    client.on('close', () => fail(this.whyClosed(openedS)));
    client.on('message', (topic, payload, { retain }) => {
      if (this.client !== client) return;
      const isRequest = topicMatches(this.deps.topics.acknowledgementFilter, topic);
      // A retained request would acknowledge again at every reconnection.
      if (isRequest && !retain) listener.acknowledgement(topic, payload);
      if (!isRequest && retain) listener.retainedAlarm(topic, payload);
    });
    client.on('connect', () => {
      if (this.client !== client) return;
      openedS = this.deps.clock.monotonicS();
      this.open(client, listener, fail);
    });
  }

  private whyClosed(openedS: number | undefined): string {
    if (openedS === undefined) return 'the connection closed before the login was answered; check the port and TLS';
    if (this.deps.clock.monotonicS() - openedS >= STABLE_S) return 'the broker closed the connection';
    return 'the broker closed the connection soon after the login; check its access rules, and for a second gateway of this name';
  }

  private open(client: MqttClient, listener: BrokerListener, fail: (problem: string) => void): void {
    // Without this an alarm waits up to 40 ms behind the reading before it.
    if (client.stream instanceof Socket) client.stream.setNoDelay(true);
    this.connections++;
    this.unconfirmed = 0;
    this.subscriptionRefused = false;
    if (this.deps.acknowledge) {
      client.subscribe(this.deps.topics.acknowledgementFilter, { qos: 1 }, (error) => {
        if (error && client.connected) this.subscriptionRefused = true;
      });
    }
    // Before our own messages replace them.
    this.askForRetainedAlarms(client);
    const connection = this.connectionOf(client, fail);
    listener.opened(connection);
    // Another node of a cluster may notice late that our last connection died, and publish its will over "online".
    this.statusTimer = setTimeout(() => connection.publish(this.deps.topics.status('online')), 2 * this.patienceMs);
  }

  /** Nothing waits for this, and a refusal is no ill health: the login of a gateway need not have the right to read. */
  private askForRetainedAlarms(client: MqttClient): void {
    const { topics, clock, log } = this.deps;
    const refused = (): void =>
      log.warn(
        { broker: this.url },
        `The MQTT broker does not let us read ${topics.alarmFilter}, so after a restore, alarms of the lost time would stay retained`,
      );
    if (this.hangUps.count >= HANG_UPS.most && clock.monotonicS() - this.hangUps.lastS < HANG_UPS.rememberedS) {
      refused();
      return;
    }
    // Counted as a hang-up until the broker answers.
    this.hangUps = { count: this.hangUps.count + 1, lastS: clock.monotonicS() };
    client.subscribe(topics.alarmFilter, { qos: 0 }, (error) => {
      if (this.client !== client || !client.connected) return;
      this.hangUps.count = 0;
      if (error) refused();
      else this.retainedTimer = setTimeout(() => client.unsubscribe(topics.alarmFilter), LISTEN_FOR_RETAINED_MS);
    });
  }

  private connectionOf(client: MqttClient, fail: (problem: string) => void): Connection {
    const overdue = (): void => fail(`the broker confirmed no message for ${this.patienceMs / 1000} s`);
    return {
      congested: () => client.stream.writableLength > CONGESTED_BYTES,
      publish: ({ topic, payload, qos, retain }, onAccepted) => {
        if (this.client !== client) return;
        if (qos === 1 && this.unconfirmed++ === 0) this.confirmationTimer = setTimeout(overdue, this.patienceMs);
        client.publish(topic, payload, { qos, retain }, (error) => {
          if (error || qos === 0 || this.client !== client) return;
          if (--this.unconfirmed === 0) clearTimeout(this.confirmationTimer);
          else this.confirmationTimer?.refresh();
          onAccepted?.();
        });
      },
    };
  }

  private hangUp(): void {
    const client = this.release();
    client?.end(true);
    client?.stream.destroy();
  }

  private release(): MqttClient | undefined {
    const { client } = this;
    this.client = undefined;
    for (const timer of [this.confirmationTimer, this.statusTimer, this.retainedTimer]) clearTimeout(timer);
    return client;
  }

  remarks(): Health[] {
    const detail = `it refuses our subscription to ${this.deps.topics.acknowledgementFilter}`;
    return this.client?.connected && this.subscriptionRefused ? [{ ok: false, detail }] : [];
  }

  metrics(): Metric[] {
    return [counter('mqtt_connections_total', 'Logins at a broker', this.connections)];
  }

  async stop(): Promise<void> {
    const client = this.release();
    if (!client) return;
    // A polite end waits for every confirmation. Where one is missing, the cut connection makes the broker publish our will.
    if (client.connected && this.unconfirmed === 0) await withDeadline(client.endAsync(), GOODBYE_MS);
    else client.end(true);
    client.stream.destroy();
  }
}
