export type CsvValue = string | number | boolean | null | undefined;

/** Without it, Excel reads names in the computer's own code page. */
export const BYTE_ORDER_MARK = '\ufeff';

/** A spreadsheet runs text that starts with one of these as a formula. */
const FORMULA = /^(?:[\t\r]|\s*[=+\-@])/;

/** One cell. An unknown figure is empty, and text stays text in a spreadsheet. */
export function csvCell(value: CsvValue): string {
  if (typeof value === 'number') return Number.isFinite(value) ? String(value) : '';
  if (typeof value !== 'string') return String(value ?? '');
  const text = FORMULA.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One row, with its line end. */
export function csvLine(values: readonly CsvValue[]): string {
  return `${values.map(csvCell).join(',')}\n`;
}
