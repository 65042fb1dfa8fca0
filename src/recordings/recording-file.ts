import type { ColumnUsed, Recording } from '../messages/recording.js';
import type { DriveSamples } from '../signal/block.js';
import { UserError } from '../signal/user-error.js';
import { roughValue } from '../text/written-number.js';
import { ColumnConverter } from './columns/column-converter.js';
import {
  cellsOf,
  chooseInput,
  chooseSpeed,
  chooseTorque,
  describeColumn,
  type Measured,
  type Warn,
} from './columns/columns.js';
import type { Column } from './columns/headings.js';
import { excerpt } from './formats/text/cells.js';
import { LabviewSegments } from './formats/text/labview-segments.js';
import type { Layout } from './formats/text/layout.js';
import { NumberColumn } from './formats/text/number-column.js';
import type { Fields } from './formats/text/odd-rows.js';
import { type RowEvent, RowReader } from './formats/text/row-reader.js';
import { CalendarReader, UnixTimeReader } from './formats/text/stamp-readers.js';
import type { Reading } from './options.js';
import { Remarks } from './remarks.js';
import { BLOCK_ROWS, RowBlock, SPEED, TIME, TORQUE } from './row-block.js';
import { MissingTimes } from './time/missing-times.js';
import type { DateOrder } from './time/stamps.js';
import { chooseTime, type TimeSource } from './time/time-column.js';
import type { FileClock, Timeline } from './time/timeline.js';

/** What one file of a history hands on to the next. */
export interface History {
  timeline: Timeline;
  dateOrder: DateOrder | undefined;
  warn: Warn;
}

function stampsOf(time: TimeSource, { separator }: Layout): Fields['stamps'] {
  if (time.kind === 'stamp') {
    const { columns } = time;
    return { reader: new CalendarReader(time, columns.length > 1 ? separator : undefined), columns };
  }
  if (time.kind === 'step' || time.epochS !== 0) return undefined;
  return { reader: new UnixTimeReader(time.first, time.unit.factor), columns: [time.column] };
}

function columnUsed({ index, name }: Column, unit: string | undefined): ColumnUsed {
  return { column: index + 1, name: name || null, unit: unit ?? null };
}

/** One file whose layout is known: its lines go in, and samples of the drive come out. */
export class RecordingFile {
  private readonly time: TimeSource;
  /** By their place in a block. */
  private readonly measured: (Measured | undefined)[];
  private readonly constantSpeedRpm: Float64Array | undefined;
  private readonly stamps: Fields['stamps'];
  private readonly converters: (ColumnConverter | undefined)[];
  private readonly missingTimes: MissingTimes;
  private readonly remarks: Remarks;
  private readonly reader: RowReader;
  private readonly unknown = new Float64Array(BLOCK_ROWS).fill(Number.NaN);
  private clock: FileClock | undefined;
  private start: string | null = null;
  private step = { stepS: Number.NaN, pauseS: 0 };
  private hasSpeed = false;
  hasTorque = false;

  constructor(
    readonly layout: Layout,
    private readonly reading: Reading,
    private readonly history: History,
  ) {
    const { warn } = history;
    const torque = chooseTorque(layout, reading, warn);
    const chosenSpeed = chooseSpeed(layout, reading, torque.column, warn);
    const speed = typeof chosenSpeed === 'number' ? undefined : chosenSpeed;
    const time = chooseTime(
      layout,
      reading,
      { torque: torque.column, speed: speed?.column, earlierOrder: history.dateOrder },
      warn,
    );
    if (time.kind === 'stamp') history.dateOrder = time.dateOrder;
    if (time.kind === 'step') this.step.stepS = time.stepS;
    for (const warning of layout.warnings) warn(warning);

    this.time = time;
    this.stamps = stampsOf(time, layout);
    this.constantSpeedRpm =
      typeof chosenSpeed === 'number' ? new Float64Array(BLOCK_ROWS).fill(chosenSpeed) : undefined;
    const inputs = reading.inputs.map((input) => chooseInput(layout, input, warn));
    this.measured = [time.kind === 'number' && !this.stamps ? time : undefined, torque, speed, ...inputs];
    const columns = [...(this.stamps?.columns ?? []), ...this.measured.flatMap((each) => each?.column ?? [])];
    const twice = columns.find((column, i) => columns.indexOf(column) < i);
    if (twice)
      throw new UserError(
        `${layout.file}: ${describeColumn(twice)} cannot hold two things; check --time, --torque and --speed`,
      );

    this.remarks = new Remarks(layout.file);
    const codes = reading.missing.map(roughValue).filter(Number.isFinite);
    this.missingTimes = new MissingTimes(this.measured[TIME] ? codes : []);
    this.converters = this.measured.map((each, place) =>
      each && place !== TIME ? new ColumnConverter(place, each, codes, this.remarks) : undefined,
    );
    const numbers = this.measured.map((each) => each && new NumberColumn(layout, each, reading, this.remarks));
    const isSegmented = layout.labview && time.kind === 'step' && reading.rateHz === undefined;
    const segments = isSegmented ? new LabviewSegments(layout, torque.column.index, time.stepS) : undefined;
    this.reader = new RowReader(layout, { numbers, stamps: this.stamps }, this.remarks, segments);
  }

  read(run: Buffer): Generator<DriveSamples> {
    return this.samplesOf(this.reader.read(run));
  }

  *finish(): Generator<DriveSamples> {
    yield* this.samplesOf(this.reader.finish());
    const { layout, history, time } = this;
    if (this.reader.rows === 0 && time.kind !== 'step') throw new UserError(this.emptyColumn('time', time.column));
    const { column } = this.measured[TORQUE] as Measured;
    if (!this.hasTorque) history.warn(this.emptyColumn('torque', column));
    const speed = this.measured[SPEED];
    if (speed && this.hasTorque && !this.hasSpeed) history.warn(this.emptyColumn('speed', speed.column));
    const codes = this.converters.flatMap((converter) => converter?.warnings(layout.file) ?? []);
    for (const warning of [...this.remarks.warnings(), ...codes, ...history.timeline.warnings()]) history.warn(warning);
  }

  describe(): Recording {
    const { layout, time, reader } = this;
    const [, torque, speed, ...inputs] = this.measured.map((each) => each && columnUsed(each.column, each.unit.name));
    const constant = this.constantSpeedRpm?.[0] ?? Number.NaN;
    return {
      file: layout.file,
      rows: reader.rows,
      firstRowLine: layout.preamble.length + 1,
      skippedLines: reader.skippedLines,
      columns: layout.columns.map((column) => columnUsed(column, column.unit)),
      time:
        time.kind === 'step'
          ? null
          : columnUsed(time.column, time.kind === 'number' ? time.unit.name : this.clock?.kind),
      intervalS: time.kind === 'step' ? time.stepS : this.history.timeline.intervalS,
      start: this.start,
      torque: torque as ColumnUsed,
      speed: speed ?? null,
      constantSpeedRpm: Number.isNaN(constant) ? null : constant,
      inputs: inputs.filter((input) => input !== undefined),
    };
  }

  private emptyColumn(role: string, column: Column): string {
    const [example] = cellsOf(this.layout, column);
    const found = example ? `it holds "${excerpt(example)}"` : 'it is empty';
    return `${this.layout.file}: no row has a ${role} in ${describeColumn(column)}; ${found}`;
  }

  private *samplesOf(events: Generator<RowEvent>): Generator<DriveSamples> {
    for (const event of events) {
      if (event instanceof RowBlock) yield* this.samplesIn(event);
      else this.step = event;
    }
  }

  private *samplesIn(block: RowBlock): Generator<DriveSamples> {
    const { count } = block;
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
      const { stepS, pauseS } = this.step;
      timeline.interrupt();
      this.step.pauseS = 0;
      yield {
        ...between(0, count),
        intervalS: stepS,
        timeS: null,
        lostS: pauseS,
        clockRestarted: this.reader.rows === 0,
      };
      return;
    }
    this.clock ??= this.startClock(block.values[0]);
    for (const { start, end, clockRestarted } of timeline.place(block, this.clock)) {
      const timeS = block.valuesOf(TIME).subarray(start);
      yield { ...between(start, end), intervalS: timeline.intervalS, timeS, lostS: 0, clockRestarted };
    }
  }

  private startClock(firstStamp: number): FileClock {
    const { time, layout, remarks } = this;
    const reader = this.stamps?.reader;
    const calendar = reader instanceof CalendarReader ? reader : undefined;
    const unitS = time.kind === 'number' ? time.unit.factor : 1;
    const epochS = time.kind === 'number' ? time.epochS : calendar?.dated ? 0 : undefined;
    const originS = (epochS ?? 0) + Math.round((reader?.origin ?? 0) * unitS);
    const start = new Date(Math.round((originS + firstStamp * unitS) * 1000));
    if (epochS !== undefined && !Number.isNaN(start.getTime())) {
      this.start = start.toISOString().slice(0, (calendar ? calendar.zoned : epochS === 0) ? undefined : -1);
    }
    const kind = epochS === undefined ? (calendar ? 'time of day' : 'elapsed') : 'date';
    return { file: layout.file, kind, unitS, originS, restartsAfterHeaders: layout.labview, remarks };
  }
}
