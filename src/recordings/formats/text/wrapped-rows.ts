/** Logs whose lines become the rows of a table once something is taken off them. Every line keeps its number. */

import { decode8Bit } from '../../../text/encoding.js';
import { splitLines } from '../../../text/lines.js';
import { parseNumber } from '../../../text/written-number.js';
import { parseStamp } from '../../time/stamps.js';
import { rowJoiner, startsLikeWellLog, wellLogHeader } from './well-log.js';

export interface Wrapping {
  unwrap(line: string): string;
  /** A header, where the names stood within the rows. */
  header?: string;
}

const SAMPLE_BYTES = 1 << 14;
const SAMPLE_LINES = 40;
const LONGEST_LINE = 1000;

/** A spreadsheet that took each line for one cell saves it like this. */
const QUOTED_LINE = /^"((?:[^"]|"")*)"[,;\t]*$/;
/** Terminal programs put the time before each line, as `[09:30:00.100] ` or `09:30:00.100 -> `. */
const STAMPED_LINE = /^(?:\[([^\]]{5,40})\]|([\d:.,/ T-]{8,40}?) ->) */;
const NAMED_VALUE = /(\p{L}[\p{L}\d_.()[\]/]*) ?[=:] *([^\s,;|=:]+(?:,\d+)?(?: (?![^\s,;|]+ ?[=:])[^\s,;|]+)?)/gu;

function unquoted(line: string): string {
  return QUOTED_LINE.exec(line)?.[1].replaceAll('""', '"') ?? line;
}

/** One quoted number, such as "1,250.5", is a cell and no row. */
function isQuotedRow(line: string): boolean {
  return QUOTED_LINE.test(line) && /[,;|\t]/.test(unquoted(line)) && !parseNumber(unquoted(line));
}

function stampedLines(rows: string[]): Wrapping {
  const middle = rows[rows.length >> 1].replace(STAMPED_LINE, '');
  const separator = ['\t', ';', '|', ','].find((each) => middle.includes(each)) ?? ' ';
  return {
    unwrap(line): string {
      const [prefix, bracketed, plain] = STAMPED_LINE.exec(line) ?? [];
      if (prefix === undefined) return line;
      const rest = line.slice(prefix.length);
      const isHeader = /\p{L}/u.test(rest) && !/(?<![\p{L}\d_])\d/u.test(rest);
      return `"${isHeader ? 'Time stamp' : (bracketed ?? plain)}"${separator}${rest}`;
    },
  };
}

/** `torque=12.5,speed=60`. Each value goes to the column of its name, wherever it stands in its line. */
function namedValues(rows: string[]): Wrapping {
  const valuesOf = (line: string): Map<string, string> => {
    const [prefix = '', bracketed, plain] = STAMPED_LINE.exec(line) ?? [];
    const named = Array.from(
      line.slice(prefix.length).matchAll(NAMED_VALUE),
      ([, name, value]) => [name, value] as const,
    );
    return new Map(prefix && named.length > 0 ? [['Time stamp', bracketed ?? plain], ...named] : named);
  };
  const names = [...new Set(rows.flatMap((line) => [...valuesOf(line).keys()]))];
  return {
    header: names.join('\t'),
    unwrap(line): string {
      const values = valuesOf(line);
      return names.some((name) => values.has(name)) ? names.map((name) => values.get(name) ?? '').join('\t') : line;
    },
  };
}

/** Goes by the last lines of the first run, since a preamble may be full of `name = value`. */
export function findWrapping(head: Buffer): Wrapping | undefined {
  const log =
    startsLikeWellLog(head.toString('latin1', 0, SAMPLE_BYTES)) && wellLogHeader(splitLines(decode8Bit(head)));
  if (log) return log.isWrapped ? { unwrap: rowJoiner(log) } : undefined;
  const lines = decode8Bit(head.subarray(-SAMPLE_BYTES))
    .split(/[\r\n]+/)
    .filter((line) => /\d/.test(line) && line.length < LONGEST_LINE)
    .slice(-SAMPLE_LINES);
  const isUsual = (test: (line: string) => boolean): boolean => lines.filter(test).length > 0.8 * lines.length;
  const isNamed = (line: string): boolean => {
    const rest = line.replace(STAMPED_LINE, '');
    return /[=:] *[+-]?\.?\d/.test(rest) && /^[\s,;|]*$/.test(rest.replace(NAMED_VALUE, ''));
  };
  const isStamped = (line: string): boolean => {
    const [, bracketed, plain] = STAMPED_LINE.exec(line) ?? [];
    return !!parseStamp(bracketed ?? plain ?? '')?.clock;
  };
  // A table with a long preamble and few rows ends in rows all the same.
  if (isUsual(isNamed) && lines.slice(-3).filter(isNamed).length >= 2) return namedValues(lines.filter(isNamed));
  if (isUsual(isStamped)) return stampedLines(lines.filter(isStamped));
  return isUsual(isQuotedRow) ? { unwrap: unquoted } : undefined;
}

export function unwrapRun(run: Buffer, wrapping: Wrapping | undefined): Buffer {
  return wrapping
    ? Buffer.from(
        decode8Bit(run).replace(/[^\r\n]+/g, (line) => (line.length < 4 * LONGEST_LINE ? wrapping.unwrap(line) : line)),
      )
    : run;
}
