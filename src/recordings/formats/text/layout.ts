import { findUnit } from '../../../signal/units.js';
import { UserError } from '../../../signal/user-error.js';
import { decode8Bit } from '../../../text/encoding.js';
import { excerpt } from '../../../text/excerpt.js';
import { splitLines } from '../../../text/lines.js';
import { isNamedAs, readHeading, rolesNamed } from '../../columns/headings.js';
import { type Column, type Heading, NoRowsError } from '../../format.js';
import type { Reading } from '../../options.js';
import { cleanLine, hasOpenQuote, QUOTED_LINES, type Separator, splitCells } from './cells.js';
import { areNames, cellsOverColumns, findColumns, OPTIONAL } from './header.js';
import { RUN_BYTES } from './runs.js';
import { findTable, isPlainRow, isPoorRow, isRow, type Table } from './table.js';
import { twincatHeader } from './twincat.js';
import { wellLogHeader } from './well-log.js';

export interface Layout extends Table {
  /** The name of the file, for messages. */
  file: string;
  /** Every line above the first row. */
  preamble: string[];
  columns: Column[];
  labview: boolean;
  /** The number that the header gives for "no value". */
  noValue: number | undefined;
  /** Why a line that looks like the header could not be used. */
  headerProblem: string | undefined;
  warnings: string[];
}

/** A table of settings above the real one is no longer than this. */
const SETTINGS_LINES = 200;
const PREAMBLE_LINES = 2000;

/**
 * Moves a quoted cell of several lines down to its last one, so that the lines keep their numbers.
 * Returns the line on which each such record began, by the line on which it now stands.
 */
function joinQuotedLines(lines: string[]): Map<number, number> {
  const beginnings = new Map<number, number>();
  for (let first = 0; first < Math.min(lines.length, SETTINGS_LINES); first++) {
    if (!hasOpenQuote(lines[first])) continue;
    const more = lines.slice(first + 1, first + QUOTED_LINES).findIndex((line) => line.includes('"')) + 1;
    const joined = lines.slice(first, first + more + 1).join(' ');
    if (more === 0 || (hasOpenQuote(lines[first + more].replace(/^[^"]*"/, '')) && !hasOpenQuote(joined))) continue;
    lines.fill('', first, first + more + 1);
    lines[first + more] = joined;
    beginnings.set(first + more, beginnings.get(first) ?? first);
  }
  return beginnings;
}

/** As Excel's `sep=;` and LabVIEW's `Separator` line state it. */
function statedSeparator(lines: string[]): Separator | undefined {
  const labview = lines.slice(0, 5).map((line) => /^Separator([\t,])(?:Tab|Comma)/.exec(line)?.[1]);
  return (/^sep=([\t,;|])$/.exec(lines[0])?.[1] ?? labview.find(Boolean)) as Separator | undefined;
}

function namesTorque(cells: string[]): boolean {
  return cells.some((cell, index) => {
    const { name, unit } = readHeading(index, cell);
    return isNamedAs('torque', name) || findUnit(unit ?? name, 'torque');
  });
}

/** The line that plainly names the columns, or -1. */
function findHeader(lines: string[], table: Table): number {
  let [numbers, texts] = [0, 0];
  for (const [i, line] of lines.entries()) {
    if (line.startsWith('X_Value')) return i;
    const isText = !/^\P{L}*\d/u.test(line);
    if (isText ? ++texts > PREAMBLE_LINES : ++numbers > SETTINGS_LINES) break;
    const cells = isText && !isRow(table, line) && cellsOverColumns(line, table);
    if (cells && areNames(cells, table) && namesTorque(cells) && rolesNamed(cells) >= Math.min(2, cells.length))
      return i;
  }
  return -1;
}

function findFirstRow(lines: string[], table: Table): number {
  // Numbers above the first true header, such as a calibration table, are not rows.
  const header = findHeader(lines, table);
  const rowBelow = (top: number): number => lines.findIndex((line, i) => i > top && isRow(table, line));
  const [above, below] = [rowBelow(-1), rowBelow(header)];
  const rowsAbove = (): number => lines.slice(above, header).filter((line) => isPlainRow(table, line)).length;
  const isMainTable =
    below >= 0 && (lines[header]?.startsWith('X_Value') || above === below || lines.length - below > rowsAbove());
  let first = isMainTable ? below : above;
  for (let i = first - 1; i >= 0 && (lines[i].trim() === '' || isPoorRow(table, lines[i])); i--) {
    if (lines[i].trim() !== '') first = i;
  }
  return first;
}

function headerProblem(preamble: string[], columns: Heading[], { separator, kinds }: Table): string | undefined {
  const at = preamble.findLastIndex((line) => line.trim() !== '');
  if (at < 0 || columns.some(({ heading }) => heading)) return undefined;
  const names = splitCells(preamble[at], separator);
  if (rolesNamed(names) < Math.min(2, names.length)) return undefined;
  const cause = separator === ',' && names.length < kinds.length ? ' (are there commas within the numbers?)' : '';
  return `line ${at + 1} has ${names.length} names, but the rows have ${kinds.length} cells${cause}`;
}

/** What may have been misunderstood above the table. */
function doubtsAbout(preamble: string[], columns: Heading[], table: Table): string[] {
  const doubts: string[] = [];
  const unused = preamble.flatMap((line, i) => (i < PREAMBLE_LINES && isPlainRow(table, line) ? i + 1 : []));
  if (unused.length > 0)
    doubts.push(
      `:${unused[0]}: the numbers above the header, in ${unused.length === 1 ? 'this line' : `${unused.length} lines`}, are not used`,
    );
  const { separator, kinds } = table;
  if (separator === ',' && columns.slice(kinds.length).some(({ name }) => !OPTIONAL.test(name))) {
    doubts.push(
      `: the header has ${columns.length} names, but the rows have ${kinds.length} cells. If a name holds a comma, give the columns by number`,
    );
  }
  return doubts;
}

/**
 * Finds the table in the first run of lines of a file. `header` names columns that the lines do not;
 * so does `earlier`, the file before this one, where a long recording was cut into pieces.
 */
export function findLayout(
  file: string,
  head: Buffer,
  reading: Reading,
  { header, earlier }: { header: string | undefined; earlier: Layout | undefined },
): Layout {
  const lines = splitLines(decode8Bit(head));
  for (let i = 0; i < Math.min(lines.length, SETTINGS_LINES); i++) lines[i] = cleanLine(lines[i]);
  const beginnings = joinQuotedLines(lines);
  const oneColumn = (): boolean =>
    reading.decimalMark === ',' ||
    // A whole number has no zero in front, as the 05 of 12,05 has.
    lines.slice(0, PREAMBLE_LINES).some((line) => /^ *-?\d+,0\d+ *$/.test(line)) ||
    lines.slice(0, SETTINGS_LINES).some((line) => !line.includes(',') && namesTorque([line]));
  const labview = lines[0].startsWith('LabVIEW Measurement');
  const log = wellLogHeader(lines);
  const body = log ? lines.map((line, i) => (i > log.dataMark ? line : '')) : lines;
  const table = findTable(body, reading.separator ?? statedSeparator(lines), oneColumn);
  const firstRow = table ? findFirstRow(body, table) : -1;
  if (!table || firstRow < 0) {
    const text = lines.find((line) => line.trim() !== '');
    if (text === undefined) throw new NoRowsError(`${file}: is empty`);
    const where = head.length > RUN_BYTES / 2 ? ' in its first megabyte' : '';
    const filled = lines.filter(Boolean);
    const isHeaderOnly = earlier
      ? filled.length <= earlier.preamble.length
      : filled.slice(-2).some((line) => namesTorque([line]));
    throw new (isHeaderOnly ? NoRowsError : UserError)(
      `${file}: has no rows of numbers${where}; it starts with "${excerpt(text)}". ` +
        'Columns may be separated by commas, semicolons, tabs, | or spaces',
    );
  }
  const preamble = lines.slice(0, beginnings.get(firstRow) ?? firstRow);
  const wanted = [reading.time, reading.torque, reading.speed].filter((name) => name !== undefined);
  // Names that are more or fewer than the columns may be over the wrong ones.
  const dialect = log?.headings.length === table.kinds.length ? log : twincatHeader(preamble, table);
  const own =
    dialect?.headings ??
    findColumns(
      header === undefined ? preamble : [header],
      table,
      wanted.filter((name) => !/^\d+$/.test(name)),
    );
  const continues =
    firstRow === 0 && !header && earlier?.separator === table.separator && earlier.kinds.length === table.kinds.length;
  // Rows of the preamble must not pass as evidence of what the columns hold.
  const settings = new Set(preamble.slice(0, PREAMBLE_LINES).map((line) => splitCells(line, table.separator).join()));
  const rows = table.rows.filter((cells) => !settings.has(cells.join()));
  const columns = (continues ? earlier.columns : own).map((heading): Column => {
    const kind = table.kinds[heading.index];
    const examples = rows.map((cells) => cells[heading.index] ?? '');
    return { ...heading, kind: kind ?? 'empty', examples, isPlaceholder: labview && kind === 'empty' };
  });
  const problem = headerProblem(preamble, columns, table);
  const doubts = problem
    ? [`: the header is not used: ${problem}`]
    : dialect
      ? []
      : doubtsAbout(preamble, columns, table);
  return {
    ...table,
    rows,
    file,
    preamble,
    columns,
    labview,
    noValue: log?.noValue,
    headerProblem: problem,
    warnings: doubts.map((doubt) => file + doubt),
  };
}
