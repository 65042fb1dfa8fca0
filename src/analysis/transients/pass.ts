import type { LoadEvent } from '../../messages/event.js';
import type { Bite } from './bite.js';
import { place, type RecentLoad } from './recent-load.js';
import { Tally, type WearOf } from './tally.js';

/** A load that later grows to this many times a step's level shows that the step only set the idle torque. */
const DWARFED = 5;
const OUTGROWN_AFTER_S = 2;

/** A pass from its bite to its tail-out. */
export class Pass {
  private readonly tally: Tally;
  private readonly sign: number;
  private shortfall = 0;
  private dwarfedForS = 0;
  private endS: number;

  constructor(
    private readonly load: RecentLoad,
    readonly bite: Bite,
    readonly isUsual: boolean,
    wearOf: WearOf,
  ) {
    const { steadyNm, startS } = bite.figures;
    this.sign = Math.sign(steadyNm);
    this.endS = startS;
    const gateNm = Math.max(0.02 * Math.abs(steadyNm), Math.min(8 * bite.noiseNm, 0.25 * Math.abs(steadyNm)));
    this.tally = new Tally(load, bite.startSlice, this.sign, gateNm, wearOf);
  }

  get released(): boolean {
    return this.shortfall >= this.bite.release.allowance;
  }

  /** The torque is below the level of release, for good or not. */
  get falling(): boolean {
    return this.shortfall > 0;
  }

  /** It has been below for longer than a trough of the ringing explains. */
  get leaving(): boolean {
    return this.shortfall > this.bite.release.trough;
  }

  /** The load has risen so far above the bite, for so long, that the bite was none. */
  get outgrown(): boolean {
    return this.dwarfedForS > OUTGROWN_AFTER_S;
  }

  isDwarfedBy(levelNm: number): boolean {
    return !this.isUsual && Math.abs(levelNm) >= DWARFED * Math.abs(this.bite.figures.steadyNm);
  }

  /** Takes the slices before `to`, or up to the tail-out. */
  follow(to: number): void {
    const { load, tally, bite } = this;
    while (tally.slice < to && !this.released) {
      const meanNm = load.meanNm[place(tally.slice)];
      if (tally.slice >= bite.loadedSlice) {
        this.shortfall = Math.max(0, this.shortfall + (bite.release.level - this.sign * meanNm) * load.perSlice);
        this.dwarfedForS = this.isDwarfedBy(meanNm) ? this.dwarfedForS + load.sliceS : 0;
      }
      if (!this.falling) this.endS = load.endS(tally.slice);
      tally.addSlice(!this.falling);
    }
  }

  close(complete: boolean): LoadEvent {
    const { startS, peakNm, ...figures } = this.bite.figures;
    const { extremeNm, ...totals } = this.tally.close();
    const durationS = this.endS - startS;
    return { kind: 'bite', startS, durationS, complete, peakNm, extremeNm, ...figures, ...totals, product: null };
  }
}
