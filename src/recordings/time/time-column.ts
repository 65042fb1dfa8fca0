/** Decides where the time of a row comes from. */

import { findUnit, type Unit } from '../../signal/units.js';
import { UserError } from '../../signal/user-error.js';
import { excerpt } from '../../text/excerpt.js';
import { roughValue } from '../../text/written-number.js';
import {
  describeColumn,
  examplesOf,
  listColumns,
  namedColumn,
  overruledUnit,
  statedUnit,
  type Warn,
} from '../columns/columns.js';
import { isNamedAs, unitInName, wordsOf } from '../columns/headings.js';
import type { Column, Contents } from '../format.js';
import type { Reading } from '../options.js';
import { DATE_ORDERS, type DateOrder, parseStamp, possibleOrders, type Stamp } from './stamps.js';

export interface StampForm {
  dateOrder: DateOrder | undefined;
  /** Two fields are mm:ss, not hh:mm. */
  minutesFirst: boolean;
  /** A count of milliseconds follows, from a column of its own. */
  millisecondsLast: boolean;
}

export type TimeSource =
  | { kind: 'step'; stepS: number }
  /** Where the numbers count from a known date, `epochS` is that date, in seconds since 1970. */
  | { kind: 'number'; column: Column; unit: Unit; first: number; epochS: number | undefined }
  /** A date, a time of day and AM or PM may each have a column. */
  | ({ kind: 'stamp'; column: Column; columns: Column[] } & StampForm);

const PLAIN_TIME = /^(?:t|time|zeit|temps|x value|time ?stamp|zeitstempel|elapsed(?: time)?)$/;
const NO_CLOCK =
  /\b(?:delta|dt|diff|step|interval|period|cycle|rise|(?<!since |from )start|end|remaining|zone|zykluszeit)\b/;
/** Remarks in brackets that say nothing of the unit. */
const NO_UNIT = /^(?:utc|gmt|local|unix|epoch|posix|rel\w*\.?|abs\w*\.?|elapsed)$/i;
/** Words in a name which show that the column does not count seconds. */
const NOT_SECONDS = /\b(?:ticks?|milli\w*|mi[ck]ro\w*|nano\w*|[mun]s)\b/;
const SPREADSHEET_EPOCH_S = Date.UTC(1899, 11, 30) / 1000;
/** Unix time from 1991 to 2100. The ticks of .NET would pass for nanoseconds in 1990. */
const isUnixTime = (seconds: number): boolean => seconds > 6.6e8 && seconds < 4.1e9;
const isSerialDate = (days: number): boolean => days > 32_800 && days < 73_000;
const isMatlabDate = (days: number): boolean => days > 726_800 && days < 767_000;
/** 3,000 years. */
const LARGEST_TIME_S = 1e11;

/** A time of day written as the number hhmmss, in which 95959 is followed by 100000. */
function isPackedClock(values: number[]): boolean {
  const isClock = (value: number): boolean => value >= 1e4 && value < 24e4 && value % 100 < 60 && value % 1e4 < 6e3;
  const distinct = (part: (value: number) => number): number =>
    new Set(values.map((each) => Math.floor(part(each)))).size;
  return values.every(isClock) && distinct((value) => value % 100) >= 20 && distinct((value) => value / 100) > 1;
}

/** Seconds, unless the size of the number shows it to be Unix time in a finer unit. */
function unstatedUnit(first: number): Unit {
  const [seconds, ...finer] = ['s', 'ms', 'us', 'ns'].map((name) => findUnit(name, 'time') as Unit);
  return finer.find(({ factor }) => isUnixTime(first * factor)) ?? seconds;
}

function numbersOf(column: Column): number[] {
  return examplesOf(column).map(roughValue).filter(Number.isFinite);
}

function stampOf(column: Column | undefined): Stamp | undefined {
  const cells = column ? examplesOf(column) : [];
  return cells.slice(0, 5).map(parseStamp).find(Boolean);
}

/** Some loggers write the fraction of a stamp into the next column. */
function holdsMilliseconds(contents: Contents, column: Column | undefined): boolean {
  if (!column || !/^(?:ms(?:ecs?)?|milli(?:s|tm|seconds?|sekunden?))$/i.test(column.name)) return false;
  return contents.columns[column.index - 1]?.kind === 'stamp' && numbersOf(column).every((value) => value < 1000);
}

/** 2 for a column that is plainly the time, 1 for one that may be, 0 for any other. */
function likelihood(contents: Contents, column: Column): number {
  const { kind } = column;
  const words = wordsOf(unitInName(column.name, 'time')?.stem || column.name);
  const isSecondOfMinute =
    /^se[ck]/i.test(column.name) && /^min(?:ute[ns]?)?$/i.test(contents.columns[column.index - 1]?.name ?? '');
  const isNoClock = NO_CLOCK.test(wordsOf(column.name)) || holdsMilliseconds(contents, column) || isSecondOfMinute;
  if (kind === 'stamp') return stampOf(column)?.clock && !isNoClock ? 2 : 0.5;
  const unit = findUnit(column.unit ?? '');
  if (kind !== 'number' || (unit && !findUnit(column.unit ?? '', 'time')) || isNoClock) return 0;
  if (PLAIN_TIME.test(words)) return 2;
  const values = numbersOf(column);
  const falls = values.filter((value, i) => value < values[i - 1]).length;
  const rises = values.filter((value, i) => value > values[i - 1]).length;
  return (unit || isNamedAs('time', words)) && rises > 2 * falls ? 1 : 0;
}

/** Of equally likely columns any will do, if they measure the same length of time. */
function checkAgreement(contents: Contents, rivals: Column[]): void {
  const counts = rivals.filter(({ kind }) => kind === 'number');
  const spans = counts.map((column) => {
    const values = numbersOf(column);
    const unit = findUnit(statedUnit(column, 'time') ?? '', 'time') ?? unstatedUnit(values[0]);
    return (values[values.length - 1] - values[0]) * unit.factor;
  });
  if (counts.length < 2 || Math.max(...spans) <= 1.05 * Math.min(...spans)) return;
  throw new UserError(
    `${contents.file}: ${counts.length} columns could be the time, and they disagree:\n${listColumns(contents, counts)}\n` +
      'Add --time with the name or number of one',
  );
}

function likelyTime(contents: Contents, torque: Column, speed: Column | undefined): Column | undefined {
  const ranked = contents.columns
    .filter((column) => column !== torque && column !== speed)
    .map((column) => ({ column, rank: likelihood(contents, column), steps: new Set(examplesOf(column)).size }))
    .filter(({ rank }) => rank > 0);
  // A column with many repeats, such as a stamp in whole seconds, ranks below one that tells the rows apart.
  const isFine = (steps: number): number => Number(ranked.every((other) => steps >= 0.75 * other.steps));
  const fine = new Map(ranked.map(({ column, steps }) => [column, isFine(steps)]));
  ranked.sort(
    (a, b) => Number(fine.get(b.column)) - Number(fine.get(a.column)) || b.rank - a.rank || b.steps - a.steps,
  );
  if (ranked.length === 0) return undefined;

  // LabVIEW and catman may give each channel, or each sample rate, a time column of its own, on its left.
  const firstWord = ({ name }: Column): string => wordsOf(name).split(' ')[0];
  const isSibling = (column: Column): boolean =>
    column.kind === 'number' &&
    firstWord(column) === firstWord(ranked[0].column) &&
    column.unit === ranked[0].column.unit;
  const siblings = contents.columns.filter(
    (column) => isSibling(column) && ranked.some((each) => each.column === column),
  );
  const leftOf = (channel?: Column): Column | undefined =>
    channel && siblings.findLast(({ index }) => index < channel.index);
  const [ofTorque, ofSpeed] = [leftOf(torque), leftOf(speed)];
  if (ofTorque && ofSpeed && String(numbersOf(ofTorque)) !== String(numbersOf(ofSpeed))) {
    throw new UserError(
      `${contents.file}: torque and speed have different times, in ${describeColumn(ofTorque)} and ${describeColumn(ofSpeed)}. ` +
        `Export them at one rate, or add --speed none. If each row is one moment, add --time ${ofTorque.index + 1}`,
    );
  }
  const hasOwnTime = ofTorque && siblings.some(({ index }) => index < ofTorque.index - 1);
  if (hasOwnTime) return ofTorque;
  const [best] = ranked;
  const rivals = ranked
    .filter(({ column, rank }) => rank === best.rank && fine.get(column))
    .map(({ column }) => column);
  checkAgreement(contents, rivals);
  return best.column;
}

function dateOrderOf(
  contents: Contents,
  cells: string[],
  known: DateOrder | undefined,
  flagged: boolean,
): DateOrder | undefined {
  const stamps = cells.flatMap((cell) => parseStamp(cell) ?? []).filter(({ dates }) => dates);
  const fits = DATE_ORDERS.map((order) => stamps.filter((stamp) => possibleOrders(stamp).includes(order)).length);
  const orders = DATE_ORDERS.filter((_, i) => fits[i] === Math.max(...fits));
  if (stamps.length === 0 || (known && orders.includes(known))) return known;
  if (orders.length === 1 && (!flagged || orders[0] === 'ymd')) return orders[0];
  const example = cells.find((cell) => parseStamp(cell)?.dates) ?? '';
  const ways = orders.map((order) => {
    const date = new Date((parseStamp(example)?.dates?.[order] ?? Number.NaN) * 1000);
    return `  --date-order ${order}  ${date.toLocaleDateString('en-GB', { dateStyle: 'long', timeZone: 'UTC' })}`;
  });
  const problem = flagged ? `the dates do not fit --date-order ${known}` : 'the order of day and month is not clear';
  throw new UserError(`${contents.file}: ${problem}. For "${excerpt(example)}" add one of:\n${ways.join('\n')}`);
}

function stampSource(
  contents: Contents,
  column: Column,
  reading: Reading,
  earlierOrder: DateOrder | undefined,
): TimeSource {
  const own = stampOf(column);
  const completes = (other: Column): boolean => {
    const stamp = other.kind === 'stamp' || /^dat/i.test(other.name) ? stampOf(other) : undefined;
    return !!stamp && !stamp.dates !== !own?.dates && !stamp.clock !== !own?.clock;
  };
  const distance = ({ index }: Column): number => Math.abs(index - column.index);
  const [partner] = contents.columns.filter(completes).sort((a, b) => distance(a) - distance(b));
  const columns = partner ? (own?.dates ? [column, partner] : [partner, column]) : [column];
  const next = contents.columns[columns[columns.length - 1].index + 1];
  if (next && /^[ap]m$/i.test(examplesOf(next)[0])) columns.push(next);

  const cells = column.examples.map((_, row) =>
    columns
      .map(({ examples }) => examples[row])
      .join(' ')
      .trim(),
  );
  const dateOrder = dateOrderOf(contents, cells, reading.dateOrder ?? earlierOrder, reading.dateOrder !== undefined);
  const lastField = reading.timeUnit?.name ?? { 'hh:mm': 'min', 'mm:ss': 's' }[column.unit?.toLowerCase() ?? ''];
  if (columns.length === 1 && own?.twoFields && lastField !== 's' && lastField !== 'min') {
    throw new UserError(
      `${contents.file}: "${examplesOf(column)[0]}" in ${describeColumn(column)} can be read in two ways. ` +
        'Add --time-unit min for hours and minutes, or --time-unit s for minutes and seconds',
    );
  }
  const milliseconds = contents.columns[columns[columns.length - 1].index + 1];
  const millisecondsLast = holdsMilliseconds(contents, milliseconds) && !cells.some((cell) => /:\d\d[.,]\d/.test(cell));
  if (millisecondsLast) columns.push(milliseconds);
  return { kind: 'stamp', column, columns, dateOrder, minutesFirst: lastField === 's', millisecondsLast };
}

function timeUnitOf(contents: Contents, column: Column, values: number[]): Unit {
  const stated = statedUnit(column, 'time') ?? NOT_SECONDS.exec(wordsOf(column.name))?.[0] ?? contents.timeUnit;
  const unit = stated && findUnit(stated, 'time');
  if (unit) return unit;
  const start = `${contents.file}: the time in ${describeColumn(column)}`;
  if (stated && !NO_UNIT.test(stated)) {
    throw new UserError(
      `${start} is in "${excerpt(stated)}", which is not a known unit of time. Add --time-unit with s, ms, us, min or h`,
    );
  }
  const step = values.map((value, i) => value - values[i - 1]).find((difference) => difference > 0) ?? 1;
  const hasLongFraction = examplesOf(column).some((cell) => /[.,]\d{4}0*[1-9]/.test(cell));
  const isDays = isSerialDate(values[0]) ? step < 0.05 : isMatlabDate(values[0]) && step < 1e-3;
  if (isDays && (hasLongFraction || /date|datum/i.test(column.name))) {
    throw new UserError(
      `${start} looks like ${isSerialDate(values[0]) ? "a spreadsheet's" : "MATLAB's"} dates, which count days (${values[0]}). Add --time-unit d if so, or --time-unit s for seconds`,
    );
  }
  const likely = unstatedUnit(values[0]);
  if (isPackedClock(values) || values[0] * likely.factor > LARGEST_TIME_S) {
    throw new UserError(
      `${start} looks like ${isPackedClock(values) ? 'hhmmss' : 'ticks'}, not like seconds (${examplesOf(column)[0]}). Add --rate with the number of rows a second, or --time-unit`,
    );
  }
  return likely;
}

function numberSource(contents: Contents, column: Column, reading: Reading, warn: Warn): TimeSource {
  const values = numbersOf(column);
  const unit = reading.timeUnit
    ? overruledUnit(contents, column, reading.timeUnit, warn)
    : timeUnitOf(contents, column, values);
  const first = values[0] ?? 0;
  const unixEpochS = isUnixTime(first * unit.factor) && unit.factor <= 1 ? 0 : undefined;
  return {
    kind: 'number',
    column,
    unit,
    first,
    epochS: unit.name === 'd' && isSerialDate(first) ? SPREADSHEET_EPOCH_S : unixEpochS,
  };
}

/** `earlierOrder` is the order of the dates in the file before this one. */
export function chooseTime(
  contents: Contents,
  reading: Reading,
  { torque, speed, earlierOrder }: { torque: Column; speed: Column | undefined; earlierOrder: DateOrder | undefined },
  warn: Warn,
): TimeSource {
  if (reading.rateHz !== undefined) return { kind: 'step', stepS: 1 / reading.rateHz };
  const column =
    reading.time === undefined ? likelyTime(contents, torque, speed) : namedColumn(contents, 'time', reading.time);
  if (column && !column.isPlaceholder) {
    const isStamp = column.kind === 'stamp' || stampOf(column)?.clock;
    return isStamp
      ? stampSource(contents, column, reading, earlierOrder)
      : numberSource(contents, column, reading, warn);
  }
  const stepS = contents.stepOf(torque);
  const speedStepS = speed && contents.stepOf(speed);
  if (stepS && speedStepS && speedStepS !== stepS) {
    throw new UserError(
      `${contents.file}: the header gives the torque a step of ${stepS} s and the speed one of ${speedStepS} s. ` +
        'Export them at one rate, or add --speed none. If each row is one moment, add --rate',
    );
  }
  if (stepS) return { kind: 'step', stepS };
  throw new UserError(
    `${contents.file}: no column is marked as time. The columns:\n${listColumns(contents)}\n` +
      'Add --time with the name or number of one, or --rate with the number of rows a second',
  );
}
