import { alternatives, type Dimension, findUnit, unitNames, unitProblem } from './units.js';

export type Reading = { value: number } | { problem: string };

const NUMBER_THEN_UNIT = /^([+-]?(?:\d{1,3}(?:[ ']\d{3})+|\d+)(?:[.,]\d*)?|[+-]?[.,]\d+)(e[+-]?\d+)?\s*(.*)$/i;
/** 1,500 is one and a half in Germany and fifteen hundred in Britain. */
const THOUSANDS_OR_DECIMALS = /^[+-]?[1-9]\d{0,2},\d{3}$/;

/**
 * Reads text such as `2,5 kNm` or `4°` as a value in the dimension's inside unit.
 * A bare number is refused unless `defaultUnit` says what it means.
 */
export function readQuantity(text: string, dimension: Dimension, defaultUnit?: string): Reading {
  const units = unitNames(dimension);
  const plain = text.replace(/[\u00a0\u202f\u2009]/g, ' ').replace('−', '-');
  const match = NUMBER_THEN_UNIT.exec(plain.trim());
  if (!match) return { problem: `"${text}" is not a number with a unit, such as "10 ${units[0]}"` };
  const [, digits, exponent = '', unitText] = match;
  if (THOUSANDS_OR_DECIMALS.test(digits)) {
    const [asThousands, asDecimals] = [digits.replace(',', ''), digits.replace(',', '.')];
    return { problem: `"${text}" can be read in two ways; write ${asThousands} or ${asDecimals}` };
  }
  const written = unitText || defaultUnit;
  if (written === undefined) return { problem: `${text} has no unit; add ${alternatives(units)}` };
  const unit = findUnit(written, dimension);
  if (!unit) return { problem: unitProblem(written, dimension) };
  const value = Number(digits.replace(/[ ']/g, '').replace(',', '.') + exponent) * unit.factor + unit.offset;
  return Number.isFinite(value) ? { value } : { problem: `"${text}" is too large` };
}
