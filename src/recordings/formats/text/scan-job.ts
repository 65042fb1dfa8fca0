import type { RowSyntax, RowTable } from '../../../kernels/text.js';

/** A run of lines on its way to a scanning thread, and back with its rows. Its memory is handed over, not copied. */
export interface ScanJob {
  syntax: RowSyntax;
  run: Uint8Array;
  table: RowTable;
}

export function buffersOf({ run, table: { values, ends, stamps } }: ScanJob): ArrayBuffer[] {
  return [run, values, ends, stamps].flatMap((array) => (array ? (array.buffer as ArrayBuffer) : []));
}
