/** Blocks of samples on their way from the reading thread to the main one, in a ring of shared memory. */
import type { RecordingReport } from '../messages/recording.js';
import type { DriveSamples, Timing } from '../signal/block.js';
import type { Answer } from '../signal/user-error.js';
import type { RecordingOptions } from './options.js';
import { BLOCK_ROWS, SPEED, TIME, TORQUE } from './row-block.js';

const SLOTS = 32;
const COUNTER_BYTES = 8;

export interface ReadingTask {
  files: string[];
  options: RecordingOptions;
  memory: SharedArrayBuffer;
}

export type BlockNote = Omit<Timing, 'timeS'> & { stamped: boolean };

export type ThreadMessage =
  | { blocks: BlockNote[]; bytesRead: number }
  | { report: RecordingReport }
  | { refusal: string; answers: Answer[] | undefined };

export class SharedBlocks {
  readonly memory: SharedArrayBuffer;
  private readonly inputs: string[];
  /** How many slots hold a block that has not been used yet. */
  private readonly filled: Int32Array;
  private slot = 0;

  constructor({ inputs = [] }: RecordingOptions, memory?: SharedArrayBuffer) {
    this.inputs = inputs.map(({ from }) => from);
    this.memory = memory ?? new SharedArrayBuffer(this.offsetOf(SLOTS, 0));
    this.filled = new Int32Array(this.memory, 0, 1);
  }

  /** For the reading thread, which stands still here for as long as the ring is full. */
  put({ timeS, torqueNm, speedRpm, inputs, ...timing }: DriveSamples): BlockNote {
    Atomics.wait(this.filled, 0, SLOTS);
    const columns = [timeS, torqueNm, speedRpm, ...inputs.values()];
    for (const [place, values] of columns.entries())
      if (values) this.column(place).set(values.subarray(0, timing.count));
    this.slot = (this.slot + 1) % SLOTS;
    Atomics.add(this.filled, 0, 1);
    return { ...timing, stamped: timeS !== null };
  }

  /** The oldest block, which stays as it is until `release`. */
  take({ stamped, count, intervalS, lostS, clockRestarted }: BlockNote): DriveSamples {
    return {
      count,
      torqueNm: this.column(TORQUE),
      speedRpm: this.column(SPEED),
      inputs: new Map(this.inputs.map((from, i) => [from, this.column(SPEED + 1 + i)])),
      intervalS,
      timeS: stamped ? this.column(TIME) : null,
      lostS,
      clockRestarted,
    };
  }

  release(): void {
    this.slot = (this.slot + 1) % SLOTS;
    // Waking the thread for every slot would cost more than it reads in that time.
    if (Atomics.sub(this.filled, 0, 1) === SLOTS / 2) Atomics.notify(this.filled, 0);
  }

  private offsetOf(slot: number, place: number): number {
    return (
      COUNTER_BYTES + (slot * (SPEED + 1 + this.inputs.length) + place) * BLOCK_ROWS * Float64Array.BYTES_PER_ELEMENT
    );
  }

  private column(place: number): Float64Array {
    return new Float64Array(this.memory, this.offsetOf(this.slot, place), BLOCK_ROWS);
  }
}
