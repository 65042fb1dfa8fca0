import type { WeighedBlock } from '../../analysis/duty.js';
import type { ClosedCycles, Cycle } from '../../analysis/rainflow-counter.js';
import type { PartAccountState } from '../../messages/saved-state.js';
import type { RatedPart } from '../rated-part.js';
import type { Pace } from '../wear/life-ledger.js';
import { PartLife, type SavedLife } from '../wear/part-life.js';
import { Turns } from '../wear/turns.js';
import type { CycleDemand, SliceLoad, Wear, WearMeter } from '../wear/wear.js';

/** How the torque of a slice was corrected, with its closed cycles before and after. */
export interface Rescaling {
  factor: number;
  measured: Cycle[];
  corrected: Cycle[];
}

/** One life, booked again from slices. Each is priced with the settings that were in force when it was measured. */
export class LifeRecount {
  private life: PartLife;

  /** `editions` are the edits of this life that are still to come, oldest first. */
  constructor(
    readonly wear: Wear,
    private readonly part: RatedPart,
    private readonly fittedLater: boolean,
    private readonly editions: PartAccountState['editions'],
    start: SavedLife | undefined,
  ) {
    this.life = this.lifeInForce();
    if (!start) return;
    // Only a meter that can take on the old settings may be shown their state, or it would take them for an edit.
    if (editions.length === 0 || this.life.meter.asOf) this.life.restore(start, []);
    else this.life.ledger.restore(start.ledger);
  }

  /** Before the drive's cycle counter has had the slice that ends at `clockS`. */
  advanceTo(clockS: number, open: () => Cycle[]): void {
    while (this.editions.length > 0 && this.editions[0].untilS < clockS) {
      const [{ pace, isInspection }] = this.editions.splice(0, 1);
      if (isInspection) {
        this.life.meter.countAfresh?.(this.life.ledger, open());
      } else if (this.life.meter.asOf) {
        const state = this.life.save();
        this.life = this.lifeInForce();
        this.life.restore(state, open());
      } else {
        this.life.ledger.changePace(pace ?? Number.NaN);
      }
    }
  }

  /** `residue` holds the slice's open reversals, and `closed` what they closed. Returns the worst such cycle. */
  enter(
    pace: Pace,
    rescaling: Rescaling | undefined,
    residue: WeighedBlock,
    closed: ClosedCycles,
  ): CycleDemand | undefined {
    const { meter, ledger } = this.life;
    const [wear, runningS, measuredS] = pace;
    let joined = 0;
    let worst: CycleDemand | undefined;
    if (meter.residue) {
      meter.startBlock?.(residue, closed);
      meter.add(residue, 0, residue.count, new Turns().cover(residue, 0, residue.count));
      [joined] = meter.inHand(undefined);
      worst = meter.cycles?.worstClosed;
      meter.startFrame();
    }
    ledger.book(joined + (rescaling ? this.rescaled(wear, rescaling) : wear), runningS, measuredS);
    return worst;
  }

  get hasTally(): boolean {
    return this.life.meter.tally !== undefined;
  }

  /** In place of `enter`, for a meter with a tally. */
  enterTally([wear, runningS, measuredS]: Pace, tally: number[], load: SliceLoad): void {
    const { meter, ledger } = this.life;
    ledger.book(meter.tally?.enter(wear, tally, load) ?? wear, runningS, measuredS);
  }

  /** With no more wear than so many cycles, and one that is open, can do between ±`peakNm`. */
  within([wear, ...times]: Pace, peakNm: number, cycles: number): Pace {
    const { meter } = this.life;
    const most = meter.residue && meter.costOf?.(0, [{ fromNm: -peakNm, toNm: peakNm, count: cycles + 1 }]);
    return [most !== undefined && most < wear ? most : wear, ...times];
  }

  rest(seconds: number): void {
    this.life.rest(seconds);
  }

  /** The wear of the cycles at a spike: so much of the slice's own `wear`, and that of these which it closed. */
  spikeDamage(wear: number, share: number, rescaling: Rescaling | undefined, joined: Cycle[]): number {
    const own = share > 0 ? share * (rescaling ? this.rescaled(wear, rescaling) : wear) : 0;
    return own + (this.life.meter.costOf?.(0, joined) || 0);
  }

  /** A meter with neither cycles nor a tally has had no part in this, and stays as it is at `present`. */
  save(present: SavedLife | undefined): SavedLife {
    const saved = this.life.save();
    return this.life.meter.residue || this.hasTally ? saved : { ...saved, ...present, ledger: saved.ledger };
  }

  private rescaled(wear: number, { factor, measured, corrected }: Rescaling): number {
    const { meter } = this.life;
    const { exponent } = this.wear;
    // Of a wear whose law is not known, none is taken back.
    if (!meter.residue) return wear * (exponent ? factor ** exponent : Math.max(1, factor));
    const [before, after] = [measured, corrected].map((cycles) => meter.costOf?.(0, cycles) || 0);
    // The booked wear is exact and the merged cycles are not, so they only give the ratio.
    return before > 0 ? (wear * after) / before : wear + after;
  }

  private lifeInForce(): PartLife {
    const { wear, fittedLater } = this;
    const [edition] = this.editions;
    const meter = (): WearMeter => {
      const present = wear.meter(this.part, fittedLater);
      return (edition && present.asOf?.(edition.meter, fittedLater)) || present;
    };
    return new PartLife({ ...wear, meter }, this.part, fittedLater);
  }
}
