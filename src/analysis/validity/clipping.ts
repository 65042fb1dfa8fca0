import type { Plateau, Repeats } from './repeats.js';
import type { Sighting } from './sighting.js';
import type { Slice } from './slice.js';

/** Extremes are those of the last hour or two, so that one old record does not hide a range that has since shrunk. */
const WINDOW_S = 3600;
/** A plateau below these shares of the peak rating, or of the extreme in the other direction, is an idle level. */
const LEAST_SHARE = { ofRating: 0.02, ofOther: 0.1 };
/** So few plateaus, so soon passed by the signal, were a stall of the source and no end of its range. */
const WITHDRAWN = { fewerThan: 3, withinS: 600 };

/** Decides whether a plateau lies at the end of the measuring range. */
export class Clipping {
  static readonly SAVED = [
    'windowS',
    'highNm',
    'lowNm',
    'earlierHighNm',
    'earlierLowNm',
    'lastHighNm',
    'lastLowNm',
  ] as const;
  windowS = 0;
  highNm = 0;
  lowNm = 0;
  earlierHighNm = 0;
  earlierLowNm = 0;
  /** As they stood a slice ago, since a spike at the end of one slice is known only in the next. */
  lastHighNm = 0;
  lastLowNm = 0;

  constructor(
    private readonly ratingNm: number | null,
    private readonly seen: Sighting,
  ) {}

  /** `hasSpike`: the extremes of the slice say nothing of the range. */
  endSlice(slice: Slice, repeats: Repeats, hasSpike: boolean): void {
    this.windowS += slice.durationS;
    if (this.windowS > WINDOW_S) {
      const { highNm: earlierHighNm, lowNm: earlierLowNm } = this;
      Object.assign(this, { windowS: 0, highNm: 0, lowNm: 0, earlierHighNm, earlierLowNm });
    }
    if (hasSpike) [this.highNm, this.lowNm] = [this.lastHighNm, this.lastLowNm];
    else this.widen(slice);
    const [highNm, lowNm] = [Math.max(this.highNm, this.earlierHighNm), Math.min(this.lowNm, this.earlierLowNm)];
    this.judge(repeats.highest, repeats.fewestSamples, highNm, -lowNm, slice.intervalS);
    this.judge(repeats.lowest, repeats.fewestSamples, -lowNm, highNm, slice.intervalS);
    repeats.highest = undefined;
    repeats.lowest = undefined;
  }

  forgetExtremes(): void {
    Object.assign(this, new Clipping(this.ratingNm, this.seen));
  }

  private widen({ maxNm, minNm, startS }: Slice): void {
    const { seen } = this;
    this.lastHighNm = this.highNm;
    this.lastLowNm = this.lowNm;
    this.highNm = Math.max(this.highNm, maxNm);
    this.lowNm = Math.min(this.lowNm, minNm);
    const isPassed = (seen.size > 0 ? maxNm : minNm) / seen.size > 1.01;
    if (isPassed && seen.count < WITHDRAWN.fewerThan && startS - seen.fromS < WITHDRAWN.withinS) seen.forget();
  }

  private judge(plateau: Plateau | undefined, fewest: number, endNm: number, otherNm: number, intervalS: number): void {
    if (!plateau || plateau.samples < fewest) return;
    const leastNm = Math.max(endNm, LEAST_SHARE.ofRating * (this.ratingNm ?? 0), LEAST_SHARE.ofOther * otherNm);
    if (Math.abs(plateau.valueNm) >= leastNm)
      this.seen.see(plateau.startS, plateau.samples * intervalS, plateau.valueNm);
  }
}
