/** Writes to InfluxDB, and tells points that will never be taken from a server that cannot take them now. */
import type { InfluxConfig } from '../../config/influx.js';
import type { Log } from '../../runtime/log.js';
import type { Point } from './points.js';
import { type Failure, InfluxRequests } from './requests.js';

/** These may be about the points. They are also given for a bad database name, a malformed token or a full catalogue. */
const REFUSALS = [400, 413, 422];
/** InfluxDB 1 and 2 keep the good points of a batch, and say so. The first releases of 2 do it with status 500. */
const PARTIAL_WRITE = /partial write:.*dropped=(\d+)/s;
/** InfluxDB 3 refuses a whole batch for one such column. */
const WRONG_COLUMN = /invalid column type for column '([^']+)'/;

/** Points that are alike tend to be refused together, so a refused batch is split along these lines first. */
const LIKENESSES: ((point: Point) => string)[] = [
  ({ measurement }) => measurement,
  ({ fields }) => Object.keys(fields).join(),
  ({ tags }) => Object.values(tags).join(),
];

export class InfluxServer {
  readonly counts = { written: 0, refused: 0 };
  lastRefusal: string | undefined;
  private readonly requests: InfluxRequests;
  /** Written or refused, so that a batch which was broken off goes on where it was. */
  private readonly settled = new WeakSet<Point>();
  private lastWritten: Point | undefined;
  /** Refusals in this batch that were shown to be about a point. InfluxDB 3 takes a second for each such proof. */
  private readonly proven = new Set<string>();

  /** `heartbeat` gives a point that may be written at any time. */
  constructor(
    private readonly config: InfluxConfig,
    private readonly log: Log,
    private readonly heartbeat?: () => Point,
  ) {
    this.requests = new InfluxRequests(config);
  }

  /** Resolves once every point is written or refused for good. Rejects, with a readable reason, to be tried again. */
  async write(points: Point[]): Promise<void> {
    const before = this.counts.refused;
    this.proven.clear();
    try {
      await this.writePart(points, points);
    } finally {
      const fields = { points: this.counts.refused - before, reason: this.lastRefusal };
      if (fields.points > 0) this.log.warn(fields, 'InfluxDB refused points, which are dropped');
    }
  }

  private async writePart(part: Point[], batch: Point[]): Promise<void> {
    const points = part.filter((point) => !this.settled.has(point));
    if (points.length === 0) return;
    const failure = await this.post(points);
    if (!failure || PARTIAL_WRITE.test(failure.reason)) return this.settle(points, failure);
    if (!REFUSALS.includes(failure.status ?? 0)) throw new Error(explain(failure));

    const column = WRONG_COLUMN.exec(failure.reason)?.[1];
    if (points.length > 1) {
      for (const half of halves(points)) await this.writePart(half, batch);
    } else if (column) {
      const [refused] = points;
      const isAlike = (point: Point): boolean =>
        point.measurement === refused.measurement && typeOf(point, column) === typeOf(refused, column);
      this.settle(typeOf(refused, column) === 'undefined' ? points : batch.filter(isAlike), failure);
    } else if (this.proven.has(kindOf(failure))) {
      this.settle(points, failure);
    } else {
      await this.requireOthersTaken(batch, failure);
      // The server may have recovered just now.
      const again = await this.post(points);
      if (again && again.status !== failure.status) throw new Error(explain(again));
      if (again) this.proven.add(kindOf(again));
      this.settle(points, again);
    }
  }

  /** A server that refuses everything says nothing about the points. One that is written twice overwrites itself. */
  private async requireOthersTaken(batch: Point[], failure: Failure): Promise<void> {
    const ofEachMeasurement = new Map(batch.map((point) => [point.measurement, point])).values();
    for (const point of [this.lastWritten, this.heartbeat?.(), ...ofEachMeasurement]) {
      if (!point) continue;
      const other = await this.post([point]);
      if (!other) return;
      if (!REFUSALS.includes(other.status ?? 0)) throw new Error(explain(other));
    }
    throw new Error(explain(failure));
  }

  private settle(all: Point[], failure: Failure | undefined): void {
    const points = all.filter((point) => !this.settled.has(point));
    for (const point of points) this.settled.add(point);
    let refused = 0;
    if (failure) {
      const dropped = PARTIAL_WRITE.exec(failure.reason)?.[1] ?? points.length;
      refused = Math.min(points.length, Number(dropped) || 1);
      this.lastRefusal = explain(failure);
    } else this.lastWritten = all.at(-1);
    this.counts.refused += refused;
    this.counts.written += points.length - refused;
  }

  private async post(points: Point[]): Promise<Failure | undefined> {
    const missing = await this.requests.write(points);
    if (missing?.status !== 404) return missing;
    const { database, token } = this.config;
    if (token) throw new Error(`${explain(missing)}; create a bucket named ${database}, or map that name to one`);
    const failure = await this.requests.createDatabase();
    if (failure) throw new Error(`the database ${database} is missing and cannot be created: ${explain(failure)}`);
    this.log.info({ database }, 'Created the InfluxDB database');
    return this.requests.write(points);
  }

  close(): void {
    this.requests.close();
  }
}

const kindOf = ({ status, reason }: Failure): string => `${status} ${reason.replace(/\d+/g, '')}`;

const typeOf = ({ tags, fields }: Point, column: string): string => (column in tags ? 'tag' : typeof fields[column]);

function explain({ status, reason }: Failure): string {
  const advice = status === 401 || status === 403 ? '; check influx.username and password, or influx.token' : '';
  const words = reason.replace(/[\s\p{Cc}]+/gu, ' ').trim();
  return `${status ? `HTTP ${status}: ` : ''}${words.slice(0, 300)}${advice}`;
}

function halves(points: Point[]): [Point[], Point[]] {
  for (const likeness of LIKENESSES) {
    const kinds = [...new Set(points.map(likeness))];
    const first = new Set(kinds.slice(0, kinds.length >> 1));
    const isFirst = (point: Point): boolean => first.has(likeness(point));
    if (first.size > 0) return [points.filter(isFirst), points.filter((point) => !isFirst(point))];
  }
  return [points.slice(0, points.length >> 1), points.slice(points.length >> 1)];
}
