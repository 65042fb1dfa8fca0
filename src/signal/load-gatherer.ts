import { type DriveSamples, type LoadBlock, MAX_SPEED_RPM, MAX_TORQUE_NM } from './block.js';

/** Enough to spread the cost of a call to each calculator, and small enough to stay in the processor's cache. */
const ROOM = 1024;

export type Columns = Pick<DriveSamples, 'torqueNm' | 'speedRpm' | 'inputs' | 'intervalS'>;

const column = (): Float64Array => new Float64Array(ROOM);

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
    const { torqueNm: usedTorque, speedRpm: usedSpeed, holdS: usedHolds, count: start } = block;
    const end = Math.min(to, from + ROOM - start);
    let at = start;
    let i = from;
    for (; i < end && Math.abs(torqueNm[i]) <= MAX_TORQUE_NM; i++, at++) {
      const speed = speedRpm[i];
      usedTorque[at] = torqueNm[i];
      usedSpeed[at] = Math.abs(speed) <= MAX_SPEED_RPM ? speed : Number.NaN;
      usedHolds[at] = holds[i];
    }
    for (const [name, values] of samples.inputs) {
      const used = this.inputs.get(name) ?? column();
      used.set(values.subarray(from, i), start);
      this.inputs.set(name, used);
    }
    block.count = at;
    block.intervalS = samples.intervalS;
    return i;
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
