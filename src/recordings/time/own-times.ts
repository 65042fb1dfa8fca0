/** Tables in which each channel, or each sample rate, has a time column of its own on its left. */
import { Question } from '../../signal/user-error.js';
import { examplesOf, groupOf } from '../columns/candidates.js';
import { describeColumn, type Warn } from '../columns/columns.js';
import type { Column, Contents } from '../format.js';
import type { Reading } from '../options.js';
import { secondsIn } from './evidence.js';
import { clockOf } from './likely-time.js';
import type { DateOrder } from './stamps.js';
import { sourceIn, type TimedBy, type TimeSource } from './time-column.js';

/** The time of a channel, where it is not that of the torque. */
export function ownTimeOf(
  contents: Contents,
  reading: Reading,
  channel: Column,
  { time, torque, earlierOrder }: { time: TimeSource; torque: Column; earlierOrder: DateOrder | undefined },
  warn: Warn,
): TimedBy | undefined {
  if (time.kind === 'step') return undefined;
  const column = clockOf(contents, channel, time.column);
  if (!column || column === time.column || clockOf(contents, torque, time.column) !== time.column) return undefined;
  const isStated = column.isClock || groupOf(column) !== groupOf(time.column);
  if (groupOf(column) === groupOf(time.column) && String(column.examples) === String(time.column.examples))
    return undefined;

  const own = sourceIn(contents, column, reading, earlierOrder, warn);
  if (isStated) return own;
  const [ofTorque, ofChannel] = [time, own].map(secondsIn);
  const [[torqueFrom, torqueTo], [from, to]] = [ofTorque, ofChannel].map((all) => {
    const known = all.filter(Number.isFinite);
    return [known[0], known[known.length - 1]];
  });
  const keepsPace =
    examplesOf(column).length === examplesOf(time.column).length &&
    Math.abs(to - from - (torqueTo - torqueFrom)) <= 0.05 * (torqueTo - torqueFrom);
  // With --time the user says that each row is one moment, which it cannot be where the two clocks run apart.
  if (reading.time !== undefined && keepsPace) return undefined;
  const offsets = ofChannel.map((seconds, row) => Math.abs(seconds - ofTorque[row]));
  const mayDifferInOrigin = keepsPace && Math.min(...offsets) > (torqueTo - torqueFrom) / 10;
  const rises = ofChannel.filter(Number.isFinite).every((seconds, i, all) => !(seconds < all[i - 1]));
  if (rises && own.kind === time.kind && from <= torqueTo && torqueFrom <= to && !mayDifferInOrigin) return own;
  if (reading.time !== undefined) return undefined;
  throw new Question(
    `${contents.file}: ${describeColumn(torque)} and ${describeColumn(channel)} have different times, in ` +
      `${describeColumn(time.column)} and ${describeColumn(column)}, which do not seem to come from one clock. ` +
      `If each row is one moment, add --time ${time.column.index + 1}; or else --speed none`,
    [{ time: String(time.column.index + 1) }, { speed: 'none' }],
  );
}
