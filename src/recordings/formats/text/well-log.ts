/** Well logs in the Log ASCII Standard (LAS) 2.0 of the Canadian Well Logging Society. */
import { findUnit } from '../../../signal/units.js';
import type { Dialect } from './dialect.js';

/** `MNEM.UNIT  DATA : DESCRIPTION`. The unit follows the first full stop, up to the first space. */
const ITEM = /^\s*([^.]*?)\s*\.(\S*?)(?:\s+(.*?))?\s*(?::\s*([^:]*?)\s*)?$/;
const LONGEST_ITEM = 300;

export interface WellLog extends Dialect {
  /** The index of the line `~A`, below which the rows stand. */
  dataMark: number;
  /** Each row runs over several lines. */
  isWrapped: boolean;
}

export function startsLikeWellLog(text: string): boolean {
  return /^(?:[ \t]*(?:#[^\r\n]*)?[\r\n])*[ \t]*~V/i.test(text.slice(0, 4096));
}

export function wellLogHeader(lines: string[]): WellLog | undefined {
  if (!startsLikeWellLog(lines.slice(0, 50).join('\n'))) return undefined;
  const dataMark = lines.findIndex((line) => /^\s*~A/i.test(line));
  let section = '';
  const items = lines.slice(0, Math.max(0, dataMark)).flatMap((line) => {
    const title = /^\s*~(.)/.exec(line);
    if (title) section = title[1].toUpperCase();
    const found = !title && !/^\s*#/.test(line) && ITEM.exec(line.slice(0, LONGEST_ITEM).replace(/\s+/g, ' '));
    return found ? { section, name: found[1], unit: found[2], data: found[3] ?? '', description: found[4] ?? '' } : [];
  });
  const dataOf = (name: string): string | undefined =>
    items.find((item) => 'VW'.includes(item.section) && item.name.toUpperCase() === name)?.data;
  const headings = items
    .filter((item) => item.section === 'C')
    .map(({ name, unit, description }, index) => ({
      ...{ index, heading: name, name, unit: unit || undefined, description },
      isClock: index === 0 && !!findUnit(unit, 'time'),
    }));
  if (headings.length === 0) return undefined;
  const noValue = Number.parseFloat(dataOf('NULL') ?? '');
  const isWrapped = /^y/i.test(dataOf('WRAP') ?? '');
  return { headings, dataMark, isWrapped, noValue: Number.isNaN(noValue) ? undefined : noValue };
}

/**
 * Moves each wrapped row down to its last line. A row starts with its first value alone on a line, so one that has lost
 * a line does not shift those after it. The function must be given every line of the file, once and in order.
 */
export function rowJoiner({ headings }: WellLog): (line: string) => string {
  let cells: string[] | undefined;
  return (line) => {
    if (!cells || /^\s*(?:#|$)/.test(line)) {
      if (/^\s*~A/i.test(line)) cells = [];
      return line;
    }
    const more = line.trim().split(/\s+/);
    const isCut = more.length === 1 && cells.length > 0 && cells.length < headings.length - 1;
    const row = isCut ? cells : [...cells, ...more];
    const isWhole = row.length >= headings.length;
    cells = isCut ? more : isWhole ? [] : row;
    return isCut || isWhole ? row.join(' ') : '';
  };
}
