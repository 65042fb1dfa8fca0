/** The plant's broker, or several to fail over between. */
import { Socket } from 'node:net';
import { connect, type MqttClient } from 'mqtt';
import type { ExternalBrokerConfig } from '../../config/mqtt.js';
import { backoffS } from '../../runtime/backoff.js';
import { type Certificates, readCertificates } from '../../runtime/certificates.js';
import type { Clock } from '../../runtime/clock.js';
import { counter, type Health, type Metric } from '../../runtime/component.js';
import { withDeadline } from '../../runtime/deadline.js';
import type { Log } from '../../runtime/log.js';
import { type Broker, type BrokerListener, type Connection, STABLE_S } from './broker.js';
import { clientOptions, patienceMsOf } from './client-options.js';
import { RetainCheck } from './retain-check.js';
import { type Topics, topicMatches } from './topics.js';

const CONGESTED_BYTES = 1 << 20;
/** How long we listen for retained alarms. A cluster may take a moment to gather them. */
const LISTEN_FOR_RETAINED_MS = 10_000;
/** Some brokers refuse a subscription by hanging up. After this many hang-ups in a row, we do without it. */
const HANG_UPS = { most: 2, rememberedS: 3600 };
/** The same for requests to acknowledge, which we cannot do without for long. */
const SUBSCRIBE_AGAIN = { firstS: 4, longestS: 3600 };
const GOODBYE_MS = 200;

const isHangUp = (error: Error): boolean =>
  ['ECONNRESET', 'EPIPE'].includes((error as NodeJS.ErrnoException).code ?? '');

export class ExternalBroker implements Broker {
  private readonly certificates: Certificates;
  private client?: MqttClient;
  private attempts = 0;
  private connections = 0;
  private subscriptionRefused = false;
  /** Connections in a row that ended before the subscription to retained alarms was answered. */
  private hangUps = { count: 0, lastS: 0 };
  private requestHangUps = 0;
  private unansweredSubscriptions = 0;
  private readonly retainChecks: RetainCheck[];
  private stopped = false;
  private unconfirmed = 0;
  private subscribeTimer?: NodeJS.Timeout;
  private confirmationTimer?: NodeJS.Timeout;
  private statusTimer?: NodeJS.Timeout;
  private retainedTimer?: NodeJS.Timeout;

  constructor(
    private readonly config: ExternalBrokerConfig,
    private readonly deps: {
      gateway: string;
      topics: Topics;
      acknowledge: boolean;
      takesRuns: boolean;
      clock: Clock;
      log: Log;
    },
  ) {
    this.certificates = readCertificates(config.tls, 'mqtt.tls');
    this.retainChecks = config.brokers.map(() => new RetainCheck(deps.clock));
  }

  get addresses(): number {
    return this.config.brokers.length;
  }

  private get turn(): number {
    return Math.max(0, this.attempts - 1) % this.addresses;
  }

  private get retainCheck(): RetainCheck {
    return this.retainChecks[this.turn];
  }

  get url(): string {
    return this.config.brokers[this.turn].url;
  }

  get activity(): string {
    return `connected to ${this.url}`;
  }

  private get patienceMs(): number {
    return patienceMsOf(this.config);
  }

  connect(listener: BrokerListener): void {
    this.hangUp();
    this.attempts++;
    void this.retainCheck
      .beforeConnecting((retain, publish) => this.trial(retain, publish))
      .then((isNews) => {
        const message = `The MQTT broker ${this.url} refuses retained messages, so all are sent unretained`;
        if (isNews) this.deps.log.warn({ broker: this.url }, message);
        if (!this.stopped) this.keep(this.dial(this.retainCheck.retains), listener);
      });
  }

  private dial(retainWill: boolean): MqttClient {
    this.client = connect(this.url, {
      ...this.certificates,
      ...clientOptions(this.config, this.turn, this.deps.gateway),
      will: { ...this.deps.topics.status('offline'), retain: retainWill },
    });
    return this.client;
  }

  private async trial(retain: boolean, publish: boolean): Promise<boolean> {
    if (this.stopped) return false;
    const client = this.dial(retain && !publish);
    const { topic, payload } = this.deps.topics.status('online');
    const taken = await new Promise<boolean>((resolve) => {
      this.confirmationTimer = setTimeout(resolve, this.patienceMs, false);
      client.on('error', () => resolve(false)).on('close', () => resolve(false));
      client.on('connect', () => {
        if (publish) client.publish(topic, payload, { qos: 1, retain }, (error) => resolve(!error));
        else resolve(true);
      });
    });
    if (taken) await withDeadline(client.endAsync(), GOODBYE_MS);
    this.hangUp();
    return taken;
  }

  private keep(client: MqttClient, listener: BrokerListener): void {
    let openedS: number | undefined;
    const fail = (problem: string, hungUp = false): void => {
      if (this.client !== client) return;
      this.hangUp();
      if (hungUp && openedS === undefined) this.retainCheck.hungUp('login');
      else if (hungUp && this.unansweredSubscriptions === 0) this.retainCheck.hungUp('publication');
      listener.failed(problem, hungUp);
    };
    client.on('error', (error) =>
      fail(error.message || String((error as NodeJS.ErrnoException).code), isHangUp(error)),
    );
    client.on('close', () => fail(this.whyClosed(openedS), true));
    client.on('message', (topic, payload, { retain }) => {
      if (this.client !== client) return;
      const isRequest = this.requestFilters.some((filter) => topicMatches(filter, topic));
      // A retained request would be carried out again at every reconnection.
      if (isRequest && !retain) listener.request(topic, payload);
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
    this.unansweredSubscriptions = 0;
    if (this.requestFilters.length > 0) this.listenForRequests(client);
    // Before our own messages replace them.
    this.askForRetainedAlarms(client);
    listener.opened(this.connectionOf(client, fail));
    // Another node of a cluster may notice late that our last connection died, and publish its will over "online".
    this.statusTimer = setTimeout(() => listener.statusInDoubt(), 2 * this.patienceMs);
  }

  private subscribe(
    client: MqttClient,
    filter: string | string[],
    qos: 0 | 1,
    onAnswer: (isRefused: boolean) => void,
  ): void {
    this.unansweredSubscriptions++;
    client.subscribe(filter, { qos }, (error) => {
      if (this.client !== client || !client.connected) return;
      this.unansweredSubscriptions--;
      onAnswer(Boolean(error));
    });
  }

  private get requestFilters(): string[] {
    const { topics, acknowledge, takesRuns } = this.deps;
    return [...(acknowledge ? [topics.acknowledgementFilter] : []), ...(takesRuns ? [topics.runFilter] : [])];
  }

  private listenForRequests(client: MqttClient): void {
    const ask = (): void => {
      // Counted as a hang-up until the broker answers.
      this.requestHangUps++;
      this.subscribe(client, this.requestFilters, 1, (isRefused) => {
        this.requestHangUps = 0;
        this.subscriptionRefused = isRefused;
      });
    };
    const excess = this.requestHangUps - HANG_UPS.most;
    this.subscriptionRefused = excess >= 0;
    if (excess >= 0) this.subscribeTimer = setTimeout(ask, 1000 * backoffS(SUBSCRIBE_AGAIN, excess));
    else ask();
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
    this.subscribe(client, topics.alarmFilter, 0, (isRefused) => {
      this.hangUps.count = 0;
      if (isRefused) refused();
      else this.retainedTimer = setTimeout(() => client.unsubscribe(topics.alarmFilter), LISTEN_FOR_RETAINED_MS);
    });
  }

  private connectionOf(client: MqttClient, fail: (problem: string) => void): Connection {
    const overdue = (): void => fail(`the broker confirmed no message for ${this.patienceMs / 1000} s`);
    const { retainCheck } = this;
    const { retains } = retainCheck;
    let onPingAnswered: (() => void) | undefined;
    client.on('packetreceive', ({ cmd }) => {
      if (cmd !== 'pingresp' || this.client !== client) return;
      const answered = onPingAnswered;
      onPingAnswered = undefined;
      answered?.();
    });
    return {
      ping: (onAnswered) => {
        if (!onPingAnswered && this.client === client) client.sendPing();
        onPingAnswered = onAnswered;
      },
      congested: () => client.stream.writableLength > CONGESTED_BYTES,
      publish: ({ topic, payload, qos, retain }, onAccepted) => {
        if (this.client !== client) return;
        if (qos === 1 && this.unconfirmed++ === 0) this.confirmationTimer = setTimeout(overdue, this.patienceMs);
        client.publish(topic, payload, { qos, retain: retain && retains }, (error) => {
          if (error || qos === 0 || this.client !== client) return;
          if (retain) retainCheck.confirmed();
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
    for (const timer of [this.confirmationTimer, this.statusTimer, this.retainedTimer, this.subscribeTimer])
      clearTimeout(timer);
    return client;
  }

  remarks(): Health[] {
    if (!this.client?.connected) return [];
    const remarks: Health[] = [];
    if (this.subscriptionRefused)
      remarks.push({ ok: false, detail: `it refuses our subscription to ${this.requestFilters.join(' or ')}` });
    if (!this.retainCheck.retains) remarks.push({ ok: true, detail: 'it retains no messages' });
    return remarks;
  }

  metrics(): Metric[] {
    return [counter('mqtt_connections_total', 'Logins at a broker', this.connections)];
  }

  async stop(): Promise<void> {
    this.stopped = true;
    const client = this.release();
    if (!client) return;
    // A polite end waits for every confirmation. Where one is missing, the cut connection makes the broker publish our will.
    if (client.connected && this.unconfirmed === 0) await withDeadline(client.endAsync(), GOODBYE_MS);
    else client.end(true);
    client.stream.destroy();
  }
}
