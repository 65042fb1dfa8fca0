/** How far the mean pace of wear may lie from the one that was measured, judged by how much the duty has varied. */
import type { DutyScatterState } from '../../messages/saved-state.js';

/** Batches grow with the running time, so that shifts, products and seasons come to show in their scatter. */
const MOST_BATCHES = 16;
const LEAST_BATCHES = 4;
/** Student's t for 95 %, with 8 to 15 batches. */
const COVERAGE = 2.3;

/** The method of batch means, over batches of equal running time. */
export class DutyScatter {
  private batchS = 1;
  /** The wear of each whole batch. */
  private batches: number[] = [];
  private openWear = 0;
  private openS = 0;

  add(wear: number, runningS: number): void {
    let leftS = runningS;
    // Sample intervals that add up to a batch may fall short of it by rounding.
    while (leftS > 0 && this.openS + leftS >= this.batchS - 1e-9) {
      const takenS = Math.min(leftS, this.batchS - this.openS);
      leftS -= takenS;
      this.close(this.openWear + (wear * takenS) / runningS);
    }
    this.openWear += runningS > 0 ? (wear * leftS) / runningS : wear;
    this.openS += leftS;
  }

  /** The factor by which the pace may be higher or lower. `unbookedWear` is in no batch, and is taken as a lone event. */
  factor(wear: number, runningS: number, unbookedWear: number): number {
    const { batches } = this;
    if (batches.length < LEAST_BATCHES) return 1 + COVERAGE * Math.min(1, 1 / Math.sqrt(runningS));
    const mean = batches.reduce((sum, each) => sum + each) / batches.length;
    const variance = batches.reduce((sum, each) => sum + (each - mean) ** 2, 0) / (batches.length - 1);
    const surplus = Math.max(0, this.openWear + unbookedWear - mean);
    const error = Math.sqrt((variance * runningS) / this.batchS + surplus ** 2);
    return 1 + COVERAGE * Math.min(1, error / (wear + unbookedWear));
  }

  /** The same duty now wears `factor` times as fast. */
  scale(factor: number): void {
    this.batches = this.batches.map((wear) => wear * factor);
    this.openWear *= factor;
  }

  save(): DutyScatterState {
    return { batchS: this.batchS, batches: [...this.batches], open: [this.openWear, this.openS] };
  }

  restore({ batchS, batches, open }: DutyScatterState): void {
    this.batchS = batchS;
    this.batches = [...batches];
    [this.openWear, this.openS] = open;
  }

  private close(wear: number): void {
    const { batches } = this;
    batches.push(wear);
    this.openWear = 0;
    this.openS = 0;
    if (batches.length < MOST_BATCHES) return;
    this.batches = Array.from({ length: MOST_BATCHES / 2 }, (_, i) => batches[2 * i] + batches[2 * i + 1]);
    this.batchS *= 2;
  }
}
