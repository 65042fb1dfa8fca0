import type { LoadBlock } from '../../signal/block.js';

/** Sample intervals that add up to a quarter of a second may fall short of it by rounding. */
const SLICE_S = 0.25 - 1e-9;
/** A time step that is this many times its neighbour is uneven. Rounded stamps, such as 1 ms and 2 ms, stay below it. */
const UNEVEN_RATIO = 2.5;

/** The figures of a quarter of a second of measured time, or of one slower sample. */
export class Slice {
  static readonly SAVED = [
    ...(['startS', 'intervalS', 'samples', 'durationS', 'impulse', 'minNm', 'maxNm'] as const),
    ...(['speedKnownS', 'standstillS', 'travel', 'unevenSteps', 'lastHoldS'] as const),
  ] as const;

  startS = 0;
  intervalS = 0;
  samples = 0;
  durationS = 0;
  impulse = 0;
  minNm = 0;
  maxNm = 0;
  speedKnownS = 0;
  standstillS = 0;
  /** Σ |speed| · hold */
  travel = 0;
  unevenSteps = 0;
  lastHoldS = Number.NaN;

  get isFull(): boolean {
    return this.durationS >= SLICE_S;
  }

  get meanNm(): number {
    return this.durationS > 0 ? this.impulse / this.durationS : this.maxNm;
  }

  get peakNm(): number {
    return Math.max(this.maxNm, -this.minNm);
  }

  /** Without sign; NaN when it is not known. */
  get speedRpm(): number {
    return this.travel / this.speedKnownS;
  }

  /** For most of it, the speed is zero or noise about zero. */
  get stands(): boolean {
    return this.standstillS > this.durationS / 2;
  }

  /** Takes samples until the slice is full or the block ends, and returns the first that it left. */
  fill({ count, timeS, holdS, torqueNm, speedRpm, speedIsNoise, intervalS }: LoadBlock, from: number): number {
    if (this.samples === 0) {
      this.startS = timeS[from];
      this.intervalS = intervalS;
      this.minNm = torqueNm[from];
      this.maxNm = torqueNm[from];
    }
    let { durationS, impulse, minNm, maxNm, speedKnownS, standstillS, travel, unevenSteps, lastHoldS } = this;
    let i = from;
    for (; i < count && durationS < SLICE_S; i++) {
      const torque = torqueNm[i];
      const hold = holdS[i];
      const speed = Math.abs(speedRpm[i]);
      durationS += hold;
      impulse += torque * hold;
      if (torque < minNm) minNm = torque;
      if (torque > maxNm) maxNm = torque;
      if (hold > UNEVEN_RATIO * lastHoldS || lastHoldS > UNEVEN_RATIO * hold) unevenSteps++;
      lastHoldS = hold;
      if (Number.isNaN(speed)) continue;
      speedKnownS += hold;
      travel += speed * hold;
      if (speed === 0 || (speedIsNoise !== undefined && speedIsNoise[i] === 1)) standstillS += hold;
    }
    this.samples += i - from;
    this.durationS = durationS;
    this.impulse = impulse;
    this.minNm = minNm;
    this.maxNm = maxNm;
    this.speedKnownS = speedKnownS;
    this.standstillS = standstillS;
    this.travel = travel;
    this.unevenSteps = unevenSteps;
    this.lastHoldS = lastHoldS;
    return i;
  }

  clear(): void {
    this.samples = 0;
    this.durationS = 0;
    this.impulse = 0;
    this.speedKnownS = 0;
    this.standstillS = 0;
    this.travel = 0;
    this.unevenSteps = 0;
  }
}
