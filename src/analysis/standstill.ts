/** Tells the noise of a speed signal at rest from a shaft that turns, however slowly. */
import { extremesOf } from '../kernels/columns.js';
import type { Row } from '../messages/saved-state.js';
import type { LoadBlock } from '../signal/block.js';
import { restoreRow, saveRow } from './saved-row.js';

/** A speed that keeps its sign until the shaft has turned so far, or that reaches this much, is motion. */
const MOTION_DEG = 30;
const MOTION_RPM = 30;
/** A speed that changes its sign again before the shaft has turned so far is noise. */
const NOISE_DEG = 10;
/** Under noise, the shaft still turns while its mean speed is more than this share of its mean |speed|. */
const ONE_WAY_SHARE = 0.6;
/** Those means reach back so far in time, and in readings. A value that is held counts as one reading a second. */
const MEAN_S = 2;
const MEAN_READINGS = 32;
const HELD_S = 1;
const DEG_PER_RPM_S = 6;

const SAVED = ['direction', 'turnedDeg', 'noisy', 'readingRpm', 'readingS', 'meanRpm', 'meanSizeRpm'] as const;

export class Standstill {
  direction = 0;
  /** Since the speed last changed its sign, up to MOTION_DEG. */
  turnedDeg = 0;
  noisy = false;
  readingRpm = 0;
  readingS = 0;
  meanRpm = 0;
  meanSizeRpm = 0;
  private marks = new Uint8Array(0);

  /** The `speedIsNoise` of the block. */
  mark({ count, speedRpm, holdS }: LoadBlock): Uint8Array | undefined {
    const { min, max } = extremesOf(speedRpm, 0, count);
    const keepsTurning = this.turnedDeg >= MOTION_DEG && (this.direction > 0 ? min >= 0 : max <= 0);
    if (keepsTurning || (min >= 0 && max <= 0)) return undefined;
    let marked = false;
    for (let i = 0; i < count; i++) {
      if (this.turnedDeg >= MOTION_DEG) {
        const { direction } = this;
        while (i < count && speedRpm[i] * direction > 0) i++;
        if (i === count) break;
      }
      if (!this.isNoise(speedRpm[i], holdS[i])) continue;
      if (!marked) this.marks = this.marks.length < count ? new Uint8Array(count) : this.marks.fill(0);
      marked = true;
      this.marks[i] = 1;
    }
    return marked ? this.marks : undefined;
  }

  save(): Row {
    return saveRow(this, SAVED);
  }

  restore(row: Row): void {
    restoreRow(this, SAVED, row);
  }

  private isNoise(rpm: number, holdS: number): boolean {
    const size = Math.abs(rpm);
    if (!(size > 0)) return false;
    if (!(rpm * this.direction > 0)) {
      if (this.direction !== 0 && this.turnedDeg < NOISE_DEG) this.noisy = true;
      this.direction = Math.sign(rpm);
      this.turnedDeg = 0;
    }
    this.turnedDeg = size >= MOTION_RPM ? MOTION_DEG : this.turnedDeg + size * holdS * DEG_PER_RPM_S;
    if (this.turnedDeg >= MOTION_DEG) {
      this.noisy = false;
      this.meanRpm = 0;
      this.meanSizeRpm = 0;
      return false;
    }
    this.readingS += holdS;
    if (rpm !== this.readingRpm || this.readingS >= HELD_S) {
      const weight = Math.min(1 / MEAN_READINGS, this.readingS / MEAN_S);
      this.meanRpm += weight * (rpm - this.meanRpm);
      this.meanSizeRpm += weight * (size - this.meanSizeRpm);
      this.readingRpm = rpm;
      this.readingS = 0;
    }
    return this.noisy && Math.abs(this.meanRpm) <= ONE_WAY_SHARE * this.meanSizeRpm;
  }
}
