/** The figures of each channel of a file, for `shaftwatch channels`. */
import type { ChannelSummary } from '../messages/recording.js';
import { findUnit, type Unit } from '../signal/units.js';
import { UserError } from '../signal/user-error.js';
import { attempt } from './attempt.js';
import { statedUnit } from './columns/candidates.js';
import type { Column, Contents } from './format.js';
import type { Reading } from './options.js';
import { Remarks } from './remarks.js';
import { BLOCK_ROWS, TIME } from './row-block.js';
import { clockOf, siblingsOf } from './time/likely-time.js';
import { chooseTime, sourceIn, type TimeSource } from './time/time-column.js';
import { nominalInterval } from './time/timeline.js';

/** Each takes 64 KB while the rows are read. */
const MOST_COLUMNS = 2000;
const AS_WRITTEN: Unit = { name: '', dimension: 'share', factor: 1, offset: 0 };

export class Tally {
  private count = 0;
  private sum = 0;
  private min = Number.POSITIVE_INFINITY;
  private max = Number.NEGATIVE_INFINITY;
  private readonly first: number[] = [];

  /** A clock keeps its first values, for its interval. */
  constructor(
    private readonly column: Column,
    private readonly isClock = false,
  ) {}

  add(values: Float64Array): void {
    let { count, min, max } = this;
    let sum = 0;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (!Number.isFinite(value)) continue;
      count++;
      sum += value;
      if (value < min) min = value;
      if (value > max) max = value;
    }
    [this.count, this.min, this.max, this.sum] = [count, min, max, this.sum + sum];
    if (this.isClock) this.first.push(...values.subarray(0, BLOCK_ROWS - this.first.length));
  }

  intervalS(unitS: number): number | undefined {
    const steps = Float64Array.from(this.first, (time, i) => (time - this.first[i - 1]) * unitS);
    const rising = steps.filter((step) => step > 0 && Number.isFinite(step)).sort();
    return rising.length > 0 ? nominalInterval(rising) : undefined;
  }

  /** `origin` was subtracted from every value. */
  summary(intervalS: number | undefined, origin = 0): ChannelSummary {
    const { column, count } = this;
    const figure = (value: number): number | null => (count > 0 ? value + origin : null);
    return {
      column: column.index + 1,
      name: column.name || null,
      group: column.group ?? null,
      unit: column.unit ?? null,
      count,
      intervalS: intervalS ?? null,
      min: figure(this.min),
      max: figure(this.max),
      mean: figure(this.sum / count),
    };
  }
}

/** The unit in the header, the name or the cells, as `analyze` would find it. */
function withUnit(column: Column): Column {
  const known = (['torque', 'speed', 'time'] as const).flatMap((dimension) => {
    const unit = statedUnit(column, dimension);
    return unit && findUnit(unit, dimension) ? unit : [];
  });
  return { ...column, unit: column.unit ?? known[0] };
}

/** For a file that is one table. What is odd in it is added to `warnings`. */
export async function surveyRows(contents: Contents, reading: Reading, warnings: string[]): Promise<ChannelSummary[]> {
  const all = contents.columns.filter(
    ({ kind, name, isPlaceholder }) => kind === 'number' || (kind === 'empty' && name && !isPlaceholder),
  );
  if (all.length > MOST_COLUMNS) warnings.push(`${contents.file}: only its first ${MOST_COLUMNS} columns are listed`);
  const numbers = all.slice(0, MOST_COLUMNS);
  if (numbers.length === 0) return [];
  // A copy, so that the column itself may still turn out to be the time.
  const roles = { torque: { ...numbers[numbers.length - 1] }, speed: undefined, earlierOrder: undefined };
  const chosen = attempt(() => chooseTime(contents, reading, roles, (message) => warnings.push(message)));
  if (chosen instanceof UserError && reading.time !== undefined) throw chosen;
  const time: TimeSource = chosen instanceof UserError ? { kind: 'step', stepS: Number.NaN } : chosen;
  const remarks = new Remarks(contents.file);
  // All passes are set up first, so that a pipe knows that it is needed more than once.
  const passes = byTime(contents, reading, time, numbers).map((each) => tallyOf(contents, reading, each, remarks));
  const summaries: ChannelSummary[] = [];
  for (const pass of passes) summaries.push(...(await pass()));
  warnings.push(...remarks.warnings());
  return summaries.sort((a, b) => a.column - b.column);
}

interface Timed {
  time: TimeSource;
  columns: Column[];
}

/** The columns that share their rows, where channels have time columns of their own. */
function byTime(contents: Contents, reading: Reading, time: TimeSource, columns: Column[]): Timed[] {
  if (time.kind === 'step' || !time.isOneOfSeveral) return [{ time, columns }];
  const clocks = siblingsOf(contents, time.column);
  const found = new Map<string, Timed>();
  for (const column of columns) {
    const clock = clocks.includes(column) ? column : (clockOf(contents, column, time.column, clocks) ?? time.column);
    const key = String(clock.examples);
    const timed = found.get(key) ?? {
      time: { ...sourceIn(contents, clock, reading, undefined, () => {}), isOneOfSeveral: true },
      columns: [],
    };
    timed.columns.push(column);
    found.set(key, timed);
  }
  return [...found.values()];
}

function tallyOf(
  contents: Contents,
  reading: Reading,
  { time, columns }: Timed,
  remarks: Remarks,
): () => Promise<ChannelSummary[]> {
  const clocks = time.kind === 'step' ? [] : time.kind === 'stamp' ? time.columns : [time.column];
  const others = columns.filter((column) => !clocks.includes(column));
  const measured = others.map((column) => ({ column, unit: findUnit(withUnit(column).unit ?? '') ?? AS_WRITTEN }));
  const mayEndEarly = time.kind !== 'step' && time.isOneOfSeveral && others.length > 0;
  const rows = contents.read(
    { time, measured: [time.kind === 'number' ? time : undefined, ...measured], mayEndEarly },
    remarks,
  );
  return async () => {
    const clock = new Tally(withUnit(clocks[0] ?? columns[0]), true);
    const tallies = others.map((column) => new Tally(withUnit(column)));
    for await (const block of rows.blocks()) {
      if (time.kind !== 'step') clock.add(block.valuesOf(TIME).subarray(0, block.count));
      for (const [i, tally] of tallies.entries()) tally.add(block.valuesOf(i + 1).subarray(0, block.count));
    }
    const stamped = clock.intervalS(time.kind === 'number' ? time.unit.factor : 1);
    const stepOf = (column: Column): number | undefined =>
      (reading.rateHz === undefined && contents.stepOf(column)) || (time.kind === 'step' && time.stepS) || undefined;
    const summaries = tallies.map((tally, i) => tally.summary(time.kind === 'step' ? stepOf(others[i]) : stamped));
    if (time.kind === 'number') summaries.push(clock.summary(stamped, rows.origin?.origin));
    return summaries;
  };
}
