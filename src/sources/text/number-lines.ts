import { Quality } from '../../signal/block.js';
import { endOfLine } from '../../text/lines.js';
import { BLOCK_CAPACITY, BlockBuffer } from '../block-buffer.js';
import type { DecoderOutput } from '../decoder.js';
import { type Doubt, isWhole } from './cut-line.js';
import { DeviceStamps, type StampSettings } from './device-stamps.js';
import { type LineSink, LONGEST_LINE, NO_LINES } from './line-decoder.js';
import { LineScanner } from './line-scanner.js';
import { type LineSyntax, quote, readFields, readNumber, trimBlanks } from './line-syntax.js';

export interface LineLayout {
  syntax: LineSyntax;
  /** The field of each channel. */
  channelFields: number[];
  intervalS: number;
  noValue: number[];
  time?: (StampSettings & { field: number }) | undefined;
}

/** A spare row, which holds a line whose stamp has jumped until the next line confirms it. */
const JUMPED_ROW = BLOCK_CAPACITY;

/** Lines that each hold one sample. */
export class NumberLines implements LineSink {
  private readonly buffer: BlockBuffer;
  private readonly scanner: LineScanner;
  private readonly stamps: DeviceStamps | undefined;
  /** One for each field. Without stamps, those of the channels are the buffer's own, so nothing is copied. */
  private readonly columns: Float64Array[];
  private jumped = false;

  constructor(
    private readonly layout: LineLayout,
    private readonly output: DecoderOutput,
  ) {
    const { syntax, channelFields, intervalS, time } = layout;
    this.buffer = new BlockBuffer(output, { channels: channelFields.length, intervalS, stamped: time !== undefined });
    this.stamps = time && new DeviceStamps(this.buffer, time);
    this.columns = Array.from({ length: syntax.fieldCount }, (_, field) =>
      time || !channelFields.includes(field)
        ? new Float64Array(JUMPED_ROW + 1)
        : this.buffer.values[channelFields.indexOf(field)],
    );
    this.scanner = new LineScanner(syntax, this.columns, BLOCK_CAPACITY);
  }

  get intervalS(): number {
    return this.buffer.intervalS;
  }

  lines(bytes: Buffer, start: number, end: number): void {
    const { buffer, scanner } = this;
    let at = start;
    while (at < end) {
      const firstRow = buffer.count;
      at = scanner.scan(bytes, at, end, firstRow);
      this.accept(firstRow, scanner.count);
      if (at < end && scanner.count < BLOCK_CAPACITY) at = this.unusualLine(bytes, at);
    }
  }

  reject(): void {
    if (this.stamps) this.stamps.addBadLine();
    else this.buffer.reject(Quality.malformed);
  }

  isWhole(line: string, following: string[], doubt: Doubt): boolean | undefined {
    return isWhole(line, following, doubt, this.layout.syntax);
  }

  flush(): void {
    this.buffer.flush();
  }

  release(): void {
    const { stamps, columns, layout } = this;
    if (this.jumped && stamps && layout.time)
      this.addStamped(stamps, columns[layout.time.field][JUMPED_ROW], JUMPED_ROW);
    this.jumped = false;
  }

  /** Returns the start of the next line. */
  private unusualLine(bytes: Buffer, start: number): number {
    const end = endOfLine(bytes, start);
    if (end - start > LONGEST_LINE) {
      this.output.skipped(end - start, NO_LINES);
      this.reject();
      return end + 1;
    }
    const line = bytes.toString('latin1', start, end);
    if (trimBlanks(line) === '') return end + 1;
    const { syntax } = this.layout;
    const fields = readFields(line, syntax);
    if (typeof fields === 'string') {
      this.output.skipped(line.length, badLine(line, fields));
      this.reject();
    } else {
      const row = this.buffer.count;
      for (const [i, field] of fields.entries()) this.columns[i][row] = readNumber(field, syntax.decimalMark);
      this.accept(row, row + 1);
    }
    return end + 1;
  }

  private accept(firstRow: number, endRow: number): void {
    const { buffer, columns, stamps } = this;
    const { channelFields, noValue, time } = this.layout;
    if (stamps && time) {
      for (let row = firstRow; row < endRow; row++) this.acceptStamped(stamps, columns[time.field], row);
      return;
    }
    for (let channel = 0; channel < channelFields.length; channel++) {
      const values = buffer.values[channel];
      const quality = buffer.quality[channel];
      // For a few rows, the call to `fill` costs more than it saves.
      if (endRow - firstRow > 32) quality.fill(Quality.good, firstRow, endRow);
      else for (let row = firstRow; row < endRow; row++) quality[row] = Quality.good;
      for (const code of noValue) {
        for (let row = firstRow; row < endRow; row++) if (values[row] === code) quality[row] = Quality.missing;
      }
    }
    buffer.count = endRow;
    if (endRow === BLOCK_CAPACITY) buffer.flush();
  }

  private acceptStamped(stamps: DeviceStamps, written: Float64Array, row: number): void {
    if (this.jumped && stamps.disproves(written[JUMPED_ROW], written[row])) {
      this.jumped = false;
      this.output.skipped(0, 'a line had a time stamp out of order');
      stamps.addBadLine();
    }
    if (this.jumped) this.release();
    if (stamps.jumpsTo(written[row])) {
      for (const column of this.columns) column[JUMPED_ROW] = column[row];
      this.jumped = true;
    } else {
      this.addStamped(stamps, written[row], row);
    }
  }

  private addStamped(stamps: DeviceStamps, written: number, row: number): void {
    const { buffer, columns } = this;
    const { channelFields, noValue } = this.layout;
    stamps.stamp(written);
    for (let channel = 0; channel < channelFields.length; channel++) {
      const value = columns[channelFields[channel]][row];
      buffer.set(channel, value, noValue.length > 0 && noValue.includes(value) ? Quality.missing : Quality.good);
    }
    buffer.advance();
  }
}

export function badLine(line: string, problem: string): string {
  const notText = line.slice(0, 40).replace(/[\t -~]/g, '').length;
  return notText > Math.min(line.length, 40) / 4 ? NO_LINES : `the line ${quote(line)} ${problem}`;
}
