import { classify, type Grid } from '../kernels/load/classes.js';
import { spanOf } from '../kernels/load/span.js';
import type { ClassTableState } from '../messages/saved-state.js';
import type { Slice } from '../messages/slice.js';
import type { LoadSpectrumTable } from '../messages/spectra.js';
import type { LoadBlock } from '../signal/block.js';
import type { Calculator } from './calculator.js';
import { ClassAxis } from './class-axis.js';
import { ClassTable } from './class-table.js';

const FOLD_EVERY_SAMPLES = 2 ** 17;

/** The mean speed of a cell, held inside its class against rounding. */
function speedIn(speedClass: number, widthRpm: number, meanRpm: number): number {
  const signedRpm = (speedClass < 0 ? -meanRpm : meanRpm) || 0;
  return Math.min((speedClass + 0.999) * widthRpm, Math.max(speedClass * widthRpm, signedRpm));
}

/** Time and revolutions by torque class, and time by torque and speed. */
export class LoadSpectrum implements Calculator<ClassTableState> {
  private readonly table: ClassTable;
  private readonly noSpeedColumn: number;
  /** Holds Σ|n|·dt, which is 60 times the revolutions. */
  private readonly turningColumn: number;

  /** The torque grid stops growing once it holds `ceilingNm`. */
  constructor(ceilingNm?: number) {
    const speeds = new ClassAxis(-16, 16);
    this.table = new ClassTable(new ClassAxis(-64, 64, ceilingNm), speeds, FOLD_EVERY_SAMPLES, 2);
    this.noSpeedColumn = speeds.size;
    this.turningColumn = speeds.size + 1;
  }

  add(block: LoadBlock): void {
    const { table } = this;
    for (let from = 0; from < block.count; ) {
      const to = Math.min(block.count, from + table.room);
      const grid = this.gridFor(block);
      if (grid) classify(block, from, to, grid, table.recent);
      else for (let i = from; i < to; i++) this.addSample(block, i);
      table.entered(to - from);
      from = to;
    }
  }

  get widths(): [widthNm: number, widthRpm: number] {
    return [this.table.rows.width, this.table.columns.width];
  }

  /** `slice` has its corrected extremes. A cell that covers several classes is shared out evenly among them. */
  enter({ load: { widthNm, widthRpm, cells }, minNm, maxNm }: Slice, factor: number): void {
    const { table } = this;
    const { rows, recent, stride } = table;
    table.rowOf(minNm);
    table.rowOf(maxNm);
    for (let i = 0; i < cells.length; i += 4) {
      const [speedClass, timeS, turning] = [cells[i + 1], cells[i + 2] as number, cells[i + 3] as number];
      const edgeNm = factor * widthNm * (cells[i] as number);
      const lowNm = Math.min(maxNm, Math.max(minNm, edgeNm));
      const highNm = Math.max(lowNm, Math.min(maxNm, edgeNm + factor * widthNm));
      const column =
        speedClass === null ? this.noSpeedColumn : table.columnOf(speedIn(speedClass, widthRpm, turning / timeS));
      let fromNm = lowNm;
      do {
        const row = table.rowOf(fromNm);
        const toNm = row === rows.size - 1 ? highNm : Math.min(highNm, rows.gridLine(row + 1));
        const share = highNm > lowNm ? (toNm - fromNm) / (highNm - lowNm) : 1;
        recent[row * stride + column] += share * timeS;
        recent[row * stride + this.turningColumn] += share * turning;
        fromNm = toNm;
      } while (fromNm < highNm);
    }
    table.entered(cells.length / 4);
  }

  classes(): LoadSpectrumTable {
    const { table } = this;
    const { rows, columns, amount } = table.contents();
    const timeS = rows.map((row) => columns.map((column) => amount(row, column)));
    return {
      torqueClasses: rows.map((row, i) => {
        const [fromNm, toNm] = table.rows.edges(row);
        const classTimeS = timeS[i].reduce((sum, seconds) => sum + seconds, amount(row, this.noSpeedColumn));
        return { fromNm, toNm, timeS: classTimeS, revolutions: amount(row, this.turningColumn) / 60 };
      }),
      speedClasses: columns
        .map((column) => table.columns.edges(column))
        .map(([fromRpm, toRpm]) => ({ fromRpm, toRpm })),
      timeS,
    };
  }

  save(): ClassTableState {
    return this.table.save();
  }

  restore(state: ClassTableState): void {
    this.table.restore(state);
  }

  /** Undefined if some sample lies off the grid, which then has to widen or to use an outer class. */
  private gridFor(block: LoadBlock): Grid | undefined {
    const { rows, columns, stride } = this.table;
    const { minNm, maxNm, minRpm, maxRpm } = spanOf(block);
    if (rows.classOf(minNm) < 0 || rows.classOf(maxNm) < 0) return undefined;
    if (minRpm <= maxRpm && (columns.classOf(minRpm) < 0 || columns.classOf(maxRpm) < 0)) return undefined;
    return {
      widthNm: rows.width,
      widthRpm: columns.width,
      firstRow: rows.first - 1,
      firstColumn: columns.first - 1,
      stride,
      noSpeedColumn: this.noSpeedColumn,
      travelColumn: this.turningColumn,
      travelByColumn: false,
    };
  }

  private addSample({ torqueNm, speedRpm, holdS }: LoadBlock, i: number): void {
    const { table } = this;
    const hasSpeed = !Number.isNaN(speedRpm[i]);
    const cells = table.rowOf(torqueNm[i]) * table.stride;
    const column = hasSpeed ? table.columnOf(speedRpm[i]) : this.noSpeedColumn;
    table.recent[cells + column] += holdS[i];
    if (hasSpeed) table.recent[cells + this.turningColumn] += Math.abs(speedRpm[i]) * holdS[i];
  }
}
