import type { Wear } from '../../messages/event.js';
import { type Cycle, RainflowCounter } from '../rainflow-counter.js';
import { place, type RecentLoad } from './recent-load.js';

/** What a stretch of load costs each part. `duty` gives its sum for an exponent, or NaN when no speed is known. */
export type WearOf = (duty: (exponent: number) => number, cycles: Cycle[]) => Wear[];

/** Samples go to the cycle counter, and cycles to the parts, in batches of about this many. */
const BATCH = 256;
const JOULES_PER_NM_RPM_S = Math.PI / 30;
/** Speed and energy are given when the speed is known for this share of the time. */
const KNOWN_ENOUGH = 0.9;
const batch = new Float64Array(4 * BATCH);

interface TallyFigures {
  extremeNm: number;
  speedRpm: number | null;
  energyKj: number | null;
  wear: Wear[];
}

/** Adds up an event slice by slice, in constant memory however long it lasts. */
export class Tally {
  private readonly counter: RainflowCounter;
  private countedTo: number;
  private cycles: Cycle[] = [];
  private wear: Wear[] = [];
  /** In the order of `load.duties`. */
  private readonly duties: number[];
  private extreme = Number.NEGATIVE_INFINITY;
  private readonly sums = { coveredS: 0, knownS: 0, turning: 0, work: 0 };
  private readonly loaded = { ...this.sums };

  constructor(
    private readonly load: RecentLoad,
    /** The next slice to add. */
    public slice: number,
    private readonly sign: number,
    gateNm: number,
    private readonly wearOf: WearOf,
  ) {
    this.duties = load.duties.map(() => 0);
    this.counter = new RainflowCounter(gateNm);
    this.countedTo = load.firstSample(slice);
  }

  /** A slice that is not `loaded` counts for wear, and for speed and energy only when a loaded one follows. */
  addSlice(loaded: boolean): void {
    const { load, sums } = this;
    const at = place(this.slice++);
    for (let i = 0; i < this.duties.length; i++) this.duties[i] += load.duties[i][1][at];
    this.extreme = Math.max(this.extreme, this.sign > 0 ? load.maxNm[at] : -load.minNm[at]);
    sums.coveredS += load.coveredS[at];
    if (!Number.isNaN(load.turning[at])) {
      sums.knownS += load.coveredS[at];
      sums.turning += load.turning[at];
      sums.work += load.work[at];
    }
    if (loaded) {
      this.loaded.coveredS = sums.coveredS;
      this.loaded.knownS = sums.knownS;
      this.loaded.turning = sums.turning;
      this.loaded.work = sums.work;
    }
    if (load.firstSample(this.slice) - this.countedTo >= Math.min(BATCH * 4, 32 * load.perSlice)) this.countCycles();
  }

  /** Counts the cycles as if the torque came to zero at this point. */
  unload(): void {
    this.countCycles();
    this.count(Float64Array.of(0), 1);
  }

  /** The slices so far count for wear only. */
  forgetEnergy(): void {
    Object.assign(this.sums, { coveredS: 0, knownS: 0, turning: 0, work: 0 });
  }

  close(): TallyFigures {
    const { coveredS, knownS, turning, work } = this.loaded;
    const known = knownS > KNOWN_ENOUGH * coveredS;
    this.countCycles();
    this.cycles.push(...this.counter.openCycles());
    this.charge((exponent) =>
      known ? this.duties[this.load.duties.findIndex(([each]) => each === exponent)] : Number.NaN,
    );
    return {
      extremeNm: this.sign * this.extreme,
      speedRpm: known ? turning / knownS : null,
      energyKj: known ? (Math.abs(work) * JOULES_PER_NM_RPM_S * coveredS) / knownS / 1000 : null,
      wear: this.wear,
    };
  }

  private countCycles(): void {
    const end = this.load.firstSample(this.slice);
    while (this.countedTo < end) {
      const count = Math.min(batch.length, end - this.countedTo);
      this.load.copySamples(this.countedTo, this.countedTo + count, batch);
      this.countedTo += count;
      this.count(batch, count);
    }
    if (this.cycles.length >= BATCH) this.charge(() => 0);
  }

  private count(torqueNm: Float64Array, count: number): void {
    const closed = this.counter.add(torqueNm, count);
    for (let i = 0; i < closed.length; i++) {
      this.cycles.push({ fromNm: closed.fromNm[i], toNm: closed.toNm[i], count: closed.count[i] });
    }
  }

  /** Miner's rule is a sum, so cycles can be charged batch by batch. The duty comes with the last batch. */
  private charge(duty: (exponent: number) => number): void {
    const earlier = this.wear;
    this.wear = this.wearOf(duty, this.cycles).map((wear, i) => ({
      ...wear,
      fatigue: wear.fatigue === null ? null : wear.fatigue + (earlier[i]?.fatigue ?? 0),
    }));
    this.cycles = [];
  }
}
