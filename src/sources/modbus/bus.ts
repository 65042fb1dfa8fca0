import { setTimeout as sleep } from 'node:timers/promises';
import { type Endpoint, Link } from '../links/link.js';
import type { Surroundings } from '../source.js';
import { AnswerOrder } from './answer-order.js';
import { ModbusClient } from './client.js';
import { type Echoes, RtuFraming, TcpFraming } from './framing.js';
import { ModbusFailure, type RegisterRange } from './reader.js';

export type BusKind = 'modbus-tcp' | 'modbus-rtu' | 'modbus-rtu-over-tcp';

/** A source on the bus. */
export interface Member {
  /** When it wants its next turn, on the monotonic clock. */
  readonly dueS: number;
  readonly answering: boolean;
  /** What any member needs holds for the whole bus. */
  readonly needs: { warmUpS: number; echo: boolean };
  /** Never rejects. */
  takeTurn(): Promise<void>;
  received(bytes: number, nowS: number): void;
  /** Bytes that arrived outside its turn, while it was not answering. */
  overheard(bytes: Buffer): void;
  interrupt(): void;
}

export interface Asking {
  unitId: number;
  /** Without the time that the request and its answer spend on a serial line. */
  timeoutS: number;
  /** Quiet on the bus before each request. */
  pauseS: number;
}

/** Reopening at every timeout can leave a serial port locked, but an adapter may also hang without a word. */
const REOPEN_SERIAL_S = 30;
/** A gateway may go on waiting for a dead unit after we have given up, and the next request waits behind that. */
const GATEWAY_BUSY_S = 1.5;
const REQUEST_AND_ANSWER_BYTES = 13;

/** One link with one request on it at a time, which its members take in turn. */
export class Bus {
  readonly link: Link;
  readonly echoes: Echoes;
  private readonly members = new Set<Member>();
  private readonly orders = new Map<number, AnswerOrder>();
  private client: ModbusClient | undefined;
  private speaking: Member | undefined;
  private timer: NodeJS.Timeout | undefined;
  private started: Promise<void> | undefined;
  private lastActiveS = Number.NEGATIVE_INFINITY;
  private lastAnswerS = 0;
  private suspicions = 0;
  private unanswered = { unitId: -1, atS: Number.NEGATIVE_INFINITY };

  constructor(
    readonly kind: BusKind,
    endpoint: Endpoint,
    private readonly surroundings: Surroundings,
  ) {
    const needs = (): Member['needs'][] => [...this.members].map((member) => member.needs);
    this.echoes = {
      get declared(): boolean {
        return needs().some(({ echo }) => echo);
      },
      seen: false,
    };
    this.link = new Link(
      endpoint,
      { opened: () => this.opened(), bytes: (bytes) => this.received(bytes), closed: (reason) => this.closed(reason) },
      surroundings,
      () => Math.max(0, ...needs().map(({ warmUpS }) => warmUpS)),
    );
  }

  get isShared(): boolean {
    return this.members.size > 1;
  }

  /** Its last member has left, and its link is closed for good. */
  get hasEnded(): boolean {
    return this.started !== undefined && this.members.size === 0;
  }

  join(member: Member): Promise<void> {
    this.members.add(member);
    this.started ??= this.link.start();
    this.nextTurn();
    return this.started;
  }

  async leave(member: Member): Promise<void> {
    this.members.delete(member);
    if (this.members.size === 0) await this.link.stop();
  }

  othersAnswer(member: Member): boolean {
    return [...this.members].some((other) => other !== member && other.answering);
  }

  /** Only for the member whose turn it is. */
  read(range: RegisterRange, asking: Asking): Promise<Buffer> {
    if (this.kind === 'modbus-tcp') return this.exchange(range, asking);
    const order = this.orders.get(asking.unitId) ?? new AnswerOrder();
    this.orders.set(asking.unitId, order);
    return order.read(range, (asked) => this.exchange(asked, asking));
  }

  /** A unit does not answer, and it may be the link that is dead, or out of step. */
  suspectLink(reason: string): void {
    const patienceS = { 'modbus-tcp': 0, 'modbus-rtu-over-tcp': 5, 'modbus-rtu': REOPEN_SERIAL_S }[this.kind];
    this.link.check();
    // One silence on a shared connection is most likely the unit's own.
    if (this.kind === 'modbus-tcp' && this.isShared && ++this.suspicions < 2) return;
    if (this.link.state === 'open' && this.nowS() - this.lastAnswerS >= patienceS) this.link.drop(reason);
  }

  private async exchange(range: RegisterRange, { unitId, timeoutS, pauseS }: Asking): Promise<Buffer> {
    const { client } = this;
    const { characterS } = this.link.endpoint;
    // Modbus over serial line 1.02, 2.5.1.1: 3.5 characters between frames, and 1.75 ms above 19200 baud.
    const quietS = Math.max(pauseS, characterS && Math.max(3.5 * characterS, 0.00175));
    const latestS = this.nowS() + quietS + timeoutS;
    for (let leftS = quietS; leftS > 0; ) {
      leftS = Math.min(this.lastActiveS + quietS, latestS) - this.nowS();
      if (leftS > 0) await sleep(Math.ceil(leftS * 1000), undefined, { ref: false });
    }
    if (!client || client !== this.client) throw new ModbusFailure('closed', this.link.reason);
    try {
      const wireS = (REQUEST_AND_ANSWER_BYTES + 2 * range.count) * characterS;
      const { unanswered } = this;
      const busyS = unanswered.unitId === unitId ? 0 : Math.max(0, unanswered.atS + GATEWAY_BUSY_S - this.nowS());
      const registers = await client.read(unitId, range, timeoutS + wireS + busyS);
      this.heard();
      this.link.worked();
      return registers;
    } catch (error) {
      const { kind } = error as ModbusFailure;
      if (this.kind === 'modbus-tcp' && kind === 'silence') this.unanswered = { unitId, atS: this.nowS() };
      if (kind === 'refused' || kind === 'unreachable') this.heard();
      throw error;
    } finally {
      this.lastActiveS = this.nowS();
    }
  }

  private heard(): void {
    this.lastAnswerS = this.nowS();
    this.suspicions = 0;
    this.unanswered.atS = Number.NEGATIVE_INFINITY;
  }

  private opened(): void {
    // It may be another adapter by now.
    this.echoes.seen = false;
    const framing = this.kind === 'modbus-tcp' ? new TcpFraming() : new RtuFraming(this.echoes);
    this.client = new ModbusClient(framing, (bytes) => this.link.write(bytes));
    this.lastAnswerS = this.nowS();
    this.suspicions = 0;
    this.nextTurn();
  }

  private received(bytes: Buffer): void {
    this.lastActiveS = this.nowS();
    this.speaking?.received(bytes.length, this.lastActiveS);
    for (const member of this.members) if (!member.answering && member !== this.speaking) member.overheard(bytes);
    try {
      this.client?.receive(bytes);
    } catch (error) {
      this.link.drop((error as Error).message);
    }
  }

  private closed(reason: string): void {
    clearTimeout(this.timer);
    this.client?.close(reason);
    this.client = undefined;
    for (const member of this.members) member.interrupt();
  }

  private nextTurn(): void {
    clearTimeout(this.timer);
    if (this.speaking || !this.client || this.members.size === 0) return;
    const next = [...this.members].reduce((soonest, member) => (member.dueS < soonest.dueS ? member : soonest));
    const waitS = next.dueS - this.nowS();
    if (waitS > 0) this.timer = setTimeout(() => this.giveTurn(next), waitS * 1000);
    else void this.giveTurn(next);
  }

  private async giveTurn(member: Member): Promise<void> {
    this.speaking = member;
    if (this.members.has(member)) await member.takeTurn();
    this.speaking = undefined;
    this.nextTurn();
  }

  private nowS(): number {
    return this.surroundings.clock.monotonicS();
  }
}
