/**
 * MQTT 3.1.1 has one way to refuse a message: to hang up. This finds the message that a broker hangs up on, so that it
 * cannot block the others. What was under way at two hang-ups is sent alone from then on. It counts as refused when
 * the broker goes on hanging up on it after it has confirmed another message, which in an outage it does not.
 */
import { type Backoff, backoffS } from '../../runtime/backoff.js';
import type { Clock } from '../../runtime/clock.js';
import type { Health } from '../../runtime/component.js';
import type { Log } from '../../runtime/log.js';
import type { Connection, Publication } from './broker.js';

const HANG_UPS_TO_SUSPECT = 2;
const STRIKES_TO_REFUSE = 2;
const SUSPECTED_FOR_S = 60;
/** A reading is never confirmed, so it may be to blame for a hang-up this long after it was sent. */
const UNDER_WAY_S = 3;
/** Before the first alarm or event is passed over. Once a broker is known to refuse messages, the next need not wait. */
const PATIENCE_S = 10;
const KNOWN_TO_REFUSE_S = 3600;
/** Each try of a refused topic costs a connection. */
const BARRED: Record<'durable' | 'other', Backoff> = {
  durable: { firstS: 30, longestS: 30 },
  other: { firstS: 60, longestS: 3600 },
};
const MOST_QUEUED = 1000;
const TOPICS_NAMED = 3;

interface Sending {
  publication: Publication;
  accepted?(): void;
  /** Only for alarms and events. */
  refused?(reason: string): void;
}

interface Suspicion {
  hangUps: number;
  /** Hang-ups that it had to itself, on a connection that had confirmed another message. */
  strikes: number;
  firstS: number;
  lastS: number;
}

/** An access rule refuses a topic and a size limit a length, so a message at least this long fails under either. */
interface Bar {
  fromBytes: number;
  times: number;
  untilS: number;
  reason: string;
}

interface Line {
  connection: Connection;
  unconfirmed: Set<Sending>;
  /** When a reading was last sent, by topic. */
  readings: Map<string, number>;
  queue: Sending[];
  /** The newest suspected reading of each topic. They go when nothing else waits. */
  spare: Map<string, Sending>;
  alone?: Sending | undefined;
  hasConfirmed: boolean;
}

const keyOf = ({ topic, payload, qos }: Publication): string => (qos === 0 ? topic : `${topic} ${payload}`);

export class Publisher {
  readonly counts = { messages: 0, bytes: 0, skipped: 0 };
  private line: Line | undefined;
  private readonly suspicions = new Map<string, Suspicion>();
  private readonly bars = new Map<string, Bar>();
  private lastRefusalS = Number.NEGATIVE_INFINITY;

  constructor(private readonly deps: { clock: Clock; log: Log }) {}

  get connected(): boolean {
    return this.line !== undefined;
  }

  get hasRefused(): boolean {
    return Number.isFinite(this.lastRefusalS);
  }

  get isFree(): boolean {
    return this.line?.connection.congested() === false && this.line.queue.length < MOST_QUEUED;
  }

  opened(connection: Connection): void {
    const [unconfirmed, readings, spare] = [new Set<Sending>(), new Map(), new Map()];
    this.line = { connection, unconfirmed, readings, queue: [], spare, hasConfirmed: false };
  }

  /** Returns the longest that the next connection should wait, where the broker is there and only refuses a message. */
  closed(hungUp: boolean): number | undefined {
    const { line } = this;
    this.line = undefined;
    if (!line || !hungUp) return undefined;
    const nowS = this.nowS();
    for (const [key, { lastS }] of this.suspicions) if (nowS - lastS > SUSPECTED_FOR_S) this.suspicions.delete(key);
    const keys = new Set([...line.unconfirmed].map(({ publication }) => keyOf(publication)));
    for (const [topic, sentS] of line.readings) if (nowS - sentS < UNDER_WAY_S) keys.add(topic);
    for (const key of keys) {
      const before = this.suspicions.get(key) ?? { hangUps: 0, strikes: 0, firstS: nowS };
      this.suspicions.set(key, { ...before, hangUps: before.hangUps + 1, lastS: nowS });
    }
    const struck = line.hasConfirmed && line.alone;
    if (struck) this.strike(struck);
    if (this.isKnownToRefuse()) return 0.25;
    return struck ? 1 : undefined;
  }

  private isKnownToRefuse(): boolean {
    return this.nowS() - this.lastRefusalS < KNOWN_TO_REFUSE_S;
  }

  private strike({ publication, refused }: Sending): void {
    const { topic, payload, qos } = publication;
    const nowS = this.nowS();
    const suspicion = this.suspicions.get(keyOf(publication)) as Suspicion;
    const before = this.bars.get(topic);
    if (++suspicion.strikes < STRIKES_TO_REFUSE && !before) return;
    if (refused && !this.isKnownToRefuse() && nowS - suspicion.firstS < PATIENCE_S) return;

    const bytes = Buffer.byteLength(payload);
    const times = before?.times ?? 0;
    const reason = `the broker hangs up on ${bytes} bytes to ${topic}`;
    const untilS = nowS + backoffS(BARRED[refused ? 'durable' : 'other'], times);
    this.bars.set(topic, { fromBytes: qos === 0 ? 0 : bytes, times: times + 1, untilS, reason });
    this.lastRefusalS = nowS;
    this.deps.log.warn({ topic, bytes }, `The MQTT broker refuses ${topic}; check its access rules and its size limit`);
  }

  isSuspected(publication: Publication): boolean {
    if (this.bars.has(publication.topic)) return true;
    const suspicion = this.suspicions.size > 0 && this.suspicions.get(keyOf(publication));
    if (!suspicion) return false;
    return suspicion.hangUps >= HANG_UPS_TO_SUSPECT && this.nowS() - suspicion.lastS <= SUSPECTED_FOR_S;
  }

  /** Neither callback is called if the connection ends first. */
  publish(publication: Publication, callbacks?: Omit<Sending, 'publication'>): void {
    const { line } = this;
    if (!line) return;
    const { topic, payload, qos } = publication;
    const sending = { publication, ...callbacks };
    const bar = this.bars.get(topic);
    if (bar && this.nowS() < bar.untilS && Buffer.byteLength(payload) >= bar.fromBytes) {
      if (sending.refused) sending.refused(bar.reason);
      else this.counts.skipped++;
    } else if (qos === 0 && !this.isSuspected(publication)) {
      line.readings.set(topic, this.nowS());
      this.send(line, publication);
    } else {
      if (qos === 1) line.queue.push(sending);
      else line.spare.set(topic, sending);
      this.sendQueued(line);
    }
  }

  private sendQueued(line: Line): void {
    while (!line.alone) {
      const next = line.queue[0] ?? line.spare.values().next().value;
      if (!next) return;
      const { publication } = next;
      if (this.isSuspected(publication)) {
        if (line.unconfirmed.size > 0) return;
        line.alone = next;
      }
      if (!line.queue.shift()) line.spare.delete(publication.topic);
      line.unconfirmed.add(next);
      // A suspected reading is sent with QoS 1 too, since only a confirmation clears it.
      this.send(line, { ...publication, qos: 1 }, () => this.confirmed(line, next));
    }
  }

  private confirmed(line: Line, sending: Sending): void {
    const { publication } = sending;
    line.hasConfirmed = true;
    line.unconfirmed.delete(sending);
    line.alone = undefined;
    if (this.suspicions.size > 0) this.suspicions.delete(keyOf(publication));
    const bar = this.bars.get(publication.topic);
    if (bar && Buffer.byteLength(publication.payload) >= bar.fromBytes) this.bars.delete(publication.topic);
    sending.accepted?.();
    if (this.line === line) this.sendQueued(line);
  }

  private send({ connection }: Line, publication: Publication, onAccepted?: () => void): void {
    this.counts.messages++;
    this.counts.bytes += Buffer.byteLength(publication.topic) + Buffer.byteLength(publication.payload);
    connection.publish(publication, onAccepted);
  }

  ping(onAnswered: () => void): void {
    this.line?.connection.ping(onAnswered);
  }

  remarks(): Health[] {
    const topics = [...this.bars].flatMap(([topic, { untilS }]) => (this.nowS() < untilS ? topic : []));
    if (topics.length === 0) return [];
    const more = topics.length > TOPICS_NAMED ? ` and ${topics.length - TOPICS_NAMED} more` : '';
    const named = `${topics.slice(0, TOPICS_NAMED).join(', ')}${more}`;
    return [{ ok: false, detail: `it refuses ${named}: check its access rules and its size limit` }];
  }

  private nowS(): number {
    return this.deps.clock.monotonicS();
  }
}
