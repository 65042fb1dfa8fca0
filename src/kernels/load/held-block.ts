import { Kernel } from '../kernel.js';

/** What the kernel takes of a block of load. It knows a block by its identity, so new samples need a new object. */
export interface Samples {
  count: number;
  /** Always finite. */
  torqueNm: Float64Array;
  speedRpm: Float64Array;
  holdS: Float64Array;
  speedIsNoise?: Uint8Array | undefined;
}

type Constants = 'ROOM' | 'TORQUE' | 'SPEED' | 'HOLD' | 'NOISE' | 'SPAN' | 'EXPONENTS' | 'TABLE' | 'TABLE_ROOM';

interface Functions extends Record<Constants | 'ORDER_SLOTS' | 'ORDER_STATE', number> {
  makeTerms(count: number, duties: number): void;
  addUp(from: number, to: number, fullS: number): number;
  addRunning(from: number, to: number): void;
  tablesAt(place: number): number;
  dutiesAt(place: number): number;
  weigh(count: number, tables: number, duties: number): void;
  weighWhole(count: number, exponent: number, duties: number): void;
  addDuty(duties: number, from: number, to: number, sum: number): number;
  classify(from: number, to: number, ...grid: number[]): void;
  skipChanges(from: number, to: number): number;
  smallestStep(): number;
  trackOrders(from: number, to: number, wanted: number, slotsPerRpmS: number, standstillRpm: number): number;
}

/** The load kernel, with the samples from `start` up to `end` of one block in it. All drives take turns in it. */
export class HeldBlock {
  readonly kernel = new Kernel<Functions>('load');
  readonly call = this.kernel.call;
  start = 0;
  end = 0;
  /** Counts the times that it has taken other samples. What was worked out under another number is out of date. */
  turn = 0;
  private block: Samples | undefined;
  private readonly room = this.call.ROOM;
  private readonly torqueNm = this.kernel.doubles(this.call.TORQUE, this.room);
  private readonly speedRpm = this.kernel.doubles(this.call.SPEED, this.room);
  private readonly holdS = this.kernel.doubles(this.call.HOLD, this.room);
  private readonly noise = new Int32Array(this.kernel.bytes.buffer, this.call.NOISE, 2 * this.room);
  private hasNoise = false;

  reach(block: Samples, sample: number): void {
    if (block === this.block && sample >= this.start && sample < this.end) return;
    if (!(sample >= 0 && sample < block.count))
      throw new RangeError(`A block of ${block.count} has no sample ${sample}`);
    const start = sample - (sample % this.room);
    const end = Math.min(block.count, start + this.room);
    this.torqueNm.set(block.torqueNm.subarray(start, end));
    this.speedRpm.set(block.speedRpm.subarray(start, end));
    this.holdS.set(block.holdS.subarray(start, end));
    const { speedIsNoise } = block;
    if (speedIsNoise) for (let i = 0; i < 2 * (end - start); i++) this.noise[i] = -speedIsNoise[start + (i >> 1)];
    else if (this.hasNoise) this.noise.fill(0);
    this.hasNoise = speedIsNoise !== undefined;
    this.block = block;
    this.start = start;
    this.end = end;
    this.turn++;
  }
}

let held: HeldBlock | undefined;

/** The kernel, holding this sample. A block is copied in once however many calculators ask, unless it is very long. */
export function holding(block: Samples, sample: number): HeldBlock {
  held ??= new HeldBlock();
  held.reach(block, sample);
  return held;
}
