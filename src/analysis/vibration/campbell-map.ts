import type { Campbell } from '../../messages/vibration.js';
import type { Segment } from './frequency-segments.js';
import { isSameStep } from './power-average.js';

const MAX_COLUMNS = 512;
const MAX_ROWS = 48;
/** Doubling from here passes through round widths: 2.5, 5, 10, 20, 40, 80. */
const FIRST_STEP_RPM = 1.25;

interface Row {
  averages: number;
  power: Float32Array;
}

export interface CampbellState {
  stepHz: number;
  stepRpm: number;
  rows: [speedClass: number, Row][];
}

/** Squared amplitude by speed and frequency. The speed classes widen, by merging, whenever too many are in use. */
export class CampbellMap {
  private stepHz = 0;
  private stepRpm = FIRST_STEP_RPM;
  private columns = 0;
  private rows = new Map<number, Row>();

  add({ step, power }: Segment, speedRpm: number): void {
    if (Number.isNaN(speedRpm)) return;
    const linesPerColumn = Math.ceil(power.length / MAX_COLUMNS);
    this.fitColumns(step * linesPerColumn, Math.ceil(power.length / linesPerColumn));
    const row = this.rowOf(Math.floor(speedRpm / this.stepRpm));
    const share = 1 / ++row.averages;
    for (let column = 0, line = 0; line < power.length; column++) {
      let highest = 0;
      for (const end = Math.min(power.length, line + linesPerColumn); line < end; line++) {
        highest = Math.max(highest, power[line]);
      }
      row.power[column] += share * (highest - row.power[column]);
    }
    while (this.rows.size > MAX_ROWS) this.widen();
  }

  merge({ stepHz, stepRpm, rows }: CampbellState): void {
    if (rows.length === 0) return;
    this.fitColumns(stepHz, rows[0][1].power.length);
    while (this.stepRpm < stepRpm) this.widen();
    for (const [speedClass, row] of rows) this.mergeRow(Math.floor((speedClass * stepRpm) / this.stepRpm), row);
    while (this.rows.size > MAX_ROWS) this.widen();
  }

  view(): Campbell | null {
    const rows = [...this.rows]
      .sort(([a], [b]) => a - b)
      .map(([speedClass, { averages, power }]) => ({
        speedRpm: (speedClass + 0.5) * this.stepRpm,
        averages,
        amplitudeNm: Array.from(power, (square) => Number(Math.sqrt(square).toPrecision(3))),
      }));
    return rows.length === 0 ? null : { stepHz: this.stepHz, stepRpm: this.stepRpm, rows };
  }

  /** The rows are lent. */
  save(): CampbellState {
    return { stepHz: this.stepHz, stepRpm: this.stepRpm, rows: [...this.rows] };
  }

  private fitColumns(stepHz: number, columns: number): void {
    if (columns === this.columns && isSameStep(stepHz, this.stepHz)) return;
    this.stepHz = stepHz;
    this.columns = columns;
    this.rows.clear();
  }

  private rowOf(speedClass: number): Row {
    const row = this.rows.get(speedClass) ?? { averages: 0, power: new Float32Array(this.columns) };
    this.rows.set(speedClass, row);
    return row;
  }

  private mergeRow(speedClass: number, { averages, power }: Row): void {
    const row = this.rowOf(speedClass);
    row.averages += averages;
    const share = averages / row.averages;
    for (let column = 0; column < power.length; column++) {
      row.power[column] += share * (power[column] - row.power[column]);
    }
  }

  private widen(): void {
    const narrow = this.rows;
    this.rows = new Map();
    this.stepRpm *= 2;
    for (const [speedClass, row] of narrow) this.mergeRow(Math.floor(speedClass / 2), row);
  }
}
