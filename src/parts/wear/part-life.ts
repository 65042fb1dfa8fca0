import type { Frame } from '../../analysis/frames/frame-meter.js';
import type { Cycle } from '../../analysis/rainflow-counter.js';
import type { Life } from '../../messages/part.js';
import type { LifeLedgerState } from '../../messages/saved-state.js';
import type { Placement } from '../part.js';
import { leastMeasuredH, recentDutyS } from './due.js';
import { LifeLedger } from './life-ledger.js';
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

/** One life of one part: the family's meter, and the ledger that its wear is booked in. */
export class PartLife {
  readonly meter: WearMeter;
  private readonly ledger: LifeLedger;

  constructor(
    readonly wear: Wear,
    private readonly part: Placement,
    fittedLater: boolean,
  ) {
    this.meter = wear.meter(part, fittedLater);
    this.ledger = new LifeLedger(leastMeasuredH(wear.rule), recentDutyS(part.config));
  }

  endFrame(frame: Frame): void {
    this.ledger.book(...this.meter.inHand(frame));
    this.meter.startFrame();
  }

  rest(seconds: number): void {
    if (this.meter.rated) this.ledger.rest(seconds);
  }

  life(atStart: number, sinceS: number | null, { frame, elapsedS, open, nowMs }: Moment): Life | null {
    const { meter, ledger } = this;
    const pace = meter.inHand(frame);
    const residue = meter.residue?.(open) ?? 0;
    const spreads = meter.spreads?.(open) ?? [torqueSpread(this.part.torqueAccuracy, this.wear.exponent ?? 0)];
    const life = ledger.life(atStart, { pace, residue, rated: meter.rated, spreads }, elapsedS(sinceS), nowMs);
    return meter.describe ? meter.describe(life, ledger.booked + pace[0], residue) : life;
  }

  save(): { ledger: LifeLedgerState } {
    return { ledger: this.ledger.save(), ...this.meter.save() };
  }

  restore({ ledger, ...own }: { ledger: LifeLedgerState }, open: Cycle[]): void {
    this.ledger.restore(ledger);
    this.meter.restore(own, this.ledger, open);
  }
}
