import type { LoadEvent } from '../../messages/event.js';
import { place, type RecentLoad } from './recent-load.js';
import { Tally, type WearOf } from './tally.js';

/** Crests that follow each other within this time are one overload. */
const QUIET_S = 1;
/** The wear of an overload includes the rise to it. */
const LEAD_S = 0.2;

interface Overload {
  tally: Tally;
  startS: number;
  endS: number;
  lastSlice: number;
  peakNm: number;
}

/** Makes an event of each time that the torque is beyond the peak rating, be it for one sample. */
export class OverloadDetector {
  private readonly quiet: number;
  private open: Overload | undefined;

  constructor(
    private readonly load: RecentLoad,
    private readonly ratingNm: number,
    private readonly listeners: { wearOf: WearOf; onEvent(event: LoadEvent): void },
  ) {
    this.quiet = load.slicesIn(QUIET_S);
  }

  /** Also while its first samples lie in a slice that is not yet closed. */
  get inProgress(): boolean {
    return this.open !== undefined || this.load.unclosedPeakNm > this.ratingNm;
  }

  /** Call after each new slice. */
  advance(): void {
    const { load } = this;
    const slice = load.slices - 1;
    const at = place(slice);
    const furthestNm = load.maxNm[at] >= -load.minNm[at] ? load.maxNm[at] : load.minNm[at];
    if (Math.abs(furthestNm) > this.ratingNm) this.extend(slice, furthestNm);
    else if (this.open) {
      this.open.tally.addSlice(false);
      if (slice - this.open.lastSlice >= this.quiet) this.finish();
    }
  }

  finish(): void {
    if (!this.open) return;
    const { tally, startS, endS, lastSlice, peakNm } = this.open;
    this.open = undefined;
    tally.unload();
    const { speedRpm, energyKj, wear } = tally.close();
    this.listeners.onEvent({
      kind: 'overload',
      startS,
      durationS: endS - startS,
      complete: lastSlice < this.load.slices - 1,
      peakNm,
      extremeNm: peakNm,
      idleNm: null,
      steadyNm: null,
      taf: null,
      tafReliable: null,
      riseS: null,
      ringingHz: null,
      dampingRatio: null,
      speedRpm,
      energyKj,
      wear,
      product: null,
    });
  }

  private extend(slice: number, furthestNm: number): void {
    const { load } = this;
    const [startS, endS] = this.timesBeyond(slice);
    if (!this.open) {
      const from = Math.max(0, slice - load.slicesIn(LEAD_S));
      const tally = new Tally(load, from, Math.sign(furthestNm), 0.02 * this.ratingNm, this.listeners.wearOf);
      // However slowly the load came and went, its peak is the top of a cycle that reaches down to no load.
      tally.unload();
      while (tally.slice < slice) tally.addSlice(false);
      tally.forgetEnergy();
      this.open = { tally, startS, endS, lastSlice: slice, peakNm: furthestNm };
    }
    this.open.tally.addSlice(true);
    this.open.endS = endS;
    this.open.lastSlice = slice;
    if (Math.abs(furthestNm) > Math.abs(this.open.peakNm)) this.open.peakNm = furthestNm;
  }

  /** From the slice's first sample beyond the rating to the end of its last one. */
  private timesBeyond(slice: number): [number, number] {
    const { load } = this;
    const first = load.firstSample(slice);
    const count = load.firstSample(slice + 1) - first;
    const isBeyond = (i: number): boolean => Math.abs(load.sample(first + i)) >= Math.fround(this.ratingNm);
    let [from, to] = [0, count];
    while (from < count - 1 && !isBeyond(from)) from++;
    while (to > from + 1 && !isBeyond(to - 1)) to--;
    const timeAt = (i: number): number => load.startS[place(slice)] + (load.coveredS[place(slice)] * i) / count;
    return [timeAt(from), timeAt(to)];
  }
}
