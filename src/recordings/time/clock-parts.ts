/** Clocks that are spread over several columns: year to second, or a stamp and its fraction. */
import { findUnit } from '../../signal/units.js';
import { roughValue } from '../../text/written-number.js';
import { examplesOf, statedUnit } from '../columns/candidates.js';
import { isNamedAs, wordsOf } from '../columns/headings.js';
import type { Column, Contents } from '../format.js';
import { numbersOf } from './evidence.js';

/** The names of each part, and its largest value. `mm` and `m` are told apart by their neighbours. */
const PARTS = {
  year: [/^(?:years?|yr|y|yy|yyyy|jahr|jjjj|annee|an)$/, 2200],
  month: [/^(?:months?|mon?|mm?|monat|mois)$/, 12],
  day: [/^(?:days?|day of month|dd?|dy|tag|tt|jour|jj)$/, 31],
  dayOfYear: [/^(?:doy|day|day of year|julian day|jday)$/, 366],
  hour: [/^(?:hours?|hrs?|hh?|stunden?|std|heures?)$/, 24],
  minute: [/^(?:minute[ns]?|mins?|mm?|mi|mn)$/, 59],
  second: [/^(?:seconde?s?|secs?|ss?|sekunden?|sek)$/, 60.999],
} as const;
export type ClockPart = keyof typeof PARTS;

const DATES: ClockPart[][] = [
  ['year', 'month', 'day'],
  ['day', 'month', 'year'],
  ['month', 'day', 'year'],
  ['year', 'dayOfYear'],
  [],
];
const CLOCKS: ClockPart[][] = [['hour', 'minute', 'second'], ['hour', 'minute'], ['minute', 'second'], ['hour']];
const LONGEST_NAME = 20;
const MILLISECONDS = /^(?:ms(?:ecs?)?|milli(?:s|tm|seconds?|sekunden?))$/i;

function isPart(column: Column | undefined, part: ClockPart): boolean {
  const [names, largest] = PARTS[part];
  if (column?.kind !== 'number') return false;
  const words = wordsOf(column.name).replace(/^(?:utc|gps|rtc|time|date|zeit) | (?:utc|gmt|local)$/, '');
  if (!names.test(words) && !(isNamedAs('time', words) && part !== 'month' && names.test(column.unit ?? '')))
    return false;
  return numbersOf(column).every((value) => value >= 0 && value <= largest && (part === 'second' || value % 1 === 0));
}

/** Columns such as Year, Month, Day, Hour, Minute and Second. Short names count only where they stand in order. */
export function clockInParts({ columns }: Contents): { columns: Column[]; parts: ClockPart[] } | undefined {
  const layouts = DATES.flatMap((date) => CLOCKS.map((clock) => [...date, ...clock])).filter(
    (parts) => parts.length > 1 && (parts.includes('hour') || parts.length === 2),
  );
  const spelledOut = columns.filter(({ name }) => name.length > 2 && name.length <= LONGEST_NAME);
  for (const parts of [[...DATES[0], ...CLOCKS[0]], CLOCKS[0]]) {
    const found = parts.map((part) => spelledOut.filter((column) => isPart(column, part)));
    const isScattered = found.some(([column], i) => i > 0 && column?.index !== found[i - 1][0]?.index + 1);
    if (isScattered && found.every(({ length }) => length === 1)) return { columns: found.flat(), parts };
  }
  for (const [start, first] of columns.entries()) {
    if (first.name.length > LONGEST_NAME) continue;
    const parts = layouts.find((layout) => layout.every((part, i) => isPart(columns[start + i], part)));
    if (parts) return { columns: columns.slice(start, start + parts.length), parts };
  }
  return undefined;
}

/** The cells of the parts as one stamp. The fraction of the seconds is kept. */
export function stampText(parts: ClockPart[], cells: string[]): string {
  const cell = (part: ClockPart): string | undefined => cells[parts.indexOf(part)];
  const whole = (part: ClockPart): number => roughValue(cell(part) ?? '0');
  const clock = `${whole('hour')}:${whole('minute')}:${cell('second') ?? 0}`;
  if (!parts.includes('year')) return clock;
  const year = whole('year') + (whole('year') < 70 ? 2000 : whole('year') < 100 ? 1900 : 0);
  if (parts.includes('month')) return `${year}-${whole('month')}-${whole('day')} ${clock}`;
  const date = new Date(Date.UTC(year, 0, whole('dayOfYear')));
  return `${date.getUTCFullYear()}-${date.getUTCMonth() + 1}-${date.getUTCDate()} ${clock}`;
}

/**
 * The seconds in one count of a column that holds the fraction of a clock: whole numbers that start again
 * each second. Its name or unit gives the size of a count; failing that, the counts must fill their second.
 */
function fractionUnitS(clock: Column, column: Column | undefined, isNext: boolean): number | undefined {
  if (column?.kind !== 'number' || examplesOf(clock).some((cell) => /^\d+[.,]\d*[1-9]\d*$|:\d\d[.,]\d/.test(cell)))
    return undefined;
  const counts = column.examples.map(roughValue);
  const largest = Math.max(...numbersOf(column));
  if (isNext && MILLISECONDS.test(column.name)) return largest < 1000 ? 1e-3 : undefined;
  if (counts.some((count) => count < 0 || count % 1 > 0)) return undefined;

  const stepsWhere = (isSameSecond: boolean): number[] =>
    counts.flatMap((count, row) =>
      row > 0 && (clock.examples[row] === clock.examples[row - 1]) === isSameSecond ? count - counts[row - 1] : [],
    );
  const [within, across] = [stepsWhere(true), stepsWhere(false)];
  const rises = within.filter((step) => step > 0);
  if (!across.some((step) => step < 0) || within.filter((step) => step < 0).length > within.length / 20)
    return undefined;
  const stated = statedUnit(column, 'time');
  if (stated) {
    const unitS = findUnit(stated, 'time')?.factor ?? 1;
    const isClock =
      rises.length > within.length / 2 ||
      /^(?:t|time|zeit|temps|uhrzeit|time ?stamp|)$/.test(wordsOf(column.name).replace(/ ?[mun]s$/, ''));
    return unitS < 1 && largest * unitS < 1 && isClock ? unitS : undefined;
  }
  if (rises.length < 3 || rises.length < 0.9 * within.length) return undefined;
  const step = rises.toSorted((a, b) => a - b)[rises.length >> 1];
  const perSecond = [100, 1e3, 1e6, 1e9].find((each) => largest < each && largest + step >= 0.9 * each);
  return perSecond && 1 / perSecond;
}

/** The column with the fraction of `clock`: the one at `next`, or else one in a part of a second. */
export function fractionOf(
  { columns }: Contents,
  clock: Column,
  next: number,
): { column: Column; unitS: number } | undefined {
  const isFine = (column: Column): boolean => (findUnit(statedUnit(column, 'time') ?? '', 'time')?.factor ?? 1) < 1;
  const others = columns.filter((column) => column.examples.length === clock.examples.length && isFine(column));
  for (const column of [columns[next], ...others]) {
    const unitS = fractionUnitS(clock, column, column === columns[next]);
    if (unitS) return { column, unitS };
  }
  return undefined;
}
