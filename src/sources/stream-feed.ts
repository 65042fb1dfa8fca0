import { backoffS } from '../runtime/backoff.js';
import type { SampleBlock } from '../signal/block.js';
import { formatDuration } from '../signal/format.js';
import type { Decoder, InstrumentStatus, Signal, WireFormat } from './decoder.js';
import { type Endpoint, Link } from './links/link.js';
import type { Feed } from './live-source.js';
import type { Surroundings } from './source.js';
import type { Tally } from './tally.js';
import { quote } from './text/line-syntax.js';

export interface Stream {
  endpoint: Endpoint;
  format: WireFormat;
  settings: object;
  warmUpS: number;
  silenceLimitS(): number;
}

const TICK_S = 0.25;
const REOPEN = { firstS: 10, longestS: 60 };
/** What arrives this soon after connecting answers a question from before, and may lack its start. */
const STALE_ANSWER_MS = 100;

/** A serial port, TCP connection or UDP port with a decoder on it, which is asked for each sample if the format needs that. */
export class StreamFeed implements Feed {
  readonly link: Link;
  readonly hasOwnClock: boolean;
  private readonly decoder: Decoder;
  private readonly poll: Signal['poll'];
  private readonly pollEveryS: number;
  private ticker: NodeJS.Timeout | undefined;
  private pollTimer: NodeJS.Timeout | undefined;
  private polling: 'not yet' | 'asked' | 'answered' = 'not yet';
  private dueS = 0;
  /** Silence is counted in ticks: a gateway that was itself held up must not blame the link and drop its backlog. */
  private silentTicks = 0;
  private reopenings = 0;

  constructor(
    private readonly stream: Stream,
    private readonly tally: Tally,
    private readonly surroundings: Surroundings,
  ) {
    const { endpoint, format, settings } = stream;
    ({ poll: this.poll, intervalS: this.pollEveryS } = format.signal(settings));
    this.hasOwnClock = !this.poll;
    this.decoder = format.createDecoder(settings, {
      block: this.poll ? (block) => this.answered(block) : tally.block.bind(tally),
      skipped: tally.skipped.bind(tally),
      text: tally.text.bind(tally),
      outOfStep: (reason) => this.link.drop(reason),
    });
    this.link = new Link(
      endpoint,
      { opened: () => this.opened(), bytes: (bytes) => this.received(bytes), closed: () => this.closed() },
      surroundings,
      () => stream.warmUpS,
    );
  }

  /** A quoted bad line shows the user what is wrong. A failed CRC does not, so advice is added to it. */
  unreadable(reason?: string): string {
    const { pieces } = this.stream.format;
    if (pieces === 'telegrams') return reason ?? 'bytes arrive but no whole telegram: check bytes';
    const advice = `bytes arrive but no ${pieces}: check the baud rate and the format`;
    if (reason === undefined) return advice;
    return pieces === 'lines' ? reason : `${advice} (${reason})`;
  }

  advice(): string | undefined {
    const { count = 0, latest } = this.stream.endpoint.strangers ?? {};
    return count > 0 ? `allow has refused ${count}, the last from ${latest}` : undefined;
  }

  start(): Promise<void> {
    return this.link.start();
  }

  stop(): Promise<void> {
    return this.link.stop();
  }

  instrument(): InstrumentStatus | undefined {
    return this.decoder.instrument?.();
  }

  private opened(): void {
    this.silentTicks = 0;
    this.ticker = setInterval(() => this.tick(), TICK_S * 1000);
    this.polling = 'not yet';
    if (this.poll) this.pollTimer = setTimeout(() => this.ask(), STALE_ANSWER_MS);
  }

  private received(bytes: Buffer): void {
    const nowS = this.surroundings.clock.monotonicS();
    this.silentTicks = -1;
    this.reopenings = 0;
    this.tally.received(bytes.length, nowS);
    if (this.poll && this.polling === 'not yet') this.tally.skipped(bytes.length, 'bytes arrived unasked');
    else if (this.stream.endpoint.listens === 'for datagrams') this.decoder.datagram?.(bytes, nowS);
    else this.decoder.write(bytes, nowS);
  }

  private closed(): void {
    clearInterval(this.ticker);
    clearTimeout(this.pollTimer);
    this.decoder.interrupt();
    this.tally.interrupt();
  }

  /** Some adapters and most networks die without a word, so a long silence is met with a new connection. */
  private tick(): void {
    const silentS = ++this.silentTicks * TICK_S;
    if (silentS === 0) return;
    this.decoder.idle?.(silentS);
    this.link.check();
    if (this.stream.endpoint.listens === 'for datagrams') return;
    if (silentS < Math.max(backoffS(REOPEN, this.reopenings), 2 * this.stream.silenceLimitS())) return;
    this.reopenings++;
    this.link.drop(`no byte for ${formatDuration(silentS)}`);
  }

  private ask(): void {
    if (!this.poll) return;
    const { command, timeoutS } = this.poll;
    // Polls that were missed are skipped, not made up for.
    const nowS = this.surroundings.clock.monotonicS();
    this.dueS = (nowS - this.dueS < this.pollEveryS ? this.dueS : nowS) + this.pollEveryS;
    this.polling = 'asked';
    this.link.write(Buffer.from(command));
    this.pollTimer = setTimeout(() => {
      this.decoder.timedOut?.();
      const silent = this.tally.lastByteS < nowS;
      const advice = 'check the cable, the baud rate and the command';
      this.tally.pollFailed(silent ? `no answer to ${quote(command.trimEnd())}: ${advice}` : this.unreadable());
      this.askWhenDue();
    }, timeoutS * 1000);
  }

  private answered(block: SampleBlock): void {
    if (this.polling === 'asked') this.askWhenDue();
    this.tally.block(block);
  }

  private askWhenDue(): void {
    this.polling = 'answered';
    clearTimeout(this.pollTimer);
    const waitS = Math.max(0, this.dueS - this.surroundings.clock.monotonicS());
    this.pollTimer = setTimeout(() => this.ask(), waitS * 1000);
  }
}
