/** What the two kinds of accelerometer have in common. */
import type { Examination, Listened } from '../../analysis/diagnosis/examine.js';
import type { Snapshot } from '../../analysis/diagnosis/snapshot.js';
import type { SteadyLoad } from '../../analysis/diagnosis/steady-load.js';
import type { Clock } from '../../runtime/clock.js';
import type { SampleBlock } from '../../signal/block.js';
import type { Source } from '../../sources/source.js';
import type { Arrival } from './folder-files.js';

export interface TakenSnapshot {
  timeMs: number;
  loadNm: number | null;
  /** Lent. */
  snapshot: Snapshot;
  examination: Examination;
}

/** Whoever watches the parts of one sensor. */
export interface Listener {
  parts: Listened[];
  /** The next snapshot should not wait for its usual time. */
  isInDoubt(): boolean;
  take(taken: TakenSnapshot): void;
  /** A snapshot was left out through no fault of the sensor. */
  skip(reason: string): void;
  fail(trouble: string): void;
  passFile(file: Arrival): void;
}

export interface SensorSurroundings {
  sources: ReadonlyMap<string, Source>;
  clock: Clock;
  load: SteadyLoad;
  /** The drive's, now. `null`: not known. */
  speedRpm(): number | null;
  /** Whether its torque is being measured. */
  hasLoad(): boolean;
}

export interface Sensor {
  /** With no rated snapshot in this much running time, what it last showed no longer counts. */
  readonly staleAfterS: number;
  receive?(source: Source, block: SampleBlock): void;
  /** Once a second. */
  tick(): void;
  /** Why nothing can come from it at present. `null`: it is too early to say. */
  outage(): string | undefined | null;
  stop(): void;
}
