/**
 * A number that lost its start still parses: 1234.5 becomes 34.5, and 12.3456 becomes 3456. Silence before a line
 * proves nothing, since a cable may be plugged in at any byte. So a doubtful line is compared with those after it.
 */
import { type LineSyntax, readFields, readNumber } from './line-syntax.js';

/** `start`: the first line of a connection. `splice`: a line with a long silence inside, which may be two halves. */
export type Doubt = 'start' | 'splice';

const MARKS = [/[.,]/, /e/i];
const wholeDigits = (number: string): number => /\d*(?=[.,e]|$)/i.exec(number)?.[0].length ?? 0;

/** `-1234.56` and `-9876.5` have the same shape; `0034.5` and `1234.5` do not. */
function shape(number: string): string {
  return number.replace(/([.,])\d*/, '$1').replace(/(?<!^[+-]?)0|^[+-]?0(?!\d)|[1-9]/g, '9');
}

/** The value is one that the signal takes anyway, or no further from the next one than its usual step. */
function continuesSignal(value: number, next: number[]): boolean {
  const steps = next.slice(1).map((later, i) => Math.abs(later - next[i]));
  const usualStep = steps.sort((a, b) => a - b)[(steps.length - 1) >> 1] ?? 0;
  return next.includes(value) || Math.abs(value - next[0]) <= 1.5 * usualStep;
}

function couldBeTail(number: string, next: string[]): boolean {
  if (MARKS.some((mark) => !mark.test(number) && next.some((later) => mark.test(later)))) return true;
  if (/^[+-]/.test(number)) return false;
  return /^(?:0\d|[.,])/.test(number) || /^[+-]/.test(next[0]) || wholeDigits(number) < wholeDigits(next[0]);
}

/** `undefined` while there is no good line to compare with. */
export function isWhole(line: string, following: string[], doubt: Doubt, syntax: LineSyntax): boolean | undefined {
  const fields = readFields(line, syntax);
  if (typeof fields === 'string') return false;
  const startsWithValue = !syntax.prefix && !syntax.ignored.has(0) && line.startsWith(fields[0]);
  if (doubt === 'start' && !startsWithValue) return true;

  const later = following.map((text) => readFields(text, syntax)).filter((read) => typeof read !== 'string');
  if (later.length === 0) return undefined;
  const valueIn = (text: string): number => readNumber(text, syntax.decimalMark);
  return (doubt === 'start' ? fields.slice(0, 1) : fields).every((field, i) => {
    const next = later.map((laterFields) => laterFields[i]);
    if (syntax.ignored.has(i) || shape(field) === shape(next[0])) return true;
    return continuesSignal(valueIn(field), next.map(valueIn)) || (doubt === 'start' && !couldBeTail(field, next));
  });
}
