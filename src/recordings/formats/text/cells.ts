import { mendedText } from '../../../text/encoding.js';
import { parseNumber } from '../../../text/written-number.js';
import type { ValueKind } from '../../format.js';
import { parseStamp } from '../../time/stamps.js';

/** A space stands for any run of spaces and tabs, as between aligned columns. */
export type Separator = '\t' | ';' | '|' | ',' | ' ';
export const ALIGNED = ' ';

/** How programs and spreadsheets, in English, German and French, write "no value". */
const NO_VALUE =
  /^(?:[+-]?nan(?:\(\w*\))?|n\/?a|n\.[av]\.|<na>|nat|null|none|nil|[-–—?]+|#n\/[ad]|#nv|-?1\.#(?:ind|qnan)0*)?$/i;
const SPREADSHEET_ERROR = /^#(?:[A-Z/0]+[!?]|N\/[AD]|NV|#+)(?:$|[,;|\t]| +[-\d])/;
const TOUCHING = /(\.\d+(?:[ed][+-]\d+)?)(?=-\d*\.\d)/gi;
/** `~A` stands before the names in a well log. */
const COMMENT_MARK = /^ *(?:#+|%+|\/\/|!|~A\w*) */;

export function isNoValue(cell: string): boolean {
  return NO_VALUE.test(cell);
}

export function kindOf(cell: string): ValueKind {
  if (isNoValue(cell)) return 'empty';
  if (parseNumber(cell)) return 'number';
  return /\d/.test(cell) && parseStamp(cell) ? 'stamp' : 'word';
}

export function isValue(kind: ValueKind): boolean {
  return kind === 'number' || kind === 'stamp';
}

/** A word that is no damaged number either, such as `Total` or `Sample rate`. */
export function isLabel(cell: string): boolean {
  return /^[^\d]*\p{L}[^\d]*$/u.test(cell) && !isNoValue(cell) && !/^[+-]?inf(?:inity)?$|^#/i.test(cell);
}

export function isComment(line: string): boolean {
  return COMMENT_MARK.test(line) && !SPREADSHEET_ERROR.test(line);
}

export function withoutCommentMark(line: string): string {
  return line.replace(COMMENT_MARK, '');
}

/** Drops what is not content: the byte-order mark of a file that was appended, zeros and the DOS end-of-file mark. */
export function cleanLine(line: string): string {
  return mendedText(line).replace(/\ufeff|[^\t -\uffff]/g, '');
}

function cellPattern(separator: Separator): RegExp {
  const quoted = '"((?:[^"]|"")*)"';
  if (separator === ALIGNED) return new RegExp(`[ \\t]*(?:${quoted}(?![^ \\t])|([^ \\t]+))`, 'gy');
  return new RegExp(`(?: *=?${quoted} *|([^${separator}]*))[${separator}]`, 'gy');
}
const CELL_PATTERNS = new Map<Separator, RegExp>();

/** The cells of a line, without quotes and padding. */
export function splitCells(line: string, separator: Separator): string[] {
  if (separator !== ALIGNED && !line.includes('"')) return line.split(separator).map((cell) => cell.trim());
  const pattern = CELL_PATTERNS.get(separator) ?? cellPattern(separator);
  CELL_PATTERNS.set(separator, pattern);
  return Array.from((line + separator).matchAll(pattern), ([, quoted, plain]) =>
    (plain ?? quoted.replaceAll('""', '"')).trim(),
  );
}

/** As `splitCells`, for a row of data. It may end in a comment, and a sign may fill the space between two columns. */
export function splitRow(line: string, separator: Separator): string[] {
  const row = line.replace(/(?<=\d) +#(?: |[a-z])[^"]*$/, '');
  return splitCells(separator === ALIGNED ? row.replace(TOUCHING, '$1 ') : row, separator);
}

/** As `splitCells`, for headings. A separator within brackets, as in `Force (N, raw)`, is part of the heading. */
export function splitHeadings(line: string, separator: Separator): string[] {
  if (line.includes('"')) return splitCells(line, separator);
  const hidden = line.replace(/\([^()]*\)|\[[^[\]]*\]/g, (group) => group.replaceAll(separator, '\0'));
  return splitCells(hidden, separator).map((cell) => cell.replaceAll('\0', separator));
}

/** The most lines that one quoted cell may span. */
export const QUOTED_LINES = 20;

/** The line ends within a quoted cell. */
export function hasOpenQuote(line: string): boolean {
  return line.includes('"') && line.split('"').length % 2 === 0 && /(?:^|[,;|\t]) *"(?:[^"]|"")*$/.test(line);
}
