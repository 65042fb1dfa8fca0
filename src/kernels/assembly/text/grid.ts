// The fast way through lines that all have the same cells and no quotes. It first finds where every cell ends, and then
// reads a column at a time. No cell waits for the one before, so the processor works on several at once.
import { byteAt, CR, isLineEnd, isSign, LF, MINUS, QUOTE, SPACE, ZERO } from './bytes';
import { endOfNoValue, powerOfTen, readNumber } from './numbers';

const MOST_CELLS: usize = 12_000;
/** The address of the byte after each cell. Before them stands that of the byte before the first. */
const CELL_ENDS = memory.data(4 * (1 + i32(MOST_CELLS) + 32), 4) + 4;

/** The cells of a line. Between CR and LF lies an empty one, which counts only for `stride`. */
export let cellCount: usize = 0;
/** The bytes of `CELL_ENDS` for each line. */
let stride: usize = 0;

const SPARE_VECTOR = memory.data(16, 16);

/** By way of memory, so that V8 keeps a constant in a register, and does not build it anew in each turn of a loop. */
function held(constant: v128): v128 {
  v128.store(SPARE_VECTOR, constant);
  return v128.load(SPARE_VECTOR);
}

export function cellStart(row: usize, column: usize): usize {
  return load<u32>(CELL_ENDS - 4 + row * stride + 4 * column) + 1;
}

export function cellEnd(row: usize, column: usize): usize {
  return load<u32>(CELL_ENDS + row * stride + 4 * column);
}

/** Returns how many cells it found. A quote ends one too, so that `rowsEndingIn` trips over it. */
function findCellEnds(start: usize, end: usize, separator: i32): usize {
  store<u32>(CELL_ENDS - 4, start - 1);
  const feeds = held(i8x16.splat(i8(LF)));
  const returns = held(i8x16.splat(i8(CR)));
  const quotes = held(i8x16.splat(i8(QUOTE)));
  const separators = held(i8x16.splat(i8(separator)));
  let to = CELL_ENDS;
  for (let at = start; at < end; at += 16) {
    if (to >= CELL_ENDS + 4 * MOST_CELLS) break;
    const bytes = v128.load(at);
    const lineEnds = v128.or(i8x16.eq(bytes, feeds), i8x16.eq(bytes, returns));
    let found = i8x16.bitmask(v128.or(lineEnds, v128.or(i8x16.eq(bytes, separators), i8x16.eq(bytes, quotes))));
    const next = to + 4 * popcnt(found);
    // Four at a time, whether there are so many or not: a branch on their number could not be predicted.
    do {
      store<u32>(to, at + ctz(found));
      found &= found - 1;
      store<u32>(to, at + ctz(found), 4);
      found &= found - 1;
      store<u32>(to, at + ctz(found), 8);
      found &= found - 1;
      store<u32>(to, at + ctz(found), 12);
      found &= found - 1;
      to += 16;
    } while (found !== 0);
    to = next;
  }
  while (usize(load<u32>(to - 4)) >= end) to -= 4;
  return (to - CELL_ENDS) / 4;
}

/** How many of the first `rows` have `byte` after this column. */
function rowsEndingIn(column: usize, byte: i32, rows: usize): usize {
  const step = stride;
  const first = CELL_ENDS + 4 * column;
  const last = first + rows * step;
  for (let cell = first; cell < last; cell += step) if (byteAt(load<u32>(cell)) !== byte) return (cell - first) / step;
  return rows;
}

/** How many of the first `rows` have nothing in this column. */
export function emptyCells(column: usize, rows: usize): usize {
  let row: usize = 0;
  while (row < rows && cellStart(row, column) === cellEnd(row, column)) row++;
  return row;
}

/** Returns how many lines from `start` on have as many cells as the first, and end as it does. */
export function findGrid(start: usize, end: usize, separator: i32, mostRows: usize): usize {
  const cells = findCellEnds(start, end, separator);
  let last: usize = 0;
  while (last < cells && !isLineEnd(byteAt(cellEnd(0, last)))) last++;
  if (last === cells) return 0;
  const lineEnd = cellEnd(0, last);
  const hasBoth = byteAt(lineEnd) === CR && lineEnd + 1 < end && byteAt(lineEnd + 1) === LF;
  cellCount = last + 1;
  stride = 4 * (cellCount + usize(hasBoth));
  let rows = min(mostRows, (4 * cells) / stride);
  for (let column: usize = 0; column < last; column++) rows = rowsEndingIn(column, separator, rows);
  rows = rowsEndingIn(last, byteAt(lineEnd), rows);
  if (hasBoth) return emptyCells(cellCount, rowsEndingIn(cellCount, LF, rows));
  // Among lines that end in CR alone, one may end in both. Its LF starts a line that is no row, and must not be left over.
  for (let row: usize = 0; byteAt(lineEnd) === CR && row < rows; row++)
    if (cellEnd(row, last) + 1 < end && byteAt(cellEnd(row, last) + 1) === LF) return row;
  return rows;
}

/** By the lane of the decimal mark, or 16 for none: the lanes that close the digits up over it, and what to divide by. */
const CLOSE_UP = memory.data(16 * 17, 16);
const DIVISORS = memory.data(16 * 17, 16);
for (let mark = 0; mark <= 16; mark++) {
  // A mark at the very end stays in, and so fails as a digit.
  for (let lane = 0; lane < 16; lane++)
    store<u8>(CLOSE_UP + 16 * mark + lane, mark < 15 && lane <= mark ? lane - 1 : lane);
  store<f64>(DIVISORS + 16 * mark, powerOfTen(max(0, 15 - mark)));
}

/** From its byte n on, this keeps the last n lanes of a vector. */
const LAST_LANES = memory.data<i64>([0, 0, -1, -1]);

/** By the first byte of a cell: its sign as a factor, and how many bytes the sign takes. */
const SIGNS = memory.data(16 * 256, 16);
for (let byte = 0; byte < 256; byte++) {
  store<f64>(SIGNS + 16 * byte, byte === MINUS ? -1 : 1);
  store<u32>(SIGNS + 16 * byte, u32(isSign(byte)), 8);
}

/**
 * Reads cells of up to 15 digits and a mark, from `firstRow` on, and returns the row of the first other one. The digits
 * and the power of ten are both exact in a double, so the one division rounds correctly.
 */
function readShortCells(column: usize, mark: i32, values: usize, firstRow: usize, rows: usize): usize {
  const zeros = held(i8x16.splat(i8(ZERO)));
  const nines = held(i8x16.splat(9));
  const marks = held(i8x16.splat(i8((mark < 0 ? LF : mark) ^ ZERO)));
  const toPairs = held(i16x8.splat(10 * 256 + 1));
  const toFours = held(i16x8(100, 1, 100, 1, 100, 1, 100, 1));
  const toEights = held(i16x8(10_000, 1, 10_000, 1, 0, 0, 0, 0));
  const step = stride;
  const valuesEnd = values + 8 * rows;
  let to = values + 8 * firstRow;
  for (let cell = CELL_ENDS - 4 + firstRow * step + 4 * column; to < valuesEnd; cell += step, to += 8) {
    const before: usize = load<u32>(cell);
    const end: usize = load<u32>(cell, 4);
    const sign = usize(load<u8>(before, 1)) << 4;
    const spare = end - before - load<u32>(sign, SIGNS + 8) - 2;
    if (spare >= 15) break;
    const written = v128.and(v128.xor(v128.load(end - 16), zeros), v128.load(spare, LAST_LANES + 1));
    const entry = usize(ctz(i8x16.bitmask(i8x16.eq(written, marks)) | 0x10000)) << 4;
    const digits = v128.swizzle(written, v128.load(entry, CLOSE_UP));
    if (v128.any_true(i8x16.sub_sat_u(digits, nines))) break;
    const fours = i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(digits, toPairs), 8), toFours);
    const eights = i64x2.extract_lane(i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(fours, fours), toEights), 0);
    const whole = f64((eights & 0xffffffff) * 100_000_000 + (eights >>> 32));
    store<f64>(to, (whole / load<f64>(entry, DIVISORS)) * load<f64>(sign, SIGNS));
  }
  return (to - values) / 8;
}

/** Stores the numbers of a column at `values`, and returns how many of the first `rows` have one. */
export function readColumn(
  column: usize,
  mark: i32,
  isOfFile: bool,
  mayBeBlank: bool,
  largest: f64,
  values: usize,
  rows: usize,
): usize {
  for (let row: usize = 0, nextTry: usize = 0; row < rows; row++) {
    if (row >= nextTry) {
      const from = row;
      row = readShortCells(column, mark, values, from, rows);
      if (row === rows) break;
      // A column of long numbers would fail at every cell.
      if (row === from) nextTry = row + 16;
    }
    const to = values + 8 * row;
    const end = cellEnd(row, column);
    let start = cellStart(row, column);
    while (start < end && byteAt(start) === SPACE) start++;
    let at = readNumber(start, mark, isOfFile, to);
    if (at === 0) {
      if (!mayBeBlank) return row;
      store<f64>(to, f64.NaN);
      at = endOfNoValue(start);
    }
    while (at < end && byteAt(at) === SPACE) at++;
    if (at !== end || abs(load<f64>(to)) >= largest) return row;
  }
  return rows;
}
