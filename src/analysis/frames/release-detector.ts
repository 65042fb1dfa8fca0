import type { Row } from '../../messages/saved-state.js';
import type { LoadBlock } from '../../signal/block.js';
import { restoreRow, saveRow } from '../saved-row.js';

/** Shares of the release torque. */
const NEAR = 0.9;
const COLLAPSED = 0.1;
const CARRYING = 0.25;
/** From near the setting to collapsed, and then how long the mean must stay there. */
const COLLAPSE_S = 0.5;
const CONFIRM_S = 0.5;
const SAVED = ['sinceNearS', 'collapsedS', 'collapsedIntegral', 'released', 'releasedInFrame'] as const;

/** Recognises the release of a torque limiter: torque collapses from near its setting while the drive still turns. */
export class ReleaseDetector {
  /** Time since the torque was last near the setting; NaN once that is too long ago. */
  sinceNearS = Number.NaN;
  /** The freed shaft rings about zero, so the mean decides. NaN while nothing is being confirmed. */
  collapsedS = Number.NaN;
  collapsedIntegral = 0;
  released = false;
  releasedInFrame = false;

  constructor(private readonly settingNm: number) {}

  /** Whether it stood released at any time of the frame in hand. */
  get tripped(): boolean {
    return this.releasedInFrame;
  }

  add({ torqueNm, speedRpm, holdS }: LoadBlock, from: number, to: number): void {
    const nearNm = NEAR * this.settingNm;
    let watching = this.released || this.sinceNearS >= 0;
    for (let i = from; i < to; i++) {
      if (watching || Math.abs(torqueNm[i]) >= nearNm) watching = this.follow(torqueNm[i], speedRpm[i], holdS[i]);
    }
  }

  startFrame(): void {
    this.releasedInFrame = this.released;
  }

  save(): Row {
    return saveRow(this, SAVED);
  }

  restore(row: Row): void {
    restoreRow(this, SAVED, row);
  }

  private follow(torqueNm: number, speedRpm: number, holdS: number): boolean {
    const share = Math.abs(torqueNm) / this.settingNm;
    if (share > CARRYING) this.released = false;
    if (share >= NEAR) {
      this.sinceNearS = 0;
      this.collapsedS = Number.NaN;
    } else if (this.collapsedS >= 0) {
      this.confirm(torqueNm, speedRpm, holdS);
    } else if (this.sinceNearS >= 0 && share < COLLAPSED) {
      this.collapsedS = 0;
      this.collapsedIntegral = 0;
      this.confirm(torqueNm, speedRpm, holdS);
    } else {
      this.sinceNearS = this.sinceNearS + holdS > COLLAPSE_S ? Number.NaN : this.sinceNearS + holdS;
    }
    return this.released || this.sinceNearS >= 0;
  }

  private confirm(torqueNm: number, speedRpm: number, holdS: number): void {
    this.collapsedS += holdS;
    this.collapsedIntegral += torqueNm * holdS;
    if (this.collapsedS < CONFIRM_S) return;
    // A drive whose speed is not known may be turning.
    const stopped = Math.abs(speedRpm) < 1;
    this.released = !stopped && Math.abs(this.collapsedIntegral) < COLLAPSED * this.settingNm * this.collapsedS;
    this.releasedInFrame ||= this.released;
    this.sinceNearS = Number.NaN;
    this.collapsedS = Number.NaN;
  }
}
