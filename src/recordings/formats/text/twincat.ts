/**
 * Exports of Beckhoff's TwinCAT Scope. Each row of the header is one setting of all channels. Its key stands over every
 * time column, and a time column serves the channels on its right.
 */
import { roughValue } from '../../../text/written-number.js';
import { readHeading } from '../../columns/headings.js';
import { FILETIME } from '../../time/number-source.js';
import { splitCells } from './cells.js';
import type { Dialect } from './dialect.js';
import type { Table } from './table.js';

/** With "full time stamp", the times are those of Windows, which began in 1601. */
const LEAST_FILETIME = 1e17;

export function twincatHeader(preamble: string[], { separator, kinds, rows }: Table): Dialect | undefined {
  if (!preamble.some((line) => /^"?Name/.test(line))) return undefined;
  const lines = preamble.map((line) => splitCells(line.replace(/\bUnit (?=ScaleFactor|Offset)/g, 'Unit'), separator));
  const setting = (key: RegExp): string[] => lines.findLast(([first]) => key.test(first ?? '')) ?? [];
  const [names, steps] = [setting(/^Name$/), setting(/^SampleTime ?\[\w+\]$/)];
  const isMarked = steps.length > 0 || preamble.some((line) => /^(?:Starttime of export|StartRecord)/.test(line));
  const isRepeated = names.lastIndexOf('Name') > 1;
  if (
    !(isMarked || isRepeated) ||
    kinds[0] !== 'number' ||
    names.length <= kinds.findLastIndex((kind) => kind !== 'empty')
  )
    return undefined;

  const timeUnit = /\[(\w+)\]/.exec(steps[0] ?? '')?.[1] ?? 'ms';
  const neutral: [RegExp, number][] = [
    [/^ScaleFactor$/, 1],
    [/^Offset$/, 0],
    [/^UnitScaleFactor$/, 1],
    [/^UnitOffset$/, 0],
  ];
  const [units, scales] = [setting(/^Unit$/), neutral.map(([key, value]) => ({ cells: setting(key), value }))];
  const headings = names.slice(0, names.findLastIndex(Boolean) + 1).map((name, index) => {
    if (name === 'Name') {
      const isFull = roughValue(rows.find((cells) => cells[index])?.[index] ?? '') > LEAST_FILETIME;
      return { index, heading: name, name: 'Time', unit: isFull ? FILETIME.name : timeUnit, isClock: true };
    }
    // `Nm (Torque)`, or `(None)`.
    const heading = readHeading(index, name, units[index]?.replace(/ ?\([^()]*\)$/, ''));
    // Scaling is a choice of the export, and the file does not say whether it was made.
    const isScaled = scales.some(({ cells, value }) => cells[index] && roughValue(cells[index]) !== value);
    return isScaled && heading.unit ? { ...heading, unit: `${heading.unit}, scaled or not` } : heading;
  });
  return { headings };
}
