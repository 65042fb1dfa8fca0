/** A file of several tables, such as groups or sheets, each with rows and times of its own. */
import { UserError } from '../../../signal/user-error.js';
import { attempt } from '../../attempt.js';
import { describeColumn, type Measured, namedColumn, type Warn } from '../../columns/columns.js';
import type { Choice, Column, Contents, Rows } from '../../format.js';
import type { Reading } from '../../options.js';
import type { Remarks } from '../../remarks.js';
import { type RowBlock, TORQUE } from '../../row-block.js';
import { HeldChannel, RowTimes } from '../../time/held-channel.js';
import { chooseTime, type TimeSource } from '../../time/time-column.js';
import type { Epoch } from './channel.js';
import type { BinaryFile } from './file.js';

/** Columns that share their rows. They keep the numbers that they have in the whole file. */
export interface Table extends Pick<Contents, 'columns' | 'stepOf' | 'timeUnit' | 'firstRowLine'> {
  /** Where two tables have the same, each can read the columns of the other row by row. */
  rowCount?: number;
  /** The time that the file names for these rows: a step in seconds, or a column. */
  clock?: number | Column | undefined;
  /** A warning for where the time comes from `stepOf`. */
  stepDoubt?: string | undefined;
  epochOf?(column: Column): Epoch | undefined;
  /** `advance` hears how much has been read, from 0 to 1. */
  read(choice: Choice, remarks: Remarks, advance: (share: number) => void): Rows;
}

/** The time of `column` is wanted. `beside` is the speed, where that is in the same table. */
interface Asked {
  column: Column;
  beside?: Column | undefined;
  reading: Reading;
  warn: Warn;
}

export class Tables implements Contents {
  readonly file: string;
  readonly columns: Column[];
  readonly warnings: string[];
  readonly unread: string[];
  firstRowLine: number | undefined;
  private readonly owners: Table[] = [];
  private readonly hidden: Column[];

  constructor(
    private readonly source: BinaryFile,
    tables: Table[],
    private readonly reading: Reading,
    readonly survey: NonNullable<Contents['survey']>,
  ) {
    ({ name: this.file, warnings: this.warnings, unread: this.unread } = source);
    this.columns = tables.flatMap(({ columns }) => columns).sort((a, b) => a.index - b.index);
    for (const table of tables) for (const { index } of table.columns) this.owners[index] = table;
    const blank = { heading: '', name: '', unit: undefined, examples: [], isHidden: true };
    this.hidden = this.columns.map(({ index }) => ({ ...blank, index, kind: 'empty' }));
  }

  stepOf(column: Column): number | undefined {
    return this.owners[column.index].stepOf(column);
  }

  tableOf(column: Column): Contents {
    const { clock, columns } = this.owners[column.index];
    return this.only(clock === undefined ? columns : [], column);
  }

  timeOf(column: Column, speed: Column | undefined, reading: Reading, warn: Warn): TimeSource {
    const { rateHz, time } = reading;
    const table = this.owners[column.index];
    const asked = { column, beside: speed && this.owners[speed.index] === table ? speed : undefined, reading, warn };
    if (rateHz !== undefined) return { kind: 'step', stepS: 1 / rateHz };
    if (time === undefined) return this.ownTime(asked);
    const own = attempt(() => namedColumn(this.only(table.columns, column), 'time', time));
    const named = own instanceof UserError || own.isHidden ? namedColumn(this, 'time', time) : own;
    if (this.pairs(column, named)) return this.timeIn(named, asked);
    throw this.source.refusal(
      `--time ${time}: ${describeColumn(named)} does not have the rows of ${describeColumn(column)}`,
    );
  }

  read(choice: Choice, remarks: Remarks): Rows {
    const { time, measured } = choice;
    const torque = (measured[TORQUE] as Measured).column;
    const table = this.owners[torque.index];
    this.firstRowLine = table.firstRowLine;
    const held = measured.map((each, place) =>
      each && place > TORQUE ? this.held(each, torque, time, remarks) : undefined,
    );
    const own = measured.map((each, place) => (held[place] ? undefined : each));
    const rows = table.read({ ...choice, measured: own }, remarks, this.source.bytes.advance);
    if (!held.some(Boolean)) return rows;
    const lead = new RowTimes(rows, time);
    return {
      get origin(): Rows['origin'] {
        return rows.origin;
      },
      get skippedLines(): number | undefined {
        return rows.skippedLines;
      },
      async *blocks(): AsyncGenerator<RowBlock> {
        try {
          for await (const block of rows.blocks()) {
            lead.follow(block);
            for (const [place, channel] of held.entries())
              await channel?.fill(lead, block.valuesOf(place).subarray(0, block.count));
            yield block;
          }
        } finally {
          for (const channel of held) await channel?.close();
        }
      },
    };
  }

  /** Undefined for a column that is read row by row with the torque. */
  private held(measured: Measured, torque: Column, leadTime: TimeSource, remarks: Remarks): HeldChannel | undefined {
    const { column } = measured;
    const table = this.owners[column.index];
    if (table === this.owners[torque.index]) return undefined;
    const label = describeColumn(column);
    const warnings: string[] = [];
    const warn: Warn = (message) => warnings.push(message);
    const time = attempt(() => this.timeBeside(column, warn));
    const hasNoTime = time instanceof UserError || this.reading.rateHz !== undefined;
    const sharesTime =
      !hasNoTime && time.kind !== 'step' && leadTime.kind !== 'step' && time.column === leadTime.column;
    if ((hasNoTime || sharesTime) && this.pairs(torque, column)) {
      if (hasNoTime)
        this.source.warn(`${label} is in another group than the torque, and is matched with it row by row`);
      return undefined;
    }
    if (hasNoTime) {
      const remedy = time instanceof UserError ? 'It has no time either. Export them in one table' : 'Leave out --rate';
      throw this.source.refusal(`${label} does not have the rows of the torque. ${remedy}, or add --speed none`);
    }
    this.warnings.push(...warnings);
    const rows = table.read(
      { time, measured: [time.kind === 'number' ? time : undefined, measured] },
      remarks,
      () => {},
    );
    return new HeldChannel(label, new RowTimes(rows, time), this.source);
  }

  /** The time of a column beside the torque: what `--time` names, if its table has that too. */
  private timeBeside(column: Column, warn: Warn): TimeSource {
    const { reading } = this;
    const named = reading.time === undefined ? undefined : attempt(() => this.timeOf(column, undefined, reading, warn));
    const isOwn = named && 'column' in named && this.owners[named.column.index] === this.owners[column.index];
    return isOwn ? named : this.ownTime({ column, reading, warn });
  }

  /** The time of a column when no flag names it. */
  private ownTime(asked: Asked): TimeSource {
    const { column, warn } = asked;
    const table = this.owners[column.index];
    if (typeof table.clock === 'number') return { kind: 'step', stepS: table.clock };
    if (table.clock && table.clock !== column) return this.timeIn(table.clock, asked);
    const own = attempt(() => this.choose(table.columns, undefined, asked));
    if (!(own instanceof UserError)) {
      if (own.kind === 'step' && table.stepDoubt) warn(`${this.file}: ${table.stepDoubt}`);
      return own;
    }
    const ungrouped = (each: Column): Column => ({ ...each, heading: each.name });
    const alike = this.columns.filter((other) => this.pairs(column, other));
    const found = attempt(() => this.choose(alike.map(ungrouped), undefined, { ...asked, column: ungrouped(column) }));
    if (found instanceof UserError || found.kind === 'step' || this.owners[found.column.index] === table) throw own;
    warn(`${this.file}: the time of ${describeColumn(column)} is taken from another group, which has as many samples`);
    return this.timeIn(this.columns[found.column.index], asked);
  }

  private pairs(one: Column, other: Column): boolean {
    const [a, b] = [this.owners[one.index], this.owners[other.index]];
    return a === b || (a.rowCount !== undefined && a.rowCount === b.rowCount);
  }

  private timeIn(named: Column, asked: Asked): TimeSource {
    const { clock, columns } = this.owners[asked.column.index];
    return this.choose([...(clock === undefined ? columns : []), named], String(named.index + 1), asked);
  }

  private choose(shown: Column[], named: string | undefined, { column, beside, reading, warn }: Asked): TimeSource {
    const flags = { ...reading, time: named, rateHz: undefined };
    const time = chooseTime(
      this.only(shown, column),
      flags,
      { torque: column, speed: beside, earlierOrder: undefined },
      warn,
    );
    const epoch = time.kind === 'number' && this.owners[time.column.index].epochOf?.(time.column);
    return epoch ? { ...time, epochS: epoch.seconds } : time;
  }

  /** The file as if it had no other columns. */
  private only(shown: Column[], column: Column): Contents {
    const columns = this.hidden.slice();
    for (const each of shown) columns[each.index] = each;
    const { stepOf, timeUnit } = this.owners[column.index];
    return { file: this.file, columns, stepOf, timeUnit, read: (choice, remarks) => this.read(choice, remarks) };
  }
}
