/** Finds the table among the first lines of a file: its separator, its width and what its columns hold. */
import type { ValueKind } from '../../format.js';
import { ALIGNED, isComment, isLabel, isNoValue, isValue, kindOf, type Separator, splitRow } from './cells.js';

export interface Table {
  separator: Separator;
  /** What each column mostly holds. */
  kinds: ValueKind[];
  /** A row with fewer cells than this is incomplete. */
  fewestCells: number;
  /** Rows from all over the head, in order. */
  rows: string[][];
  /** Those with every cell, as written, which shows where aligned columns stand. */
  wholeRows: string[];
}

/** A tie goes to the first. */
const SEPARATORS: Separator[] = ['\t', ';', '|', ',', ALIGNED];
/** Lines such as `Sample rate,1000` are rows only when there is nothing better. */
const LABELLED_WEIGHT = 0.02;

/** Runs of blanks fit other tables too, but lose their empty cells. */
const ALIGNED_WEIGHT = 0.75;

const HEADED_LINES = 40;

/** The first and last lines, and others from in between. */
function spread(lines: string[], each: number): string[] {
  const step = Math.ceil(lines.length / each);
  return lines.filter(
    (line, i) => (i < each || i % step === 0 || i >= lines.length - each) && /\d/.test(line) && !isComment(line),
  );
}

function digitCount(text: string): number {
  return text.replace(/\D/g, '').length;
}

/** How well the cells explain the digits of their line, from 0 to 1. */
function fit(cells: string[]): number {
  const explained = digitCount(cells.filter((cell) => isValue(kindOf(cell))).join(''));
  return explained && (explained / digitCount(cells.join(''))) * (kindOf(cells[0]) === 'word' ? LABELLED_WEIGHT : 1);
}

/** The total fit of the rows of each width. */
function fitByWidth(rows: string[][]): Map<number, number> {
  const totals = new Map<number, number>();
  for (const cells of rows) totals.set(cells.length, (totals.get(cells.length) ?? 0) + fit(cells));
  return totals;
}

/** `oneColumn` settles whether a file of lines such as `12,5` has one column or two. */
function findSeparator(lines: string[], oneColumn: () => boolean): Separator {
  const sample = spread(lines, 16);
  const scores = SEPARATORS.map((separator) => {
    const rows = sample
      .filter((line) => separator === ALIGNED || line.includes(separator))
      .map((line) => splitRow(line, separator));
    const total = Math.max(0, ...fitByWidth(rows.filter((cells) => cells.length > 1)).values());
    return separator === ALIGNED && sample.some((line) => /[\t;|]/.test(line)) ? ALIGNED_WEIGHT * total : total;
  });
  const best = Math.max(...scores);
  const whole = fitByWidth(sample.map((line) => [line.trim().replace(/^"([^"]*)"$/, '$1')])).get(1) ?? 0;
  if (whole > best || (whole === best && oneColumn())) return '\t';
  return SEPARATORS[scores.indexOf(best)];
}

function kindOfColumn(rows: string[][], column: number): ValueKind {
  const counts = { empty: 0, number: 0, stamp: 0, word: 0 };
  for (const cells of rows) counts[kindOf(cells[column] ?? '')]++;
  if (counts.word > 3 * (counts.number + counts.stamp)) return 'word';
  if (counts.stamp > counts.number) return 'stamp';
  return counts.number > 0 ? 'number' : 'empty';
}

export function findTable(lines: string[], stated: Separator | undefined, oneColumn: () => boolean): Table | undefined {
  const separator = stated ?? findSeparator(lines, oneColumn);
  const sample = spread(lines, 50);
  const numeric = sample
    .map((line) => splitRow(line, separator))
    .filter((cells) => cells.some((cell) => kindOf(cell) === 'number'));
  if (numeric.length === 0) return undefined;
  const unlabelled = numeric.filter((cells) => kindOf(cells[0]) !== 'word');
  const candidates = unlabelled.length > numeric.length * LABELLED_WEIGHT * 2 ? unlabelled : numeric;

  const fits = [...fitByWidth(candidates)].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  const [[usualWidth, bestFit]] = fits;
  // Some programs leave out empty cells at the end of a row.
  // Where channels have their own times, a slow one on the right may fill only the first few rows.
  const isOfTimes = (cells: string[]): boolean =>
    cells.filter((cell) => /^(?:Name$|time|zeit|temps|X_Value)/i.test(cell)).length > 1;
  const headed = lines
    .slice(0, HEADED_LINES)
    .map((line) => splitRow(line, separator))
    .find(isOfTimes)?.length;
  const isRegular = (width: number, total: number): boolean =>
    width === usualWidth ||
    (separator !== ALIGNED && total >= 2 && (total >= bestFit / 4 || (width === headed && width > usualWidth)));
  const widths = fits.filter(([width, total]) => isRegular(width, total)).map(([width]) => width);
  const rows = candidates.filter((cells) => widths.includes(cells.length));
  const kinds = Array.from({ length: Math.max(...widths) }, (_, column) => kindOfColumn(rows, column));
  const filled = kinds.findLastIndex((kind) => kind !== 'empty') + 1;
  const wholeRows = sample.filter((line) => {
    const cells = splitRow(line, separator);
    return (
      cells.length === kinds.length && kinds.every((kind, column) => !isValue(kind) || kindOf(cells[column]) === kind)
    );
  });
  return { separator, kinds, fewestCells: Math.min(filled, ...widths), rows, wholeRows };
}

/** A whole row of this table, though a cell or two may be damaged. */
export function isRow({ kinds, fewestCells, separator }: Table, line: string): boolean {
  const cells = splitRow(line, separator);
  if (isComment(line) || cells.length < fewestCells) return false;
  const found = cells.filter((_, column) => isValue(kinds[column])).map(kindOf);
  // Oscilloscopes write their settings to the left of the first rows, with an empty column between.
  const isBesideSetting = cells.slice(2, Math.max(0, kinds.findIndex(isValue))).includes('') && found.every(isValue);
  if (kinds[0] !== 'word' && isLabel(cells[0]) && !isBesideSetting) return false;
  const count = (kind: ValueKind): number => found.filter((each) => each === kind).length;
  return count('number') > 0 && count('number') + count('stamp') >= count('word');
}

/** A row with nothing wrong with it, which starts with a value. */
export function isPlainRow({ kinds, separator }: Table, line: string): boolean {
  const cells = /^\P{L}*\d/u.test(line) && !isComment(line) ? splitRow(line, separator) : [];
  return cells.length === kinds.length && cells.every((cell, column) => kindOf(cell) === kinds[column]);
}

/** A row that is incomplete or holds no values, as the first rows of a recording often are. */
export function isPoorRow({ separator }: Table, line: string): boolean {
  const [first = '', ...others] = splitRow(line, separator);
  const kind = kindOf(first);
  if (kind === 'number') return others.length > 0;
  if (kind === 'stamp') return others.length > 0 && others.every((cell) => kindOf(cell) !== 'stamp');
  return /[a-z]/i.test(first) && [first, ...others].every(isNoValue);
}
