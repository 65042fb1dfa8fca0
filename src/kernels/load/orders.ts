import { holding, type Samples } from './held-block.js';

/** Below this the shaft counts as standing, so that noise on the speed does not add up to revolutions. */
export const STANDSTILL_RPM = 0.5;

/** Fills equal slots of the shaft's angle with the mean of the torque over each. */
export class AngleSlots {
  filled = 0;
  /** How far into its slot the shaft has turned, and the integral of the torque over that. */
  private angle = 0;
  private area = 0;
  /** Σ step², which tells how far apart the samples were. */
  spacing = 0;
  private lastNm = 0;
  private lastRpm = 0;
  lastHoldS = 0;

  constructor(readonly slots: Float32Array) {}

  begin({ torqueNm, speedRpm, holdS }: Samples, sample: number): void {
    this.filled = 0;
    this.angle = 0;
    this.area = 0;
    this.spacing = 0;
    this.lastNm = torqueNm[sample];
    this.lastRpm = Math.abs(speedRpm[sample]);
    this.lastHoldS = holdS[sample];
  }

  /**
   * Takes samples while fewer than `size` slots are filled, and returns the first that it left. That is `from` itself
   * if the step to it is unknown, or covers more than 8 slots.
   */
  track(block: Samples, from: number, size: number, slotsPerRevolution: number): number {
    const { kernel, call, start, end } = holding(block, from);
    const { f64, f32 } = kernel;
    const state = call.ORDER_STATE / 8;
    f64[state] = this.angle;
    f64[state + 1] = this.area;
    f64[state + 2] = this.spacing;
    f64[state + 3] = this.lastNm;
    f64[state + 4] = this.lastRpm;
    f64[state + 5] = this.lastHoldS;
    const next = call.trackOrders(
      from - start,
      end - start,
      size - this.filled,
      slotsPerRevolution / 120,
      STANDSTILL_RPM,
    );
    this.angle = f64[state];
    this.area = f64[state + 1];
    this.spacing = f64[state + 2];
    this.lastNm = f64[state + 3];
    this.lastRpm = f64[state + 4];
    this.lastHoldS = f64[state + 5];
    const filled = f64[state + 6] | 0;
    const first = call.ORDER_SLOTS / 4;
    if (filled > 0) this.slots.set(f32.subarray(first, first + filled), this.filled);
    this.filled += filled;
    return start + next;
  }
}
