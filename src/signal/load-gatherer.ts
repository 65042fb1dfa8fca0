import { extremesOf } from '../kernels/columns.js';
import { type DriveSamples, type LoadBlock, MAX_SPEED_RPM, MAX_TORQUE_NM } from './block.js';

/** Enough to spread the cost of a call to each calculator, and small enough to stay in the processor's cache. */
const ROOM = 1024;

export type Columns = Pick<DriveSamples, 'torqueNm' | 'speedRpm' | 'inputs' | 'intervalS'>;

const column = (): Float64Array => new Float64Array(ROOM);

function firstUnusable(torqueNm: Float64Array, from: number, to: number): number {
  if (!(Math.abs(torqueNm[from]) <= MAX_TORQUE_NM)) return from;
  const { min, max, hasNaN } = extremesOf(torqueNm, from, to);
  let i = hasNaN || Math.max(max, -min) > MAX_TORQUE_NM ? from : to;
  while (i < to && Math.abs(torqueNm[i]) <= MAX_TORQUE_NM) i++;
  return i;
}

/** Fills one block with usable samples, from as many pieces as it takes. */
export class LoadGatherer {
  private readonly inputs = new Map<string, Float64Array>();
  readonly block: LoadBlock = {
    count: 0,
    intervalS: 0,
    gapBeforeS: 0,
    timeS: column(),
    holdS: column(),
    torqueNm: column(),
    speedRpm: column(),
    inputs: this.inputs,
  };

  constructor(private readonly deliver: (block: LoadBlock) => void) {}

  /** Copies samples until one is unusable or the block is full, and returns the first that it left. */
  take(samples: Columns, holds: Float64Array, from: number, to: number): number {
    const { block } = this;
    if (block.count === ROOM || block.intervalS !== samples.intervalS) this.flush();
    const { torqueNm, speedRpm } = samples;
    const start = block.count;
    const end = firstUnusable(torqueNm, from, Math.min(to, from + ROOM - start));
    block.intervalS = samples.intervalS;
    if (end === from) return from;
    block.count += end - from;
    block.torqueNm.set(torqueNm.subarray(from, end), start);
    block.speedRpm.set(speedRpm.subarray(from, end), start);
    block.holdS.set(holds.subarray(from, end), start);
    const { min, max } = extremesOf(speedRpm, from, end);
    if (Math.max(max, -min) > MAX_SPEED_RPM) {
      for (let i = start; i < block.count; i++)
        if (Math.abs(block.speedRpm[i]) > MAX_SPEED_RPM) block.speedRpm[i] = Number.NaN;
    }
    for (const [name, values] of samples.inputs) {
      const used = this.inputs.get(name) ?? column();
      used.set(values.subarray(from, end), start);
      this.inputs.set(name, used);
    }
    return end;
  }

  flush(): void {
    const { block } = this;
    if (block.count === 0) return;
    // A calculator may ask for figures in its turn, and a fault in one must not bring the same samples again.
    const full = { ...block };
    block.count = 0;
    this.deliver(full);
  }
}
