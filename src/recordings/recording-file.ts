import type { ColumnUsed, Recording } from '../messages/recording.js';
import type { DriveSamples } from '../signal/block.js';
import { formatDuration } from '../signal/format.js';
import { UserError } from '../signal/user-error.js';
import { excerpt } from '../text/excerpt.js';
import { roughValue } from '../text/written-number.js';
import { examplesOf } from './columns/candidates.js';
import { chooseColumns } from './columns/choose.js';
import { ColumnConverter } from './columns/column-converter.js';
import { describeColumn, type Measured, type Warn } from './columns/columns.js';
import type { Column, Contents, Rows } from './format.js';
import type { Reading } from './options.js';
import { Remarks } from './remarks.js';
import { BLOCK_ROWS, type RowBlock, SPEED, TIME, TORQUE } from './row-block.js';
import { readJoined } from './time/joined-rows.js';
import { MissingTimes } from './time/missing-times.js';
import type { DateOrder } from './time/stamps.js';
import type { TimeSource } from './time/time-column.js';
import type { FileClock, Timeline } from './time/timeline.js';

/** What one file of a history hands on to the next. */
export interface History {
  timeline: Timeline;
  dateOrder: DateOrder | undefined;
  warn: Warn;
  /** Where the last file has a step and a date: when it ends, in seconds since 1970. */
  endS?: number | undefined;
}

/** Some formats give their start in whole seconds. */
const START_TOLERANCE_S = 1;

function isoDate(seconds: number, zoned: boolean): string | null {
  const date = new Date(Math.round(seconds * 1000));
  return Number.isNaN(date.getTime()) ? null : date.toISOString().slice(0, zoned ? undefined : -1);
}

/** The channel that is not found may be in a part of the file that is not read. */
function namingUnread<T>({ unread = [] }: Contents, choose: () => T): T {
  try {
    return choose();
  } catch (error) {
    if (error instanceof UserError) error.message = [error.message, ...unread].join('\n');
    throw error;
  }
}

function columnUsed({ index, name, group }: Column, unit: string | undefined, note?: string): ColumnUsed {
  return { column: index + 1, name: name || null, ...(group && { group }), unit: unit ?? null, ...(note && { note }) };
}

/** One file of any format: chooses its columns, and turns their rows into samples of the drive. */
export class RecordingFile {
  private readonly time: TimeSource;
  /** By their place in a block. */
  private readonly measured: (Measured | undefined)[];
  private readonly constantSpeedRpm: Float64Array | undefined;
  private readonly converters: (ColumnConverter | undefined)[];
  private readonly missingTimes: MissingTimes;
  private readonly remarks: Remarks;
  readonly rows: Rows;
  private readonly unknown = new Float64Array(BLOCK_ROWS).fill(Number.NaN);
  private clock: FileClock | undefined;
  private start: string | null = null;
  private rowCount = 0;
  private hasSpeed = false;
  hasTorque = false;

  constructor(
    private readonly format: string,
    private readonly contents: Contents,
    private readonly reading: Reading,
    private readonly history: History,
  ) {
    const { warn } = history;
    const { time, measured, speedRpm } = namingUnread(contents, () =>
      chooseColumns(contents, reading, history.dateOrder, warn),
    );
    if (time.kind === 'stamp') history.dateOrder = time.dateOrder;
    for (const warning of contents.warnings?.splice(0) ?? []) warn(warning);

    this.time = time;
    this.constantSpeedRpm = speedRpm === undefined ? undefined : new Float64Array(BLOCK_ROWS).fill(speedRpm);
    this.measured = measured;

    this.remarks = new Remarks(contents.file);
    const codes = reading.missing.map(roughValue).filter(Number.isFinite);
    this.missingTimes = new MissingTimes(time.kind === 'number' && time.epochS !== 0 ? codes : []);
    this.converters = this.measured.map((each, place) =>
      each && place !== TIME ? new ColumnConverter(place, each, codes, this.remarks) : undefined,
    );
    this.rows = readJoined(contents, { time, measured }, this.remarks, warn);
  }

  /** After the last block: gives the warnings, and says how the file was read. */
  finish(): Recording {
    const { contents, history, time } = this;
    for (const warning of contents.warnings ?? []) history.warn(warning);
    const { origin = 0, dated } = this.rows.origin ?? {};
    history.endS = time.kind === 'step' && dated ? origin + this.rowCount * time.stepS : undefined;
    if (this.rowCount === 0 && time.kind !== 'step') throw new UserError(this.emptyColumn('time', time.column));
    const { column } = this.measured[TORQUE] as Measured;
    if (!this.hasTorque) history.warn(this.emptyColumn(this.reading.accelerometer ? 'value' : 'torque', column));
    const speed = this.measured[SPEED];
    if (speed && this.hasTorque && !this.hasSpeed) history.warn(this.emptyColumn('speed', speed.column));
    const codes = this.converters.flatMap((converter) => converter?.warnings(contents.file) ?? []);
    for (const warning of [...this.remarks.warnings(), ...codes, ...history.timeline.warnings()]) history.warn(warning);
    return this.describe();
  }

  private describe(): Recording {
    const { contents, time } = this;
    const [, torque, speed, ...inputs] = this.measured.map(
      (each) => each && columnUsed(each.column, each.unit.name, each.note),
    );
    const constant = this.constantSpeedRpm?.[0] ?? Number.NaN;
    return {
      file: contents.file,
      format: this.format,
      rows: this.rowCount,
      firstRowLine: contents.firstRowLine ?? null,
      skippedLines: this.rows.skippedLines ?? 0,
      columns: contents.columns.map((column) => columnUsed(column, column.unit)),
      time:
        time.kind === 'step'
          ? null
          : columnUsed(time.column, time.kind === 'number' ? time.unit.name : this.clock?.kind, time.note),
      intervalS: time.kind === 'step' ? time.stepS : this.history.timeline.intervalS,
      start: this.start,
      torque: torque as ColumnUsed,
      speed: speed ?? null,
      constantSpeedRpm: Number.isNaN(constant) ? null : constant,
      inputs: inputs.filter((input) => input !== undefined),
    };
  }

  private emptyColumn(role: string, column: Column): string {
    const [example] = examplesOf(column);
    const found = example ? `it holds "${excerpt(example)}"` : 'it is empty';
    return `${this.contents.file}: no row has a ${role} in ${describeColumn(column)}; ${found}`;
  }

  *samplesIn(block: RowBlock): Generator<DriveSamples> {
    const { count } = block;
    const isFirst = this.rowCount === 0;
    this.rowCount += count;
    const { timeline } = this.history;
    this.missingTimes.reject(block);
    const values = this.converters.map((converter) => converter?.convert(block) ?? this.unknown);
    if (this.constantSpeedRpm) values[SPEED] = this.constantSpeedRpm;
    const hasValue = (place: number): boolean => values[place].subarray(0, count).some((value) => !Number.isNaN(value));
    this.hasTorque ||= hasValue(TORQUE);
    this.hasSpeed ||= !this.measured[SPEED] || hasValue(SPEED);
    const between = (start: number, end: number): Pick<DriveSamples, 'count' | 'torqueNm' | 'speedRpm' | 'inputs'> => ({
      count: end - start,
      torqueNm: values[TORQUE].subarray(start),
      speedRpm: values[SPEED].subarray(start),
      inputs: new Map(this.reading.inputs.map(({ from }, i) => [from, values[SPEED + 1 + i].subarray(start)])),
    });

    if (this.time.kind === 'step') {
      const { stepS = this.time.stepS, pauseS } = block;
      timeline.interrupt();
      yield {
        ...between(0, count),
        intervalS: stepS,
        timeS: null,
        lostS: pauseS + (isFirst ? this.startSteps() : 0),
        clockRestarted: isFirst,
      };
      return;
    }
    this.clock ??= this.startClock(block.values[0]);
    for (const { start, end, clockRestarted } of timeline.place(block, this.clock)) {
      const timeS = block.valuesOf(TIME).subarray(start);
      yield { ...between(start, end), intervalS: timeline.intervalS, timeS, lostS: 0, clockRestarted };
    }
  }

  /** Returns the gap since the file before, where both have a date. */
  private startSteps(): number {
    const { origin = 0, dated, zoned = false } = this.rows.origin ?? {};
    if (!dated) return 0;
    this.start = isoDate(origin, zoned);
    const gapS = origin - (this.history.endS ?? origin);
    if (gapS < -START_TOLERANCE_S) {
      this.history.warn(
        `${this.contents.file}: starts ${formatDuration(-gapS)} before the file before it ends. Are the files in order, and each given once?`,
      );
    }
    return gapS > START_TOLERANCE_S ? gapS : 0;
  }

  private startClock(firstStamp: number): FileClock {
    const { time, contents, remarks } = this;
    const { origin = 0, dated, zoned } = this.rows.origin ?? {};
    const unitS = time.kind === 'number' ? time.unit.factor : 1;
    const epochS = time.kind === 'number' ? time.epochS : dated ? 0 : undefined;
    const originS = (epochS ?? 0) + Math.round(origin * unitS);
    if (epochS !== undefined) this.start = isoDate(originS + firstStamp * unitS, zoned ?? epochS === 0);
    const kind =
      epochS === undefined ? (time.kind === 'stamp' && time.format !== 'mm:ss:cc' ? 'time of day' : 'elapsed') : 'date';
    return { file: contents.file, kind, unitS, originS, isSegmented: contents.isSegmented ?? false, remarks };
  }
}
