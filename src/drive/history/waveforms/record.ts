import { rank } from '../../../alarms/alarm.js';
import type { Priority } from '../../../analysis/condition.js';
import type { WaveformTrigger } from '../../../messages/event.js';
import { shown } from '../../../store/history/floats.js';
import { type Piece, torquesOf } from '../../../store/history/piece.js';
import type { StoredWaveform } from '../../../store/tables/waveforms.js';

/** A chattering cause names itself this often in one record, which leaves room for the others. */
const MOST_OF_A_CAUSE = 10;
const MOST_TRIGGERS = 200;

/** A waveform while it grows. */
export class WaveformRecord {
  priority: Priority = 'low';
  samples = 0;
  /** On the drive's clock: its last sample, and how far its triggers want it to go. */
  endS: number;
  untilS: number;
  /** Their times count from the start of the record. */
  readonly unsaved: Piece[] = [];
  changed = true;
  isStored = false;
  /** The quota had no room for it, or for more of it. */
  givenUp = false;
  private readonly triggers: WaveformTrigger[] = [];
  private minNm = Number.POSITIVE_INFINITY;
  private maxNm = Number.NEGATIVE_INFINITY;

  constructor(
    readonly id: number,
    readonly drive: string,
    readonly startS: number,
    readonly startMs: number,
  ) {
    this.endS = startS;
    this.untilS = startS;
  }

  get lastTrigger(): WaveformTrigger {
    return this.triggers[this.triggers.length - 1];
  }

  addTrigger(trigger: WaveformTrigger, priority: Priority): void {
    const { triggers } = this;
    const repeats = triggers.filter(({ cause, name }) => cause === trigger.cause && name === trigger.name).length;
    if (repeats < MOST_OF_A_CAUSE && triggers.length < MOST_TRIGGERS) triggers.push(trigger);
    if (rank(priority) > rank(this.priority)) this.priority = priority;
    this.changed = true;
  }

  addPiece(piece: Piece): void {
    const torques = torquesOf(piece);
    let { minNm, maxNm, samples } = this;
    for (let i = 0; i < torques.length; i++) {
      if (torques[i] < minNm) minNm = torques[i];
      if (torques[i] > maxNm) maxNm = torques[i];
      if (!Number.isNaN(torques[i])) samples++;
    }
    Object.assign(this, { minNm, maxNm, samples, endS: piece.endS, changed: true });
    const { startS } = this;
    this.unsaved.push({ startS: piece.startS - startS, endS: piece.endS - startS, numbers: piece.numbers.slice() });
  }

  takeUnsaved(): Piece[] {
    this.changed = false;
    return this.unsaved.splice(0);
  }

  /** The store did not take them. */
  takeBack(pieces: Piece[]): void {
    this.changed = true;
    this.unsaved.unshift(...pieces);
  }

  describe(): StoredWaveform {
    const { id, drive, samples, priority } = this;
    return {
      id,
      drive,
      time: new Date(this.startMs).toISOString(),
      durationS: Number((this.endS - this.startS).toFixed(7)),
      samples,
      minNm: shown(this.minNm),
      maxNm: shown(this.maxNm),
      priority,
      triggers: [...this.triggers],
    };
  }
}
