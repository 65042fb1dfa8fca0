import type { Quality, SampleBlock } from '../signal/block.js';
import type { DecoderOutput } from './decoder.js';

/** Small enough to stay in the processor's cache on its way through the calculators. */
export const BLOCK_CAPACITY = 2048;

interface BlockLayout {
  channels: number;
  intervalS: number;
  stamped?: boolean;
  capacity?: number;
}

/** The one block that a decoder fills and lends out again and again. Write at `count`, then `advance`. */
export class BlockBuffer implements SampleBlock {
  count = 0;
  lostS = 0;
  clockRestarted = false;
  numbered = false;
  units: readonly string[] | undefined = undefined;
  intervalS: number;
  readonly timeS: Float64Array | null;
  readonly values: Float64Array[];
  readonly quality: Uint8Array[];
  private readonly capacity: number;

  constructor(
    private readonly output: Pick<DecoderOutput, 'block'>,
    { channels, intervalS, stamped = false, capacity = BLOCK_CAPACITY }: BlockLayout,
  ) {
    this.capacity = capacity;
    this.intervalS = intervalS;
    this.timeS = stamped ? new Float64Array(capacity) : null;
    this.values = Array.from({ length: channels }, () => new Float64Array(capacity));
    this.quality = Array.from({ length: channels }, () => new Uint8Array(capacity));
  }

  set(channel: number, value: number, quality: Quality): void {
    this.values[channel][this.count] = value;
    this.quality[channel][this.count] = quality;
  }

  advance(): void {
    if (++this.count === this.capacity) this.flush();
  }

  /** Adds a sample that has no value on any channel. */
  reject(quality: Quality): void {
    for (let channel = 0; channel < this.values.length; channel++) this.set(channel, Number.NaN, quality);
    this.advance();
  }

  /** Books samples that a sequence number proves lost, before the next one. */
  lose(seconds: number): void {
    this.flush();
    this.lostS += seconds;
  }

  flush(): void {
    if (this.count === 0) return;
    this.output.block(this);
    this.count = 0;
    this.lostS = 0;
    this.clockRestarted = false;
  }
}
