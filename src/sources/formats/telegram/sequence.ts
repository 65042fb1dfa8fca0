/** A network may deliver a telegram twice, or after this many later ones. A longer step back is a restart. */
const REPEAT_WINDOW = 64;
/** A step forward that claims this much more time than has passed is a restart, and no loss. */
const LARGEST_LEAD_S = 1;
/** A counter that falls this far behind real time may have stood still, with its sender. */
const LARGEST_LAG_S = 2;

/** Places each telegram after the one before it, by its counter. */
export class TelegramSequence {
  /** What `place` found: so many telegrams are missing before this one. */
  lost = 0;
  restarted = false;
  /** The counter accounts for all the time since the last telegram. */
  isProof = true;
  private last = Number.NaN;
  private lastS = 0;

  /** `spanS` is the time that one telegram covers. */
  constructor(
    private readonly range: number,
    private readonly spanS: number,
  ) {}

  /** False for a telegram that has been seen, or overtaken. */
  place(counter: number, arrivedS: number): boolean {
    const { range, spanS } = this;
    const isFirst = Number.isNaN(this.last);
    const forward = isFirst ? 1 : (counter - this.last + range) % range;
    if (forward === 0 || range - forward <= REPEAT_WINDOW) return false;
    const passedS = isFirst ? 0 : arrivedS - this.lastS;
    this.restarted = forward > range / 2 || (forward - 1) * spanS > passedS + LARGEST_LEAD_S;
    this.lost = this.restarted ? 0 : forward - 1;
    // A short counter can go all the way round in an outage.
    this.isProof = passedS - forward * spanS < Math.min(LARGEST_LAG_S, (range * spanS) / 2);
    this.last = counter;
    this.lastS = arrivedS;
    return true;
  }
}
