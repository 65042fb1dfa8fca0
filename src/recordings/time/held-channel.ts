/** Brings a channel with times of its own to the rows of the torque. Each of its samples holds until the next. */
import { DEFAULT_GAP_INTERVALS } from '../../signal/sample-hold.js';
import type { Rows } from '../format.js';
import { BLOCK_ROWS, type RowBlock, TIME, TORQUE } from '../row-block.js';
import type { TimeSource } from './time-column.js';

/** A short dropout of a fast channel is no reason to doubt its last value. */
const SHORTEST_HOLD_S = 1;
/** Of an interval. Two clocks that tick together must not differ by their rounding. */
const ROUNDING = 1e-4;

/** The times of a table's rows, in seconds from `originS`. */
export class RowTimes {
  readonly timeS = new Float64Array(BLOCK_ROWS);
  private stepped = 0;

  constructor(
    readonly rows: Rows,
    private readonly time: TimeSource,
  ) {}

  /** Known with the first block, as is `originS`. */
  get dated(): boolean {
    return this.time.kind === 'number' ? this.time.epochS !== undefined : !!this.rows.origin?.dated;
  }

  get originS(): number {
    const { time } = this;
    const origin = this.rows.origin?.origin ?? 0;
    return time.kind === 'number' ? (time.epochS ?? 0) + origin * time.unit.factor : origin;
  }

  follow({ count, values }: RowBlock): void {
    const { time, timeS } = this;
    const unitS = time.kind === 'number' ? time.unit.factor : 1;
    if (time.kind === 'step') for (let i = 0; i < count; i++) timeS[i] = this.stepped++ * time.stepS;
    else for (let i = 0; i < count; i++) timeS[i] = values[TIME * BLOCK_ROWS + i] * unitS;
  }
}

export interface Complaints {
  warn(problem: string): void;
  refusal(problem: string): Error;
}

export class HeldChannel {
  private readonly blocks: AsyncIterator<RowBlock>;
  private values: Float64Array = new Float64Array(0);
  private next = 0;
  private ended = false;
  private heldS = Number.NEGATIVE_INFINITY;
  private held = Number.NaN;
  private intervalS = Number.NaN;
  /** From the torque's time to this channel's. */
  private shiftS: number | undefined;
  private unknown = 0;
  private leadS = Number.NEGATIVE_INFINITY;

  /** The channel is in the place of the torque in its own rows. */
  constructor(
    private readonly label: string,
    private readonly times: RowTimes,
    private readonly file: Complaints,
    /** Tables of text are often written only on change, so a long interval is no dropout. */
    private readonly bridgesGaps = false,
  ) {
    this.blocks = times.rows.blocks()[Symbol.asyncIterator]();
  }

  /** Fills `into` with the channel's value at each of the torque's times. */
  async fill(lead: RowTimes, into: Float64Array): Promise<void> {
    this.shiftS ??= await this.begin(lead);
    for (let row = this.hold(lead.timeS, into, 0); row < into.length; row = this.hold(lead.timeS, into, row))
      await this.load();
  }

  async close(): Promise<void> {
    await this.blocks.return?.();
    if (this.unknown > 0)
      this.file.warn(
        `${this.label} has no sample near the time of ${this.unknown} torque samples, so it is unknown there`,
      );
  }

  private async begin(lead: RowTimes): Promise<number> {
    await this.load();
    const timeS = this.times.timeS.subarray(0, this.values.length);
    const steps = timeS.map((each, i) => each - timeS[i - 1]).filter((step) => step > 0);
    this.intervalS = steps.sort()[steps.length >> 1] ?? 0;
    // Channels that start together are seldom sampled at the same instant.
    if (!this.ended) [this.heldS, this.held] = [timeS[0] - this.intervalS, this.values[0]];
    if (lead.dated === this.times.dated || this.ended) return lead.originS - this.times.originS;
    this.file.warn(`only one of the torque and ${this.label} has a date, so they are taken to start together`);
    return timeS[0] - lead.timeS[0];
  }

  private async load(): Promise<void> {
    const { done, value: block } = await this.blocks.next();
    if (block) this.times.follow(block);
    this.values = done ? new Float64Array(0) : block.valuesOf(TORQUE).subarray(0, block.count);
    [this.next, this.ended] = [0, !!done];
  }

  /** Returns the first row that needs the channel's next block. */
  private hold(leadS: Float64Array, into: Float64Array, from: number): number {
    const { values, intervalS } = this;
    const { timeS } = this.times;
    const shiftS = (this.shiftS ?? 0) + ROUNDING * intervalS;
    const longestS = Math.max(SHORTEST_HOLD_S, DEFAULT_GAP_INTERVALS * intervalS);
    for (let row = from; row < into.length; row++) {
      const nowS = leadS[row] + shiftS;
      if (nowS < this.leadS - longestS)
        throw this.file.refusal(`the time of the torque runs backwards, so ${this.label} cannot be matched with it`);
      this.leadS = nowS;
      for (; this.next < values.length && timeS[this.next] <= nowS; this.next++) {
        if (timeS[this.next] < this.heldS - longestS)
          throw this.file.refusal(`the time of ${this.label} runs backwards, so it cannot be matched with the torque`);
        this.heldS = timeS[this.next];
        this.held = values[this.next];
      }
      if (this.next === values.length && !this.ended) return row;
      const ageS = nowS - this.heldS;
      const isKnown = ageS >= 0 && (ageS <= longestS || (this.bridgesGaps && !this.ended));
      into[row] = isKnown ? this.held : Number.NaN;
      if (!isKnown) this.unknown++;
    }
    return into.length;
  }
}
