import { backoffS } from '../../runtime/backoff.js';
import { withDeadline } from '../../runtime/deadline.js';
import type { Surroundings } from '../source.js';

export interface ConnectionEvents {
  /** `warnings` are for the log. */
  opened(warnings?: string[]): void;
  /** The bytes are only lent. */
  bytes(bytes: Buffer): void;
  /** It could not be opened, or it ended. `reason` says what to check. */
  closed(reason: string): void;
  /** A listener has its port, and waits for as long as it takes. */
  listening?(): void;
}

export interface Connection {
  write(bytes: Buffer): void;
  /** Also gives up an opening that is under way. Never rejects, but may take for ever. */
  close(): Promise<void>;
  /** Looks for an end that the system has not reported. */
  check?(): void;
}

/** The datagrams or connections that a listener's `allow` has kept out. */
export interface Strangers {
  count: number;
  /** The address of the last. */
  latest: string;
}

export interface Endpoint {
  label: string;
  /** The time of one character on a serial line; 0 where it is not known. */
  characterS: number;
  /** Every connection is built anew, so nothing of a broken one is left to trip over. */
  connect(events: ConnectionEvents): Connection;
  listens?: 'for connections' | 'for datagrams';
  strangers?: Strangers;
  /** What to check when it is open and nothing comes, if that is not the cable. */
  silenceAdvice?: string;
  /** Gives up what it holds between connections, such as a listening port. */
  release?(): Promise<void>;
  /** For one that keeps its own deadlines, and may need longer than a socket. */
  opensWithinS?: number;
}

export interface LinkState {
  state: 'connecting' | 'listening' | 'open' | 'closed' | 'stopped';
  /** Why it is closed. */
  reason: string;
  /** When it last opened, on the monotonic clock. */
  openedS: number;
  reconnects: number;
  readonly endpoint: Pick<Endpoint, 'listens' | 'silenceAdvice'>;
}

const RETRY = { firstS: 0.1, longestS: 2 };
const OPENS_WITHIN_S = 5;
const START_WAIT_MS = 500;
const CLOSE_WAIT_MS = 500;

/** Keeps a connection to an endpoint for ever, with backoff. */
export class Link implements LinkState {
  state: LinkState['state'] = 'connecting';
  reason = '';
  openedS = Number.NaN;
  reconnects = 0;
  private connection: Connection | undefined;
  private closing: Promise<void> = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;
  private retries = 0;
  private attemptOver = (): void => {};

  /** `events.closed` is only called after `events.opened`. */
  constructor(
    readonly endpoint: Endpoint,
    private readonly events: Partial<ConnectionEvents>,
    private readonly surroundings: Surroundings,
    /** For this long after connecting, nothing is sent and what arrives is discarded. */
    private readonly warmUpS = (): number => 0,
  ) {}

  start(): Promise<void> {
    const firstAttempt = new Promise<void>((resolve) => {
      this.attemptOver = resolve;
    });
    this.connect();
    return withDeadline(firstAttempt, START_WAIT_MS);
  }

  write(bytes: Buffer): void {
    if (this.state === 'open') this.connection?.write(bytes);
  }

  check(): void {
    if (this.state === 'open') this.connection?.check?.();
  }

  /** The peer has answered, so the next retry need not wait long. */
  worked(): void {
    this.retries = 0;
  }

  /** Gives up this connection and makes another. */
  drop(reason: string): void {
    if (!this.connection) return;
    if (this.state === 'open' || reason !== this.reason) {
      this.surroundings.log.warn({ link: this.endpoint.label }, `${this.endpoint.label}: ${reason}; trying again`);
    }
    // A peer that accepts and hangs up at once is backed off from like one that refuses.
    if (this.state === 'open' && this.surroundings.clock.monotonicS() - this.openedS > 1) this.worked();
    const isNextPeersTurn = this.endpoint.listens === 'for connections' && this.state === 'open';
    this.release('closed', reason);
    if (this.state === 'stopped') return;
    this.timer = setTimeout(() => this.connect(), isNextPeersTurn ? 0 : 1000 * backoffS(RETRY, this.retries++));
  }

  async stop(): Promise<void> {
    this.release('stopped', 'stopped');
    await withDeadline(this.closing, CLOSE_WAIT_MS);
    await this.endpoint.release?.();
  }

  private release(state: LinkState['state'], reason: string): void {
    const wasOpen = this.state === 'open';
    clearTimeout(this.timer);
    this.state = state;
    this.reason = reason;
    const { connection } = this;
    this.connection = undefined;
    if (connection) this.closing = connection.close();
    this.attemptOver();
    if (wasOpen) this.events.closed?.(reason);
  }

  private connect(): void {
    this.timer = setTimeout(
      () => this.drop('no answer to connecting: check the address and the network'),
      1000 * (this.endpoint.opensWithinS ?? OPENS_WITHIN_S),
    );
    const connection = this.endpoint.connect({
      opened: (warnings = []) => {
        if (this.connection === connection) this.warmUp(warnings);
      },
      bytes: (bytes) => {
        if (this.connection === connection && this.state === 'open') this.events.bytes?.(bytes);
      },
      listening: () => {
        if (this.connection !== connection) return;
        clearTimeout(this.timer);
        if (Number.isNaN(this.openedS)) this.reason = '';
        this.state = 'listening';
        this.attemptOver();
      },
      closed: (reason) => {
        if (this.connection === connection) this.drop(reason);
      },
    });
    this.connection = connection;
  }

  private warmUp(warnings: string[]): void {
    const { label } = this.endpoint;
    for (const warning of warnings) this.surroundings.log.warn({ link: label }, `${label}: ${warning}`);
    clearTimeout(this.timer);
    const waitS = this.warmUpS();
    if (waitS > 0) {
      this.state = 'connecting';
      this.timer = setTimeout(() => this.opened(), 1000 * waitS);
      this.attemptOver();
    } else this.opened();
  }

  private opened(): void {
    if (!Number.isNaN(this.openedS)) this.reconnects++;
    this.state = 'open';
    this.openedS = this.surroundings.clock.monotonicS();
    this.surroundings.log.info(
      { link: this.endpoint.label },
      `${this.endpoint.label}: ${this.endpoint.listens === 'for datagrams' ? 'listening' : 'connected'}`,
    );
    this.events.opened?.();
    this.attemptOver();
  }
}
