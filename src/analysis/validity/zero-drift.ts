import type { Sighting } from './sighting.js';
import type { Slice } from './slice.js';

/** Shares of the lowest peak rating. */
export const ALLOWED_DRIFT = 0.02;
/** A level that is further than this from the last one at rest is a load that the standing shaft holds. */
const LARGEST_MOVE = 0.1;
/** A level is the mean over this long. The first after a stop is left out, while the drive settles. */
const LEVEL_S = 1.5;

/** Follows the torque of the standing shaft from one rest to the next. */
export class ZeroDrift {
  static readonly SAVED = ['firstNm', 'latestNm', 'previousNm', 'impulse', 'restS', 'isHeld', 'driftNm'] as const;
  /** The first and the latest level that were taken for no load. */
  firstNm = Number.NaN;
  latestNm = Number.NaN;
  /** The level before the one in hand, in this rest. */
  previousNm = Number.NaN;
  impulse = 0;
  restS = 0;
  /** The level has stepped within this rest, so load has been put on. */
  isHeld = false;
  /** 0 while it is within what is allowed. */
  driftNm = 0;

  constructor(
    private readonly ratingNm: number,
    private readonly seen: Sighting,
  ) {}

  endSlice(slice: Slice, rests: boolean): void {
    if (rests) {
      this.impulse += slice.impulse;
      this.restS += slice.durationS;
      if (this.restS < LEVEL_S - 1e-6) return;
      this.judge(this.impulse / this.restS, slice.startS + slice.durationS - this.restS);
    } else {
      this.previousNm = Number.NaN;
      this.isHeld = false;
    }
    this.impulse = 0;
    this.restS = 0;
  }

  forget(): void {
    Object.assign(this, new ZeroDrift(this.ratingNm, this.seen));
    this.seen.forget();
  }

  private judge(levelNm: number, startS: number): void {
    const allowedNm = ALLOWED_DRIFT * this.ratingNm;
    const { previousNm, latestNm } = this;
    this.previousNm = levelNm;
    if (!(Math.abs(levelNm - previousNm) <= allowedNm / 2)) {
      this.isHeld ||= Math.abs(previousNm - latestNm) <= allowedNm / 2;
      return;
    }
    const movedNm = Math.abs(levelNm - latestNm);
    if (this.isHeld && movedNm > allowedNm / 2) return;
    if (!(movedNm <= LARGEST_MOVE * this.ratingNm)) {
      if (Math.abs(levelNm) > Math.abs(latestNm)) return;
      // This is the first level, or the earlier ones were a held load.
      this.firstNm = levelNm;
    }
    // A gauge does not jump back to its zero. The level that it has left was a held load.
    if (movedNm > allowedNm && Math.min(Math.abs(levelNm), Math.abs(levelNm - this.firstNm)) < allowedNm / 4) {
      this.firstNm = levelNm;
      this.seen.forget();
    }
    this.latestNm = levelNm;
    const driftNm = levelNm - this.firstNm;
    this.driftNm = Math.abs(driftNm) > allowedNm ? driftNm : 0;
    if (this.driftNm !== 0) this.seen.see(startS, this.restS, driftNm, this.firstNm);
  }
}
