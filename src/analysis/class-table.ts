import { placesInUse } from '../kernels/columns.js';
import type { ClassTableState } from '../messages/saved-state.js';
import type { ClassAxis } from './class-axis.js';

/** The cells that hold something, as cell number and amount in turn. */
export type Cells = number[];

function pack(amounts: Float64Array): Cells {
  const places = placesInUse(amounts);
  const cells: Cells = [];
  for (let i = 0; i < places.length; i++) cells.push(places[i], amounts[places[i]]);
  return cells;
}

function addTo(amounts: Float64Array, cells: Cells): Float64Array {
  for (let i = 0; i < cells.length; i += 2) amounts[cells[i]] += cells[i + 1];
  return amounts;
}

const fromTo = (first: number, last: number): number[] =>
  Array.from({ length: Math.max(0, last - first + 1) }, (_, i) => first + i);

/**
 * Amounts by two classes. Entries go into `recent`, which is folded into the totals every so many entries: tiny amounts
 * then never meet huge ones, and what changes from one second to the next stays small.
 */
export class ClassTable {
  /** Cell number = row · stride + column. The `extraColumns` follow the classes and are never merged. */
  readonly stride: number;
  readonly recent: Float64Array;
  /** Replaced and never changed, since saved states share it. */
  private folded: Cells = [];
  private recentEntries = 0;

  constructor(
    readonly rows: ClassAxis,
    readonly columns: ClassAxis,
    private readonly foldEvery: number,
    extraColumns = 0,
  ) {
    this.stride = columns.size + extraColumns;
    this.recent = new Float64Array(rows.size * this.stride);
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

  /** The amounts, and the classes from the first that holds anything to the last. */
  contents(): { rows: number[]; columns: number[]; amount(row: number, column: number): number } {
    const { stride } = this;
    const amounts = addTo(this.recent.slice(), this.folded);
    const places = placesInUse(amounts);
    const columns = places.map((cell) => cell % stride).filter((column) => column < this.columns.size);
    return {
      rows:
        places.length > 0 ? fromTo(Math.floor(places[0] / stride), Math.floor(places[places.length - 1] / stride)) : [],
      columns: fromTo(Math.min(...columns), Math.max(...columns)),
      amount: (row, column) => amounts[row * stride + column],
    };
  }

  save(): ClassTableState {
    const { folded, recentEntries } = this;
    return { rows: this.rows.save(), columns: this.columns.save(), recent: pack(this.recent), recentEntries, folded };
  }

  restore(state: ClassTableState): void {
    this.rows.restore(state.rows);
    this.columns.restore(state.columns);
    addTo(this.recent.fill(0), state.recent);
    this.folded = [...state.folded];
    this.recentEntries = state.recentEntries;
  }

  private fold(): void {
    this.folded = pack(addTo(this.recent, this.folded));
    this.recent.fill(0);
  }

  private makeRoom(axis: ClassAxis, value: number): number {
    const { recent, stride } = this;
    while (axis.canWiden) {
      this.fold();
      const { folded } = this;
      const merged = axis.widen();
      for (let i = 0; i < folded.length; i += 2) {
        const [row, column] = [Math.floor(folded[i] / stride), folded[i] % stride];
        const cell = axis === this.rows ? merged[row] * stride + column : row * stride + (merged[column] ?? column);
        recent[cell] += folded[i + 1];
      }
      this.folded = [];
      this.fold();
      if (axis.classOf(value) >= 0) return axis.classOf(value);
    }
    return axis.outerClassOf(value);
  }
}
