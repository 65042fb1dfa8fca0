/** Brings channels that were sampled at other moments than the torque into the torque's rows. Each holds its last value. */
import { UserError } from '../../signal/user-error.js';
import { describeColumn, type Measured } from '../columns/columns.js';
import type { Choice, Contents, Rows } from '../format.js';
import type { Remarks } from '../remarks.js';
import { BLOCK_ROWS, type RowBlock, TIME, TORQUE } from '../row-block.js';
import { AlternateRows } from './alternate-rows.js';
import type { TimedBy } from './time-column.js';

/** Stamps that are equal as written may differ by this much once they are converted. */
const ROUNDING_S = 1e-9;

const unitOf = (time: TimedBy): number => (time.kind === 'number' ? time.unit.factor : 1);

/** A second pass over the file, for one channel and its time. It goes only as far as the torque has come. */
class HeldChannel {
  private readonly rows: Rows;
  private readonly blocks: AsyncIterator<RowBlock>;
  private block: RowBlock | undefined;
  private row = 0;
  private hasEnded = false;
  private value = Number.NaN;
  private sinceS = Number.NaN;
  private longestS = 0;
  private torqueS = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly contents: Contents,
    private readonly measured: Measured,
    private readonly time: TimedBy,
    private readonly place: number,
    remarks: Remarks,
  ) {
    const ofTime = time.kind === 'number' ? time : undefined;
    this.rows = contents.read({ time, measured: [ofTime, measured], mayEndEarly: true }, remarks);
    this.blocks = this.rows.blocks()[Symbol.asyncIterator]();
  }

  /** `originS` is what was subtracted from the times of `target`, which are in units of `targetUnitS`. */
  async fill(target: RowBlock, targetUnitS: number, originS: number): Promise<void> {
    const values = target.valuesOf(this.place);
    const unitS = unitOf(this.time);
    for (let i = 0; i < target.count; i++) {
      const nowS = target.values[i] * targetUnitS;
      if (nowS < this.torqueS) this.refuseFall(target.lines[i]);
      this.torqueS = nowS;
      while (!this.hasEnded) {
        const { block, row } = this;
        if (!block || row === block.count) {
          const next = await this.blocks.next();
          [this.block, this.row, this.hasEnded] = [next.value, 0, !!next.done];
          continue;
        }
        const stampS = block.values[row] * unitS + ((this.rows.origin?.origin ?? 0) * unitS - originS);
        if (stampS > nowS + ROUNDING_S) break;
        this.row++;
        if (Number.isNaN(stampS)) continue;
        if (stampS < this.sinceS) this.refuseFall(block.lines[row]);
        if (stampS - this.sinceS > this.longestS) this.longestS = stampS - this.sinceS;
        this.sinceS = stampS;
        this.value = block.values[TORQUE * BLOCK_ROWS + row];
      }
      const isOutlived = this.hasEnded && this.longestS > 0 && nowS - this.sinceS > 2 * this.longestS;
      values[i] = isOutlived ? Number.NaN : this.value;
    }
  }

  async close(): Promise<void> {
    await this.blocks.return?.();
  }

  private refuseFall(line: number): never {
    throw new UserError(
      `${this.contents.file}:${line}: time runs backwards, so ${describeColumn(this.measured.column)}, which has a time of ` +
        'its own, cannot be joined to the torque. Split the file at this line, or add --speed none',
    );
  }
}

/** The rows of the torque, with every chosen channel at the torque's moments. */
export function readJoined(contents: Contents, { time, measured }: Choice, remarks: Remarks): Rows {
  if (time.kind === 'step') return contents.read({ time, measured }, remarks);
  const inRows = measured.map((each, place) => (place !== TIME && each?.time ? undefined : each));
  const held = measured.flatMap((each, place) =>
    each?.time ? new HeldChannel(contents, each, each.time, place, remarks) : [],
  );
  const rows = contents.read({ time, measured: inRows, mayEndEarly: time.isOneOfSeveral }, remarks);
  const alternate = new AlternateRows(contents.tableOf?.(time.column) ?? contents, inRows, remarks);
  return {
    get origin(): Rows['origin'] {
      return rows.origin;
    },
    get skippedLines(): number {
      return rows.skippedLines ?? 0;
    },
    async *blocks(): AsyncGenerator<RowBlock> {
      try {
        for await (const block of rows.blocks()) {
          alternate.merge(block);
          for (const channel of held)
            await channel.fill(block, unitOf(time), (rows.origin?.origin ?? 0) * unitOf(time));
          if (block.count > 0) yield block;
        }
      } finally {
        for (const channel of held) await channel.close();
      }
    },
  };
}
