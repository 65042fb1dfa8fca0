import { once } from 'node:events';
import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { type WebSocket, WebSocketServer } from 'ws';
import type { Alarms } from '../../alarms/alarms.js';
import type { Readings } from '../../drive/live/readings.js';
import type { ReadingType, SocketMessage } from '../../messages/socket.js';
import type { DriveSummary } from '../../messages/summary.js';
import type { Telemetry, Trace } from '../../messages/telemetry.js';
import type { Clock } from '../../runtime/clock.js';
import type { Metric } from '../../runtime/component.js';
import type { Outbox, OutboxEntry } from '../../store/outbox.js';
import { HttpError } from '../route.js';
import { Client, encode, type FeedCounts } from './client.js';

export interface FeedDeps {
  gateway: string;
  readings: Readings;
  outbox: Pick<Outbox, 'lastSeq' | 'subscribe' | 'alarmsAfter'>;
  alarms: Pick<Alarms, 'list'>;
  clock: Clock;
}

const MOST_CLIENTS = 128;
const MOST_MESSAGE_BYTES = 64 * 1024;
const BEAT_MS = 2000;
const GOODBYE_MS = 200;
const GOING_AWAY = 1001;

/** The WebSocket at /ws. A message is serialised once, and only when some client wants it. */
export class Feed {
  private readonly server = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: MOST_MESSAGE_BYTES,
  });
  private readonly clients = new Set<Client>();
  private readonly counts: FeedCounts = { sent: 0, skipped: 0, missedAlarms: 0, cutOff: 0 };
  private readonly stopListening: () => void;

  /** `admit` throws an HttpError for a request that may not read. */
  constructor(
    private readonly deps: FeedDeps,
    private readonly admit: (request: IncomingMessage) => void,
  ) {
    const telemetry = (reading: Telemetry): void => this.spread('telemetry', reading.drive, reading);
    const life = (drive: string, summary: DriveSummary): void => this.spread('life', drive, summary);
    const trace = (reading: Trace): void => this.spread('trace', reading.drive, reading);
    const reloaded = (): void => {
      for (const client of this.clients) client.send(encode({ type: 'reloaded' }));
    };
    deps.readings.on('telemetry', telemetry).on('life', life).on('trace', trace).on('reloaded', reloaded);
    const unsubscribe = deps.outbox.subscribe((entry) => this.announce(entry));
    const beats = setInterval(() => this.beat(), BEAT_MS).unref();
    this.stopListening = () => {
      deps.readings.off('telemetry', telemetry).off('life', life).off('trace', trace).off('reloaded', reloaded);
      unsubscribe();
      clearInterval(beats);
    };
  }

  get clientCount(): number {
    return this.clients.size;
  }

  upgrade(request: IncomingMessage, wire: Duplex, head: Buffer): void {
    wire.on('error', () => wire.destroy());
    try {
      this.admit(request);
      const after = resumePoint(request.url ?? '');
      if (this.clients.size >= MOST_CLIENTS) throw new HttpError(503, `${MOST_CLIENTS} clients are connected already`);
      this.server.handleUpgrade(request, wire, head, (webSocket) => this.welcome(webSocket, wire, after));
    } catch (error) {
      refuse(wire, error instanceof HttpError ? error : new HttpError(500, 'The alarms cannot be read'));
    }
  }

  metrics(): Metric[] {
    const { sent, skipped, missedAlarms, cutOff } = this.counts;
    const counter = (name: string, help: string, value: number): Metric => ({ name, help, type: 'counter', value });
    const unsent = [...this.clients].reduce((sum, { webSocket }) => sum + webSocket.bufferedAmount, 0);
    return [
      { name: 'websocket_clients', help: 'Connected clients', type: 'gauge', value: this.clients.size },
      { name: 'websocket_unsent_bytes', help: 'Bytes that wait for slow clients', type: 'gauge', value: unsent },
      counter('websocket_messages_total', 'Messages sent', sent),
      counter('websocket_skipped_readings_total', 'Readings replaced by a newer one for a slow client', skipped),
      counter('websocket_missed_alarms_total', 'Alarm messages that a client was told it had missed', missedAlarms),
      counter('websocket_cut_off_total', 'Clients cut off for silence or for too many messages', cutOff),
    ];
  }

  async stop(): Promise<void> {
    this.stopListening();
    this.server.close();
    const webSockets = Array.from(this.clients, ({ webSocket }) => webSocket);
    const closed = Promise.allSettled(webSockets.map((webSocket) => once(webSocket, 'close')));
    for (const webSocket of webSockets) webSocket.close(GOING_AWAY, 'The gateway is stopping');
    await Promise.race([closed, sleep(GOODBYE_MS, undefined, { ref: false })]);
    for (const webSocket of webSockets) webSocket.terminate();
  }

  private welcome(webSocket: WebSocket, wire: Duplex, after: number | undefined): void {
    const { gateway, outbox, alarms } = this.deps;
    const seq = outbox.lastSeq;
    // A client that is ahead of us knew another store, so it starts afresh.
    const resumed = after !== undefined && after <= seq;
    const client = new Client(webSocket, wire, resumed ? after : seq, outbox, this.counts);
    this.clients.add(client);
    webSocket.on('close', () => this.clients.delete(client));
    const standing = resumed ? [] : alarms.list().sort((a, b) => a.seq - b.seq);
    client.send(encode({ type: 'hello', gateway, time: this.time(), seq, resumed, standing: standing.length }));
    for (const alarm of standing) client.send(encode({ type: 'alarm', ...alarm, standing: true }));
    if (resumed) client.catchUp();
  }

  private announce(entry: OutboxEntry): void {
    if (entry.kind === 'event') {
      this.spread('event', entry.drive, entry.message);
    } else if (this.clients.size > 0) {
      const message = encode({ type: 'alarm', ...entry.message });
      for (const client of this.clients) client.alarm(entry.message.seq, message);
    }
  }

  private spread(type: ReadingType, drive: string, reading: object): void {
    let message: Buffer | undefined;
    for (const client of this.clients) {
      if (!client.wants(type, drive)) continue;
      message ??= encode({ type, drive, ...reading } as SocketMessage);
      client.reading(type, drive, message);
    }
  }

  private beat(): void {
    const heartbeat = encode({ type: 'heartbeat', time: this.time() });
    for (const client of this.clients) client.beat(heartbeat);
  }

  private time(): string {
    return new Date(this.deps.clock.wallMs()).toISOString();
  }
}

function resumePoint(url: string): number | undefined {
  const [path, query] = url.split('?');
  if (path !== '/ws') throw new HttpError(404, 'The WebSocket is at /ws');
  const after = new URLSearchParams(query).get('after');
  if (after === null) return undefined;
  if (/^\d{1,15}$/.test(after)) return Number(after);
  throw new HttpError(400, 'after: give the seq of the last alarm message that you have');
}

function refuse(wire: Duplex, { status, message }: HttpError): void {
  const body = JSON.stringify({ error: message });
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'Connection: close',
    'Content-Type: application/json; charset=utf-8',
    `Content-Length: ${Buffer.byteLength(body)}`,
  ];
  wire.end(`${head.join('\r\n')}\r\n\r\n${body}`, () => wire.destroy());
}
