import { placesInUse } from '../kernels/columns.js';
import type { ClassTableState } from '../messages/saved-state.js';
import type { ClassAxis } from './class-axis.js';

/** The cells that hold something, as cell number and amount in turn. */
export type Cells = number[];

function pack(amounts: Float64Array): Cells {
  const cells: Cells = [];
  for (const cell of placesInUse(amounts)) cells.push(cell, amounts[cell]);
  return cells;
}

function moveAmounts(from: Float64Array, to: Float64Array): void {
  for (const cell of placesInUse(from)) {
    to[cell] += from[cell];
    from[cell] = 0;
  }
}

function unpack(cells: Cells, amounts: Float64Array): void {
  amounts.fill(0);
  for (let i = 0; i < cells.length; i += 2) amounts[cells[i]] = cells[i + 1];
}

/**
 * Amounts by two classes. Entries go into `recent`, which is folded into the totals every so many entries: tiny amounts
 * then never meet huge ones, and what changes from one second to the next stays small.
 */
export class ClassTable {
  /** Cell number = row · stride + column. The `extraColumns` follow the classes and are never merged. */
  readonly stride: number;
  readonly recent: Float64Array;
  private readonly folded: Float64Array;
  private packed: Cells | null = null;
  private recentEntries = 0;

  constructor(
    readonly rows: ClassAxis,
    readonly columns: ClassAxis,
    private readonly foldEvery: number,
    extraColumns = 0,
  ) {
    this.stride = columns.size + extraColumns;
    this.recent = new Float64Array(rows.size * this.stride);
    this.folded = new Float64Array(this.recent.length);
  }

  /** How many entries may be made before `entered` has to be told. */
  get room(): number {
    return this.foldEvery - this.recentEntries;
  }

  entered(entries: number): void {
    this.recentEntries += entries;
    if (this.room > 0) return;
    this.recentEntries = 0;
    this.fold();
  }

  rowOf(value: number): number {
    const row = this.rows.classOf(value);
    return row >= 0 ? row : this.makeRoom(this.rows, value);
  }

  columnOf(value: number): number {
    const column = this.columns.classOf(value);
    return column >= 0 ? column : this.makeRoom(this.columns, value);
  }

  amount(row: number, column: number): number {
    return this.folded[row * this.stride + column] + this.recent[row * this.stride + column];
  }

  /** The classes from the first that holds anything to the last. */
  usedClasses(): { rows: number[]; columns: number[] } {
    const rows = new Set<number>();
    const columns = new Set<number>();
    for (let row = 0; row < this.rows.size; row++) {
      for (let column = 0; column < this.stride; column++) {
        if (this.amount(row, column) === 0) continue;
        rows.add(row);
        if (column < this.columns.size) columns.add(column);
      }
    }
    const between = (used: Set<number>): number[] =>
      Array.from({ length: Math.max(0, Math.max(...used) - Math.min(...used) + 1) }, (_, i) => Math.min(...used) + i);
    return { rows: between(rows), columns: between(columns) };
  }

  save(): ClassTableState {
    this.packed ??= pack(this.folded);
    const axes = { rows: this.rows.save(), columns: this.columns.save() };
    return { ...axes, recent: pack(this.recent), recentEntries: this.recentEntries, folded: this.packed };
  }

  restore(state: ClassTableState): void {
    this.rows.restore(state.rows);
    this.columns.restore(state.columns);
    unpack(state.recent, this.recent);
    unpack(state.folded, this.folded);
    this.recentEntries = state.recentEntries;
    this.packed = null;
  }

  private fold(): void {
    moveAmounts(this.recent, this.folded);
    this.packed = null;
  }

  private makeRoom(axis: ClassAxis, value: number): number {
    while (axis.canWiden) {
      this.fold();
      const cells = pack(this.folded);
      const merged = axis.widen();
      this.folded.fill(0);
      for (let i = 0; i < cells.length; i += 2) {
        const [row, column] = [Math.floor(cells[i] / this.stride), cells[i] % this.stride];
        const cell =
          axis === this.rows ? merged[row] * this.stride + column : row * this.stride + (merged[column] ?? column);
        this.folded[cell] += cells[i + 1];
      }
      if (axis.classOf(value) >= 0) return axis.classOf(value);
    }
    return axis.outerClassOf(value);
  }
}
