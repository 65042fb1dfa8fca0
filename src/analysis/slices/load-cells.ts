/** The load spectrum of a slice. Its classes are those of the lifetime spectrum, or halves or doubles of them. */

import { classify, MOST_CELLS as KERNEL_CELLS } from '../../kernels/load/classes.js';
import { spanOf } from '../../kernels/load/span.js';
import type { LoadCells } from '../../messages/slice.js';
import type { LoadBlock } from '../../signal/block.js';
import { countClasses, mergeCells } from './cell-list.js';

/** The class of torque, that of speed or NaN, the time and the turning. */
const CELL = 4;
const MOST_CELLS = 2048;

/** All drives class their blocks in this one table, one at a time. */
const blockCells = new Float64Array(KERNEL_CELLS);

/** Seven digits halve what a stored table takes. */
export const rounded = (value: number): number => (Math.round(value) === value ? value : Number(value.toPrecision(7)));

export class LoadCellSum {
  /** New cells are appended, and merged with the others once the list has doubled. */
  private readonly cells: number[] = [];
  private mergedLength = 0;

  constructor(
    private widthNm = 0,
    private widthRpm = 0,
  ) {}

  addSamples(block: LoadBlock): void {
    const { widthNm, widthRpm } = this;
    const { minNm, maxNm, minRpm, maxRpm, timeS, travel, noSpeedS } = spanOf(block);
    const hasSpeed = minRpm <= maxRpm;
    const firstRow = Math.floor(minNm / widthNm);
    const firstColumn = hasSpeed ? Math.floor(minRpm / widthRpm) : 0;
    const rows = Math.floor(maxNm / widthNm) + 1 - firstRow;
    const columns = hasSpeed ? Math.floor(maxRpm / widthRpm) + 1 - firstColumn : 0;
    // A row has the time of each class of speed, that without a speed, and the turning of each class.
    const stride = 2 * columns + 1;
    if (rows === 1 && (!hasSpeed || (columns === 1 && noSpeedS === 0))) {
      this.cells.push(firstRow, hasSpeed ? firstColumn : Number.NaN, timeS, travel);
    } else if (rows * stride <= blockCells.length) {
      const grid = {
        widthNm,
        widthRpm,
        firstRow,
        firstColumn,
        stride,
        noSpeedColumn: columns,
        travelColumn: columns + 1,
        travelByColumn: true,
      };
      classify(block, 0, block.count, grid, blockCells.fill(0, 0, rows * stride));
      for (let row = 0; row < rows; row++) {
        for (let column = 0, at = row * stride; column <= columns; column++, at++) {
          if (blockCells[at] === 0) continue;
          if (column === columns) this.cells.push(firstRow + row, Number.NaN, blockCells[at], 0);
          else this.cells.push(firstRow + row, firstColumn + column, blockCells[at], blockCells[at + columns + 1]);
        }
      }
    } else {
      this.addEach(block);
    }
    this.bound();
  }

  add({ widthNm, widthRpm, cells }: LoadCells): void {
    this.widenTo(widthNm, widthRpm);
    const [rows, columns] = [this.widthNm / widthNm, this.widthRpm / widthRpm];
    for (let i = 0; i < cells.length; i += CELL) {
      const row = Math.floor((cells[i] as number) / rows);
      this.cells.push(
        row,
        Math.floor((cells[i + 1] ?? Number.NaN) / columns),
        cells[i + 2] as number,
        cells[i + 3] as number,
      );
    }
    this.bound();
  }

  widenTo(widthNm: number, widthRpm: number): void {
    if (widthNm <= this.widthNm && widthRpm <= this.widthRpm) return;
    this.merge(Math.max(1, widthNm / this.widthNm || 1), Math.max(1, widthRpm / this.widthRpm || 1));
    this.widthNm = Math.max(widthNm, this.widthNm);
    this.widthRpm = Math.max(widthRpm, this.widthRpm);
  }

  /** Wear depends most on the torque, so the speed gives up its detail first. Six cells may remain, for the signs. */
  limit(most: number): void {
    const { cells } = this;
    this.merge();
    while (cells.length > CELL * Math.max(6, most)) {
      const columns = countClasses(cells, CELL, 1);
      const rows = columns > 3 ? countClasses(cells, CELL, 0) : Number.NaN;
      if (4 * columns > rows || cells.length / CELL > 4 * rows) this.widenTo(0, 2 * this.widthRpm);
      else this.widenTo(2 * this.widthNm, 0);
    }
  }

  table(): LoadCells {
    this.limit(MOST_CELLS);
    const cells = this.cells.map((value) => (Number.isNaN(value) ? null : value));
    return { widthNm: this.widthNm, widthRpm: this.widthRpm, cells };
  }

  private bound(): void {
    if (this.cells.length > CELL * 32 + 2 * this.mergedLength) this.limit(MOST_CELLS);
  }

  private merge(rows = 1, columns = 1): void {
    if (rows > 1 || columns > 1 || this.cells.length > this.mergedLength) mergeCells(this.cells, CELL, rows, columns);
    this.mergedLength = this.cells.length;
  }

  /** For a block whose peaks lie far beyond the classes of the rest. */
  private addEach({ count, torqueNm, speedRpm, holdS }: LoadBlock): void {
    for (let i = 0; i < count; i++) {
      const turning = Math.abs(speedRpm[i]) * holdS[i] || 0;
      this.cells.push(
        Math.floor(torqueNm[i] / this.widthNm),
        Math.floor(speedRpm[i] / this.widthRpm),
        holdS[i],
        turning,
      );
    }
  }
}

/** As it is stored. */
export function withFewCells(table: LoadCells, most: number): LoadCells {
  let few = table;
  if (table.cells.length > 4 * most) {
    const sum = new LoadCellSum();
    sum.add(table);
    sum.limit(most);
    few = sum.table();
  }
  return { ...few, cells: few.cells.map((value) => value && rounded(value)) };
}
