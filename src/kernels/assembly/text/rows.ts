// The rows of a file.
import { byteAt, CR, isDigit, isLineEnd, isSign, LF, POINT, QUOTE, SPACE, TAB } from './bytes';
import { cellCount, cellEnd, cellStart, emptyCells, findGrid, readColumn } from './grid';
import { endOfNoValue, readNumber } from './numbers';

/** What to do with a cell, as in ../../text.ts. From 0 up, it is the place of the cell's number. */
const STAMP_START = -2;
const STAMP_END = -3;
const STAMP = -4;
const MUST_BE_EMPTY = -5;
const TIME = 0;

/** A line that starts with a word may be a footer, so it passes only where it has a time and is far from the end. */
function mayStartRow(byte: i32, separator: i32, isNumberFirst: bool, mayBeWord: bool): bool {
  if (isSign(byte) || byte === POINT || byte === SPACE || byte === TAB || byte === separator) return true;
  return byte === QUOTE ? isNumberFirst || mayBeWord : mayBeWord && byte >= 0x41 && byte <= 0x7a;
}

function matches(bytes: v128, byte: i32): v128 {
  return i8x16.eq(bytes, i8x16.splat(i8(byte)));
}

/** The end of a cell that is not read, or 0 if its quotes are left open. */
function endOfCell(start: usize, oneEnd: i32, otherEnd: i32): usize {
  let at = start;
  for (; byteAt(at) === QUOTE; at++) for (at++; byteAt(at) !== QUOTE; at++) if (isLineEnd(byteAt(at))) return 0;
  let found = 0;
  for (; found === 0; at += 16) {
    const bytes = v128.load(at);
    const lineEnds = v128.or(matches(bytes, LF), matches(bytes, CR));
    const cellEnds = v128.or(matches(bytes, oneEnd), matches(bytes, otherEnd));
    found = i8x16.bitmask(v128.or(lineEnds, cellEnds));
  }
  return at - 16 + ctz(found);
}

/** The rows from `start` on that make a grid. The arguments are those of `scanRows`. */
function scanGrid(
  start: usize,
  end: usize,
  wordsUpTo: usize,
  shift: usize,
  columns: usize,
  columnCount: usize,
  fewestCells: usize,
  separator: i32,
  isTimed: bool,
  mayLackTime: bool,
  values: usize,
  ends: usize,
  stamps: usize,
  mostRows: usize,
): usize {
  let rows = findGrid(start, end, separator, mostRows);
  if (cellCount < fewestCells || cellCount > columnCount) return 0;
  for (let row: usize = 0, at = start; row < rows; row++) {
    const byte = byteAt(at);
    if (!isDigit(byte) && !mayStartRow(byte, separator, false, isTimed && at < wordsUpTo)) rows = row;
    at = cellStart(row + 1, 0);
    store<u32>(ends + 4 * row, at + shift);
  }
  for (let column: usize = 0; column < cellCount; column++) {
    const action = load<i32>(columns + 8 * column);
    if (action >= 0) {
      const mark = load<i32>(columns + 8 * column, 4);
      const mayBeBlank = isTimed && (action !== TIME || mayLackTime);
      rows = readColumn(column, mark, true, mayBeBlank, Infinity, values + 8 * usize(action) * mostRows, rows);
    }
    if (action === MUST_BE_EMPTY) rows = emptyCells(column, rows);
    for (let row: usize = 0; (action === STAMP || action === STAMP_START) && row < rows; row++) {
      let at = cellStart(row, column);
      while (byteAt(at) === SPACE || (byteAt(at) === TAB && separator !== TAB)) at++;
      store<u32>(stamps + 8 * row, at + shift);
    }
    for (let row: usize = 0; (action === STAMP || action === STAMP_END) && row < rows; row++)
      store<u32>(stamps + 8 * row, cellEnd(row, column) + shift, 4);
  }
  return rows;
}

/**
 * Returns how many rows it read. `columns` has an action and a decimal mark for each of `columnCount`. A `separator` of -1
 * stands for runs of blanks. `values` has `mostRows` doubles for each place. `ends` gets the end of each row, and `stamps`
 * the start and end of its time stamp, all as `origin` + their distance from `start`.
 */
export function scanRows(
  start: usize,
  end: usize,
  wordsUpTo: usize,
  origin: usize,
  columns: usize,
  columnCount: usize,
  fewestCells: usize,
  separator: i32,
  isTimed: bool,
  mayLackTime: bool,
  values: usize,
  ends: usize,
  stamps: usize,
  mostRows: usize,
): usize {
  const padding = separator === TAB ? SPACE : TAB;
  const shift = origin - start;
  let row: usize = 0;
  if (separator >= 0)
    row = scanGrid(
      start,
      end,
      wordsUpTo,
      shift,
      columns,
      columnCount,
      fewestCells,
      separator,
      isTimed,
      mayLackTime,
      values,
      ends,
      stamps,
      mostRows,
    );
  for (let reached = row > 0 ? cellStart(row, 0) : start; reached < end && row < mostRows; row++) {
    let at = reached;
    let byte = byteAt(at);
    if (!isDigit(byte) && !mayStartRow(byte, separator, load<i32>(columns) >= 0, isTimed && at < wordsUpTo)) break;
    let column: usize = 0;
    while (true) {
      while (byte === SPACE || byte === padding) byte = byteAt(++at);
      const action = load<i32>(columns + 8 * column);
      if (action >= 0) {
        const isQuoted = byte === QUOTE;
        if (isQuoted) at++;
        const to = values + 8 * (usize(action) * mostRows + row);
        const numberEnd = readNumber(at, load<i32>(columns + 8 * column, 4), true, to);
        if (numberEnd !== 0) {
          at = numberEnd;
        } else {
          // A blank or NaN is a missing value if the row has a time. Without one, the row itself may be empty.
          if (!isTimed || (action === TIME && !mayLackTime) || separator < 0) return row;
          store<f64>(to, f64.NaN);
          at = endOfNoValue(at);
        }
        if (isQuoted && byteAt(at++) !== QUOTE) return row;
      } else if (action !== MUST_BE_EMPTY) {
        if (action === STAMP || action === STAMP_START) store<u32>(stamps + 8 * row, at + shift);
        at = endOfCell(at, separator < 0 ? SPACE : separator, separator < 0 ? TAB : separator);
        if (at === 0) return row;
        if (action <= STAMP_END) store<u32>(stamps + 8 * row, at + shift, 4);
      }

      byte = byteAt(at);
      if (byte !== separator) {
        const cellEnd = at;
        while (byte === SPACE || byte === padding) byte = byteAt(++at);
        if (isLineEnd(byte)) break;
        if (byte !== separator && (separator >= 0 || at === cellEnd)) return row;
      }
      if (byte === separator) byte = byteAt(++at);
      if (++column === columnCount) return row;
    }
    if (column + 1 < fewestCells) break;
    if (byte === CR && at + 1 < end && byteAt(at + 1) === LF) at++;
    reached = at + 1;
    store<u32>(ends + 4 * row, reached + shift);
  }
  return row;
}
