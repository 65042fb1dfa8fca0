/** Decides where the time of a row comes from. */

import { findUnit, type Unit } from '../../signal/units.js';
import { Question } from '../../signal/user-error.js';
import { excerpt } from '../../text/excerpt.js';
import { roughValue } from '../../text/written-number.js';
import { examplesOf, groupOf, statedUnit } from '../columns/candidates.js';
import { answersWith, describeColumn, listColumns, namedColumn, overruledUnit, type Warn } from '../columns/columns.js';
import { isNamedAs, unitInName, wordsOf } from '../columns/headings.js';
import type { Column, Contents } from '../format.js';
import type { Reading } from '../options.js';
import { clockFormatOf } from './clock-format.js';
import { type ClockPart, clockInParts, fractionUnitS } from './clock-parts.js';
import { fits, numbersOf, paceByClocks, paceByHeader, usualStep } from './evidence.js';
import { type ClockFormat, DATE_ORDERS, type DateOrder, parseStamp, possibleOrders, type Stamp } from './stamps.js';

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

/** The ticks of Windows, which count from 1601. */
export const FILETIME: Unit = { name: 'FILETIME', dimension: 'time', factor: 1e-7, offset: 0 };
const FILETIME_EPOCH_S = Date.UTC(1601, 0, 1) / 1000;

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

function stampOf(column: Column | undefined): Stamp | undefined {
  const cells = column ? examplesOf(column) : [];
  return cells.slice(0, 5).map(parseStamp).find(Boolean);
}

/** Some loggers write the fraction of a stamp into the next column. */
function holdsFraction({ columns }: Contents, column: Column): boolean {
  const before = columns.slice(Math.max(0, column.index - 2), column.index);
  const clock = before.findLast((other) => other.kind === 'stamp' && stampOf(other)?.clock);
  const isNext = clock && before.slice(before.indexOf(clock) + 1).every(({ kind }) => kind !== 'number');
  return !!isNext && fractionUnitS(clock, column) !== undefined;
}

/** 3 for a column that the file calls its time, 2 for one that plainly is, 1 for one that may be, 0 for any other. */
function likelihood(contents: Contents, column: Column): number {
  const { kind } = column;
  if (column.isClock) return 3;
  const words = wordsOf(unitInName(column.name, 'time')?.stem || column.name);
  const isSecondOfMinute =
    /^se[ck]/i.test(column.name) && /^min(?:ute[ns]?)?$/i.test(contents.columns[column.index - 1]?.name ?? '');
  const isNoClock = NO_CLOCK.test(wordsOf(column.name)) || holdsFraction(contents, column) || isSecondOfMinute;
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
  throw new Question(
    `${contents.file}: ${counts.length} columns could be the time, and they disagree:\n${listColumns(contents, counts)}\n` +
      'Add --time with the name or number of one',
    answersWith(contents, 'time', counts),
  );
}

/** The time columns that are like this one, itself included. Each serves other channels. */
function siblingsOf(contents: Contents, like: Column): Column[] {
  const ends = ({ name }: Column): string[] => {
    const words = wordsOf(unitInName(name, 'time')?.stem || name).split(' ');
    return [words[0], words[words.length - 1]];
  };
  // WinCC writes `Torque Time` before `Torque ValueY`.
  const isNamedAfterNext = (column: Column): boolean =>
    wordsOf(contents.columns[column.index + 1]?.name ?? '').split(' ')[0] === ends(column)[0];
  const [first, last] = ends(like);
  const isAlike = (column: Column): boolean =>
    like.isClock
      ? !!column.isClock
      : ends(column)[0] === first || (ends(column)[1] === last && isNamedAfterNext(column) && isNamedAfterNext(like));
  return contents.columns.filter(
    (column) => column === like || (column.kind === like.kind && isAlike(column) && likelihood(contents, column) >= 1),
  );
}

/** Of the time columns that are like `like`, the one that serves a channel: that of its group or name, or else the next on its left. */
export function clockOf(contents: Contents, channel: Column, like: Column): Column | undefined {
  const all = siblingsOf(contents, like).filter((column) => column !== channel);
  const siblings = all.filter((column) => groupOf(column) === groupOf(channel));
  if (groupOf(channel) && siblings.length === 1) return siblings[0];
  const own = wordsOf(channel.name.replace(/[_ ](?:k?nm|rpm)$/i, ''));
  const named = siblings.filter(({ name }) => ` ${wordsOf(name)} `.includes(` ${own} `));
  if (own && named.length === 1) return named[0];
  const standOnRight =
    siblings.length > 1 &&
    2 * siblings.length === contents.columns.length &&
    siblings.every(({ index }) => index % 2 === 1);
  return standOnRight ? contents.columns[channel.index + 1] : siblings.findLast(({ index }) => index < channel.index);
}

/** Whether other channels stand between this time column and one like it. */
function followsOtherChannels(contents: Contents, column: Column, torque: Column): boolean {
  const isApart = ({ index }: Column): boolean =>
    index < column.index - 1 || (column.index > torque.index && index > column.index + 1);
  return siblingsOf(contents, column).some(isApart);
}

/** A column such as `Minutes`. A single letter may as well be a height or a diameter. */
function isNamedAsUnit(column: Column): boolean {
  if (column.name.length < 2 || column.unit || !findUnit(column.name, 'time')) return false;
  return risesSteadily(column);
}

function risesSteadily(column: Column): boolean {
  const values = column.kind === 'number' ? numbersOf(column) : [];
  const rises = values.filter((value, i) => value > values[i - 1]).length;
  return rises > values.length / 2 && !values.some((value, i) => value < values[i - 1]);
}

/** `taken` are the columns that cannot be the time by themselves. */
function likelyTime(
  contents: Contents,
  torque: Column,
  speed: Column | undefined,
  taken: Column[],
): Column | undefined {
  const ranked = contents.columns
    .filter((column) => column !== torque && column !== speed && !taken.includes(column))
    .filter((column) => groupOf(column) === groupOf(torque))
    .map((column) => ({ column, rank: likelihood(contents, column), steps: new Set(examplesOf(column)).size }))
    .filter(({ rank }) => rank > 0);
  const stated = ranked.find(({ column }) => column.isClock);
  if (stated) return clockOf(contents, torque, stated.column) ?? stated.column;
  // A column with many repeats, such as a stamp in whole seconds, ranks below one that tells the rows apart.
  const isFine = (steps: number): number => Number(ranked.every((other) => steps >= 0.75 * other.steps));
  const fine = new Map(ranked.map(({ column, steps }) => [column, isFine(steps)]));
  ranked.sort(
    (a, b) => Number(fine.get(b.column)) - Number(fine.get(a.column)) || b.rank - a.rank || b.steps - a.steps,
  );
  if (ranked.length === 0) return undefined;

  // LabVIEW and catman may give each channel, or each sample rate, a time column of its own, on its left.
  const [ofTorque, ofSpeed] = [torque, speed].map((channel) => channel && clockOf(contents, channel, ranked[0].column));
  if (ofTorque && ((ofSpeed && ofSpeed !== ofTorque) || followsOtherChannels(contents, ofTorque, torque)))
    return ofTorque;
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
  throw new Question(
    `${contents.file}: ${problem}. For "${excerpt(example)}" add one of:\n${ways.join('\n')}`,
    orders.map((dateOrder) => ({ dateOrder })),
  );
}

function datesIn(
  contents: Contents,
  cells: string[],
  reading: Reading,
  earlierOrder: DateOrder | undefined,
): DateOrder | undefined {
  return dateOrderOf(contents, cells, reading.dateOrder ?? earlierOrder, reading.dateOrder !== undefined);
}

function spreadOver(columns: Column[]): string {
  return `with the clock spread over columns ${columns.map(({ index }) => index + 1).join(', ')}`;
}

/** A clock with a column for each part, any date beside it, and any fraction after it. */
function partsSource(
  contents: Contents,
  { columns: own, parts }: { columns: Column[]; parts: ClockPart[] },
  reading: Reading,
  earlierOrder: DateOrder | undefined,
): Extract<TimedBy, { kind: 'stamp' }> {
  const isDate = (column: Column): boolean => column.kind === 'stamp' && !stampOf(column)?.clock;
  const date = parts.includes('year') ? undefined : contents.columns.find(isDate);
  const last = own[own.length - 1];
  const next = contents.columns[last.index + 1];
  const fractionS = parts.includes('second') ? fractionUnitS(last, next) : undefined;
  const columns = [...(date ? [date] : []), ...own, ...(fractionS ? [next] : [])];
  const dateOrder = date && datesIn(contents, date.examples, reading, earlierOrder);
  return { kind: 'stamp', column: columns[0], columns, dateOrder, parts, fractionS, note: spreadOver(columns) };
}

function stampSource(
  contents: Contents,
  column: Column,
  reading: Reading,
  earlierOrder: DateOrder | undefined,
  warn: Warn,
): TimedBy {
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
  const dateOrder = datesIn(contents, cells, reading, earlierOrder);
  const after = contents.columns[Math.max(...columns.map(({ index }) => index)) + 1];
  const fractionS = fractionUnitS(own?.clock ? column : (partner ?? column), after);
  const format = columns.length === 1 && !fractionS ? clockFormatOf(contents, column, reading, warn) : undefined;
  if (fractionS) columns.push(after);
  const note = fractionS ? spreadOver(columns) : format?.startsWith('mm') ? `read as ${format}` : undefined;
  return { kind: 'stamp', column, columns, dateOrder, format, fractionS, note };
}

/** For numbers with no unit: the unit that another clock or the header's rate shows, where that is not the second. */
function unitByPace(contents: Contents, column: Column, warn: Warn): Unit | undefined {
  const values = column.examples.map(roughValue);
  const byClocks = paceByClocks(contents, column, values);
  const pace = byClocks ?? paceByHeader(contents, column, values);
  if (!pace || fits(pace, 1)) return undefined;
  const units = ['ms', 'us', 'ns', 'min', 'h', 'd'].flatMap((name) => findUnit(name, 'time') ?? []);
  const [unit, other] = units.filter(({ factor }) => fits(pace, factor));
  const start = `${contents.file}: the time in ${describeColumn(column)} has no unit`;
  if (unit && !other) {
    warn(`${start}. It is read in ${unit.name}, as ${pace.source} shows`);
    return unit;
  }
  const stepS = contents.stepOf(column);
  const countsRows = usualStep(values) === 1 && values.every((value) => !(value % 1));
  if (!byClocks && !countsRows) {
    warn(
      `${start}. It is read in s, though ${pace.source} does not fit that. If it is wrong, add --time-unit or --rate`,
    );
    return undefined;
  }
  const clocks = contents.columns.filter((each) => each !== column && likelihood(contents, each) >= 1);
  throw new Question(
    `${start}, and ${pace.source} shows that it does not count seconds. Add --rate, --time or --time-unit`,
    [
      ...(stepS ? [{ rate: String(Number((1 / stepS).toPrecision(9))) }] : []),
      ...answersWith(contents, 'time', clocks),
      { timeUnit: 'UNIT' },
    ],
  );
}

function timeUnitOf(contents: Contents, column: Column, values: number[], warn: Warn): Unit {
  if (column.unit === FILETIME.name) return FILETIME;
  const stated = statedUnit(column, 'time') ?? NOT_SECONDS.exec(wordsOf(column.name))?.[0] ?? contents.timeUnit;
  const unit = stated && findUnit(stated, 'time');
  if (unit) return unit;
  const start = `${contents.file}: the time in ${describeColumn(column)}`;
  if (stated && !NO_UNIT.test(stated)) {
    throw new Question(
      `${start} is in "${excerpt(stated)}", which is not a known unit of time. Add --time-unit with s, ms, us, min or h`,
      [{ timeUnit: 'UNIT' }],
    );
  }
  const step = values.map((value, i) => value - values[i - 1]).find((difference) => difference > 0) ?? 1;
  const hasLongFraction = examplesOf(column).some((cell) => /[.,]\d{4}0*[1-9]/.test(cell));
  const isDays = isSerialDate(values[0]) ? step < 0.05 : isMatlabDate(values[0]) && step < 1e-3;
  if (isDays && (hasLongFraction || /date|datum/i.test(column.name))) {
    throw new Question(
      `${start} looks like ${isSerialDate(values[0]) ? "a spreadsheet's" : "MATLAB's"} dates, which count days (${values[0]}). Add --time-unit d if so, or --time-unit s for seconds`,
      [{ timeUnit: 'd' }, { timeUnit: 's' }],
    );
  }
  const likely = unstatedUnit(values[0]);
  if (isPackedClock(values) || values[0] * likely.factor > LARGEST_TIME_S) {
    throw new Question(
      `${start} looks like ${isPackedClock(values) ? 'hhmmss' : 'ticks'}, not like seconds (${examplesOf(column)[0]}). Add --rate with the number of rows a second, or --time-unit`,
      [{ rate: 'HZ' }, { timeUnit: 'UNIT' }],
    );
  }
  return likely.name === 's' && !isUnixTime(values[0]) ? (unitByPace(contents, column, warn) ?? likely) : likely;
}

function numberSource(contents: Contents, column: Column, reading: Reading, warn: Warn): TimedBy {
  const values = numbersOf(column);
  const unit = reading.timeUnit
    ? overruledUnit(contents, column, reading.timeUnit, warn)
    : timeUnitOf(contents, column, values, warn);
  const first = values[0] ?? 0;
  const unixEpochS = isUnixTime(first * unit.factor) && unit.factor <= 1 ? 0 : undefined;
  return {
    kind: 'number',
    column,
    unit,
    first,
    epochS:
      unit === FILETIME
        ? FILETIME_EPOCH_S
        : unit.name === 'd' && isSerialDate(first)
          ? SPREADSHEET_EPOCH_S
          : unixEpochS,
  };
}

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
  const fraction = spread && contents.columns[taken[taken.length - 1].index + 1];
  if (fraction && fractionUnitS(taken[taken.length - 1], fraction)) taken.push(fraction);
  let column =
    reading.time === undefined
      ? likelyTime(contents, torque, speed, taken)
      : flaggedTime(contents, reading.time, torque, warn);
  const stepS = contents.stepOf(torque);
  const isOnlyDate = column?.kind === 'stamp' && !stampOf(column)?.clock;
  if (spread && (column ? isOnlyDate || taken.includes(column) : !stepS))
    return partsSource(contents, spread, reading, earlierOrder);
  if (reading.time === undefined && (column ? isOnlyDate : !stepS))
    column =
      contents.columns.find((each) => each !== torque && groupOf(each) === groupOf(torque) && isNamedAsUnit(each)) ??
      column;
  if (column && !column.isPlaceholder) {
    const isOneOfSeveral = siblingsOf(contents, column).length > 1;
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
  const rising = contents.columns.filter((each) => each !== torque && each !== speed && risesSteadily(each));
  throw new Question(
    `${contents.file}: no column is marked as time. The columns:\n${listColumns(contents)}\n` +
      'Add --time with the name or number of one, or --rate with the number of rows a second',
    // A column that is not marked as time may count anything, so its unit is asked for too.
    [
      ...answersWith(contents, 'time', rising.slice(0, 3)).map((answer) => ({
        ...answer,
        ...(!reading.timeUnit && { timeUnit: 'UNIT' }),
      })),
      { rate: 'HZ' },
    ],
  );
}
