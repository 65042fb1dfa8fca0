/** Figures as a file for a spreadsheet. */
import { BYTE_ORDER_MARK, type CsvValue, csvLine } from '../../src/text/csv.js';

/** Columns by their titles, such as `torque [Nm]`. Figures are in base units, and null where they are not known. */
export type Sheet = Record<string, readonly CsvValue[]>;

export function csvOf(sheet: Sheet): string {
  const columns = Object.values(sheet);
  const length = Math.max(0, ...columns.map((column) => column.length));
  const rows = Array.from({ length }, (_, i) => csvLine(columns.map((column) => column[i])));
  return BYTE_ORDER_MARK + csvLine(Object.keys(sheet)) + rows.join('');
}

export function sheetOf<Row>(rows: readonly Row[], cells: Record<string, (row: Row) => CsvValue>): Sheet {
  return Object.fromEntries(Object.entries(cells).map(([title, cell]) => [title, rows.map(cell)]));
}

export const utc = (timeMs: number): string => new Date(timeMs).toISOString();
