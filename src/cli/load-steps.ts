/** A table of load steps: a header that names share, torque and speed, and a row for each step. */

import { readFileSync, statSync } from 'node:fs';
import type { LoadStep } from '../analysis/bearing-life.js';
import { formatNumber } from '../signal/format.js';
import { readQuantity } from '../signal/quantity.js';
import { type Dimension, findUnit } from '../signal/units.js';
import { UserError } from '../signal/user-error.js';
import { decodeText } from '../text/encoding.js';
import { splitLines } from '../text/lines.js';

const MOST_BYTES = 10e6;
const EXAMPLE = '"share [%], torque [kNm], speed [rpm]"';
const NAMES = {
  share: /^(?:time[ _]share|share|duration|time|zeitanteil|anteil|dauer|durée|temps|part)/i,
  torque: /^(?:torque|drehmoment|moment|couple)/i,
  speed: /^(?:speed|drehzahl|vitesse|(?=rpm))/i,
};

/** A comment or an empty row. A spreadsheet's #N/A or #DIV/0! is neither. */
const NO_ROW = /^\s*#(?!N\/?[AV]\b|[A-Z/0]+[!?])|^[\s,;]*$/;
/** Where commas are decimal marks, a point may well separate thousands. */
const GROUPED_BY_POINT = /^[+-]?[1-9]\d{0,2}\.\d{3}(?!\d)/;

interface Line {
  text: string;
  where: string;
}

interface Column {
  index: number;
  unit: string | undefined;
}

function readText(path: string): string {
  try {
    if (statSync(path).size <= MOST_BYTES) return decodeText(readFileSync(path));
  } catch (error) {
    throw new UserError(`${path} cannot be read: ${(error as Error).message}`);
  }
  throw new UserError(`${path} is over 10 MB, which is no table of load steps; give a recording with --recording`);
}

function separatorOf(header: string): string {
  return [';', '\t'].find((each) => header.includes(each)) ?? ',';
}

function cellsOf(line: string, separator: string): string[] {
  const outsideQuotes = new RegExp(`${separator}(?=[^"]*(?:"[^"]*"[^"]*)*$)`);
  return (line.includes('"') ? line.split(outsideQuotes) : line.split(separator)).map((cell) =>
    cell.trim().replace(/^"|"$/g, ''),
  );
}

function findColumn(header: string[], name: keyof typeof NAMES, where: string): Column {
  const index = header.findIndex((cell) => NAMES[name].test(cell));
  if (index < 0) throw new UserError(`${where}: there is no ${name} column; begin with a header such as ${EXAMPLE}`);
  return {
    index,
    unit:
      header[index]
        .replace(NAMES[name], '')
        .replace(/^[\s_/]*(in\s)?|[[\]()]/g, '')
        .trim() || undefined,
  };
}

/** Shares are percentages, durations, or bare numbers in any proportion. */
function shareDimension(cell: string, unit: string | undefined): Dimension {
  return findUnit(cell.replace(/^[\d\s.,]*/, '') || unit || '%', 'time') ? 'time' : 'share';
}

/** The header's cells with any row of units joined to them, and the rows below. Titles above the header are passed over. */
function tableOf(path: string): { header: Line; names: string[]; rows: Line[]; separator: string } {
  const lines = splitLines(readText(path))
    .map((text, i) => ({ text, where: `${path}:${i + 1}` }))
    .filter(({ text }) => !NO_ROW.test(text));
  const isHeader = ({ text }: Line): boolean =>
    cellsOf(text, separatorOf(text)).filter((cell) => Object.values(NAMES).some((name) => name.test(cell))).length > 1;
  const [header, ...rows] = lines.slice(Math.max(0, lines.findIndex(isHeader)));
  const separator = separatorOf(header?.text ?? '');
  const units = rows.length > 0 && !/(^|[,;\t])[\s"]*[-+.]?\d(?!\/)/.test(rows[0].text) ? rows.shift() : undefined;
  if (rows.length === 0)
    throw new UserError(`${path} has no load steps; write a header such as ${EXAMPLE}, then the rows`);
  const unitCells = cellsOf(units?.text ?? '', separator);
  const names = cellsOf(header.text, separator).map((name, i) =>
    !unitCells[i] || name.endsWith(`[${unitCells[i].replace(/^\[|\]$/g, '')}]`) ? name : `${name} ${unitCells[i]}`,
  );
  return { header, names, rows, separator };
}

export function readLoadSteps(path: string): LoadStep[] {
  const { header, names, rows, separator } = tableOf(path);
  const [share, torque, speed] = (['share', 'torque', 'speed'] as const).map((name) =>
    findColumn(names, name, header.where),
  );
  const timeIn = shareDimension(cellsOf(rows[0].text, separator)[share.index] ?? '', share.unit);
  const mayGroupByPoint = separator === ';' || (separator === '\t' && rows.some(({ text }) => /\d,\d/.test(text)));
  const steps = rows.map(({ text, where }) => {
    const cells = cellsOf(text, separator);
    if (cells.slice(names.length).some(Boolean)) {
      throw new UserError(
        `${where}: more cells than the header has; with decimal commas, separate the cells by semicolons`,
      );
    }
    const read = ({ index, unit }: Column, dimension: Dimension, usual?: string): number => {
      const cell = cells[index] ?? '';
      if (mayGroupByPoint && GROUPED_BY_POINT.test(cell)) {
        const forms = `${cell.replace('.', '')} or ${cell.replace(GROUPED_BY_POINT, (digits) => `${digits}0`)}`;
        throw new UserError(`${where}: ${names[index]}: "${cell}" can be read in two ways; write ${forms}`);
      }
      const reading = readQuantity(cell, dimension, unit ?? usual);
      if ('problem' in reading) throw new UserError(`${where}: ${names[index]}: ${reading.problem}`);
      return reading.value;
    };
    const step = {
      share: read(share, timeIn, timeIn === 'share' ? '%' : undefined),
      torqueNm: read(torque, 'torque'),
      speedRpm: read(speed, 'speed'),
    };
    if (step.share < 0) throw new UserError(`${where}: a share of time cannot be negative`);
    return step;
  });
  const percent = 100 * steps.reduce((sum, step) => sum + step.share, 0);
  if (timeIn === 'share' && (share.unit || rows[0].text.includes('%')) && Math.abs(percent - 100) > 1) {
    throw new UserError(
      `${path}: the shares add up to ${formatNumber(percent)} %, not 100 %; give standstill as a step at 0 rpm`,
    );
  }
  return steps;
}
