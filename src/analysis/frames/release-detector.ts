import { spanOf } from '../../kernels/load/span.js';
import type { Row } from '../../messages/saved-state.js';
import type { LoadBlock } from '../../signal/block.js';
import { restoreRow, saveRow } from '../saved-row.js';

/** Shares of the release torque. */
const NEAR = 0.9;
/** From here on a load is remembered as one that the limiter has held, and a release needs this much more. */
const HIGH = 0.8;
const RISE = 0.03;
const COLLAPSED = 0.1;
const CARRYING = 0.25;
/** From near the setting to collapsed, and then how long the mean must stay there. */
const COLLAPSE_S = 0.5;
const CONFIRM_S = 0.5;
/** A high load counts as held once one or two such spans of high load have followed it. */
const SPAN_S = 0.15;
const SAVED = [
  ...(['sinceNearS', 'collapsedS', 'collapsedIntegral', 'released', 'releasedInFrame'] as const),
  ...(['spanS', 'latest', 'previous', 'held'] as const),
] as const;

/**
 * Recognises the release of a torque limiter: torque collapses from near its setting while the drive still turns.
 * A limiter does not let go of a load that it has just held, so a collapse from such a load is a tail-out.
 */
export class ReleaseDetector {
  /** Time since the torque was last near the setting; NaN once that is too long ago. */
  sinceNearS = Number.NaN;
  /** The freed shaft rings about zero, so the mean decides. NaN while nothing is being confirmed. */
  collapsedS = Number.NaN;
  collapsedIntegral = 0;
  released = false;
  releasedInFrame = false;
  /** The highest share of the setting in the span in hand, in the one before, and earlier in this load. */
  spanS = 0;
  latest = 0;
  previous = 0;
  held = 0;

  constructor(private readonly settingNm: number) {}

  /** Whether it stood released at any time of the frame in hand. */
  get tripped(): boolean {
    return this.releasedInFrame;
  }

  private get watches(): boolean {
    return this.released || this.sinceNearS >= 0 || this.latest > 0;
  }

  add(block: LoadBlock, from: number, to: number): void {
    const { torqueNm, speedRpm, holdS } = block;
    const highNm = HIGH * this.settingNm;
    let watching = this.watches;
    if (!watching && spanOf(block).peakNm < highNm) return;
    for (let i = from; i < to; i++) {
      if (watching || Math.abs(torqueNm[i]) >= highNm) watching = this.follow(torqueNm[i], speedRpm[i], holdS[i]);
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
    if (share >= HIGH) this.remember(share, holdS);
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
    if (share < COLLAPSED && Number.isNaN(this.sinceNearS))
      Object.assign(this, { spanS: 0, latest: 0, previous: 0, held: 0 });
    return this.watches;
  }

  private remember(share: number, holdS: number): void {
    if (this.spanS >= SPAN_S) {
      this.held = Math.max(this.held, this.previous);
      this.previous = this.latest;
      this.latest = 0;
      this.spanS = 0;
    }
    this.latest = Math.max(this.latest, share);
    this.spanS += holdS;
  }

  private confirm(torqueNm: number, speedRpm: number, holdS: number): void {
    this.collapsedS += holdS;
    this.collapsedIntegral += torqueNm * holdS;
    if (this.collapsedS < CONFIRM_S) return;
    // A drive whose speed is not known may be turning.
    const stopped = Math.abs(speedRpm) < 1;
    const top = Math.max(this.latest, this.previous);
    const gaveWay = top >= 1 || top > this.held + RISE;
    this.released =
      gaveWay && !stopped && Math.abs(this.collapsedIntegral) < COLLAPSED * this.settingNm * this.collapsedS;
    this.releasedInFrame ||= this.released;
    this.sinceNearS = Number.NaN;
    this.collapsedS = Number.NaN;
  }
}
