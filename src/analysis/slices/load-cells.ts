/** The load spectrum of a slice. Its classes are those of the lifetime spectrum, or halves or doubles of them. */
import { classify, MOST_CELLS as KERNEL_CELLS } from '../../kernels/load/classes.js';
import { spanOf } from '../../kernels/load/span.js';
import type { LoadCells } from '../../messages/slice.js';
import type { LoadBlock } from '../../signal/block.js';

/** A speed class is well within this, since the speed's grid always widens to fit. */
const COLUMNS = 256;
const NO_SPEED = COLUMNS - 1;
const MOST_CELLS = 2048;

/** All drives class their blocks in this one table, one at a time. */
const blockCells = new Float64Array(KERNEL_CELLS);

const keyOf = (row: number, column: number | null): number =>
  row * COLUMNS + (column === null ? NO_SPEED : column + COLUMNS / 2);

function classesOf(key: number): [row: number, column: number | null] {
  const row = Math.floor(key / COLUMNS);
  const column = key - row * COLUMNS;
  return [row, column === NO_SPEED ? null : column - COLUMNS / 2];
}

/** Seven digits halve what a stored table takes. */
export const rounded = (value: number): number => (Math.round(value) === value ? value : Number(value.toPrecision(7)));

export class LoadCellSum {
  private cells = new Map<number, [timeS: number, turning: number]>();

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
      this.addTo(firstRow, hasSpeed ? firstColumn : null, timeS, travel);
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
          if (column === columns) this.addTo(firstRow + row, null, blockCells[at], 0);
          else this.addTo(firstRow + row, firstColumn + column, blockCells[at], blockCells[at + columns + 1]);
        }
      }
    } else {
      this.addEach(block);
    }
    this.limit(MOST_CELLS);
  }

  add({ widthNm, widthRpm, cells }: LoadCells): void {
    this.widenTo(widthNm, widthRpm);
    this.enter(cells, widthNm, widthRpm);
    this.limit(MOST_CELLS);
  }

  widenTo(widthNm: number, widthRpm: number): void {
    if (widthNm <= this.widthNm && widthRpm <= this.widthRpm) return;
    const before = this.table();
    this.widthNm = Math.max(widthNm, this.widthNm);
    this.widthRpm = Math.max(widthRpm, this.widthRpm);
    this.cells = new Map();
    this.enter(before.cells, before.widthNm, before.widthRpm);
  }

  /** Wear depends most on the torque, so the speed gives up its detail first. Six cells may remain, for the signs. */
  limit(most: number): void {
    while (this.cells.size > Math.max(6, most)) {
      const classes = [...this.cells.keys()].map(classesOf);
      const [rows, columns] = [0, 1].map((axis) => new Set(classes.map((cell) => cell[axis])).size);
      if (columns > 3 && (4 * columns > rows || this.cells.size > 4 * rows)) this.widenTo(0, 2 * this.widthRpm);
      else this.widenTo(2 * this.widthNm, 0);
    }
  }

  table(): LoadCells {
    const cells: LoadCells['cells'] = [];
    for (const [key, [timeS, turning]] of this.cells) {
      const [row, column] = classesOf(key);
      cells.push(row, column, timeS, turning);
    }
    return { widthNm: this.widthNm, widthRpm: this.widthRpm, cells };
  }

  private enter(cells: LoadCells['cells'], widthNm: number, widthRpm: number): void {
    const [rows, columns] = [this.widthNm / widthNm, this.widthRpm / widthRpm];
    for (let i = 0; i < cells.length; i += 4) {
      const column = cells[i + 1];
      const row = Math.floor((cells[i] as number) / rows);
      this.addTo(
        row,
        column === null ? null : Math.floor(column / columns),
        cells[i + 2] as number,
        cells[i + 3] as number,
      );
    }
  }

  /** For a block whose peaks lie far beyond the classes of the rest. */
  private addEach({ count, torqueNm, speedRpm, holdS }: LoadBlock): void {
    for (let i = 0; i < count; i++) {
      const column = Number.isNaN(speedRpm[i]) ? null : Math.floor(speedRpm[i] / this.widthRpm);
      this.addTo(Math.floor(torqueNm[i] / this.widthNm), column, holdS[i], Math.abs(speedRpm[i]) * holdS[i] || 0);
    }
  }

  private addTo(row: number, column: number | null, timeS: number, turning: number): void {
    const key = keyOf(row, column);
    const cell = this.cells.get(key);
    if (cell) {
      cell[0] += timeS;
      cell[1] += turning;
    } else {
      this.cells.set(key, [timeS, turning]);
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
