/** How a family says that a part wears. It measures the wear; the life, its dates and its alarms follow from that. */

import type { LoadStep } from '../../analysis/bearing-life.js';
import type { WeighedBlock } from '../../analysis/duty.js';
import type { Frame } from '../../analysis/frames/frame-meter.js';
import type { ClosedCycles, Cycle } from '../../analysis/rainflow-counter.js';
import type { Life } from '../../messages/part.js';
import type { Demand } from '../demand.js';
import type { Placement } from '../part.js';
import type { LifeLedger, Pace } from './life-ledger.js';
import type { Spread } from './life-range.js';
import type { Turns } from './turns.js';

/** One life of a part. */
export interface Wear {
  /** The rule that judges what is consumed. `lives.ts` says where in the summary the life stands. */
  rule: string;
  /** As in "40 % of the … is consumed". */
  title: string;
  /** What its figures rest on, in a sentence or two. */
  assumption: string;
  /** For wear by turns: the power of the torque that it follows, exactly or roughly. */
  exponent?: number;
  /** False for a bearing life that does not follow from the duty of an event alone. */
  inEvents?: boolean;
  /** It is fatigue under another name: it needs a signal that shows every peak, and a used spare brings it along. */
  isFatigue?: boolean;
  /** Where its state is saved. Default: under `wear`, by its rule. */
  savedAs?: 'bearings' | 'fatigue';
  /** What a used part had consumed before it was first measured. */
  consumedAtStart?: number | undefined;
  /** `fittedLater`: the drive had been measured before. */
  meter(part: Placement, fittedLater: boolean): WearMeter;
  /** Running hours under load steps at the part. Without it, only a signal can rate this life. */
  lifeH?(steps: readonly LoadStep[], demand: Demand): number;
}

export type CycleDemand = Pick<Demand, 'cycleAmplitudeNm' | 'cycleMeanNm'>;

/** For the rules that judge a load cycle. */
export interface WorstCycles {
  /** The worst cycle that the frame in hand closed. */
  readonly worstClosed: CycleDemand;
  /** The worst open cycle, of all or of those that `counts`. */
  worstOpen(ofDrive: Cycle[], counts?: (cycle: Cycle) => boolean): CycleDemand | undefined;
}

/** What a slice says of its load, and by how much a correction multiplies its torque. */
export interface SliceLoad {
  /** Torque and turns in turn, at the measured shaft and as measured. */
  levels: readonly number[];
  factor: number;
}

/** The numbers that a meter keeps in each slice, where its wear is no plain power of the torque or it has more sums. */
export interface Tally {
  /** Since the last call. */
  take(): number[];
  join(earlier: number[], later: number[]): number[];
  /** Takes a slice into the meter's own sums, and returns the wear to book in place of the slice's `wear`. */
  enter(wear: number, tally: number[], load: SliceLoad): number;
}

/** Sums wear frame by frame, as a share of the whole life. Samples and cycles are those of the measured shaft. */
export interface WearMeter<State extends object = object> {
  /** False while a rating or an input is missing. */
  readonly rated: boolean;
  readonly cycles?: WorstCycles;
  readonly tally?: Tally;
  startBlock?(block: WeighedBlock, closed: ClosedCycles): void;
  /** `turns` has the sums over these samples that all parts share. */
  add(block: WeighedBlock, from: number, to: number, turns: Turns): void;
  /** Since `startFrame`. */
  inHand(frame: Frame | undefined): Pace;
  startFrame(): void;
  /** The wear of the cycles that are still open, which is shown but not booked. A meter that has it wears by cycles alone. */
  residue?(open: Cycle[]): number;
  /** How the tolerances of its inputs bear on the wear. Default: that of the torque, by the exponent of its `Wear`. */
  spreads?(open: Cycle[]): Spread[];
  /** What one pass or overload used up. `duty` is at the exponent of its `Wear`. */
  costOf?(duty: number, cycles: Cycle[]): number;
  /** The life with the meter's own figures added, or null when there is none to show. */
  describe?(life: Life, closed: number, residue: number): Life | null;
  /** For a meter of cycles, after an inspection: books the open ones, so that they are not judged again. */
  countAfresh?(ledger: Pick<LifeLedger, 'book'>, open: Cycle[]): void;
  /** For a meter of cycles or with a tally: a new one with the settings of an earlier state, to price that time. */
  asOf?(state: State, fittedLater: boolean): WearMeter;
  /** Plain JSON, with no field named `ledger`. */
  save(): State;
  /** The settings may have been edited since. Wear that came about under the old ones is then booked as it was. */
  restore(state: State, ledger: Pick<LifeLedger, 'book' | 'changePace'>, open: Cycle[]): void;
}
