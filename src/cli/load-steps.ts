/** A table of load steps: a header that names share, torque and speed, and a row for each step. */
import { readFileSync, statSync } from 'node:fs';
import type { LoadStep } from '../analysis/bearing-life.js';
import { decodeText } from '../recordings/encoding.js';
import { formatNumber } from '../signal/format.js';
import { readQuantity } from '../signal/quantity.js';
import { type Dimension, findUnit } from '../signal/units.js';
import { UserError } from '../signal/user-error.js';

const MOST_BYTES = 10e6;
const EXAMPLE = '"share [%], torque [kNm], speed [rpm]"';
const NAMES = {
  share: /^(?:time[ _]share|share|duration|time|zeitanteil|anteil|dauer|durée|temps|part)/i,
  torque: /^(?:torque|drehmoment|moment|couple)/i,
  speed: /^(?:speed|drehzahl|vitesse|(?=rpm))/i,
};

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

export function readLoadSteps(path: string): LoadStep[] {
  const [header, ...rows] = readText(path)
    .split(/\r\n|\r|\n/)
    .map((text, i) => ({ text, where: `${path}:${i + 1}` }))
    .filter(({ text }) => !/^\s*#|^[\s,;]*$/.test(text));
  if (rows.length === 0)
    throw new UserError(`${path} has no load steps; write a header such as ${EXAMPLE}, then the rows`);
  const separator = [';', '\t'].find((each) => header.text.includes(each)) ?? ',';
  const names = cellsOf(header.text, separator);
  const [share, torque, speed] = (['share', 'torque', 'speed'] as const).map((name) =>
    findColumn(names, name, header.where),
  );
  const timeIn = shareDimension(cellsOf(rows[0].text, separator)[share.index] ?? '', share.unit);
  const steps = rows.map(({ text, where }) => {
    const cells = cellsOf(text, separator);
    if (cells.slice(names.length).some(Boolean)) {
      throw new UserError(
        `${where}: more cells than the header has; with decimal commas, separate the cells by semicolons`,
      );
    }
    const read = ({ index, unit }: Column, dimension: Dimension, usual?: string): number => {
      const reading = readQuantity(cells[index] ?? '', dimension, unit ?? usual);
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
