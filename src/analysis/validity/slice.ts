import { extremesOf } from '../../kernels/columns.js';
import { Span } from '../../kernels/load/span.js';
import type { LoadBlock } from '../../signal/block.js';

/** Sample intervals that add up to a quarter of a second may fall short of it by rounding. */
const SLICE_S = 0.25 - 1e-9;
/** A time step that is this many times its neighbour is uneven. Rounded stamps, such as 1 ms and 2 ms, stay below it. */
const UNEVEN_RATIO = 2.5;

/** The figures of a quarter of a second of measured time, or of one slower sample. */
export class Slice extends Span {
  static readonly SAVED = [
    ...(['startS', 'intervalS', 'samples', 'openS', 'impulse', 'minNm', 'maxNm'] as const),
    ...(['speedKnownS', 'standstillS', 'travel', 'unevenSteps', 'lastHoldS'] as const),
  ] as const;

  startS = 0;
  intervalS = 0;
  samples = 0;
  unevenSteps = 0;
  lastHoldS = Number.NaN;

  get durationS(): number {
    return this.openS;
  }

  get isFull(): boolean {
    return this.durationS >= SLICE_S;
  }

  get meanNm(): number {
    return this.durationS > 0 ? this.impulse / this.durationS : this.maxNm;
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
  fill(block: LoadBlock, from: number): number {
    if (this.samples === 0) {
      this.startS = block.timeS[from];
      this.intervalS = block.intervalS;
      this.minNm = block.torqueNm[from];
      this.maxNm = block.torqueNm[from];
    }
    const to = this.add(block, from, block.count, SLICE_S);
    this.samples += to - from;
    this.countUneven(block.holdS, from, to);
    return to;
  }

  override clear(): void {
    super.clear();
    this.samples = 0;
    this.unevenSteps = 0;
  }

  private countUneven(holdS: Float64Array, from: number, to: number): void {
    const { min, max } = extremesOf(holdS, from, to);
    const end = max > UNEVEN_RATIO * min ? to : Math.min(to, from + 1);
    for (let i = from, last = this.lastHoldS; i < end; last = holdS[i++])
      if (holdS[i] > UNEVEN_RATIO * last || last > UNEVEN_RATIO * holdS[i]) this.unevenSteps++;
    if (to > from) this.lastHoldS = holdS[to - 1];
  }
}
