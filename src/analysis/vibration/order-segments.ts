import type { LoadBlock } from '../../signal/block.js';
import type { Segment } from './frequency-segments.js';
import { periodogram } from './periodogram.js';

export const MAX_ORDER = 24;
const MIN_SLOTS_PER_REVOLUTION = 8;
const MAX_SLOTS_PER_REVOLUTION = 128;
/** Orders above this share of the slots of a revolution would be mixed with their aliases. */
const USABLE_SHARE = 3 / 8;
/** The angle that one step from sample to sample may cover, in slots, before the segment is given up. */
const MAX_STEP_SLOTS = 8;
/** Below this the shaft counts as standing, so that noise on the speed does not add up to revolutions. */
const STANDSTILL_RPM = 0.5;

const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));

/**
 * Computed order tracking: the angle is the integral of the speed, and each equal slot of angle takes the mean of the
 * torque over it, with straight lines between samples. An order is then one line however the speed changes.
 */
export class OrderSegments {
  private readonly slots: Float32Array;
  /** For this segment, at most as many as a revolution had samples when it began; 0 between segments. */
  private slotsPerRevolution = 0;
  private filled = 0;
  /** How far into its slot the shaft has turned, and the integral of the torque over that. */
  private angle = 0;
  private area = 0;
  /** Σ step² over the segment, which tells how far apart the samples were. */
  private spacing = 0;
  private lastNm = 0;
  private lastRpm = 0;
  private lastHoldS = 0;

  constructor(
    private readonly revolutions: number,
    private readonly onSegment: (segment: Segment) => void,
  ) {
    this.slots = new Float32Array(revolutions * MAX_SLOTS_PER_REVOLUTION);
  }

  add(block: LoadBlock): void {
    this.lastHoldS += block.gapBeforeS;
    for (let i = 0; i < block.count; ) i = this.slotsPerRevolution === 0 ? this.begin(block, i) : this.track(block, i);
  }

  /** Looks for a sample at which the shaft turns, and slowly enough for the rate. */
  private begin({ count, speedRpm, torqueNm, holdS, intervalS }: LoadBlock, from: number): number {
    const fastestRpm = 60 / (intervalS * MIN_SLOTS_PER_REVOLUTION);
    for (let i = from; i < count; i++) {
      const speed = Math.abs(speedRpm[i]);
      if (!(speed >= STANDSTILL_RPM && speed <= fastestRpm)) continue;
      this.slotsPerRevolution = Math.min(
        MAX_SLOTS_PER_REVOLUTION,
        2 ** Math.floor(Math.log2(60 / (speed * intervalS))),
      );
      this.filled = 0;
      this.angle = 0;
      this.area = 0;
      this.spacing = 0;
      this.lastNm = torqueNm[i];
      this.lastRpm = speed;
      this.lastHoldS = holdS[i];
      return i + 1;
    }
    return count;
  }

  /** Goes on until the segment is full or broken, or the block ends. Returns the next sample to take. */
  private track({ count, speedRpm, torqueNm, holdS }: LoadBlock, from: number): number {
    const { slots } = this;
    const size = this.slotsPerRevolution * this.revolutions;
    const slotsPerRpmS = this.slotsPerRevolution / 120;
    let { filled, angle, area, spacing, lastNm, lastRpm, lastHoldS } = this;
    let i = from;
    for (; i < count && filled < size; i++) {
      const torque = torqueNm[i];
      const speed = Math.abs(speedRpm[i]);
      let step = speed < STANDSTILL_RPM ? 0 : (speed + lastRpm) * lastHoldS * slotsPerRpmS;
      if (!(step <= MAX_STEP_SLOTS)) {
        this.slotsPerRevolution = 0;
        return i;
      }
      spacing += step * step;
      while (angle + step >= 1 && filled < size) {
        const rest = 1 - angle;
        const boundaryNm = lastNm + ((torque - lastNm) * rest) / step;
        slots[filled++] = 0.5 * (area + (lastNm + boundaryNm) * rest);
        lastNm = boundaryNm;
        step -= rest;
        angle = 0;
        area = 0;
      }
      angle += step;
      area += (lastNm + torque) * step;
      lastNm = torque;
      lastRpm = speed;
      lastHoldS = holdS[i];
    }
    this.filled = filled;
    this.angle = angle;
    this.area = area;
    this.spacing = spacing;
    this.lastNm = lastNm;
    this.lastRpm = lastRpm;
    this.lastHoldS = lastHoldS;
    if (filled === size) this.analyse(size);
    return i;
  }

  private analyse(size: number): void {
    const slotsPerSample = this.spacing / size;
    const usable = (USABLE_SHARE * size) / Math.max(1, slotsPerSample);
    const power = periodogram(this.slots, size, Math.floor(Math.min(MAX_ORDER * this.revolutions, usable)) + 1);
    // Undoes the smoothing of the mean over a slot, and of the straight lines between samples.
    for (let line = 1; line < power.length; line++) {
      power[line] /= (sinc(line / size) * sinc((line * slotsPerSample) / size) ** 2) ** 2;
    }
    this.slotsPerRevolution = 0;
    this.onSegment({ step: 1 / this.revolutions, power });
  }
}
