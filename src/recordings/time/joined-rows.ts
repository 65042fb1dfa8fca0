/** Brings channels that were sampled at other moments than the torque into the torque's rows. Each holds its last value. */
import { UserError } from '../../signal/user-error.js';
import { describeColumn, type Measured, type Warn } from '../columns/columns.js';
import type { Choice, Contents, Rows } from '../format.js';
import type { Remarks } from '../remarks.js';
import { type RowBlock, TIME } from '../row-block.js';
import { AlternateRows } from './alternate-rows.js';
import { type Complaints, HeldChannel, RowTimes } from './held-channel.js';
import type { TimedBy } from './time-column.js';

/** A second pass over the file, for one channel and its time. It goes only as far as the torque has come. */
function heldChannel(contents: Contents, measured: Measured, time: TimedBy, remarks: Remarks, warn: Warn): HeldChannel {
  const choice = { time, measured: [time.kind === 'number' ? time : undefined, measured], mayEndEarly: true };
  const complaints: Complaints = {
    warn: (problem) => warn(`${contents.file}: ${problem}`),
    refusal: (problem) => new UserError(`${contents.file}: ${problem}. Split the file there, or add --speed none`),
  };
  return new HeldChannel(
    describeColumn(measured.column),
    new RowTimes(contents.read(choice, remarks), time),
    complaints,
    true,
  );
}

/** The rows of the torque, with every chosen channel at the torque's moments. */
export function readJoined(contents: Contents, { time, measured }: Choice, remarks: Remarks, warn: Warn): Rows {
  if (time.kind === 'step') return contents.read({ time, measured }, remarks);
  const inRows = measured.map((each, place) => (place !== TIME && each?.time ? undefined : each));
  const held = measured.map((each) => each?.time && heldChannel(contents, each, each.time, remarks, warn));
  const rows = contents.read({ time, measured: inRows, mayEndEarly: time.isOneOfSeveral }, remarks);
  const alternate = new AlternateRows(contents.tableOf?.(time.column) ?? contents, inRows, remarks);
  const lead = held.some(Boolean) ? new RowTimes(rows, time) : undefined;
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
          if (block.count === 0) continue;
          lead?.follow(block);
          for (const [place, channel] of held.entries())
            if (channel && lead) await channel.fill(lead, block.valuesOf(place).subarray(0, block.count));
          yield block;
        }
      } finally {
        for (const channel of held) await channel?.close();
      }
    },
  };
}
