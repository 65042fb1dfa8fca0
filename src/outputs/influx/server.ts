/** Writes to InfluxDB, and tells a batch that will never be taken from a server that cannot take it now. */
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { Agent, type IncomingMessage } from 'node:http';
import { Agent as TlsAgent } from 'node:https';
import { InfluxDB } from 'influx';
import type { InfluxConfig } from '../../config/influx.js';
import { readCertificates } from '../../runtime/certificates.js';
import type { Log } from '../../runtime/log.js';
import type { Point } from './points.js';

const ANSWER_WITHIN_MS = 15_000;
/** Requests that one batch may spend on finding its bad points. */
const SPLITS_PER_BATCH = 32;
/** The library would shut a host out after one failure, and then fail writes without trying them. */
const NO_BACKOFF = { getDelay: () => 0, next: () => NO_BACKOFF, reset: () => NO_BACKOFF };

/** Node's diagnostics channel for HTTP answers. The library hides the headers of an answer that it takes for a success. */
const ANSWERS = 'http.client.response.finish';

interface Failure {
  status: number | undefined;
  reason: string;
}

/** A sign-in page, or the wrong port or path. Its status says nothing about the points. */
const WEB_PAGE: Failure = {
  status: undefined,
  reason: 'a web page answers in the place of InfluxDB; check influx.url',
};

export class InfluxServer {
  readonly counts = { written: 0, refused: 0 };
  lastRefusal: string | undefined;
  private readonly agent: Agent;
  private readonly client: InfluxDB;
  private closed = false;
  private gotWebPage = false;

  private readonly onAnswer = (message: unknown): void => {
    const { request, response } = message as { request: { agent?: Agent }; response: IncomingMessage };
    if (request.agent === this.agent) this.gotWebPage = /^text\/html/i.test(response.headers['content-type'] ?? '');
  };

  constructor(
    private readonly config: InfluxConfig,
    private readonly log: Log,
  ) {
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

  /** Resolves once every point is written or refused for good. Rejects, with a readable reason, to be tried again. */
  async write(points: Point[], budget = { splits: SPLITS_PER_BATCH }): Promise<void> {
    if (points.length === 0) return;
    let failure = await this.post(points);
    if (failure?.status === 404) {
      await this.createDatabase(failure);
      failure = await this.post(points);
    }
    if (!failure) {
      this.counts.written += points.length;
      return;
    }
    if (!blamesThePoints(failure)) throw new Error(this.explain(failure));

    const tooLarge = failure.status === 413;
    // InfluxDB 1 and 2 keep the good points of a batch. InfluxDB 3 refuses them with the bad.
    const partly = /partial write:/.test(failure.reason);
    if (!partly && points.length > 1 && (tooLarge || budget.splits-- > 0)) {
      for (const half of halves(points)) await this.write(half, budget);
      return;
    }
    const refused = partly
      ? Math.min(points.length, Number(/dropped=(\d+)/.exec(failure.reason)?.[1]) || 1)
      : points.length;
    this.counts.refused += refused;
    this.counts.written += points.length - refused;
    this.lastRefusal = this.explain(failure);
    this.log.warn({ points: refused, reason: this.lastRefusal }, 'InfluxDB refused points, which are dropped');
  }

  private post(points: Point[]): Promise<Failure | undefined> {
    const { retentionPolicy } = this.config;
    return this.attempt(() => this.client.writePoints(points.map(withQuotedText), { precision: 'u', retentionPolicy }));
  }

  private async createDatabase(missing: Failure): Promise<void> {
    const { database, token } = this.config;
    if (token) throw new Error(`${this.explain(missing)}; create a bucket named ${database}, or map that name to one`);
    const failure = await this.attempt(() => this.client.createDatabase(database));
    if (failure) throw new Error(`the database ${database} is missing and cannot be created: ${this.explain(failure)}`);
    this.log.info({ database }, 'Created the InfluxDB database');
  }

  private attempt(request: () => Promise<void>): Promise<Failure | undefined> {
    if (this.closed) return Promise.resolve({ status: undefined, reason: 'the gateway is stopping' });
    return new Promise((resolve) => {
      // The library waits for ever on an answer that breaks off.
      const deadline = setTimeout(() => {
        resolve({ status: undefined, reason: `no answer in ${ANSWER_WITHIN_MS / 1000} s` });
        this.agent.destroy();
      }, ANSWER_WITHIN_MS).unref();
      request()
        .then(() => undefined, failureOf)
        .then((failure) => {
          clearTimeout(deadline);
          resolve(this.gotWebPage && (!failure || failure.status === 400) ? WEB_PAGE : failure);
        });
    });
  }

  /** A proxy's error page may quote our request. */
  private explain({ status, reason }: Failure): string {
    const { username, password, token } = this.config;
    const secrets = [token, password && Buffer.from(`${username}:${password}`).toString('base64'), password];
    const safe = secrets.reduce<string>((text, secret) => (secret ? text.replaceAll(secret, '***') : text), reason);
    const advice = status === 401 || status === 403 ? '; check influx.username and password, or influx.token' : '';
    return `${status ? `HTTP ${status}: ` : ''}${safe.replace(/\s+/g, ' ').trim().slice(0, 300)}${advice}`;
  }

  close(): void {
    this.closed = true;
    unsubscribe(ANSWERS, this.onAnswer);
    this.agent.destroy();
  }
}

function failureOf(error: NodeJS.ErrnoException & { res?: { statusCode?: number } }): Failure {
  const reason = error.message.replace(/^A \d+ .*? error occurred: /, '') || (error.code ?? 'no reason given');
  return { status: error.res?.statusCode, reason };
}

/** An HTTPS port also answers plain HTTP with 400, and that must not cost the queue. */
function blamesThePoints({ status, reason }: Failure): boolean {
  return status === 413 || status === 422 || (status === 400 && !/HTTP request.*HTTPS/is.test(reason));
}

/** Splits a refused batch. A refusal is most often about a whole measurement, so it is split by measurement first. */
function halves(points: Point[]): [Point[], Point[]] {
  const alike = points.filter(({ measurement }) => measurement === points[0].measurement);
  if (alike.length < points.length)
    return [alike, points.filter(({ measurement }) => measurement !== points[0].measurement)];
  return [points.slice(0, points.length >> 1), points.slice(points.length >> 1)];
}

/** The library's own quoting doubles a backslash before an apostrophe, and lets line breaks through. */
function withQuotedText(point: Point): Omit<Point, 'fields'> & { fields: Record<string, unknown> } {
  const fields: Record<string, unknown> = { ...point.fields };
  for (const [name, value] of Object.entries(fields)) {
    if (typeof value !== 'string') continue;
    fields[name] = { toString: () => `"${value.replace(/\p{Cc}/gu, ' ').replace(/["\\]/g, '\\$&')}"` };
  }
  return { ...point, fields };
}
