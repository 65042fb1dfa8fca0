/** Reads the lines above a table: the names of its columns, their units and a time step. */
import { readQuantity } from '../signal/quantity.js';
import { findUnit } from '../signal/units.js';
import { ALIGNED, isNoValue, isValue, kindOf, splitCells, withoutCommentMark } from './cells.js';
import { type Column, readHeading, rolesNamed, withoutBrackets } from './headings.js';
import { parseNumber } from './numbers.js';
import type { Table } from './table.js';

/** How far above the first row the names may stand. catman writes about 30 lines in between. */
const HEADER_LINES = 100;

const RATE =
  /^(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|abtast(?:rate|frequenz)|messrate|fr[eé]quence d.[eé]chantillonnage)\b(.*)/i;
const STEP = /^(?:dt|sampl(?:e|ing)[ _]?(?:interval|period)|time[ _]?step|abtastintervall)\b(.*)/i;

/** Ways to cut a heading line over aligned columns, whose headings may hold spaces themselves. */
function alignedHeadings(line: string, { kinds }: Table): string[][] {
  const words = splitCells(line, ALIGNED);
  const withUnits = line.match(/\S+(?: +(?:in |en |\/ )?(?:\[[^\]]*\]|\([^)]*\)))?/g) ?? [];
  const ways = [line.trim().split(/\s{2,}|\t/), withUnits, words];
  // One heading may stand over a date and its time of day.
  const date = kinds.findIndex((kind, column) => kind === 'stamp' && kinds[column + 1] === 'stamp');
  return date < 0 ? ways : [...ways, ...ways.map((cells) => cells.toSpliced(date, 0, cells[date] ?? ''))];
}

/** The cells of a line, if there is one for each column. */
export function cellsOverColumns(line: string, table: Table): string[] | undefined {
  const { separator, kinds } = table;
  const bare = withoutCommentMark(line);
  const needed = kinds.findLastIndex(isValue) + 1;
  const exactly = (cells: string[]): boolean => cells.length === kinds.length;
  const own =
    separator === ALIGNED
      ? [bare, line].flatMap((text) => alignedHeadings(text, table)).find(exactly)
      : [splitCells(bare, separator)].find((cells) => cells.length >= needed);
  // A header typed by hand may use another separator than the rows.
  const others = (): string[][] => [splitCells(bare, ','), splitCells(bare, ';'), ...alignedHeadings(bare, table)];
  return own ?? others().find((cells) => exactly(cells) && rolesNamed(cells) >= 2);
}

export function areNames(cells: string[], { kinds }: Table): boolean {
  const overValues = cells.filter((_, column) => isValue(kinds[column]));
  const words = overValues.filter((cell) => kindOf(cell) === 'word');
  return words.length > 0 && words.length >= overValues.length / 2;
}

function areUnits(cells: string[]): boolean {
  const filled = cells.filter((cell, column) => !isNoValue(cell) && !(column === 0 && /unit|einheit/i.test(cell)));
  const known = filled.filter((cell) => findUnit(withoutBrackets(cell)));
  const brief = filled.filter((cell) => withoutBrackets(cell) !== cell || cell.length <= 5 || /[/:]/.test(cell));
  const plausible = new Set([...known, ...brief]).size >= new Set(filled).size * 0.6;
  return known.length > 0 && plausible && !filled.some((cell) => /^(?:time|zeit|temps|torque|speed)\b/i.test(cell));
}

/** `wanted` are names that the user gave, which show the line that was meant. */
export function findColumns(above: string[], table: Table, wanted: string[]): Column[] {
  const lines = above
    .filter((line) => /[^\s,;|=_-]/.test(line))
    .slice(-HEADER_LINES)
    .map((line) => cellsOverColumns(line, table));
  const holdsUnits = lines.map((cells) => cells !== undefined && areUnits(cells));
  const scores = lines.map((cells, i) => {
    if (!cells || !areNames(cells, table)) return -9;
    const isWanted = cells.some((cell) => wanted.some((name) => name.toLowerCase() === cell.toLowerCase()));
    // A line such as `Torque sensor,T40B` names one role too, so one role counts for little.
    const roles = rolesNamed(cells);
    const nearness = i === lines.length - 1 || holdsUnits[i + 1] ? 1.5 : 0;
    return (isWanted ? 10 : 0) + (holdsUnits[i] ? -2 : (roles > 1 ? 2 * roles : roles) + nearness);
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

/** The value of text such as `= 20 ms`, `[Hz]: 1000` or `;1000;Hz`. */
function settingIn(text: string, dimension: 'time' | 'frequency'): number | undefined {
  const [, before, number, after] =
    /^([^\d]*)(\d[\d.,]*\d(?:e[+-]?\d+)?|\d)[\s,;"]*([^\s,;"]*)[\s,;"]*$/i.exec(text) ?? [];
  const unit = after || before?.replace(/[^\p{L}]/gu, '');
  const reading = unit ? readQuantity(`${number} ${unit}`, dimension) : undefined;
  return reading && 'value' in reading && reading.value > 0 ? reading.value : undefined;
}

/** The time step that these lines state for a column, as LabVIEW and catman do, or for the whole table. */
export function statedStepS(lines: string[], table: Table, column: number): number | undefined {
  for (const line of lines.slice(-HEADER_LINES).reverse()) {
    const bare = withoutCommentMark(line).replace(/^"/, '');
    const cells = splitCells(line, table.separator);
    if (cells[0] === 'Delta_X') {
      const values = parseNumber(cells[column] ?? '')?.values;
      return values?.['.'] || values?.[','] || undefined;
    }
    const step = settingIn(STEP.exec(cells[column] ?? '')?.[1] ?? STEP.exec(bare)?.[1] ?? '', 'time');
    const rate = settingIn(RATE.exec(bare)?.[1] ?? '', 'frequency');
    if (step || rate) return step ?? 1 / (rate as number);
  }
  return undefined;
}
