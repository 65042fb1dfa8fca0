import { holding, type Samples } from './held-block.js';

/** The first sample from `from` on that repeats the one before it, or `to`. It lowers `quantumNm` to the smallest step. */
export function nextRepeat(block: Samples, from: number, to: number, steps: { quantumNm: number }): number {
  const { torqueNm } = block;
  let at = from;
  while (at < to && torqueNm[at] !== torqueNm[at - 1]) {
    // The sample before the first one that is held is not in the kernel.
    const held = holding(block, at);
    const firstStepNm = Math.abs(torqueNm[at] - torqueNm[at - 1]);
    at = held.start + held.call.skipChanges(at + 1 - held.start, Math.min(to, held.end) - held.start);
    steps.quantumNm = Math.min(steps.quantumNm, firstStepNm, held.call.smallestStep());
  }
  return at;
}
