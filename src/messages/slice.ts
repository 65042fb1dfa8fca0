/** A slice of the ledger. Stores hold slices as JSON, so a field may be added only as optional. */
import type { DemandState, Row } from './saved-state.js';

/** `cells` holds torque class, speed class (null: no speed), time and Σ|n|·dt in turn. Classes count from zero. */
export interface LoadCells {
  widthNm: number;
  widthRpm: number;
  cells: (number | null)[];
}

export interface PartSlice {
  /** The factors of torque and speed from the measured shaft to the part. */
  gear: [torque: number, speed: number];
  /** By rule: wear, running time and measured time. Of wear by cycles, only that of the slice's closed ones. */
  lives: Record<string, [wear: number, runningS: number, measuredS: number]>;
  /** By rule: the numbers of the meters that have a `Tally`. */
  tallies?: Record<string, number[]>;
  /** By rule: the demand at its worst moment. */
  worst: Record<string, DemandState>;
  nearResonanceS: number;
  /** The fatigue damage of its closed cycles that turn at a spike. */
  spikeDamage?: number;
}

/** All that one stretch of samples adds to the totals. It is counted as if nothing came before or after it. */
export interface Slice {
  fromMs: number;
  toMs: number;
  /** The parts' clock at its start and its end. No slice reaches across a replacement, an inspection or an edit of a part. */
  startS: number;
  clockS: number;
  used: number;
  minNm: number;
  maxNm: number;
  /** null: no speed was known. */
  topSpeedRpm: number | null;
  /** The integrals of the load totals, by name, and `magnitude`, which is Σ|M|·dt. */
  sums: Record<string, number>;
  load: LoadCells;
  /** Torque and turns in turn. Only while a part has a tally. */
  levels?: number[];
  gateNm: number;
  /** Of the cycles above the gate that begin and end within the slice. */
  closed: [count: number, fifthPowers: number, maxRangeNm: number];
  /** Those cycles, and some below the gate in case they are scaled up: range, mean and count in turn. Like ones are merged. */
  cycles: number[];
  /** The reversals that stayed open. Counted on from slice to slice, they give exactly the cycles that `closed` lacks. */
  residue: number[];
  /** The spikes among those reversals, each with the drive's clock. */
  spikes?: [valueNm: number, confirmedS: number][];
  /** By name: the faults of the signal that came to light in it, after those that were `forgotten` were dropped. */
  seen?: Record<string, Row>;
  forgotten?: string[];
  /** By the key of the part's account. */
  parts: Record<string, PartSlice>;
}
