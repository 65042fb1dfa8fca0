/** Numbers as loggers, spreadsheets and people write them. */
import { findUnit, type Unit } from '../signal/units.js';

export type DecimalMark = '.' | ',';

interface WrittenNumber {
  /** The value with each decimal mark: NaN where that mark makes no number of it. */
  values: Record<DecimalMark, number>;
  /** A unit typed beside it. */
  unit: Unit | undefined;
}

/** Fortran writes D for E, and leaves the letter out before an exponent of three digits. */
const PARTS = /^([+-]?) *([\d.,](?:[\d.,']| (?=\d{3}))*)(?:[ed]([+-]?\d+)|(?<=[.,]\d+)([+-]\d{3})$)?(-$)?\s*(.*)$/i;
const DIGITS: Record<DecimalMark, RegExp> = {
  '.': /^(?=\.?\d)(\d*|[1-9]\d{0,2}([, '])\d{3}(?:\2\d{3})*)(?:\.(\d*))?$/,
  ',': /^(?=,?\d)(\d*|[1-9]\d{0,2}([. '])\d{3}(?:\2\d{3})*)(?:,(\d+))?$/,
};
/** Most cells are like this. Three decimals are left out, since they may be thousands. */
const PLAIN = /^-?\d+(\.\d\d?|\.\d{4,})?$/;
const LONGEST = 400;

export function parseNumber(cell: string): WrittenNumber | undefined {
  if (cell.length > LONGEST) return undefined;
  const plain = PLAIN.exec(cell);
  if (plain) return { values: { '.': Number(cell), ',': plain[1] ? Number.NaN : Number(cell) }, unit: undefined };
  const ascii = /^[ -~]*$/.test(cell) ? cell : cell.normalize('NFKC').replace(/[−–]/g, '-').replaceAll('’', "'");
  const parts = PARTS.exec(ascii.replace(/^\((\d.*)\)$/, '-$1'));
  if (!parts) return undefined;
  const [, sign, digits, lettered, bare, trailingSign = '', rest] = parts;
  const unit = rest ? findUnit(rest) : undefined;
  // `1/min` is a unit, not one of them.
  if (rest && (!unit || findUnit(ascii))) return undefined;
  const exponent = lettered ?? bare;
  const valueWith = (mark: DecimalMark): number => {
    const [, whole, grouped, fraction = ''] = DIGITS[mark].exec(digits) ?? [];
    if (whole === undefined || (grouped && exponent)) return Number.NaN;
    return Number(`${sign}${trailingSign}${whole.replace(/\D/g, '')}.${fraction}e${exponent ?? 0}`);
  };
  const values = { '.': valueWith('.'), ',': valueWith(',') };
  return Number.isNaN(values['.']) && Number.isNaN(values[',']) ? undefined : { values, unit };
}

/** The value of a cell whose decimal mark hardly matters, or NaN. A point is tried first. */
export function roughValue(cell: string): number {
  const values = parseNumber(cell)?.values;
  if (!values) return Number.NaN;
  return Number.isNaN(values['.']) ? values[','] : values['.'];
}

/** The decimal mark that these cells prove, as 12,5 and 1.234,5 do and 1,234 does not. The majority decides. */
export function provenMark(cells: string[]): DecimalMark | undefined {
  let lead = 0;
  for (const cell of cells) {
    const values = parseNumber(cell)?.values;
    if (values) lead += Number(Number.isNaN(values[','])) - Number(Number.isNaN(values['.']));
  }
  if (lead === 0) return undefined;
  return lead > 0 ? '.' : ',';
}
