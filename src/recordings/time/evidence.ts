/** What a file says elsewhere of how fast its time runs. It settles a time that could be read in two ways. */
import { findUnit } from '../../signal/units.js';
import { roughValue } from '../../text/written-number.js';
import { examplesOf, groupOf, statedUnit } from '../columns/candidates.js';
import { isNamedAs } from '../columns/headings.js';
import type { Column, Contents } from '../format.js';
import { parseStamp } from './stamps.js';
import type { TimedBy } from './time-column.js';

/** Only so many examples are sure to be rows that follow one another. */
const FIRST_ROWS = 20;

export function numbersOf(column: Column): number[] {
  return examplesOf(column).map(roughValue).filter(Number.isFinite);
}

export function risesSteadily(column: Column): boolean {
  const values = column.kind === 'number' ? numbersOf(column) : [];
  const rises = values.filter((value, i) => value > values[i - 1]).length;
  return rises > values.length / 2 && !values.some((value, i) => value < values[i - 1]);
}

/** The time of each example in seconds, or NaN. */
export function secondsIn(source: TimedBy): number[] {
  return source.column.examples.map((cell, row) => {
    if (source.kind === 'number') return roughValue(cell) * source.unit.factor;
    const cells = source.columns.flatMap(({ kind, examples }) => (kind === 'stamp' ? examples[row] : []));
    const { dates, clock, zoneS = 0 } = parseStamp(cells.join(' ')) ?? {};
    const midnightS = dates ? (dates[source.dateOrder ?? 'ymd'] ?? Number.NaN) : 0;
    return clock ? midnightS + clock.wholeS + clock.fractionS - zoneS : Number.NaN;
  });
}

/** The median of the steps that rise, among the first rows. */
export function usualStep(values: number[]): number {
  const steps = values.slice(0, FIRST_ROWS).map((value, i) => value - values[i - 1]);
  const rising = steps.filter((step) => step > 0).sort((a, b) => a - b);
  return rising[rising.length >> 1] ?? Number.NaN;
}

export interface Pace {
  /** How many seconds one unit of the values lasts: at least and at most. */
  range: [number, number];
  /** Where the file says so. */
  source: string;
}

/** The time of day of another column, or its count in a stated unit, and how coarse that is. */
function otherClock(column: Column): { seconds: number[]; grainS: number } | undefined {
  if (column.kind === 'stamp') {
    const stamps = column.examples.map(parseStamp);
    if (stamps.some((stamp) => stamp?.twoFields)) return undefined;
    const seconds = stamps.map((stamp) => (stamp?.clock ? stamp.clock.wholeS + stamp.clock.fractionS : Number.NaN));
    return { seconds, grainS: seconds.some((each) => each % 60 > 0) ? 1 : 60 };
  }
  const unit = isNamedAs('time', column.name) && findUnit(statedUnit(column, 'time') ?? '', 'time');
  if (!unit || !risesSteadily(column)) return undefined;
  const seconds = column.examples.map((cell) => roughValue(cell) * unit.factor);
  return { seconds, grainS: usualStep(seconds) };
}

/** By the other clocks in the same rows. `values` has one number for each example of `column`, or NaN. */
export function paceByClocks(contents: Contents, column: Column, values: number[]): Pace | undefined {
  for (const other of contents.columns) {
    const isBeside = other !== column && other.examples.length === values.length && groupOf(other) === groupOf(column);
    const clock = isBeside ? otherClock(other) : undefined;
    if (!clock) continue;
    const rows = values.flatMap((value, row) => (Number.isFinite(value + clock.seconds[row]) ? row : []));
    // Up to midnight, or to a restart of either clock.
    const fall = rows.findIndex(
      (row, i) => clock.seconds[row] < clock.seconds[rows[i - 1]] || values[row] < values[rows[i - 1]],
    );
    const [first, last] = [rows[0], rows[(fall < 0 ? rows.length : fall) - 1]];
    const [spanS, span] = [clock.seconds[last] - clock.seconds[first], values[last] - values[first]];
    if (!(spanS >= 2 * clock.grainS && span > 0)) continue;
    const range: Pace['range'] = [(0.9 * (spanS - clock.grainS)) / span, (1.1 * (spanS + clock.grainS)) / span];
    return { range, source: `column ${other.index + 1}` };
  }
  return undefined;
}

/** By the sample rate or step in the header. */
export function paceByHeader(contents: Contents, column: Column, values: number[]): Pace | undefined {
  // Stamps that repeat are coarser than the rate, so their step says nothing of it.
  if (values.slice(0, FIRST_ROWS).some((value, i) => value === values[i - 1])) return undefined;
  const unitS = (contents.stepOf(column) ?? Number.NaN) / usualStep(values);
  return unitS > 0 ? { range: [0.9 * unitS, 1.1 * unitS], source: 'the sample rate in the header' } : undefined;
}

export function fits({ range: [least, most] }: Pace, unitS: number): boolean {
  return unitS >= least && unitS <= most;
}
