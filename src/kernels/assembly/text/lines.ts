// The lines of a wire.
import { byteAt, isLineEnd, LF, SPACE, TAB } from './bytes';
import { cellCount, cellEnd, cellStart, findGrid, readColumn } from './grid';
import { readNumber } from './numbers';

let reached: usize = 0;

/** The start of the first line that `scanLines` did not read. */
export function endOfLines(): usize {
  return reached;
}

/** The byte that follows the first number of a line, or -2 for none. */
function byteAfterNumber(start: usize, mark: i32, spare: usize): i32 {
  let at = start;
  while (byteAt(at) === SPACE) at++;
  at = readNumber(at, mark, false, spare);
  return at === 0 ? -2 : byteAt(at);
}

/** The lines from `start` on that make a grid. The arguments are those of `scanLines`. */
function scanGrid(
  start: usize,
  end: usize,
  fieldCount: usize,
  mark: i32,
  separator: i32,
  longestLine: usize,
  largestValue: f64,
  values: usize,
  mostRows: usize,
): usize {
  let rows = findGrid(start, end, separator, mostRows);
  if (cellCount !== fieldCount) return 0;
  for (let row: usize = 0; row < rows; row++)
    if (cellEnd(row, fieldCount - 1) - cellStart(row, 0) > longestLine) rows = row;
  for (let field: usize = 0; field < fieldCount; field++)
    rows = readColumn(field, mark, false, false, largestValue, values + 8 * field * mostRows, rows);
  return rows;
}

/**
 * Returns how many lines it read, not counting empty ones. `values` has `mostRows` doubles for each field. Fields are
 * parted by `oneSeparator` or `otherSeparator`, each -1 for none, or else all by blanks.
 */
export function scanLines(
  start: usize,
  end: usize,
  prefix: usize,
  prefixLength: usize,
  fieldCount: usize,
  mark: i32,
  oneSeparator: i32,
  otherSeparator: i32,
  blanksSeparate: bool,
  longestLine: usize,
  largestValue: f64,
  values: usize,
  mostRows: usize,
): usize {
  const lastField = fieldCount - 1;
  let row: usize = 0;
  reached = start;
  while (reached < end && isLineEnd(byteAt(reached))) reached++;
  if (prefixLength === 0 && reached < end) {
    const first = byteAfterNumber(reached, mark, values);
    const isSeparator =
      first === oneSeparator || first === otherSeparator || (blanksSeparate && (first === SPACE || first === TAB));
    if (isSeparator || fieldCount === 1)
      row = scanGrid(
        reached,
        end,
        fieldCount,
        mark,
        isSeparator ? first : LF,
        longestLine,
        largestValue,
        values,
        mostRows,
      );
    if (row > 0) reached = cellStart(row, 0);
  }
  for (; reached < end && row < mostRows; ) {
    let at = reached;
    if (isLineEnd(byteAt(at))) {
      reached++;
      continue;
    }
    for (let i: usize = 0; i < prefixLength; i++) if (byteAt(at++) !== byteAt(prefix + i)) return row;

    let separators: usize = 0;
    let byte = 0;
    for (let field: usize = 0; ; field++) {
      while (byteAt(at) === SPACE) at++;
      const to = values + 8 * (field * mostRows + row);
      const numberEnd = readNumber(at, mark, false, to);
      if (numberEnd === 0 || abs(load<f64>(to)) >= largestValue) return row;
      at = numberEnd;
      for (byte = byteAt(at); byte === SPACE; ) byte = byteAt(++at);
      if (field === lastField) break;
      if (byte === oneSeparator || byte === otherSeparator) {
        separators++;
        at++;
      } else if (blanksSeparate && byte === TAB) at++;
      else if (!blanksSeparate || at === numberEnd) return row;
    }
    if ((byte === oneSeparator || byte === otherSeparator) && separators === lastField) byte = byteAt(++at);
    if (!isLineEnd(byte) || (separators !== 0 && separators !== lastField) || at - reached > longestLine) break;
    reached = at + 1;
    row++;
  }
  return row;
}
