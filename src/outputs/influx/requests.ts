/** Single requests to InfluxDB, and what it said to them. */
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { Agent, type IncomingMessage } from 'node:http';
import { Agent as TlsAgent } from 'node:https';
import { InfluxDB, type IPoint, type TimePrecision } from 'influx';
import type { InfluxConfig } from '../../config/influx.js';
import { readCertificates } from '../../runtime/certificates.js';
import type { Point } from './points.js';

const ANSWER_WITHIN_MS = 15_000;
const MOST_ANSWER_CHARACTERS = 1e6;
/** The library would shut a host out after one failure, and then fail writes without trying them. */
const NO_BACKOFF = { getDelay: () => 0, next: () => NO_BACKOFF, reset: () => NO_BACKOFF };
/** The one fine precision that 1, 2 and 3 read alike. InfluxDB 2 takes the library's `u` for nanoseconds. */
const NANOSECONDS = 'ns' as TimePrecision;

/** Node's diagnostics channel for HTTP answers. The library hides the headers of a success, and the body of a 5xx. */
const ANSWERS = 'http.client.response.finish';

export interface Failure {
  status: number | undefined;
  /** In the server's words, without our secrets. */
  reason: string;
}

/** A sign-in page, or the wrong port or path. Its status says nothing about the points. */
const WEB_PAGE: Failure = {
  status: undefined,
  reason: 'a web page answers in the place of InfluxDB; check influx.url',
};

/** One at a time. Each resolves to its failure, or to nothing. */
export class InfluxRequests {
  private readonly agent: Agent;
  private readonly client: InfluxDB;
  private closed = false;
  private onResponse?: (response: IncomingMessage) => void;

  private readonly onAnswer = (message: unknown): void => {
    const { request, response } = message as { request: { agent?: Agent }; response: IncomingMessage };
    if (request.agent === this.agent) this.onResponse?.(response);
  };

  constructor(private readonly config: InfluxConfig) {
    const url = new URL(config.url);
    const secure = url.protocol === 'https:';
    this.agent = new (secure ? TlsAgent : Agent)({ keepAlive: true, ...readCertificates(config.tls, 'influx.tls') });
    this.client = new InfluxDB({
      protocol: secure ? 'https' : 'http',
      host: url.hostname,
      port: Number(url.port || (secure ? 443 : 80)),
      path: url.pathname.replace(/\/$/, ''),
      database: config.database,
      // Left undefined, the library would log in as root:root, in place of the token too.
      username: config.username ?? (null as never),
      password: config.password ?? '',
      options: { agent: this.agent, headers: config.token ? { Authorization: `Token ${config.token}` } : {} },
      pool: { maxRetries: 0, backoff: NO_BACKOFF, requestTimeout: 2 * ANSWER_WITHIN_MS },
    });
    subscribe(ANSWERS, this.onAnswer);
  }

  write(points: Point[]): Promise<Failure | undefined> {
    const { retentionPolicy } = this.config;
    return this.attempt(() =>
      this.client.writePoints(points.map(onTheWire), { precision: NANOSECONDS, retentionPolicy }),
    );
  }

  createDatabase(): Promise<Failure | undefined> {
    return this.attempt(() => this.client.createDatabase(this.config.database));
  }

  private attempt(request: () => Promise<void>): Promise<Failure | undefined> {
    if (this.closed) return Promise.resolve({ status: undefined, reason: 'the gateway is stopping' });
    return new Promise((resolve) => {
      const giveUp = (reason: string): void => {
        clearTimeout(deadline);
        resolve({ status: undefined, reason });
        this.agent.destroy();
      };
      // The library waits for ever on an answer that breaks off.
      const deadline = setTimeout(giveUp, ANSWER_WITHIN_MS, `no answer in ${ANSWER_WITHIN_MS / 1000} s`).unref();
      let answer: IncomingMessage | undefined;
      let body = '';
      this.onResponse = (response): void => {
        answer = response;
        response.on('data', (text: string) => {
          body += text;
          if (body.length > MOST_ANSWER_CHARACTERS) giveUp('the answer is longer than 1 MB; check influx.url');
        });
      };
      const failureOf = (error?: NodeJS.ErrnoException): Failure | undefined => {
        clearTimeout(deadline);
        const status = answer?.statusCode;
        const isPage = /^text\/html/i.test(answer?.headers['content-type'] ?? '');
        if (isPage && (!error || status === 400)) return WEB_PAGE;
        if (!error) return undefined;
        const words = isPage ? body.replace(/<[^<>]*>/g, ' ') : wordsOf(body);
        const reason = words.trim() || answer?.statusMessage || error.message || error.code || 'no reason given';
        return { status, reason: this.withoutSecrets(reason) };
      };
      request()
        .then(() => failureOf(), failureOf)
        .then(resolve);
    });
  }

  /** A server, or a proxy's error page, may quote our request. */
  private withoutSecrets(text: string): string {
    const { username, password, token } = this.config;
    const secrets = [token, password && Buffer.from(`${username}:${password}`).toString('base64'), password];
    return secrets
      .flatMap((secret) => (secret ? [secret, JSON.stringify(secret).slice(1, -1), encodeURIComponent(secret)] : []))
      .reduce((safe, secret) => safe.replaceAll(secret, '***'), text);
  }

  close(): void {
    this.closed = true;
    unsubscribe(ANSWERS, this.onAnswer);
    this.agent.destroy();
  }
}

/** InfluxDB 1 gives its reason as `error`, 2 as `message`, and 3 as `error` with the details in `data`. */
function wordsOf(body: string): string {
  try {
    const { error, message, data, results } = JSON.parse(body);
    const words = [error, message, [data].flat()[0]?.error_message, results?.[0]?.error];
    return words.filter((text) => typeof text === 'string').join(': ') || body;
  } catch {
    return body;
  }
}

function onTheWire(point: Point): IPoint {
  const fields: Record<string, unknown> = { ...point.fields };
  for (const [name, value] of Object.entries(fields)) {
    if (typeof value !== 'string') continue;
    // The library's own quoting doubles a backslash before an apostrophe, and lets line breaks through.
    fields[name] = { toString: () => `"${value.replace(/\p{Cc}/gu, ' ').replace(/["\\]/g, '\\$&')}"` };
  }
  // As text, since a double cannot hold today's nanoseconds.
  return { ...point, fields, timestamp: `${Math.round(point.timestamp)}000` };
}
