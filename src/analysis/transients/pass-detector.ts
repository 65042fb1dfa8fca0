import type { LoadEvent } from '../../messages/event.js';
import { type Bite, measureBite } from './bite.js';
import { type Edge, EdgeFinder, isLoading } from './edges.js';
import { Pass } from './pass.js';
import { place, type RecentLoad } from './recent-load.js';
import type { PassSettings } from './settings.js';
import { Stretch } from './stretch.js';
import type { WearOf } from './tally.js';
import type { UsualLoad } from './usual-load.js';

/** How much of the signal before and after an edge its bite is measured from. */
const LEAD_S = 1.2;
const OPENING_S = 3;
/** Within a pass, only a step to this many times the load is a new bite. */
const FURTHER_BITE = 2.2;
/** A step below this share of the recent loads is the drive speeding up or reversing. */
const MINOR_SHARE = 0.1;
/** A bite of this share of the recent loads is surely a pass, and a step within it is a jam. */
const USUAL_SHARE = 0.3;
/** A step below this share of the scatter within a slice is noise, and not worth going back to the samples for. */
const LOST_IN_SPREAD = 0.08;

/** Load that piles on load scores `piled`, and a bite takes 1 off. From `from` on, the duty is irregular. */
const IRREGULAR = { piled: 2, from: 3, most: 16 };
/** Under an irregular duty a bite must start from below this share of its load, and hold for this long. */
const CLEAR_BITE = { idle: 0.1, plateauS: 2.5 };
/** Slower ringing shows in the means on either side of an edge, and would pass for piled load. */
const AVERAGED_OUT_HZ = 7;

export interface PassListeners {
  wearOf: WearOf;
  /** At most about 3 s after the bite. */
  onBite(bite: Bite): void;
  onEvent(event: LoadEvent): void;
}

/** Finds edges, lets each wait until enough has followed to judge it, and follows the passes that they begin. */
export class PassDetector {
  private readonly edges: EdgeFinder;
  private readonly lead: number;
  private readonly opening: number;
  private waiting: Edge[] = [];
  /** For how many slices the load of the first waiting edge has been gone, and up to which slice that is known. */
  private goneFor = 0;
  private watchedTo = 0;
  private pass: Pass | undefined;
  private irregularity = 0;

  constructor(
    private readonly load: RecentLoad,
    private readonly settings: PassSettings,
    private readonly usual: UsualLoad,
    private readonly listeners: PassListeners,
  ) {
    this.edges = new EdgeFinder(load);
    this.lead = load.slicesIn(LEAD_S, 40);
    this.opening = load.slicesIn(OPENING_S, 20);
  }

  /** Call after each new slice. */
  advance(): void {
    const edge = this.edges.next();
    if (edge) this.consider(edge);
    if (this.waiting.length > 0 && this.canJudge(this.waiting[0])) this.judgeFirst();
    if (this.pass) this.followTo(this.waiting.length > 0 ? this.waiting[0].slice : this.edges.searchedTo);
  }

  /** The signal ends here. */
  finish(): void {
    const edge = this.edges.flush();
    if (edge) this.consider(edge);
    while (this.waiting.length > 0) this.judgeFirst();
    this.followTo(this.load.slices);
    if (this.pass) this.closePass(this.pass, this.pass.falling);
  }

  private get minStepNm(): number {
    return this.settings.minTorque ?? MINOR_SHARE * this.usual.at(this.load.endS(this.load.slices - 1));
  }

  private consider(edge: Edge): void {
    const { beforeNm, afterNm } = edge;
    // One window shows only a part of a slow rise, so the tests are milder here than in `measureBite`.
    const contrastNm = Math.abs(afterNm - beforeNm);
    if (!isLoading(beforeNm, afterNm) || contrastNm < 0.3 * this.minStepNm) return;
    const spreadNm = Math.min(
      this.load.spreadNm(edge.slice),
      this.load.spreadNm(Math.max(0, edge.slice - this.edges.window)),
    );
    if (contrastNm < LOST_IN_SPREAD * spreadNm) return;
    if (edge.slice >= 4 * this.edges.window && contrastNm < 8 * this.edges.unrestNm(edge)) return;
    this.waiting.push(edge);
  }

  /** When the opening of the pass is in, or sooner when its load has clearly gone again. */
  private canJudge({ slice, beforeNm, afterNm }: Edge): boolean {
    const { load } = this;
    const sign = Math.sign(afterNm);
    const halfway = (Math.max(0, sign * beforeNm) + sign * afterNm) / 2;
    for (this.watchedTo = Math.max(this.watchedTo, slice); this.watchedTo < load.slices; this.watchedTo++) {
      const loaded = sign * load.meanNm[place(this.watchedTo)] > halfway;
      // The crests of the swing after a tail-out only slow the count.
      this.goneFor = loaded ? Math.max(0, this.goneFor - 1) : this.goneFor + 1;
    }
    return load.slices - slice >= this.opening || this.goneFor >= 3 * this.edges.window;
  }

  private judgeFirst(): void {
    const [edge, ...later] = this.waiting;
    this.waiting = later;
    this.goneFor = 0;
    this.watchedTo = 0;
    this.followTo(edge.slice);
    const bite = this.continuesPass(edge.beforeNm, edge.afterNm) ? undefined : this.measure(edge);
    if (!bite && this.pilesOn(edge)) this.irregularity = Math.min(IRREGULAR.most, this.irregularity + IRREGULAR.piled);
    if (!bite || this.isPartOfPass(bite) || !this.standsOutFromDuty(bite)) return;
    const { pass } = this;
    if (pass?.isDwarfedBy(bite.figures.steadyNm) && !pass.falling) this.pass = undefined;
    else if (pass) this.closePass(pass, true);
    const { startS, steadyNm } = bite.figures;
    const isUsual = this.usual.established && Math.abs(steadyNm) >= USUAL_SHARE * this.usual.at(startS);
    this.pass = new Pass(this.load, bite, isUsual, this.listeners.wearOf);
    this.usual.add(startS, steadyNm);
    this.listeners.onBite(bite);
  }

  /** As in a crusher, or from one set point to the next. A mill unloads between its passes. */
  private pilesOn({ slice, beforeNm, afterNm }: Edge): boolean {
    const { bite } = this.pass ?? {};
    if (bite && ((bite.modeHz ?? AVERAGED_OUT_HZ) < AVERAGED_OUT_HZ || slice < bite.loadedSlice + this.edges.window))
      return false;
    return (
      beforeNm / afterNm > 0.2 && Math.abs(afterNm - beforeNm) > USUAL_SHARE * this.usual.at(this.load.endS(slice))
    );
  }

  private standsOutFromDuty({ figures, plateauS }: Bite): boolean {
    const isRegular = this.irregularity < IRREGULAR.from;
    const isFromIdle = figures.idleNm / figures.steadyNm < CLEAR_BITE.idle;
    if (isFromIdle && figures.taf !== null) this.irregularity = Math.max(0, this.irregularity - 1);
    return isRegular || (isFromIdle && figures.taf !== null && plateauS >= CLEAR_BITE.plateauS);
  }

  private measure(edge: Edge): Bite | undefined {
    const { load, edges } = this;
    const unrestNm = edges.unrestNm(edge);
    const greater = this.waiting.find(({ afterNm }) => afterNm / edge.afterNm >= FURTHER_BITE);
    const to = Math.min(load.slices, edge.slice + this.opening, greater ? greater.slice - 2 : load.slices);
    const stretch = new Stretch(load, Math.max(0, edge.slice - this.lead), to, Math.sign(edge.afterNm));
    if (!(stretch.stepS > 0)) return undefined;
    const window = edges.window * load.perSlice;
    const { minStepNm, settings } = this;
    const usualNm = USUAL_SHARE * this.usual.at(stretch.startS);
    return measureBite(stretch, edge, { window, maxRiseS: settings.maxRise, minStepNm, unrestNm, usualNm });
  }

  private continuesPass(beforeNm: number, afterNm: number): boolean {
    const growth = afterNm / beforeNm;
    const { pass } = this;
    if (!pass || pass.leaving || afterNm * pass.bite.figures.steadyNm < 0) return false;
    return pass.isUsual || (growth > 0 && growth < FURTHER_BITE);
  }

  /** A crest of slow ringing is an edge too, but the levels around it are those of the pass. */
  private isPartOfPass({ startSlice, figures }: Bite): boolean {
    if (!this.pass) return false;
    const isTooSoon = startSlice < this.pass.bite.loadedSlice + 0.75 * this.edges.window;
    return isTooSoon || this.continuesPass(figures.idleNm, figures.steadyNm);
  }

  private followTo(slice: number): void {
    const { pass } = this;
    if (!pass) return;
    pass.follow(slice);
    if (pass.released) this.closePass(pass, true);
    else if (pass.outgrown) this.pass = undefined;
  }

  private closePass(pass: Pass, complete: boolean): void {
    this.pass = undefined;
    this.listeners.onEvent(pass.close(complete));
  }
}
