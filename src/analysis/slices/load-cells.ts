/** The load spectrum of a slice. Its classes are those of the lifetime spectrum, or halves or doubles of them. */
import type { LoadCells } from '../../messages/slice.js';
import type { LoadBlock } from '../../signal/block.js';

/** A speed class is well within this, since the speed's grid always widens to fit. */
const COLUMNS = 256;
const NO_SPEED = COLUMNS - 1;
const MOST_CELLS = 2048;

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

  addSamples({ count, torqueNm, speedRpm, holdS }: LoadBlock): void {
    const { widthNm, widthRpm } = this;
    let key = Number.NaN;
    let cell: [number, number] = [0, 0];
    for (let i = 0; i < count; i++) {
      const speed = speedRpm[i];
      const hasSpeed = !Number.isNaN(speed);
      const next = keyOf(Math.floor(torqueNm[i] / widthNm), hasSpeed ? Math.floor(speed / widthRpm) : null);
      if (next !== key) cell = this.cellAt(next);
      key = next;
      cell[0] += holdS[i];
      if (hasSpeed) cell[1] += Math.abs(speed) * holdS[i];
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
      const cell = this.cellAt(keyOf(row, column === null ? null : Math.floor(column / columns)));
      cell[0] += cells[i + 2] as number;
      cell[1] += cells[i + 3] as number;
    }
  }

  private cellAt(key: number): [number, number] {
    let cell = this.cells.get(key);
    if (!cell) {
      cell = [0, 0];
      this.cells.set(key, cell);
    }
    return cell;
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
