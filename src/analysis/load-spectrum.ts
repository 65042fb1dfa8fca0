import type { LoadSpectrumTable } from '../messages/spectra.js';
import type { LoadBlock } from '../signal/block.js';
import type { Calculator } from './calculator.js';
import { ClassAxis } from './class-axis.js';
import { ClassTable, type ClassTableState } from './class-table.js';

const FOLD_EVERY_SAMPLES = 2 ** 17;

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

  add({ count, torqueNm, speedRpm, holdS }: LoadBlock): void {
    const { table, noSpeedColumn, turningColumn } = this;
    const { recent, stride } = table;
    for (let from = 0; from < count; ) {
      const to = Math.min(count, from + table.room);
      for (let i = from; i < to; i++) {
        const speed = speedRpm[i];
        const row = table.rowOf(torqueNm[i]) * stride;
        if (Number.isNaN(speed)) {
          recent[row + noSpeedColumn] += holdS[i];
        } else {
          const column = table.columnOf(speed);
          recent[row + column] += holdS[i];
          recent[row + turningColumn] += Math.abs(speed) * holdS[i];
        }
      }
      table.entered(to - from);
      from = to;
    }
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
}
