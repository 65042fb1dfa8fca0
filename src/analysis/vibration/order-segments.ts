import { AngleSlots, STANDSTILL_RPM } from '../../kernels/load/orders.js';
import { spanOf } from '../../kernels/load/span.js';
import type { LoadBlock } from '../../signal/block.js';
import type { Segment } from './frequency-segments.js';
import { periodogram } from './periodogram.js';

export const MAX_ORDER = 24;
const MIN_SLOTS_PER_REVOLUTION = 8;
const MAX_SLOTS_PER_REVOLUTION = 128;
/** Orders above this share of the slots of a revolution would be mixed with their aliases. */
const USABLE_SHARE = 3 / 8;

const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));

/**
 * Computed order tracking: the angle is the integral of the speed, and each equal slot of angle takes the mean of the
 * torque over it, with straight lines between samples. An order is then one line however the speed changes.
 */
export class OrderSegments {
  private readonly angle: AngleSlots;
  /** For this segment, at most as many as a revolution had samples when it began; 0 between segments. */
  private slotsPerRevolution = 0;

  constructor(
    private readonly revolutions: number,
    private readonly onSegment: (segment: Segment) => void,
  ) {
    this.angle = new AngleSlots(new Float32Array(revolutions * MAX_SLOTS_PER_REVOLUTION));
  }

  add(block: LoadBlock): void {
    this.angle.lastHoldS += block.gapBeforeS;
    for (let i = 0; i < block.count; ) i = this.slotsPerRevolution === 0 ? this.begin(block, i) : this.track(block, i);
  }

  /** Looks for a sample at which the shaft turns, and slowly enough for the rate. */
  private begin(block: LoadBlock, from: number): number {
    const { count, speedRpm, intervalS } = block;
    if (spanOf(block).topSpeedRpm < STANDSTILL_RPM) return count;
    const fastestRpm = 60 / (intervalS * MIN_SLOTS_PER_REVOLUTION);
    for (let i = from; i < count; i++) {
      const speed = Math.abs(speedRpm[i]);
      if (!(speed >= STANDSTILL_RPM && speed <= fastestRpm)) continue;
      this.slotsPerRevolution = Math.min(
        MAX_SLOTS_PER_REVOLUTION,
        2 ** Math.floor(Math.log2(60 / (speed * intervalS))),
      );
      this.angle.begin(block, i);
      return i + 1;
    }
    return count;
  }

  /** Goes on until the segment is full or broken, or the block ends. Returns the next sample to take. */
  private track(block: LoadBlock, from: number): number {
    const size = this.slotsPerRevolution * this.revolutions;
    const next = this.angle.track(block, from, size, this.slotsPerRevolution);
    if (next === from) this.slotsPerRevolution = 0;
    else if (this.angle.filled === size) this.analyse(size);
    return next;
  }

  private analyse(size: number): void {
    const slotsPerSample = this.angle.spacing / size;
    const usable = (USABLE_SHARE * size) / Math.max(1, slotsPerSample);
    const power = periodogram(this.angle.slots, size, Math.floor(Math.min(MAX_ORDER * this.revolutions, usable)) + 1);
    // Undoes the smoothing of the mean over a slot, and of the straight lines between samples.
    for (let line = 1; line < power.length; line++) {
      power[line] /= (sinc(line / size) * sinc((line * slotsPerSample) / size) ** 2) ** 2;
    }
    this.slotsPerRevolution = 0;
    this.onSegment({ step: 1 / this.revolutions, power });
  }
}
