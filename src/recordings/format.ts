/**
 * What a recording format is made of. It tells its files by their content, lists their columns, and reads the chosen
 * ones as the file has them. Which columns to use, their units, the time line and the progress are not its concern.
 */
import type { ChannelSummary } from '../messages/recording.js';
import { UserError } from '../signal/user-error.js';
import type { Measured, Warn } from './columns/columns.js';
import type { OpenedFile } from './open.js';
import type { Reading } from './options.js';
import type { Remarks } from './remarks.js';
import type { RowBlock } from './row-block.js';
import type { TimeSource } from './time/time-column.js';

export interface RecordingFormat<Bytes = OpenedFile> {
  /** As `channels` and `analyze --json` give it. */
  name: string;
  /** `head` is the start of the file. Every format is asked this, so one with a library imports that in `open`. */
  recognises(head: Buffer): boolean;
  /** `earlier` is the file before this one, of any format, where several make one history. */
  open(bytes: Bytes, reading: Reading, earlier: Contents | undefined): Promise<Contents>;
}

export interface Heading {
  /** Counted from 0. */
  index: number;
  /** In full, as the file has it, or empty. For a channel in a group, this is `GROUP/NAME`. */
  heading: string;
  /** Without its unit or group. */
  name: string;
  group?: string | undefined;
  /** As the file writes it. It may be no unit that we know. */
  unit: string | undefined;
}

/** A `stamp` is a date or a time of day, as text. */
export type ValueKind = 'empty' | 'number' | 'stamp' | 'word';

/** One channel of a file. */
export interface Column extends Heading {
  /** What it mostly holds. */
  kind: ValueKind;
  /** Some of its values as text, in order, and from the same rows as those of its neighbours. A blank is empty. */
  examples: string[];
  /** An empty time column of a file that states its step instead. */
  isPlaceholder?: boolean;
  /** The file itself says that this is the time of the columns on its right. */
  isClock?: boolean;
  /** What the file says of a column beside its name. */
  description?: string;
  /** Stands in for a column of another table of the file, so that the columns keep their numbers. */
  isHidden?: boolean;
}

/** A file whose columns are known. */
export interface Contents {
  /** Its name, for messages. */
  file: string;
  columns: Column[];
  /** The time between the values of a column, where the file states it. */
  stepOf(column: Column): number | undefined;
  /** The unit that the file states for all times. */
  timeUnit?: string | undefined;
  /** The line of the first row, in a file that has lines. */
  firstRowLine?: number | undefined;
  /** Why a line that looks like the header could not be used. */
  headerProblem?: string | undefined;
  /** The file has segments, and the time may start again in each. A block's `lines` skip a number between two. */
  isSegmented?: boolean;
  /** What may have been misunderstood. More may be added while the rows are read. */
  warnings?: string[];
  /** Parts of the file that are not among its columns, each with the way to export it. */
  unread?: string[];
  /** For a file whose columns do not all share their rows: the time of the torque's. `read` brings the others to it. */
  timeOf?(torque: Column, speed: Column | undefined, reading: Reading, warn: Warn): TimeSource;
  /** For such a file too: the file with the columns of other tables hidden, and with all hidden if it states their time. */
  tableOf?(column: Column): Contents;
  /** For such a file too: the figures of every channel. */
  survey?(): Promise<ChannelSummary[]>;
  /** Called once more for each channel that has a time of its own. */
  read(choice: Choice, remarks: Remarks): Rows;
}

export interface Choice {
  time: TimeSource;
  /** By their place in a block. The place of the time is filled only where it is a column of numbers. */
  measured: (Measured | undefined)[];
  /** Other channels have their own times, so a row in which all these columns are blank is not theirs. */
  mayEndEarly?: boolean | undefined;
}

export interface Rows {
  /** Each block is lent, and has at least one row. Its user may change the values. */
  blocks(): AsyncIterable<RowBlock>;
  /**
   * Where the times count from the first one, so that they keep their fractions; for rows with a step, the time of the
   * first in seconds. Known with the first block.
   */
  readonly origin?: TimeOrigin | undefined;
  /** Lines of text within and below the table. */
  readonly skippedLines?: number | undefined;
}

export interface TimeOrigin {
  /** What was subtracted from every time: in the unit of the column, or in seconds for stamps. */
  readonly origin: number;
  /** The stamps have a date, and a time zone. */
  readonly dated?: boolean;
  readonly zoned?: boolean;
}

/** Thrown for a file that has no rows, which is no fault in one of several files. */
export class NoRowsError extends UserError {}
