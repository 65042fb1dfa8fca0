/** What a line of numbers may look like. This is the rule; the scanner is a fast way through its common cases. */

export interface LineSyntax {
  fieldCount: number;
  /** Fields that are not read, and so may hold any text. */
  ignored: ReadonlySet<number>;
  /** One character, `space`, `tab` or `sign`. Default: a comma, semicolon or blanks. */
  separator?: string | undefined;
  decimalMark: '.' | ',';
  prefix?: string | undefined;
  /** Its groups are the fields. */
  pattern?: RegExp | undefined;
}

/** Above any reading or nanosecond stamp, and below the 9.9e37 that instruments send for "over range". */
export const LARGEST_VALUE = 1e20;

const NUMBER = {
  '.': /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i,
  ',': /^[+-]?(?:\d+(?:,\d*)?|,\d+)(?:e[+-]?\d+)?$/i,
};

/** NaN for all but a plain decimal number: `Number` would take hex and blanks, and `parseFloat` would take `9000abc`. */
export function readNumber(text: string, decimalMark: '.' | ',' = '.'): number {
  if (!NUMBER[decimalMark].test(text)) return Number.NaN;
  const value = Number(decimalMark === ',' ? text.replace(',', '.') : text);
  return Math.abs(value) < LARGEST_VALUE ? value : Number.NaN;
}

const isBlank = (character: string): boolean => character === ' ' || character === '\t';

export function trimBlanks(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && isBlank(text[start])) start++;
  while (end > start && isBlank(text[end - 1])) end--;
  return text.slice(start, end);
}

/** The characters that part two fields, beside blanks. */
export function separatorMarks({ separator, decimalMark }: LineSyntax): string {
  if (separator === undefined) return decimalMark === ',' ? ';' : ',;';
  if (separator === 'tab') return '\t';
  return separator.length === 1 ? separator : '';
}

function split(text: string, syntax: LineSyntax): string[] {
  if (syntax.separator === 'sign') return trimBlanks(text).split(/(?<![eE])(?=[+-])/);
  if (syntax.separator === 'space') return trimBlanks(text).split(/[ \t]+/);
  if (syntax.separator !== undefined) return text.split(separatorMarks(syntax));
  const marked = text.split(syntax.decimalMark === ',' ? ';' : /[,;]/);
  // A line uses marks or blanks, not both: "1 234,5" is not three numbers.
  return marked.length > 1 ? marked : trimBlanks(text).split(/[ \t]+/);
}

/** The text of each field, or why the line is bad. */
export function readFields(line: string, syntax: LineSyntax): string[] | string {
  const { prefix = '', pattern, fieldCount } = syntax;
  if (!line.startsWith(prefix)) return `does not start with ${quote(prefix)}`;
  const rest = line.slice(prefix.length);
  const pieces = pattern ? pattern.exec(rest)?.slice(1) : split(rest, syntax);
  if (!pieces) return 'does not match the pattern';
  const fields = pieces.map((piece) => trimBlanks(piece ?? ''));
  if (fields.length === fieldCount + 1 && fields[fieldCount] === '') fields.pop();
  if (fields.length !== fieldCount) {
    return `has ${fields.length} field${fields.length === 1 ? '' : 's'}, not ${fieldCount}`;
  }
  const bad = fields.findIndex(
    (field, i) => !syntax.ignored.has(i) && Number.isNaN(readNumber(field, syntax.decimalMark)),
  );
  return bad < 0 ? fields : `has no number in field ${bad + 1}`;
}

/** The start of a line, safe to show in a log or a terminal. */
export function quote(line: string): string {
  const shown = line.slice(0, 40).replace(/[^ -~]/g, (character) => (character === '\t' ? ' ' : '?'));
  return `"${shown}${line.length > 40 ? '…' : ''}"`;
}
