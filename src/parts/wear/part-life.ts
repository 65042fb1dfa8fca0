import type { Frame } from '../../analysis/frames/frame-meter.js';
import type { Cycle } from '../../analysis/rainflow-counter.js';
import type { Life } from '../../messages/part.js';
import type { FittedPartState, LifeLedgerState } from '../../messages/saved-state.js';
import type { Placement } from '../part.js';
import { leastMeasuredH, recentDutyS } from './due.js';
import { LifeLedger, type Pace } from './life-ledger.js';
import { torqueSpread } from './life-range.js';
import type { Wear, WearMeter } from './wear.js';

/** Where the drive stands when a part is looked at. */
export interface Moment {
  frame: Frame | undefined;
  /** Measured time and gaps since this reading of the clock. */
  elapsedS(sinceS: number | null): number;
  open: Cycle[];
  nowMs: number | null;
}

export type SavedLife = { ledger: LifeLedgerState };
export type SavedLives = Pick<FittedPartState, 'bearings' | 'fatigue' | 'wear'>;

export function savedLife(lives: SavedLives, { savedAs, rule }: Wear): SavedLife | undefined {
  return savedAs ? lives[savedAs] : lives.wear?.[rule];
}

export function withLife<Lives extends SavedLives>(lives: Lives, { savedAs, rule }: Wear, life: SavedLife): Lives {
  return { ...lives, ...(savedAs ? { [savedAs]: life } : { wear: { ...lives.wear, [rule]: life } }) };
}

/** One life of one part: the family's meter, and the ledger that its wear is booked in. */
export class PartLife {
  readonly meter: WearMeter;
  readonly ledger: LifeLedger;
  /** What has been booked since a slice last took it, less what that slice took of the frame in hand. */
  private unsliced = [0, 0, 0];

  constructor(
    readonly wear: Wear,
    private readonly part: Placement,
    fittedLater: boolean,
  ) {
    this.meter = wear.meter(part, fittedLater);
    this.ledger = new LifeLedger(leastMeasuredH(wear.rule), recentDutyS(part.config));
  }

  endFrame(frame: Frame): void {
    const pace = this.meter.inHand(frame);
    for (let i = 0; i < pace.length; i++) this.unsliced[i] += pace[i];
    this.ledger.book(...pace);
    this.meter.startFrame();
  }

  rest(seconds: number): void {
    if (this.meter.rated) this.ledger.rest(seconds);
  }

  /** Since the last call. A slice counts its own cycles, so their wear is left out. */
  takePace(frame: Frame | undefined): Pace {
    const inHand = this.meter.inHand(frame);
    const [wear, runningS, measuredS] = inHand.map((amount, i) => Math.max(0, amount + this.unsliced[i]));
    this.unsliced = inHand.map((amount) => -amount);
    return [this.meter.residue ? 0 : wear, runningS, measuredS];
  }

  life(atStart: number, sinceS: number | null, { frame, elapsedS, open, nowMs }: Moment): Life | null {
    const { meter, ledger } = this;
    const pace = meter.inHand(frame);
    const residue = meter.residue?.(open) ?? 0;
    const spreads = meter.spreads?.(open) ?? [torqueSpread(this.part.torqueAccuracy, this.wear.exponent ?? 0)];
    const life = ledger.life(atStart, { pace, residue, rated: meter.rated, spreads }, elapsedS(sinceS), nowMs);
    return meter.describe ? meter.describe(life, ledger.booked + pace[0], residue) : life;
  }

  save(): SavedLife {
    return { ledger: this.ledger.save(), ...this.meter.save() };
  }

  /** If the settings have been edited, returns how many times as fast the same duty wears now, or NaN. */
  restore({ ledger, ...own }: SavedLife, open: Cycle[]): number | undefined {
    let pace: number | undefined;
    this.ledger.restore(ledger);
    const changePace = (factor: number): void => {
      pace = factor;
      this.ledger.changePace(factor);
    };
    this.meter.restore(own, { book: (...booked) => this.ledger.book(...booked), changePace }, open);
    return pace;
  }
}
