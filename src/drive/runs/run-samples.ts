import type { TorqueDriveConfig } from '../../config/drives.js';
import { measuredInputs } from '../../parts/part.js';
import type { DriveSamples } from '../../signal/block.js';
import { insideUnit } from '../../signal/units.js';
import type { Batch } from '../../store/store.js';
import type { DriveRunState } from './saved-run.js';

/** Few enough that an alarm's commit need not wait while one piece is turned into text. */
const PIECE_ROWS = 2048;
/** While the disk takes nothing. */
const MOST_UNSAVED_BYTES = 16e6;

type State = DriveRunState['samples'];

export function columnsOf({ speed, parts }: TorqueDriveConfig): State['columns'] {
  const inputs = Object.values(parts)
    .flatMap(measuredInputs)
    .map(({ from, unit }): [string, string] => [from, insideUnit(unit.dimension)]);
  const own: State['columns'] = [
    ['time', 's'],
    ['torque', 'Nm'],
    ['speed', 'rpm'],
  ];
  return [...own.slice(0, speed === undefined ? 2 : 3), ...new Map(inputs)];
}

/** The raw samples of one drive in a run, until the store collects them. Once some are lost, no later ones are kept. */
export class RunSamples {
  private rows: number[] = [];
  private unsaved: Float64Array[] = [];

  constructor(private readonly state: State) {}

  add({ count, timeS, torqueNm, speedRpm, inputs }: DriveSamples): void {
    const { state } = this;
    if (state.isCut) return;
    const own: Record<string, Float64Array | null> = { time: timeS, torque: torqueNm, speed: speedRpm };
    const columns = state.columns.map(([name]) => own[name] ?? inputs.get(name));
    for (let i = 0; i < count; i++) {
      for (const column of columns) this.rows.push(column ? column[i] : Number.NaN);
      if (this.rows.length >= PIECE_ROWS * columns.length) this.endPiece();
    }
  }

  /** In one write with the run's state. */
  save(batch: Batch, run: number, drive: string, quotaBytes: number): void {
    this.endPiece();
    const pieces = this.unsaved.splice(0);
    if (pieces.length === 0) return;
    batch.onRefusal(() => this.unsaved.unshift(...pieces));
    batch.add('runSamples', [run, drive, pieces, quotaBytes], (fits) => {
      if (!fits) this.cut();
    });
  }

  saved(): State {
    this.endPiece();
    return { ...this.state };
  }

  private endPiece(): void {
    if (this.rows.length === 0) return;
    this.state.pieces++;
    if (this.unsaved.reduce((bytes, piece) => bytes + piece.byteLength, 0) > MOST_UNSAVED_BYTES)
      this.state.isCut = true;
    else this.unsaved.push(Float64Array.from(this.rows));
    this.rows = [];
  }

  private cut(): void {
    this.state.isCut = true;
    this.rows = [];
    this.unsaved = [];
  }
}
