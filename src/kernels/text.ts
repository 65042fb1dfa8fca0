/** The one scanner of numbers in text. Both functions take whole lines, and return the start of the first that they left. */
import { Kernel } from './kernel.js';

interface Functions {
  scanRows(...args: number[]): number;
  scanLines(...args: number[]): number;
  endOfLines(): number;
}

/** What to do with a cell of a file. From 0 up, it is the place of the cell's number. */
export const SKIP = -1;
export const STAMP_START = -2;
export const STAMP_END = -3;
export const STAMP = -4;
export const MUST_BE_EMPTY = -5;

export interface RowSyntax {
  /** For each column, what to do with it and the byte of its decimal mark, or -1. */
  columns: Int32Array;
  /** The places that have a column, in rising order. */
  places: number[];
  fewestCells: number;
  /** A byte, or -1 for runs of blanks. */
  separator: number;
  isTimed: boolean;
  mayLackTime: boolean;
}

export interface RowTable {
  count: number;
  /** As many values for each place as `ends` is long, one place after another. */
  readonly values: Float64Array;
  /** Where the line after each row starts. */
  readonly ends: Int32Array;
  /** Where the time stamp of each row starts and ends, if the rows have one. */
  readonly stamps: Int32Array | undefined;
}

export interface WireSyntax {
  prefix: Uint8Array;
  decimalMark: number;
  /** Up to two bytes that part fields. */
  separators: number[];
  blanksSeparate: boolean;
  longestLine: number;
  largestValue: number;
}

export interface LineTable {
  count: number;
  readonly capacity: number;
  /** One for each field. */
  readonly columns: Float64Array[];
}

/** The results of one call. They and their text stay in the processor's cache. */
const MOST_ROWS = 4096;
const MOST_VALUES = 16_384;

class TextKernel extends Kernel<Functions> {
  readonly values = this.reserve(8 * MOST_VALUES);
  readonly ends = this.reserve(4 * MOST_ROWS);
  readonly stamps = this.reserve(8 * MOST_ROWS);
  /** The address of what describes the text. The text follows it. */
  syntax = 0;
  private room = 0;

  /** Returns the address of the text. */
  load(syntax: Uint8Array | Int32Array, bytes: Uint8Array, start: number, end: number): number {
    const size = syntax.byteLength + end - start;
    if (size > this.room) {
      this.room = Math.max(2 * size, 1 << 16);
      this.syntax = this.reserve(this.room);
    }
    if (syntax instanceof Int32Array) this.i32.set(syntax, this.syntax / 4);
    else if (syntax.length > 0) this.bytes.set(syntax, this.syntax);
    const text = this.syntax + syntax.byteLength;
    this.bytes.set(new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start), text);
    return text;
  }

  column(index: number, mostRows: number, count: number): Float64Array {
    const first = this.values / 8 + index * mostRows;
    return this.f64.subarray(first, first + count);
  }
}

let loaded: TextKernel | undefined;

function kernel(): TextKernel {
  loaded ??= new TextKernel('text', { numbers: { exactNumber } });
  return loaded;
}

function exactNumber(start: number, end: number, power: number): number {
  const digits = Buffer.from(kernel().bytes.subarray(start, end)).toString('latin1');
  return Number(`${digits.replace(/[.,]/, '')}e${power}`);
}

function rowsThatFit(valuesInRow: number): number {
  if (valuesInRow > MOST_VALUES) throw new RangeError(`A row may have ${MOST_VALUES} values, not ${valuesInRow}`);
  return Math.min(MOST_ROWS, Math.floor(MOST_VALUES / valuesInRow));
}

/** Adds some rows to the table: at least one, unless it is full or the first line is odd. No row from `wordsUpTo` on starts with a word. */
export function scanRows(
  { columns, places, fewestCells, separator, isTimed, mayLackTime }: RowSyntax,
  bytes: Uint8Array,
  { start, end, wordsUpTo }: { start: number; end: number; wordsUpTo: number },
  table: RowTable,
): number {
  const own = kernel();
  const text = own.load(columns, bytes, start, end);
  const capacity = table.ends.length;
  const mostRows = Math.min(capacity - table.count, rowsThatFit((places.at(-1) ?? 0) + 1));
  const count = own.call.scanRows(
    text,
    text + end - start,
    text + Math.max(0, wordsUpTo - start),
    start,
    own.syntax,
    columns.length / 2,
    fewestCells,
    separator,
    Number(isTimed),
    Number(mayLackTime),
    own.values,
    own.ends,
    own.stamps,
    mostRows,
  );
  if (count === 0) return start;
  for (const place of places) table.values.set(own.column(place, mostRows, count), place * capacity + table.count);
  table.ends.set(own.i32.subarray(own.ends / 4, own.ends / 4 + count), table.count);
  table.stamps?.set(own.i32.subarray(own.stamps / 4, own.stamps / 4 + 2 * count), 2 * table.count);
  table.count += count;
  return table.ends[table.count - 1];
}

/** Adds some lines to the table, and passes over empty ones: at least one, unless it is full or the first line is odd. */
export function scanLines(syntax: WireSyntax, bytes: Uint8Array, start: number, end: number, table: LineTable): number {
  const { prefix, separators } = syntax;
  const { columns } = table;
  const own = kernel();
  const text = own.load(prefix, bytes, start, end);
  const mostRows = Math.min(table.capacity - table.count, rowsThatFit(columns.length));
  const count = own.call.scanLines(
    text,
    text + end - start,
    own.syntax,
    prefix.length,
    columns.length,
    syntax.decimalMark,
    separators.at(0) ?? -1,
    separators.at(1) ?? -1,
    Number(syntax.blanksSeparate),
    syntax.longestLine,
    syntax.largestValue,
    own.values,
    mostRows,
  );
  for (let field = 0; count > 0 && field < columns.length; field++)
    columns[field].set(own.column(field, mostRows, count), table.count);
  table.count += count;
  return start + own.call.endOfLines() - text;
}
