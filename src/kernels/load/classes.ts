import { holding, type Samples } from './held-block.js';
import { spanOf } from './span.js';

/** A table of time and of travel, Σ |n|·dt. A value's class is ⌊value / width⌋. */
export interface Grid {
  widthNm: number;
  widthRpm: number;
  /** The classes of row 0 and of column 0. */
  firstRow: number;
  firstColumn: number;
  /** The cells of one row. */
  stride: number;
  noSpeedColumn: number;
  /** It takes the travel of the whole row; with `travelByColumn`, it is the first of one for each class of speed. */
  travelColumn: number;
  travelByColumn: boolean;
}

/** The most cells that the torques of a block may reach over. */
export const MOST_CELLS = 8192;

/** Adds samples to their cells, in their order. Every sample of the block must lie on the grid. */
export function classify(block: Samples, from: number, to: number, grid: Grid, cells: Float64Array): void {
  const { widthNm, widthRpm, firstRow, firstColumn, stride, noSpeedColumn, travelColumn, travelByColumn } = grid;
  const { minNm, maxNm } = spanOf(block);
  // Only the rows that are reached go in and out.
  const lowRow = Math.floor(minNm / widthNm);
  const start = (lowRow - firstRow) * stride;
  const end = (Math.floor(maxNm / widthNm) + 1 - firstRow) * stride;
  if (!(start >= 0 && end <= cells.length && end - start <= MOST_CELLS))
    throw new RangeError(`Torques from ${minNm} to ${maxNm} do not lie on the grid`);
  for (let at = from; at < to; ) {
    const held = holding(block, at);
    const next = Math.min(to, held.end);
    const table = held.kernel.doubles(held.call.TABLE, end - start);
    table.set(cells.subarray(start, end));
    // biome-ignore format: the kernel takes them in this order
    held.call.classify(
      at - held.start, next - held.start, widthNm, widthRpm, lowRow, firstColumn,
      stride, noSpeedColumn, travelColumn, Number(travelByColumn),
    );
    cells.set(table, start);
    at = next;
  }
}
