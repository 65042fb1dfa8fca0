/** Reads the lines above a table: the names of its columns and their units. */

import { findUnit } from '../../../signal/units.js';
import { readHeading, rolesNamed, withoutBrackets } from '../../columns/headings.js';
import type { Heading } from '../../format.js';
import { ALIGNED, isNoValue, isValue, kindOf, splitCells, splitHeadings, withoutCommentMark } from './cells.js';
import type { Table } from './table.js';

/** How far above the first row the names may stand. catman writes about 30 lines in between. */
export const HEADER_LINES = 100;
/** Programs leave out such cells at the end of a row when they are empty. */
export const OPTIONAL = /comment|kommentar|remar[kq]|bemerkung|note|event|mark|alarm|message|status|info|flag/i;

/** Ways to cut a heading line over aligned columns, whose headings may hold spaces themselves. */
function alignedHeadings(line: string, { kinds }: Table): string[][] {
  const words = splitCells(line, ALIGNED);
  const withUnits = line.match(/\S+(?: +(?:in |en |\/ )?(?:\[[^\]]*\]|\([^)]*\)))?/g) ?? [];
  const ways = [line.trim().split(/\s{2,}|\t/), withUnits, words];
  // One heading may stand over a date and its time of day.
  const date = kinds.findIndex((kind, column) => kind === 'stamp' && kinds[column + 1] === 'stamp');
  return date < 0 ? ways : [...ways, ...ways.map((cells) => cells.toSpliced(date, 0, cells[date] ?? ''))];
}

/** A row of units over aligned columns, some of which have none. Each unit belongs to the column nearest below it. */
function unitsByPosition(line: string, { separator, kinds, wholeRows }: Table): string[] | undefined {
  const middles = (text: string): number[] =>
    Array.from(text.matchAll(/\S+/g), (word) => word.index + word[0].length / 2);
  const units = line.match(/\S+/g) ?? [];
  if (separator !== ALIGNED || !units.every((unit) => findUnit(withoutBrackets(unit)))) return undefined;
  const columns = middles(wholeRows.at(-1) ?? '');
  const places = middles(line).map((at) => {
    const distances = columns.map((middle) => Math.abs(middle - at));
    return distances.indexOf(Math.min(...distances));
  });
  const isClear = columns.length === kinds.length && new Set(places).size === units.length;
  return isClear ? kinds.map((_, column) => units[places.indexOf(column)] ?? '') : undefined;
}

/**
 * Headings may be shifted against their columns, by tabs added to line them up or by a separator at the start of only
 * the header or the rows. If they are as many as the filled columns, the first goes to the first of those, and so on.
 */
function headingsByRank(cells: string[], { separator, kinds }: Table): string[] | undefined {
  const headings = cells.filter(Boolean);
  const filled = kinds.flatMap((kind, column) => (kind === 'empty' ? [] : column));
  const last = cells.findLastIndex(Boolean);
  const isAskew = last >= kinds.length ? !OPTIONAL.test(cells[last]) : cells.length <= filled[filled.length - 1];
  const hasNoHoles =
    last - cells.findIndex(Boolean) < headings.length && filled[filled.length - 1] - filled[0] < filled.length;
  if (!isAskew || headings.length !== filled.length || (separator !== '\t' && !hasNoHoles)) return undefined;
  return kinds.map((_, column) => headings[filled.indexOf(column)] ?? '');
}

function separatedHeadings(line: string, table: Table): string[] | undefined {
  const needed = table.kinds.findLastIndex(isValue) + 1;
  const ways = [splitHeadings(line, table.separator), splitCells(line, table.separator)];
  // A row of units may stop after the last one.
  const areUnits = (cells: string[]): boolean =>
    cells.every((cell) => withoutBrackets(cell) !== cell && findUnit(withoutBrackets(cell)));
  return headingsByRank(ways[0], table) ?? ways.find((cells) => cells.length >= needed || areUnits(cells));
}

/** The cells of a line, if there is one for each column. */
export function cellsOverColumns(line: string, table: Table): string[] | undefined {
  const { separator, kinds } = table;
  const bare = withoutCommentMark(line);
  const exactly = (cells: string[]): boolean => cells.length === kinds.length;
  const own =
    separator === ALIGNED
      ? [bare, line].flatMap((text) => alignedHeadings(text, table)).find(exactly)
      : separatedHeadings(bare, table);
  // A header typed by hand may use another separator than the rows.
  const others = (): string[][] =>
    separator !== ALIGNED && bare.includes(separator)
      ? []
      : [splitCells(bare, ','), splitCells(bare, ';'), ...alignedHeadings(bare, table)];
  return own ?? others().find((cells) => exactly(cells) && rolesNamed(cells) >= 2) ?? unitsByPosition(line, table);
}

export function areNames(cells: string[], { kinds }: Table): boolean {
  const overValues = cells.filter((_, column) => isValue(kinds[column]));
  const words = overValues.filter((cell) => kindOf(cell) === 'word');
  return !cells.some((cell) => /^[:=]$/.test(cell)) && words.length > 0 && words.length >= overValues.length / 2;
}

/** How many known units a row of units holds; 0 for any other line. */
function unitCount(cells: string[] = []): number {
  const filled = cells.filter((cell, column) => !isNoValue(cell) && !(column === 0 && /unit|einheit/i.test(cell)));
  const known = filled.filter((cell) => findUnit(withoutBrackets(cell)));
  const brief = filled.filter((cell) => withoutBrackets(cell) !== cell || cell.length <= 5 || /[/:]/.test(cell));
  const plausible = new Set([...known, ...brief]).size >= new Set(filled).size * 0.6;
  const isName = (cell: string): boolean =>
    /^(?:torque|speed)\b/i.test(cell) || (known.length < 3 && /^(?:time|zeit|temps)\b/i.test(cell));
  const isSetting = (cell: string): boolean => cell !== '1' && kindOf(cell) === 'number';
  return plausible && !filled.some((cell) => isName(cell) || isSetting(cell)) ? known.length : 0;
}

/** How much a line looks like the names of the columns. `units` are those on the line below it. */
function scoreOfNames(cells: string[], units: string[] | undefined, isLast: boolean): number {
  // LabVIEW and catman mark theirs.
  if (cells[0] === 'X_Value' || / CH=\d+$/.test(cells[0])) return 20;
  // A line such as `Torque sensor,T40B` names one role too, so one role counts for little.
  const roles = rolesNamed(cells, units);
  const areSettings = cells.filter((cell) => /: |=/.test(cell)).length > cells.length / 2;
  return (roles > 1 ? 2 * roles : roles) + (isLast || units ? 1.5 : 0) - (areSettings ? 4 : 0);
}

/** `wanted` are names that the user gave, which show the line that was meant. */
export function findColumns(above: string[], table: Table, wanted: string[]): Heading[] {
  const lines = above
    .filter((line) => /[^\s,;:|=_-]/.test(line))
    .slice(-HEADER_LINES)
    .map((line) => cellsOverColumns(line, table));
  // Short names such as `No.,ms,CH1` pass for units too, until a better row of them follows.
  const holdsUnits = lines.map(unitCount).map((count, i, counts) => count > 0 && count >= (counts[i + 1] ?? 0));
  const scores = lines.map((cells, i) => {
    if (!cells || !areNames(cells, table)) return -9;
    const isWanted = cells.some((cell) => wanted.some((name) => name.toLowerCase() === cell.toLowerCase()));
    const units = holdsUnits[i + 1] ? lines[i + 1] : undefined;
    // Below names and their units, a row of longer words describes the columns.
    const named = holdsUnits[i - 1] ? lines[i - 2] : undefined;
    const describes = named && areNames(named, table) && rolesNamed(named, lines[i - 1]) >= rolesNamed(cells);
    return (isWanted ? 10 : 0) + (holdsUnits[i] || describes ? -2 : scoreOfNames(cells, units, i === lines.length - 1));
  });
  const best = Math.max(-8, ...scores);
  const at = scores.lastIndexOf(best);
  const names = lines[at] ?? [];
  const unitsAt = holdsUnits.findIndex((holds, i) => holds && i > at);
  const isLabviewUnits = (cells?: string[]): boolean => cells?.[0] === 'Y_Unit_Label';
  const units =
    lines.findLast(isLabviewUnits)?.with(0, '') ??
    lines[unitsAt >= 0 ? unitsAt : holdsUnits[at - 1] ? at - 1 : -1] ??
    [];
  const width =
    Math.max(
      table.kinds.findLastIndex((kind) => kind !== 'empty'),
      names.findLastIndex(Boolean),
    ) + 1;
  return Array.from({ length: width }, (_, index) => readHeading(index, names[index] ?? '', units[index]));
}
