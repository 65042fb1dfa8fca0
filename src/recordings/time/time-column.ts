/** Decides where the time of a row comes from. */

import type { Unit } from '../../signal/units.js';
import { findUnit } from '../../signal/units.js';
import { type Answer, Question } from '../../signal/user-error.js';
import { groupOf } from '../columns/candidates.js';
import { argumentFor, describeColumn, listColumns, namedColumn, type Warn } from '../columns/columns.js';
import type { Column, Contents } from '../format.js';
import type { Reading } from '../options.js';
import { type ClockPart, clockInParts, fractionOf } from './clock-parts.js';
import { risesSteadily } from './evidence.js';
import { clockOf, isNamedAsUnit, likelyTime, siblingsOf } from './likely-time.js';
import { numberSource } from './number-source.js';
import { partsSource, stampOf, stampSource } from './stamp-source.js';
import type { ClockFormat, DateOrder } from './stamps.js';

export interface StampForm {
  dateOrder: DateOrder | undefined;
  /** Of a clock with no date, where that could be read in two ways. */
  format?: ClockFormat | undefined;
  /** What the last columns hold, where each has one part of the clock. A date may stand before them. */
  parts?: ClockPart[] | undefined;
  /** A fraction follows, from a column of its own. One count of it is so many seconds. */
  fractionS?: number | undefined;
}

export type TimedBy = {
  column: Column;
  /** Other channels have other time columns. */
  isOneOfSeveral?: boolean;
  /** How it is read, where that is not plain. */
  note?: string | undefined;
} & (
  | /** Where the numbers count from a known date, `epochS` is that date, in seconds since 1970. */
  { kind: 'number'; unit: Unit; first: number; epochS: number | undefined }
  /** A date, a time of day and AM or PM may each have a column. */
  | ({ kind: 'stamp'; columns: Column[] } & StampForm)
);

export type TimeSource = { kind: 'step'; stepS: number } | TimedBy;

const MOST_OFFERED = 3;

export function sourceIn(
  contents: Contents,
  column: Column,
  reading: Reading,
  earlierOrder: DateOrder | undefined,
  warn: Warn,
): TimedBy {
  const isStamp = column.kind === 'stamp' || stampOf(column)?.clock;
  return isStamp
    ? stampSource(contents, column, reading, earlierOrder, warn)
    : numberSource(contents, column, reading, warn);
}

/** The column of `--time`, unless the file itself gives the torque another. */
function flaggedTime(contents: Contents, wanted: string, torque: Column, warn: Warn): Column {
  const column = namedColumn(contents, 'time', wanted);
  const own = clockOf(contents, torque, column) ?? column;
  if (!column.isClock || String(own.examples) === String(column.examples)) return column;
  warn(
    `${contents.file}: --time ${wanted} belongs to other channels; the torque's own time, in ${describeColumn(own)}, was used`,
  );
  return own;
}

/** `earlierOrder` is the order of the dates in the file before this one. */
export function chooseTime(
  contents: Contents,
  reading: Reading,
  { torque, speed, earlierOrder }: { torque: Column; speed: Column | undefined; earlierOrder: DateOrder | undefined },
  warn: Warn,
): TimeSource {
  if (reading.rateHz !== undefined) return { kind: 'step', stepS: 1 / reading.rateHz };
  const inParts = reading.timeUnit ? undefined : clockInParts(contents);
  const spread = inParts && !inParts.columns.includes(torque) ? inParts : undefined;
  const taken = [...(spread?.columns ?? [])];
  const last = taken.at(-1);
  const fraction = last && fractionOf(contents, last, last.index + 1);
  if (fraction) taken.push(fraction.column);
  const likely =
    reading.time === undefined
      ? likelyTime(contents, torque, speed, taken)
      : flaggedTime(contents, reading.time, torque, warn);
  const stepS = contents.stepOf(torque);
  const lacksClock = likely ? likely.kind === 'stamp' && !stampOf(likely)?.clock : !stepS;
  if (spread && (lacksClock || (likely && taken.includes(likely))))
    return partsSource(contents, spread, reading, earlierOrder);
  const beside = contents.columns.filter(
    (each) => each !== torque && each !== speed && groupOf(each) === groupOf(torque),
  );
  const column = (reading.time === undefined && lacksClock && beside.find(isNamedAsUnit)) || likely;
  if (column && !column.isPlaceholder) {
    const isOneOfSeveral = siblingsOf(contents, column).some(({ index }) => Math.abs(index - column.index) > 1);
    return { ...sourceIn(contents, column, reading, earlierOrder, warn), isOneOfSeveral };
  }
  const speedStepS = speed && contents.stepOf(speed);
  if (stepS && speedStepS && speedStepS !== stepS) {
    throw new Question(
      `${contents.file}: the header gives the torque a step of ${stepS} s and the speed one of ${speedStepS} s. ` +
        'Export them at one rate, or add --speed none. If each row is one moment, add --rate',
      [{ speed: 'none' }, { rate: 'HZ' }],
    );
  }
  if (stepS) return { kind: 'step', stepS };
  // A column that is not marked as time may count anything, so its unit is asked for too.
  const rising = beside
    .filter((each) => (!each.unit || findUnit(each.unit, 'time')) && risesSteadily(each))
    .slice(0, MOST_OFFERED);
  const unit: Answer = reading.timeUnit ? {} : { timeUnit: 'UNIT' };
  throw new Question(
    `${contents.file}: no column is marked as time. The columns:\n${listColumns(contents)}\n` +
      'Add --time with the name or number of one, or --rate with the number of rows a second',
    [...rising.map((each): Answer => ({ time: argumentFor(contents, 'time', each), ...unit })), { rate: 'HZ' }],
  );
}
