import { findUnit } from '../signal/units.js';
import { UserError } from '../signal/user-error.js';
import { cleanLine, excerpt, hasOpenQuote, QUOTED_LINES, splitCells } from './cells.js';
import { decode8Bit } from './encoding.js';
import { areNames, cellsOverColumns, findColumns } from './header.js';
import { type Column, isNamedAs, readHeading, rolesNamed } from './headings.js';
import { HEAD_BYTES } from './lines.js';
import type { Reading } from './options.js';
import { findTable, isPoorRow, isRow, type Table } from './table.js';

export interface Layout extends Table {
  /** The name of the file, for messages. */
  file: string;
  /** Every line above the first row. */
  preamble: string[];
  columns: Column[];
  labview: boolean;
  /** Why a line that looks like the header could not be used. */
  headerProblem: string | undefined;
}

/** A table of settings above the real one is no longer than this. */
const SETTINGS_LINES = 200;

/** Moves the rest of a quoted cell up to its first line, so that the lines keep their numbers. */
function joinQuotedLines(lines: string[]): void {
  for (let first = 0; first < Math.min(lines.length, SETTINGS_LINES); first++) {
    if (!hasOpenQuote(lines[first])) continue;
    const more = lines.slice(first + 1, first + QUOTED_LINES).findIndex((line) => line.includes('"')) + 1;
    const joined = lines.slice(first, first + more + 1).join(' ');
    if (more === 0 || (hasOpenQuote(lines[first + more].replace(/^[^"]*"/, '')) && !hasOpenQuote(joined))) continue;
    lines.fill('', first, first + more + 1);
    lines[first + more] = joined;
  }
}

function namesTorque(cells: string[]): boolean {
  return cells.some((cell, index) => {
    const { name, unit } = readHeading(index, cell);
    return isNamedAs('torque', name) || findUnit(unit ?? name, 'torque');
  });
}

function findFirstRow(lines: string[], table: Table): number {
  const isHeader = (line: string): boolean => {
    const cells = /\p{L}/u.test(line) && !isRow(table, line) && cellsOverColumns(line, table);
    return cells
      ? areNames(cells, table) && namesTorque(cells) && rolesNamed(cells) >= Math.min(2, cells.length)
      : false;
  };
  // Numbers above the first true header, such as a calibration table, are not rows.
  const header = lines.slice(0, SETTINGS_LINES).findIndex((line) => line.startsWith('X_Value') || isHeader(line));
  const rowBelow = (top: number): number => lines.findIndex((line, i) => i > top && isRow(table, line));
  const [above, below] = [rowBelow(-1), rowBelow(header)];
  const isMainTable = below >= 0 && (lines[header]?.startsWith('X_Value') || lines.length - below > header - above);
  let first = isMainTable ? below : above;
  for (let i = first - 1; i >= 0 && (lines[i].trim() === '' || isPoorRow(table, lines[i])); i--) {
    if (lines[i].trim() !== '') first = i;
  }
  return first;
}

function headerProblem(preamble: string[], columns: Column[], { separator, kinds }: Table): string | undefined {
  const at = preamble.findLastIndex((line) => line.trim() !== '');
  if (at < 0 || columns.some(({ heading }) => heading)) return undefined;
  const names = splitCells(preamble[at], separator);
  if (rolesNamed(names) < Math.min(2, names.length)) return undefined;
  const cause = separator === ',' && names.length < kinds.length ? ' (are there commas within the numbers?)' : '';
  return `line ${at + 1} has ${names.length} names, but the rows have ${kinds.length} cells${cause}`;
}

/** Finds the table in the first run of lines of a file. */
export function findLayout(file: string, head: Buffer, reading: Reading): Layout {
  const lines = decode8Bit(head).split(/\r\n|\r|\n/);
  for (let i = 0; i < Math.min(lines.length, SETTINGS_LINES); i++) lines[i] = cleanLine(lines[i]);
  joinQuotedLines(lines);
  const oneColumn = (): boolean =>
    reading.decimalMark === ',' ||
    lines.slice(0, SETTINGS_LINES).some((line) => !line.includes(',') && namesTorque([line]));
  const labview = lines[0].startsWith('LabVIEW Measurement');
  const table = findTable(lines, oneColumn);
  const firstRow = table ? findFirstRow(lines, table) : -1;
  if (!table || firstRow < 0) {
    const text = lines.find((line) => line.trim() !== '');
    if (text === undefined) throw new UserError(`${file}: is empty`);
    const where = head.length > HEAD_BYTES / 2 ? ' in its first megabyte' : '';
    throw new UserError(
      `${file}: has no rows of numbers${where}; it starts with "${excerpt(text)}". ` +
        'Columns may be separated by commas, semicolons, tabs, | or spaces',
    );
  }
  const preamble = lines.slice(0, firstRow);
  const wanted = [reading.time, reading.torque, reading.speed].filter((name) => name !== undefined);
  const columns = findColumns(
    preamble,
    table,
    wanted.filter((name) => !/^\d+$/.test(name)),
  );
  // Rows of the preamble must not pass as evidence of what the columns hold.
  const settings = new Set(preamble.slice(0, SETTINGS_LINES).map((line) => splitCells(line, table.separator).join()));
  const rows = table.rows.filter((cells) => !settings.has(cells.join()));
  return { ...table, rows, file, preamble, columns, labview, headerProblem: headerProblem(preamble, columns, table) };
}
