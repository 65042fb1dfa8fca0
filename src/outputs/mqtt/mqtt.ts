/** What the gateway says to a broker, and what it says again on each new connection. */

import type { ExternalBrokerConfig, MqttConfig } from '../../config/mqtt.js';
import type { Run } from '../../messages/run.js';
import type { DriveSummary } from '../../messages/summary.js';
import type { Telemetry } from '../../messages/telemetry.js';
import { counter, gauge, type Health, type Metric } from '../../runtime/component.js';
import { withDeadline } from '../../runtime/deadline.js';
import type { OutboxEntry } from '../../store/outbox.js';
import type { Output, OutputDependencies, Pace, Runner, RunningOutput } from '../output.js';
import { OutputRunner } from '../runner.js';
import { acknowledge } from './acknowledge.js';
import { type Broker, IN_FLIGHT, type Publication, STABLE_S } from './broker.js';
import { hornSpeaker, OFFLINE_HORN, watchHorn } from './horn.js';
import { LostAlarms } from './lost-alarms.js';
import { Publisher } from './publisher.js';
import { requestRun } from './run-request.js';
import { Topics, topicMatches } from './topics.js';

/** Each one is a write to the store. */
const MAX_ACKNOWLEDGEMENTS_PER_S = 200;
const MAX_RUN_REQUESTS_PER_S = 20;
/** A broker confirms a message before it has passed it on, so one that dies may take its last messages with it. */
const SETTLED_AFTER_S = 2;
const OFFLINE_WITHIN_MS = 250;
const SUSPECTED_STATUS_MS = 1000;

class Refusal extends Error {}

/** Returns once the embedded broker listens, and never waits for an external one. Only the one in use is loaded. */
export async function startMqtt(config: MqttConfig, deps: OutputDependencies): Promise<OutputRunner> {
  const topics = new Topics(deps.gateway);
  const brokerDeps = { ...deps, topics, acknowledge: config.acknowledge, takesRuns: config.runs };
  const broker = config.external
    ? new (await import('./external-broker.js')).ExternalBroker(config.external, brokerDeps)
    : await (await import('./embedded-broker.js')).EmbeddedBroker.open(config.embedded, brokerDeps);
  const hasHorn = config.horn && !config.external;
  return new OutputRunner(deps, (runner) => new MqttOutput(broker, topics, runner, deps, hasHorn));
}

/** On the plant's broker. The embedded one dies with the gateway, so there the horn needs no will of its own. */
export async function startHorn(broker: ExternalBrokerConfig, deps: OutputDependencies): Promise<RunningOutput> {
  const { WillConnection } = await import('./will-connection.js');
  return new WillConnection(broker, hornSpeaker(new Topics(deps.gateway), deps), deps);
}

class MqttOutput implements Output {
  readonly name = 'mqtt';
  readonly pace: Partial<Pace>;
  private readonly publisher: Publisher;
  private readonly lostAlarms: LostAlarms;
  /** The newest `life` of each drive. */
  private readonly lives = new Map<string, Publication>();
  private readonly sentLives = new WeakSet<Publication>();
  private connections = 0;
  private endHorn?: () => void;
  private statusTimer?: NodeJS.Timeout;
  private requests = { second: 0, count: 0 };
  private runRequests = { second: 0, count: 0 };

  private readonly onTelemetry = (reading: Telemetry): void => void this.sendIfFree(this.topics.telemetry(reading));
  private readonly onRun = (run: Run): void => void this.sendIfFree(this.topics.endedRun(run));
  private readonly onLife = (drive: string, summary: DriveSummary): void => {
    const life = this.topics.life({ time: new Date(this.deps.clock.wallMs()).toISOString(), drive, ...summary });
    this.lives.set(drive, life);
    if (this.sendIfFree(life)) this.sentLives.add(life);
    // The runner waits for a sign of life before it counts the last alarms as delivered, or offers a refused one again.
    const { outbox } = this.deps;
    if (outbox.cursor(this.name) < outbox.lastId || this.publisher.hasRefused) this.publisher.ping(this.answered);
  };
  private readonly answered = (): void => this.runner.answered();

  constructor(
    private readonly broker: Broker,
    private readonly topics: Topics,
    private readonly runner: Runner,
    private readonly deps: OutputDependencies,
    private readonly hasHorn: boolean,
  ) {
    this.pace = { ...IN_FLIGHT, addresses: broker.addresses, stableAfterS: STABLE_S, settledAfterS: SETTLED_AFTER_S };
    this.publisher = new Publisher(deps);
    this.lostAlarms = new LostAlarms(topics, deps);
    deps.readings.on('telemetry', this.onTelemetry).on('life', this.onLife).on('run', this.onRun);
  }

  get url(): string {
    return this.broker.url;
  }

  get activity(): string {
    return this.broker.activity;
  }

  connect(afterId: number): Promise<void> {
    return new Promise((resolve) =>
      this.broker.connect({
        opened: (connection) => {
          this.publisher.opened(connection);
          this.runner.answered();
          this.repeatRetained(afterId);
          if (this.hasHorn) this.endHorn ??= watchHorn(this.topics, this.deps, (horn) => this.send(horn));
          resolve();
        },
        failed: (problem, hungUp = false) => {
          clearTimeout(this.statusTimer);
          this.runner.failed(problem, this.publisher.closed(hungUp));
        },
        statusInDoubt: () => this.send(this.topics.status('online')),
        request: (topic, payload, login) =>
          topicMatches(this.topics.runFilter, topic)
            ? this.requestRun(topic, payload, login)
            : this.acknowledge(topic, payload, login),
        retainedAlarm: (topic, payload) => this.lostAlarms.check(topic, payload),
      }),
    );
  }

  /** The broker may be a fresh one that retains nothing. */
  private repeatRetained(afterId: number): void {
    const { outbox } = this.deps;
    const online = this.topics.status('online');
    // If it is the status that the broker refuses, only another message that goes first can show that.
    if (++this.connections % 2 === 0 && this.publisher.isSuspected(online)) {
      this.statusTimer = setTimeout(() => this.send(online), SUSPECTED_STATUS_MS);
    } else this.send(online);
    // Only the alarms that `deliver` will not bring. They are older than those, so `seq` rises within a connection.
    for (const entry of outbox.latestAlarms()) {
      if (entry.id <= afterId || !outbox.holds(entry)) this.send(this.topics.durable(entry));
    }
    for (const life of this.lives.values()) this.send(life);
  }

  deliver([entry]: OutboxEntry[]): Promise<void> {
    return this.sendDurable(this.topics.durable(entry));
  }

  isFinal(error: Error): boolean {
    return error instanceof Refusal;
  }

  /** It must not take the place of a newer retained message. */
  deliverLate(entry: OutboxEntry): Promise<void> {
    const { kind, drive, message } = entry;
    const retain = kind === 'alarm' && this.deps.outbox.latestOf(drive, message.alarm)?.seq === message.seq;
    return this.sendDurable({ ...this.topics.durable(entry), retain });
  }

  private sendDurable(publication: Publication): Promise<void> {
    return new Promise((accepted, reject) =>
      this.publisher.publish(publication, { accepted, refused: (reason) => reject(new Refusal(reason)) }),
    );
  }

  private requestRun(topic: string, payload: Buffer, login: string | undefined): void {
    const { runs, clock, log } = this.deps;
    const second = Math.floor(clock.monotonicS());
    this.runRequests = { second, count: second === this.runRequests.second ? this.runRequests.count + 1 : 1 };
    if (this.runRequests.count > MAX_RUN_REQUESTS_PER_S) {
      log.warn({}, `MQTT requests for runs beyond ${MAX_RUN_REQUESTS_PER_S} a second are ignored`);
      return;
    }
    const drive = this.topics.driveOf(topic);
    requestRun(runs, drive, payload, login).then(
      (answer) => this.sendIfFree(this.topics.runAnswer(drive, answer)),
      (err) => log.error({ err }, 'An MQTT request for a run failed'),
    );
  }

  private acknowledge(topic: string, payload: Buffer, login: string | undefined): void {
    const { alarms, clock, log } = this.deps;
    const second = Math.floor(clock.monotonicS());
    this.requests = { second, count: second === this.requests.second ? this.requests.count + 1 : 1 };
    if (this.requests.count > MAX_ACKNOWLEDGEMENTS_PER_S) {
      log.warn({}, `MQTT acknowledgements beyond ${MAX_ACKNOWLEDGEMENTS_PER_S} a second are ignored`);
      return;
    }
    const drive = this.topics.driveOf(topic);
    const result = this.topics.acknowledgementResult(drive, acknowledge(alarms, drive, payload, login));
    void alarms.whenPublished(result).then((answer) => this.sendIfFree(answer));
  }

  /** For what is not worth queueing. */
  private sendIfFree(publication: Publication): boolean {
    const { isFree } = this.publisher;
    if (isFree) this.send(publication);
    else this.publisher.counts.skipped++;
    return isFree;
  }

  private send(publication: Publication, accepted = this.answered): void {
    this.publisher.publish(publication, { accepted });
  }

  remarks(): Health[] {
    return [...(this.broker.remarks?.() ?? []), ...this.publisher.remarks()];
  }

  metrics(): Metric[] {
    const { messages, bytes, skipped } = this.publisher.counts;
    return [
      gauge('mqtt_connected', '1 while a broker is connected', this.publisher.connected ? 1 : 0),
      gauge('mqtt_waiting_messages', 'Alarms and events not confirmed', this.runner.waiting),
      counter('mqtt_messages_total', 'Messages published', messages),
      counter('mqtt_bytes_total', 'Bytes of their topics and payloads', bytes),
      counter('mqtt_skipped_messages_total', 'Readings skipped while the broker was away, slow or refusing', skipped),
      ...this.broker.metrics(),
    ];
  }

  async stop(): Promise<void> {
    this.deps.readings.off('telemetry', this.onTelemetry).off('life', this.onLife).off('run', this.onRun);
    this.lostAlarms.stop();
    this.endHorn?.();
    clearTimeout(this.statusTimer);
    if (this.publisher.connected) {
      // The last totals stay retained until the next start, so they must not be skipped.
      for (const life of this.lives.values()) if (!this.sentLives.has(life)) this.send(life);
      if (this.hasHorn) this.send(this.topics.horn(OFFLINE_HORN));
      const offline = new Promise<void>((resolve) => this.send(this.topics.status('offline'), resolve));
      await withDeadline(
        offline.then(() => this.runner.signedOff()),
        OFFLINE_WITHIN_MS,
      );
    }
    this.publisher.closed(false);
    await this.broker.stop();
  }
}
