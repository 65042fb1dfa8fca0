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
      for (let i = from; i < to; ) i = this.addRun(block, i, to);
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
    const { rows, columns } = table.usedClasses();
    const timeS = rows.map((row) => columns.map((column) => table.amount(row, column)));
    return {
      torqueClasses: rows.map((row, i) => {
        const [fromNm, toNm] = table.rows.edges(row);
        const classTimeS = timeS[i].reduce((sum, seconds) => sum + seconds, table.amount(row, this.noSpeedColumn));
        return { fromNm, toNm, timeS: classTimeS, revolutions: table.amount(row, this.turningColumn) / 60 };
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

  /** Takes samples for as long as they stay in the cell of the first, and returns the first that it left. */
  private addRun({ torqueNm, speedRpm, holdS }: LoadBlock, from: number, to: number): number {
    const { table } = this;
    const { recent, rows, columns } = table;
    const hasSpeed = !Number.isNaN(speedRpm[from]);
    const row = table.rowOf(torqueNm[from]);
    const column = hasSpeed ? table.columnOf(speedRpm[from]) : this.noSpeedColumn;
    const lowNm = rows.gridLine(row);
    const highNm = rows.isOuter(row) ? lowNm : rows.gridLine(row + 1);
    const lowRpm = columns.gridLine(column);
    const highRpm = columns.isOuter(column) ? lowRpm : columns.gridLine(column + 1);
    const cells = row * table.stride;
    let timeS = recent[cells + column];
    let turning = recent[cells + this.turningColumn];
    let i = from;
    do {
      timeS += holdS[i];
      if (hasSpeed) turning += Math.abs(speedRpm[i]) * holdS[i];
    } while (
      ++i < to &&
      torqueNm[i] >= lowNm &&
      torqueNm[i] < highNm &&
      (hasSpeed ? speedRpm[i] >= lowRpm && speedRpm[i] < highRpm : Number.isNaN(speedRpm[i]))
    );
    recent[cells + column] = timeS;
    recent[cells + this.turningColumn] = turning;
    return i;
  }
}
