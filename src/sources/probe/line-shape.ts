/** Settings of the `lines` format that might read some text. */
import { splitLines } from '../../text/lines.js';
import { LONGEST_LINE } from '../text/line-decoder.js';

export interface LineShape {
  values: number;
  keys: { prefix?: string; separator?: string; decimal?: 'comma'; pattern?: string };
}

const VALUE = '\n';
const POINT_NUMBER = String.raw`[+-]?\d+(?:\.\d*)?(?:[eE][+-]?\d+)?`;
const COMMA_NUMBER = POINT_NUMBER.replace('\\.', ',');
/** The digits of a label, as in HX711, are no value. */
const outsideWords = (number: string): string => String.raw`(?:(?=[+-])|(?<![A-Za-z\d.]))${number}`;

/** The text around the values, of the commonest kind of line. */
function commonLabels(lines: string[], number: string): string[] {
  const counts = new Map<string, number>();
  for (const line of lines) {
    const labels = line.replace(new RegExp(` *${number}`, 'g'), VALUE);
    counts.set(labels, (counts.get(labels) ?? 0) + 1);
  }
  return [...counts].reduce((most, entry) => (entry[1] > most[1] ? entry : most), ['', 0])[0].split(VALUE);
}

function shapesWith(lines: string[], found: string, number: string, decimal: LineShape['keys']): LineShape[] {
  const labels = commonLabels(lines, found);
  const values = labels.length - 1;
  if (values === 0) return [];
  const prefix = labels[0].trim() ? { prefix: labels[0] } : {};
  const literal = (label: string): string => label.trim().replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
  const pattern = `^\\s*${labels.map(literal).join(`\\s*(${number})\\s*`)}$`;
  const separator = labels[1].trim();
  return [
    prefix,
    { ...prefix, separator: separator || 'sign' },
    ...(labels.some((label) => /[A-Za-z]/.test(label)) ? [{ pattern }] : []),
  ].map((keys) => ({ values, keys: { ...keys, ...decimal } }));
}

/** The likeliest first. */
export function lineShapes(text: string): LineShape[] {
  const whole = splitLines(text).slice(0, -1);
  const lines = whole.filter((line) => line.trim() !== '' && line.length <= LONGEST_LINE).slice(-200);
  // Where something else parts the values, a comma between digits is the decimal mark.
  const commas = lines.filter((line) => /\d,\d/.test(line) && /[\d ][;\t]|\d +[\d+-]/.test(line));
  return [
    ...(2 * commas.length > lines.length
      ? shapesWith(lines, outsideWords(COMMA_NUMBER), COMMA_NUMBER, { decimal: 'comma' })
      : []),
    ...shapesWith(lines, outsideWords(POINT_NUMBER), POINT_NUMBER, {}),
    ...shapesWith(lines, POINT_NUMBER, POINT_NUMBER, {}),
  ];
}
