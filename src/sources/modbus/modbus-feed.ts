import { backoffS } from '../../runtime/backoff.js';
import type { InstrumentStatus } from '../decoder.js';
import type { Link } from '../links/link.js';
import type { Feed } from '../live-source.js';
import type { Surroundings } from '../source.js';
import type { Tally } from '../tally.js';
import type { Asking, Bus, Member } from './bus.js';
import { ModbusFailure, type ModbusFormat, type ModbusReader } from './reader.js';

export interface Unit extends Asking {
  bus: Bus;
  format: ModbusFormat;
  settings: object;
  pollEveryS: number;
  warmUpS: number;
  echo: boolean;
}

const RETRY = { firstS: 0.5, longestS: 5 };
/** The shortened timeout of a unit that has stopped answering, so that waiting for it leaves no gaps in other units. */
const SHORT_TIMEOUT_S = 0.05;
/** Such a unit may only be slow, and its late answers may be lost in collisions, so it gets the full timeout now and then. */
const TRIES_PER_FULL_TIMEOUT = { afterLateAnswer: 6, otherwise: 60 };
const READ_FUNCTIONS = [3, 4];

/** One Modbus unit, polled when its turn comes. */
export class ModbusFeed implements Feed, Member {
  readonly link: Link;
  readonly hasOwnClock: boolean;
  readonly needs: Member['needs'];
  dueS = 0;
  answering = false;
  private readonly reader: ModbusReader;
  private misses = 0;
  private answerS = 0;
  private answeredLate = false;
  private stopped = false;

  constructor(
    private readonly unit: Unit,
    private readonly tally: Tally,
    private readonly surroundings: Surroundings,
  ) {
    this.link = unit.bus.link;
    this.needs = unit;
    this.hasOwnClock = unit.format.hasOwnClock ?? false;
    this.reader = unit.format.createReader(unit.settings, tally);
  }

  unreadable(reason?: string): string {
    return reason ?? 'the unit answers, but gives no samples';
  }

  advice(): string | undefined {
    const { seen, declared } = this.unit.bus.echoes;
    return seen && !declared ? 'the adapter hands each request back: set "echo: true"' : undefined;
  }

  start(): Promise<void> {
    return this.unit.bus.join(this);
  }

  stop(): Promise<void> {
    this.stopped = true;
    return this.unit.bus.leave(this);
  }

  instrument(): InstrumentStatus | undefined {
    return this.reader.instrument?.();
  }

  received(bytes: number, nowS: number): void {
    this.tally.received(bytes, nowS);
  }

  overheard(bytes: Buffer): void {
    this.answeredLate ||= bytes[0] === this.unit.unitId && (bytes.length === 1 || READ_FUNCTIONS.includes(bytes[1]));
  }

  interrupt(): void {
    this.answering = false;
    this.reader.interrupt?.();
    this.tally.interrupt();
  }

  async takeTurn(): Promise<void> {
    const { bus, unitId, pauseS, pollEveryS } = this.unit;
    const { clock } = this.surroundings;
    // Polls that were missed are skipped, not made up for.
    const startS = clock.monotonicS();
    this.dueS = (startS - this.dueS < pollEveryS ? this.dueS : startS) + pollEveryS;
    const asking = { unitId, pauseS, timeoutS: this.timeoutS() };
    if (asking.timeoutS === this.unit.timeoutS) this.answeredLate = false;
    try {
      const more = await this.reader.poll(async (range) => {
        const askedS = clock.monotonicS();
        const registers = await bus.read(range, asking);
        if (this.stopped) throw new ModbusFailure('closed', 'stopped');
        const atS = clock.monotonicS();
        if (this.misses === 0 || bus.kind === 'modbus-tcp') this.answerS = atS - askedS;
        return { registers, atS };
      });
      this.answering = true;
      this.misses = 0;
      if (more) this.dueS = clock.monotonicS();
    } catch (error) {
      this.failed(error instanceof ModbusFailure ? error : new ModbusFailure('refused', String(error)), startS);
    }
  }

  private timeoutS(): number {
    const { bus, timeoutS } = this.unit;
    const tries = TRIES_PER_FULL_TIMEOUT[this.answeredLate ? 'afterLateAnswer' : 'otherwise'];
    // A gateway waits out its own timeout, however short ours is.
    if (bus.kind === 'modbus-tcp' || this.misses % tries === 0 || !bus.othersAnswer(this)) return timeoutS;
    return Math.min(timeoutS, Math.max(SHORT_TIMEOUT_S, 2 * this.answerS));
  }

  private failed({ kind, message }: ModbusFailure, startS: number): void {
    const { bus, unitId } = this.unit;
    const { clock, log } = this.surroundings;
    this.reader.interrupt?.();
    if (kind === 'closed') return;
    const junk = kind === 'silence' && this.tally.lastByteS >= startS && !bus.echoes.seen;
    const reason = junk
      ? `bytes arrive but no answer from unit ${unitId}: check the baud rate, the parity and the timeout`
      : message;
    if (reason !== this.tally.trouble.reason || this.tally.trouble.atS < this.tally.lastGoodS) {
      log.warn({ link: this.link.endpoint.label, unitId }, `${this.link.endpoint.label}: ${reason}`);
    }
    this.tally.pollFailed(reason);
    this.answering = kind === 'refused';
    if (this.answering) return;

    this.misses++;
    const [isTcp, othersAnswer] = [bus.kind === 'modbus-tcp', bus.othersAnswer(this)];
    // The others may be polled too rarely to notice a dead connection.
    if (kind !== 'unreachable' && (!othersAnswer || (isTcp && this.misses <= 2))) bus.suspectLink(reason);
    // One miss may be chance, if the unit has ever answered.
    if (!bus.isShared || (this.misses === 1 && (!isTcp || this.answerS > 0))) return;
    const isDead = isTcp && (othersAnswer || this.answerS === 0);
    const waitS = isDead ? RETRY.longestS : backoffS(RETRY, Math.max(0, this.misses - 2));
    this.dueS = Math.max(this.dueS, clock.monotonicS() + waitS);
  }
}
