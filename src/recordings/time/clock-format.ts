/** A clock with no date may mean two things: 12:30 is hh:mm or mm:ss, and 00:12:30 is hh:mm:ss or mm:ss:cc. */
import { Question, UserError } from '../../signal/user-error.js';
import { examplesOf } from '../columns/candidates.js';
import { describeColumn, type Warn } from '../columns/columns.js';
import { wordsOf } from '../columns/headings.js';
import type { Column, Contents } from '../format.js';
import type { Reading } from '../options.js';
import { fits, paceByClocks, paceByHeader, usualStep } from './evidence.js';
import { type ClockFormat, parseStamp } from './stamps.js';

const ELAPSED =
  /elapsed|duration|dauer|duree|ecoule|laufzeit|run ?time|stop ?watch|timer|\brel|\b(?:test|ride|lap) time/;
/** A logger that writes less often than this, in minutes, is no stopwatch that was misread. */
const SLOWEST_STOPWATCH = 5;

/** The first field passes 23, and starts again after 59, as no count of hours does. */
function wrapsAtSixty(firsts: number[]): boolean {
  const steps = firsts.slice(1).map((first, i) => first - firsts[i]);
  const longest = Math.max(...steps);
  return Math.max(...firsts) <= 59 && steps.some((step, i) => step < 0 && firsts[i] > 23 && step + 60 <= longest + 1);
}

function wrapsAtMidnight(firsts: number[]): boolean {
  return Math.max(...firsts) === 23 && firsts.some((first, i) => first === 0 && firsts[i - 1] === 23);
}

/** Whether the first rows are evenly spaced. */
function isEven(values: number[]): boolean {
  const step = usualStep(values);
  return values.slice(1, 20).every((value, i) => Math.abs(value - values[i] - step) < 0.01 * step);
}

/** Which of two readings, each as seconds for every example, the header's rate or another clock bears out. */
function borneOut(contents: Contents, column: Column, readings: number[][]): number {
  return readings.findIndex((seconds) => {
    const pace = paceByClocks(contents, column, seconds) ?? paceByHeader(contents, column, seconds);
    return pace && fits(pace, 1);
  });
}

function formatInHeading({ heading, unit }: Column): string | undefined {
  return /\b(?:h+|m+|min):(?:m+|min|s+)(?::\w+)?/i.exec(`${heading} ${unit}`)?.[0].toLowerCase();
}

function twoFields(contents: Contents, column: Column, reading: Reading, fields: number[][]): ClockFormat {
  if (reading.timeUnit?.name === 's') return 'mm:ss';
  if (reading.timeUnit?.name === 'min') return 'hh:mm';
  const written = formatInHeading(column);
  if (written?.split(':').length === 2) return written.startsWith('h') ? 'hh:mm' : 'mm:ss';
  const firsts = fields.flatMap(([first]) => first ?? []);
  if (wrapsAtSixty(firsts)) return 'mm:ss';
  if (wrapsAtMidnight(firsts)) return 'hh:mm';
  const found = borneOut(
    contents,
    column,
    [60, 1].map((lastS) => fields.map(([a, b]) => (60 * a + b) * lastS)),
  );
  if (found >= 0) return found === 0 ? 'hh:mm' : 'mm:ss';
  throw new Question(
    `${contents.file}: "${examplesOf(column)[0]}" in ${describeColumn(column)} can be read in two ways. ` +
      'Add --time-unit min for hours and minutes, or --time-unit s for minutes and seconds',
    [{ timeUnit: 's' }, { timeUnit: 'min' }],
  );
}

function threeFields(
  contents: Contents,
  column: Column,
  reading: Reading,
  fields: number[][],
  warn: Warn,
): ClockFormat {
  const known = fields.filter(({ length }) => length === 3);
  const firsts = known.map(([first]) => first);
  if (known.filter(([, , last]) => last > 60).length > Math.max(1, known.length / 10)) return 'mm:ss:cc';
  const written = formatInHeading(column);
  if (written?.split(':').length === 3) return written.startsWith('h') ? 'hh:mm:ss' : 'mm:ss:cc';
  const asHours = fields.map(([a, b, c]) => 3600 * a + 60 * b + c);
  const asMinutes = fields.map(([a, b, c]) => 60 * a + b + c / 100);
  // Where the last field moves, its carry shows whether it counts to 60 or to 100.
  if (known.some(([, , last]) => last !== known[0][2]))
    return known.length > 4 && isEven(asMinutes) && !isEven(asHours) ? 'mm:ss:cc' : 'hh:mm:ss';
  if (wrapsAtSixty(firsts)) return 'mm:ss:cc';
  const found = borneOut(contents, column, [asHours, asMinutes]);
  if (found >= 0) return found === 0 ? 'hh:mm:ss' : 'mm:ss:cc';
  if (wrapsAtMidnight(firsts) || reading.timeUnit?.name === 's' || known.length < 2) return 'hh:mm:ss';

  const step = usualStep(asMinutes);
  const doubt = `${contents.file}: "${examplesOf(column)[1]}" in ${describeColumn(column)}`;
  const stopwatch = `--time-format mm:ss:cc for minutes, seconds and hundredths, with a row every ${step} s`;
  const isElapsed = ELAPSED.test(wordsOf(column.name)) || /^s(?:ec)?$/i.test(column.unit ?? '');
  const startsAtZero = (asMinutes.find(Number.isFinite) as number) <= step;
  if (step <= SLOWEST_STOPWATCH && isElapsed) {
    throw new Question(
      `${doubt} can be read in two ways, since its last field never moves. Add ${stopwatch}, ` +
        `or --time-format hh:mm:ss for a row every ${step} min`,
      [{ timeFormat: 'mm:ss:cc' }, { timeFormat: 'hh:mm:ss' }],
    );
  }
  if (step <= SLOWEST_STOPWATCH && startsAtZero)
    warn(`${doubt} is read as a time of day, with a row every ${step} min. If it is a stopwatch, add ${stopwatch}`);
  return 'hh:mm:ss';
}

/** For a column that has no date beside it. Nothing for a clock that can be read in only one way. */
export function clockFormatOf(
  contents: Contents,
  column: Column,
  reading: Reading,
  warn: Warn,
): ClockFormat | undefined {
  const fields = column.examples.map((cell) => parseStamp(cell)?.fields ?? []);
  const width = fields.find(({ length }) => length > 0)?.length;
  const isUsual = fields.filter(({ length }) => length === width).length > examplesOf(column).length / 2;
  const { timeFormat } = reading;
  if (timeFormat && (timeFormat.split(':').length === width || (!width && timeFormat === 'hh:mm:ss')))
    return timeFormat;
  if (timeFormat)
    throw new UserError(
      `${contents.file}: "${examplesOf(column)[0]}" in ${describeColumn(column)} does not fit --time-format ${timeFormat}`,
    );
  if (width === 2) return twoFields(contents, column, reading, fields);
  return width && isUsual ? threeFields(contents, column, reading, fields, warn) : undefined;
}
