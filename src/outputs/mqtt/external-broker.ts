/** The plant's broker, or several to fail over between. */
import { Socket } from 'node:net';
import { connect, type MqttClient } from 'mqtt';
import type { ExternalBrokerConfig } from '../../config/mqtt.js';
import { backoffS } from '../../runtime/backoff.js';
import { type Certificates, readCertificates } from '../../runtime/certificates.js';
import type { Clock } from '../../runtime/clock.js';
import type { Health, Metric } from '../../runtime/component.js';
import { withDeadline } from '../../runtime/deadline.js';
import type { Log } from '../../runtime/log.js';
import type { Broker, BrokerListener, Connection } from './broker.js';
import type { Topics } from './topics.js';

const CONGESTED_BYTES = 1 << 20;
/** A connection that ends sooner counts as a failure, so that a broker that throws us out is not hammered. */
const STABLE_S = 5;
const GOODBYE_MS = 200;

export class ExternalBroker implements Broker {
  private readonly certificates: Certificates;
  private listener?: BrokerListener;
  private client?: MqttClient;
  private current = 0;
  private failures = 0;
  private connections = 0;
  private problem = 'no answer yet';
  private subscriptionRefused = false;
  private unconfirmed = 0;
  /** Runs to the next attempt while disconnected, and to the deadline of a confirmation while connected. */
  private timer?: NodeJS.Timeout;
  private statusTimer?: NodeJS.Timeout;

  constructor(
    private readonly config: ExternalBrokerConfig,
    private readonly deps: { gateway: string; topics: Topics; acknowledge: boolean; clock: Clock; log: Log },
  ) {
    this.certificates = readCertificates(config.tls, 'mqtt.tls');
  }

  get url(): string {
    return this.config.brokers[this.current].url;
  }

  private get patienceMs(): number {
    return this.config.keepAliveS * 1500;
  }

  start(listener: BrokerListener): void {
    this.listener = listener;
    this.connect();
  }

  /**
   * Each attempt has a client of its own, with the library's reconnection off. That leaves no queue inside the
   * library to grow or to reorder messages, and a refused login is one more failed attempt.
   */
  private connect(): void {
    const { url, username, password } = this.config.brokers[this.current];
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
      if (this.client === client) this.giveUp(client, problem, openedS);
    };
    client.on('error', (error) => fail(error.message || String((error as NodeJS.ErrnoException).code)));
    client.on('close', () => fail(this.whyClosed(openedS)));
    client.on('message', (topic, payload, { retain }) => {
      // A retained request would acknowledge again at every reconnection.
      if (!retain) this.listener?.acknowledgement(topic, payload);
    });
    client.on('connect', () => {
      if (this.client !== client) return;
      openedS = this.deps.clock.monotonicS();
      this.open(client, fail);
    });
  }

  private whyClosed(openedS: number | undefined): string {
    if (openedS === undefined) return 'the connection closed before the login was answered; check the port and TLS';
    if (this.deps.clock.monotonicS() - openedS >= STABLE_S) return 'the broker closed the connection';
    return 'the broker closed the connection soon after the login; check its access rules, and for a second gateway of this name';
  }

  private open(client: MqttClient, fail: (problem: string) => void): void {
    // Without this an alarm waits up to 40 ms behind the reading before it.
    if (client.stream instanceof Socket) client.stream.setNoDelay(true);
    this.connections++;
    this.unconfirmed = 0;
    this.subscriptionRefused = false;
    this.deps.log.info({ broker: this.url }, 'Connected to the MQTT broker');
    if (this.deps.acknowledge) {
      client.subscribe(this.deps.topics.acknowledgementFilter, { qos: 1 }, (error) => {
        if (error && client.connected) this.subscriptionRefused = true;
      });
    }
    const connection = this.connectionOf(client, fail);
    this.listener?.opened(connection);
    // Another node of a cluster may notice late that our last connection died, and publish its will over "online".
    this.statusTimer = setTimeout(() => connection.publish(this.deps.topics.status('online')), 2 * this.patienceMs);
  }

  private connectionOf(client: MqttClient, fail: (problem: string) => void): Connection {
    const overdue = (): void => fail(`the broker confirmed no message for ${this.patienceMs / 1000} s`);
    return {
      congested: () => client.stream.writableLength > CONGESTED_BYTES,
      publish: ({ topic, payload, qos, retain }, onAccepted) => {
        if (this.client !== client) return;
        if (qos === 1 && this.unconfirmed++ === 0) this.timer = setTimeout(overdue, this.patienceMs);
        client.publish(topic, payload, { qos, retain }, (error) => {
          if (error || qos === 0 || this.client !== client) return;
          if (--this.unconfirmed === 0) clearTimeout(this.timer);
          else this.timer?.refresh();
          onAccepted?.();
        });
      },
    };
  }

  private giveUp(client: MqttClient, problem: string, openedS: number | undefined): void {
    this.release();
    client.end(true);
    client.stream.destroy();
    if (openedS !== undefined) this.listener?.closed();
    this.deps.log.warn({ broker: this.url }, `No connection to the MQTT broker ${this.url}: ${problem}`);

    const { length } = this.config.brokers;
    this.problem = length > 1 ? `${this.url}: ${problem}` : problem;
    if (openedS !== undefined && this.deps.clock.monotonicS() - openedS >= STABLE_S) this.failures = 0;
    this.current = (this.current + 1) % length;
    // Every other broker is tried at once. Only a whole round of failures earns a wait.
    const roundOver = ++this.failures % length === 0;
    this.timer = setTimeout(
      () => this.connect(),
      roundOver ? 1000 * backoffS({ firstS: 0.25, longestS: 4, spread: true }, this.failures / length - 1) : 0,
    );
  }

  private release(): void {
    this.client = undefined;
    clearTimeout(this.timer);
    clearTimeout(this.statusTimer);
  }

  health(): Health {
    if (!this.client?.connected) return { ok: false, detail: `not connected to ${this.url} (${this.problem})` };
    if (!this.subscriptionRefused) return { ok: true, detail: `connected to ${this.url}` };
    const filter = this.deps.topics.acknowledgementFilter;
    return { ok: false, detail: `connected to ${this.url}, which refuses our subscription to ${filter}` };
  }

  metrics(): Metric[] {
    return [{ name: 'mqtt_connections_total', help: 'Logins at a broker', type: 'counter', value: this.connections }];
  }

  async stop(): Promise<void> {
    const { client } = this;
    this.release();
    if (!client) return;
    // A polite end waits for every confirmation. Where one is missing, the cut connection makes the broker publish our will.
    if (client.connected && this.unconfirmed === 0) await withDeadline(client.endAsync(), GOODBYE_MS);
    else client.end(true);
    client.stream.destroy();
  }
}
