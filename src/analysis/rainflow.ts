import type { RainflowState } from '../messages/saved-state.js';
import type { Slice } from '../messages/slice.js';
import type { RainflowMatrix } from '../messages/spectra.js';
import type { LoadBlock } from '../signal/block.js';
import { Sum } from '../signal/sum.js';
import type { Calculator } from './calculator.js';
import { ClassAxis } from './class-axis.js';
import { ClassTable } from './class-table.js';
import { type ClosedCycles, type Cycle, RainflowCounter } from './rainflow-counter.js';

export interface RainflowFigures {
  cycles: number;
  maxRangeNm: number | null;
  equivalentRangeNm: number | null;
}

const FOLD_EVERY_CYCLES = 2 ** 14;

function enter(table: ClassTable, fromNm: number, toNm: number, count: number): void {
  const cell = table.rowOf(Math.abs(toNm - fromNm)) * table.stride + table.columnOf((fromNm + toNm) / 2);
  table.recent[cell] += count;
  table.entered(1);
}

const sumOfRanges = (cycles: Cycle[], power: number): number =>
  cycles.reduce((sum, { fromNm, toNm, count }) => sum + count * Math.abs(toNm - fromNm) ** power, 0);

/** Rainflow cycles, totalled from their exact ranges and classed by range and mean. */
export class Rainflow implements Calculator<RainflowState> {
  private readonly counter: RainflowCounter;
  private readonly table: ClassTable;
  private readonly fifthPowers = new Sum();
  private cycles = 0;
  private maxRangeNm = 0;

  /** The matrix stops growing once it holds torques up to `ceilingNm` in both directions. */
  constructor(
    private readonly gateNm: number,
    private readonly ceilingNm = Number.POSITIVE_INFINITY,
  ) {
    this.counter = new RainflowCounter(gateNm);
    this.table = this.emptyTable();
  }

  add({ torqueNm, count }: Pick<LoadBlock, 'torqueNm' | 'count'>): ClosedCycles {
    const closed = this.counter.add(torqueNm, count);
    for (let i = 0; i < closed.length; ) i = this.enterOnGrid(closed, i);
    return closed;
  }

  /** A slice's closed cycles; its gate holds for its residue too. Where they are rescaled, some cross the gate, and only their list can tell how many. */
  enter(
    { gateNm, closed: [count, fifthPowers, maxRangeNm] }: Slice,
    cycles: Cycle[],
    rescaled?: { factor: number; measured: Cycle[] },
  ): void {
    this.counter.gateNm = gateNm;
    for (const cycle of cycles) enter(this.table, cycle.fromNm, cycle.toNm, cycle.count);
    const size = rescaled?.factor ?? 1;
    const gained = (power: number): number =>
      rescaled ? sumOfRanges(cycles, power) - size ** power * sumOfRanges(rescaled.measured, power) : 0;
    if (rescaled && cycles.length === 0) return;
    this.cycles += Math.max(0, count + gained(0));
    this.fifthPowers.add(Math.max(0, size ** 5 * fifthPowers + gained(5)));
    const listedNm = count > 0 ? 0 : Math.max(0, ...cycles.map(({ fromNm, toNm }) => Math.abs(toNm - fromNm)));
    this.maxRangeNm = Math.max(this.maxRangeNm, size * maxRangeNm, listedNm);
  }

  openCycles(): Cycle[] {
    return this.counter.openCycles();
  }

  /** equivalentRangeNm = (Σ count·range⁵ / Σ count)^(1/5), with the residue as half cycles. */
  figures(): RainflowFigures {
    let { cycles, maxRangeNm } = this;
    let fifthPowers = this.fifthPowers.value;
    for (const { fromNm, toNm, count } of this.openCycles()) {
      const range = Math.abs(toNm - fromNm);
      maxRangeNm = Math.max(maxRangeNm, range);
      cycles += count;
      fifthPowers += count * range ** 5;
    }
    if (cycles === 0) return { cycles, maxRangeNm: null, equivalentRangeNm: null };
    return { cycles, maxRangeNm, equivalentRangeNm: (fifthPowers / cycles) ** 0.2 };
  }

  matrix(open = this.openCycles()): RainflowMatrix {
    const table = this.emptyTable();
    table.restore(this.table.save());
    for (const { fromNm, toNm, count } of open) enter(table, fromNm, toNm, count);
    const { rows, columns, amount } = table.contents();
    const classes = (axis: ClassAxis, used: number[]): RainflowMatrix['rangeClasses'] =>
      used.map((index) => axis.edges(index)).map(([fromNm, toNm]) => ({ fromNm, toNm }));
    return {
      gateNm: this.gateNm,
      rangeClasses: classes(table.rows, rows),
      meanClasses: classes(table.columns, columns),
      cycles: rows.map((row) => columns.map((column) => amount(row, column))),
    };
  }

  save(): RainflowState {
    const { cycles, maxRangeNm } = this;
    const parts = { counter: this.counter.save(), fifthPowers: this.fifthPowers.save(), matrix: this.table.save() };
    return { cycles, maxRangeNm, ...parts };
  }

  restore(state: RainflowState): void {
    this.cycles = state.cycles;
    this.maxRangeNm = state.maxRangeNm;
    this.counter.restore(state.counter);
    this.fifthPowers.restore(state.fifthPowers);
    this.table.restore(state.matrix);
  }

  /** Enters cycles until the table has to change its grid or fold its sums, and returns the first that it left. */
  private enterOnGrid({ fromNm, toNm, count: counts, length }: ClosedCycles, from: number): number {
    const { table, fifthPowers } = this;
    const { recent, stride, rows, columns } = table;
    const [rowWidth, lastRow] = [rows.width, rows.size - 2];
    const [columnWidth, lastColumn, zeroColumn] = [columns.width, columns.size - 2, 1 - columns.first];
    const to = Math.min(length, from + table.room);
    let { cycles, maxRangeNm } = this;
    let { high, low } = fifthPowers;
    let i = from;
    for (; i < to; i++) {
      const start = fromNm[i];
      const end = toNm[i];
      const count = counts[i];
      const range = Math.abs(end - start);
      if (range > maxRangeNm) maxRangeNm = range;
      cycles += count;
      // Sum.add, with its two parts in registers.
      const term = count * (range * range) * (range * range) * range;
      const next = high + term;
      low += high - (next - (next - high)) + (term - (next - high));
      high = next;
      const row = Math.floor(range / rowWidth) + 1;
      const column = Math.floor((start + end) / 2 / columnWidth) + zeroColumn;
      if (!(row <= lastRow && column >= 1 && column <= lastColumn)) break;
      recent[(row * stride + column) | 0] += count;
    }
    this.cycles = cycles;
    this.maxRangeNm = maxRangeNm;
    fifthPowers.high = high;
    fifthPowers.low = low;
    table.entered(i - from);
    if (i === to) return to;
    enter(table, fromNm[i], toNm[i], counts[i]);
    return i + 1;
  }

  private emptyTable(): ClassTable {
    const ranges = new ClassAxis(0, 64, 2 * this.ceilingNm);
    return new ClassTable(ranges, new ClassAxis(-32, 32, this.ceilingNm), FOLD_EVERY_CYCLES);
  }
}
