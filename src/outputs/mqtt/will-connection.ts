/** A connection has one last will. So whatever else must show the gateway's death has a connection of its own. */
import { Socket } from 'node:net';
import { connect, type IClientOptions, type MqttClient } from 'mqtt';
import type { ExternalBrokerConfig } from '../../config/mqtt.js';
import { backoffS } from '../../runtime/backoff.js';
import { type Certificates, readCertificates } from '../../runtime/certificates.js';
import { allOf, gauge, type Health, type Metric } from '../../runtime/component.js';
import { withDeadline } from '../../runtime/deadline.js';
import { failuresMetric, type OutputDependencies, type RunningOutput } from '../output.js';
import { USUAL_PACE } from '../runner.js';
import { STABLE_S } from './broker.js';
import { clientOptions, patienceMsOf } from './client-options.js';

const GOODBYE_MS = 400;

export type Will = Required<Pick<NonNullable<IClientOptions['will']>, 'topic' | 'qos' | 'retain'>> & {
  payload: Buffer;
};

/** What is said on such a connection. */
export interface Speaker {
  /** Its name in /healthz, and the end of its client id. */
  readonly name: string;
  /** Before each attempt. It is also published at a stop. */
  will(): Promise<Will>;
  /** The attempt reached no broker, so none has seen that will. */
  willUnused?(): void;
  /** Resolves when the broker has shown that it takes part. Nothing may be said after `ended`. */
  begin(client: MqttClient, ended: AbortSignal): Promise<void>;
  remarks?(): Health[];
  metrics?(): Metric[];
}

type LinkError = Error & { code?: string | number; syscall?: string };

interface Attempt {
  ending: AbortController;
  client?: MqttClient;
  will?: Will;
  workingSinceS?: number;
}

/** An error from several addresses of one name has them all. */
const cameBeforeTheSocket = (error: LinkError): boolean =>
  error instanceof AggregateError || error.syscall === 'connect' || error.syscall === 'getaddrinfo';

export class WillConnection implements RunningOutput {
  readonly kind = 'output';
  readonly name: string;
  private readonly certificates: Certificates;
  private attempt: Attempt | undefined;
  private problem: string | undefined = 'no answer yet';
  private turn = 0;
  private failures = 0;
  private failuresInARow = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly config: ExternalBrokerConfig,
    private readonly speaker: Speaker,
    private readonly deps: Pick<OutputDependencies, 'gateway' | 'clock' | 'log'>,
  ) {
    this.name = speaker.name;
    this.certificates = readCertificates(config.tls, 'mqtt.tls');
    this.open();
  }

  get url(): string {
    return this.config.brokers[this.turn].url;
  }

  private open(): void {
    const attempt: Attempt = { ending: new AbortController() };
    this.attempt = attempt;
    this.dial(attempt).catch((error: LinkError) => this.fail(attempt, error));
  }

  private async dial(attempt: Attempt): Promise<void> {
    const { config, speaker, deps, name } = this;
    const will = await speaker.will();
    if (this.attempt !== attempt) return speaker.willUnused?.();
    const options = clientOptions(config, this.turn, deps.gateway);
    const clientId = `${options.clientId}-${name}`;
    const client = connect(this.url, { ...this.certificates, ...options, clientId, clean: true, will });
    Object.assign(attempt, { client, will });
    client.on('error', (error) => this.fail(attempt, error));
    client.on('close', () => this.fail(attempt, new Error(`the broker hung up; check that it lets in ${clientId}`)));
    await new Promise((resolve) => client.once('connect', resolve));
    if (this.attempt !== attempt) return;
    if (client.stream instanceof Socket) client.stream.setNoDelay(true);
    const patienceMs = patienceMsOf(config);
    const silence = new Error(`the broker confirmed nothing for ${patienceMs / 1000} s`);
    this.timer = setTimeout(() => this.fail(attempt, silence), patienceMs);
    await speaker.begin(client, attempt.ending.signal);
    if (this.attempt !== attempt) return;
    clearTimeout(this.timer);
    attempt.workingSinceS = deps.clock.monotonicS();
    this.problem = undefined;
    deps.log.info({ output: name }, `Output ${name}: connected to ${this.url}`);
  }

  /** The next address is tried at once. Only a whole round of failures is followed by a wait. */
  private fail(attempt: Attempt, error: LinkError): void {
    if (this.attempt !== attempt) return;
    const { name, deps, config } = this;
    const { client, workingSinceS = Number.POSITIVE_INFINITY } = attempt;
    const isConnecting = client?.stream instanceof Socket && client.stream.connecting;
    if (isConnecting || cameBeforeTheSocket(error)) this.speaker.willUnused?.();
    this.release();
    client?.end(true).stream.destroy();
    this.failures++;
    this.problem = error.message || String(error.code);
    deps.log.warn({ output: name }, `Output ${name}: not connected to ${this.url} (${this.problem})`);
    if (deps.clock.monotonicS() - workingSinceS >= STABLE_S) this.failuresInARow = 0;
    const rounds = ++this.failuresInARow / config.brokers.length;
    const waitS = Number.isInteger(rounds) ? backoffS(USUAL_PACE.retry, rounds - 1) : 0;
    this.timer = setTimeout(() => {
      this.turn = (this.turn + 1) % config.brokers.length;
      this.open();
    }, 1000 * waitS);
  }

  private release(): void {
    clearTimeout(this.timer);
    this.attempt?.ending.abort();
    this.attempt = undefined;
  }

  health(): Health {
    if (this.problem) return { ok: false, detail: `not connected to ${this.url} (${this.problem})` };
    return allOf([{ ok: true, detail: `connected to ${this.url}` }, ...(this.speaker.remarks?.() ?? [])]);
  }

  metrics(): Metric[] {
    const connected = gauge(`${this.name}_connected`, '1 while its connection works', this.problem ? 0 : 1);
    const failures = { ...failuresMetric(this.failures), labels: { output: this.name } };
    return [connected, failures, ...(this.speaker.metrics?.() ?? [])];
  }

  /** A polite end discards the will, so it comes only after the broker has confirmed the same words. */
  async stop(): Promise<void> {
    const { client, will } = this.attempt ?? {};
    this.release();
    if (client?.connected && will) {
      const said = client.publishAsync(will.topic, will.payload, { qos: will.qos, retain: will.retain });
      await withDeadline(
        said.then(() => client.endAsync()),
        GOODBYE_MS,
      );
    }
    client?.end(true).stream.destroy();
  }
}
