import type { MovingMeanState } from '../../messages/saved-state.js';

export const WINDOW_S = 10;
export const SLICE_S = 0.25;
const SLICES = WINDOW_S / SLICE_S;
/** Sample intervals that add up to a slice may fall short of it by rounding. */
export const FULL_SLICE_S = SLICE_S - 1e-9;

/** The mean torque of the last 10 s of measured time, kept as the means of its quarter seconds. */
export class MovingMean {
  /** Oldest first. */
  private readonly slices = new Float64Array(SLICES);
  private filled = 0;
  /** The slice in hand. The sample loop adds to these. */
  openS = 0;
  openIntegral = 0;

  get full(): boolean {
    return this.filled === SLICES;
  }

  /** The mean of the last whole slice. */
  get latest(): number {
    return this.slices[this.filled - 1];
  }

  /** Over all there is, until there are 10 s. */
  get value(): number {
    let sum = 0;
    for (let i = 0; i < this.filled; i++) sum += this.slices[i];
    const integral = sum * SLICE_S + this.openIntegral;
    if (!this.full) return integral / (this.filled * SLICE_S + this.openS);
    return (integral - this.slices[0] * this.openS) / WINDOW_S;
  }

  /** Ends the slice in hand. Its last sample, `lastNm`, may hold on through further slices. Returns how many ended. */
  endSlice(lastNm: number): number {
    const beyondS = this.openS - SLICE_S;
    const whole = Math.max(0, Math.floor((beyondS + SLICE_S - FULL_SLICE_S) / SLICE_S));
    const pushed = Math.min(1 + whole, SLICES);
    const dropped = Math.max(0, this.filled + pushed - SLICES);
    this.slices.copyWithin(0, dropped, this.filled);
    this.filled += pushed - dropped;
    this.slices.fill(lastNm, this.filled - pushed, this.filled);
    if (whole < SLICES) this.slices[this.filled - pushed] = (this.openIntegral - lastNm * beyondS) / SLICE_S;
    this.openS = beyondS - whole * SLICE_S;
    this.openIntegral = lastNm * this.openS;
    return 1 + whole;
  }

  save(): MovingMeanState {
    return { slices: Array.from(this.slices.subarray(0, this.filled)), open: [this.openS, this.openIntegral] };
  }

  restore({ slices, open }: MovingMeanState): void {
    this.slices.set(slices);
    this.filled = slices.length;
    [this.openS, this.openIntegral] = open;
  }
}
