import { expect, test } from 'vitest';
import { csvCell, csvLine } from '../../src/text/csv.js';

test('numbers keep every digit and their sign, and unknown figures are empty', () => {
  expect(csvLine([-0.1234567890123, Number.NaN, null, undefined, true])).toBe('-0.1234567890123,,,,true\n');
});

test.each([
  ['=1+1', "'=1+1"],
  [' @SUM(A1)', "' @SUM(A1)"],
  ['-top', "'-top"],
  ['a "b", c', '"a ""b"", c"'],
  ['a;=1', '"a;=1"'],
  ['two\nlines', '"two\nlines"'],
])('the text %j stays text in a spreadsheet', (text, cell) => {
  expect(csvCell(text)).toBe(cell);
});
