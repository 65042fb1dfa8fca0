/** A time column of numbers: its unit, and the date that it counts from. */
import { findUnit, type Unit } from '../../signal/units.js';
import { Question } from '../../signal/user-error.js';
import { excerpt } from '../../text/excerpt.js';
import { roughValue } from '../../text/written-number.js';
import { examplesOf, statedUnit } from '../columns/candidates.js';
import { answersWith, describeColumn, overruledUnit, type Warn } from '../columns/columns.js';
import { isNamedAs, wordsOf } from '../columns/headings.js';
import type { Column, Contents } from '../format.js';
import type { Reading } from '../options.js';
import { fits, numbersOf, paceByClocks, paceByHeader, usualStep } from './evidence.js';
import type { TimedBy } from './time-column.js';

/** The ticks of Windows, which count from 1601. */
export const FILETIME: Unit = { name: 'FILETIME', dimension: 'time', factor: 1e-7, offset: 0 };
const FILETIME_EPOCH_S = Date.UTC(1601, 0, 1) / 1000;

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
export function unstatedUnit(first: number): Unit {
  const [seconds, ...finer] = ['s', 'ms', 'us', 'ns'].map((name) => findUnit(name, 'time') as Unit);
  return finer.find(({ factor }) => isUnixTime(first * factor)) ?? seconds;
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
  if (!countsRows) {
    warn(
      `${start}. It is read in s, though ${pace.source} does not fit that. If it is wrong, add --time-unit or --rate`,
    );
    return undefined;
  }
  const clocks = contents.columns.filter(
    (each) => each !== column && (each.kind === 'stamp' || isNamedAs('time', each.name)),
  );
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

export function numberSource(contents: Contents, column: Column, reading: Reading, warn: Warn): TimedBy {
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
