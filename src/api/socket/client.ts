import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import type { AlarmMessage } from '../../messages/alarm.js';
import { type ReadingType, type SocketMessage, subscribeSchema } from '../../messages/socket.js';
import type { Outbox } from '../../store/outbox.js';
import { checked } from '../serve-route.js';

/** With this much unsent, a client is slow: readings replace each other, and alarms wait in the outbox. */
const SLOW_ABOVE_BYTES = 256 * 1024;
const ALARMS_A_TURN = 200;
const MOST_REQUESTS_A_BEAT = 100;
const MOST_SILENT_BEATS = 30;
const BEATS_A_PING = 5;
const POLICY_VIOLATION = 1008;

export interface FeedCounts {
  sent: number;
  skipped: number;
  missedAlarms: number;
  cutOff: number;
}

export const encode = (message: SocketMessage): Buffer => Buffer.from(JSON.stringify(message));

/** One WebSocket client. However slowly it reads, it holds one reading of each type for each drive, and a `seq`. */
export class Client {
  private readonly wanted: Record<ReadingType, 'all' | Set<string>> = {
    telemetry: 'all',
    life: 'all',
    event: 'all',
    trace: new Set(),
  };
  private readonly newestUnsent = new Map<string, Buffer>();
  private behind = false;
  private isReading = false;
  private announcedSeq = 0;
  private requests = 0;
  private silentBeats = 0;

  /** `seq` is that of the last alarm message which the client has. */
  constructor(
    readonly webSocket: WebSocket,
    private readonly wire: Duplex,
    private seq: number,
    private readonly outbox: Pick<Outbox, 'alarmsAfter'>,
    private readonly counts: FeedCounts,
  ) {
    // ws closes the connection itself after a malformed frame; with no listener the error would end the process.
    webSocket.on('error', () => {});
    webSocket.on('message', (data) => this.admitRequest() && this.subscribe(String(data)));
    webSocket.on('ping', () => this.admitRequest());
    webSocket.on('pong', () => {
      this.silentBeats = 0;
    });
    wire.on('drain', () => setImmediate(() => this.drained()));
  }

  wants(type: ReadingType, drive: string): boolean {
    const drives = this.wanted[type];
    return drives === 'all' || drives.has(drive);
  }

  send(message: Buffer): void {
    if (this.webSocket.readyState !== this.webSocket.OPEN) return;
    // The readings of all drives come in one turn of the event loop, and so leave in one system call.
    if (this.wire.writableCorked === 0) {
      this.wire.cork();
      process.nextTick(() => this.wire.uncork());
    }
    this.webSocket.send(message, { binary: false });
    this.counts.sent++;
  }

  reading(type: ReadingType, drive: string, message: Buffer): void {
    if (this.newestUnsent.size === 0 && !this.slow) {
      this.send(message);
      return;
    }
    const key = `${type}/${drive}`;
    if (this.newestUnsent.has(key)) this.counts.skipped++;
    this.newestUnsent.set(key, message);
  }

  alarm(seq: number, message: Buffer): void {
    this.announcedSeq = seq;
    if (this.behind || seq <= this.seq) return;
    if (seq > this.seq + 1 || this.slow) {
      this.catchUp();
      return;
    }
    this.send(message);
    this.seq = seq;
  }

  /** Sends what the outbox has after `seq`, as fast as the client reads and never for long at a time. */
  catchUp(): void {
    this.behind = true;
    if (this.isReading || this.slow || this.webSocket.readyState !== this.webSocket.OPEN) return;
    this.isReading = true;
    this.outbox
      .alarmsAfter(this.seq, ALARMS_A_TURN)
      .finally(() => {
        this.isReading = false;
      })
      // Where the disk does not answer, the next beat tries again.
      .then(
        (messages) => this.sendMissed(messages),
        () => {},
      );
  }

  private sendMissed(messages: AlarmMessage[]): void {
    for (const message of messages) {
      if (message.seq > this.seq + 1) {
        this.counts.missedAlarms += message.seq - 1 - this.seq;
        this.send(encode({ type: 'missed', fromSeq: this.seq + 1, toSeq: message.seq - 1 }));
      }
      this.send(encode({ type: 'alarm', ...message }));
      this.seq = message.seq;
    }
    this.behind = messages.length === ALARMS_A_TURN || this.seq < this.announcedSeq;
    if (this.behind) setImmediate(() => this.behind && this.catchUp());
  }

  beat(heartbeat: Buffer): void {
    this.requests = 0;
    if (++this.silentBeats > MOST_SILENT_BEATS) {
      this.counts.cutOff++;
      this.webSocket.terminate();
      return;
    }
    if (this.silentBeats % BEATS_A_PING === 0) this.webSocket.ping();
    if (this.behind) this.catchUp();
    if (!this.slow) this.send(heartbeat);
  }

  private get slow(): boolean {
    return this.wire.writableLength > SLOW_ABOVE_BYTES;
  }

  private drained(): void {
    if (this.behind) this.catchUp();
    for (const message of this.newestUnsent.values()) this.send(message);
    this.newestUnsent.clear();
  }

  private admitRequest(): boolean {
    if (++this.requests <= MOST_REQUESTS_A_BEAT) return true;
    if (this.requests === MOST_REQUESTS_A_BEAT + 1) {
      this.counts.cutOff++;
      this.webSocket.close(POLICY_VIOLATION, 'Too many messages');
      this.wire.end(() => this.wire.destroy());
      this.webSocket.pause();
    }
    return false;
  }

  private subscribe(text: string): void {
    try {
      const { type, ...choices } = checked(subscribeSchema, JSON.parse(text), 'message');
      for (const [reading, drives] of Object.entries(choices)) {
        this.wanted[reading as ReadingType] = drives === 'all' ? drives : new Set(drives);
      }
      this.send(encode({ type: 'subscribed' }));
    } catch (error) {
      const problem = error instanceof SyntaxError ? 'The message is not JSON' : (error as Error).message;
      this.send(encode({ type: 'error', error: problem.slice(0, 500) }));
    }
  }
}
