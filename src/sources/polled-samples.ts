import { BlockBuffer } from './block-buffer.js';
import type { DecoderOutput } from './decoder.js';
import { TypicalInterval } from './typical-interval.js';

/**
 * Single samples on the monotonic clock. Their nominal interval is the pace that polling really reaches: on a slow
 * bus, the pace that was asked for would turn every interval into a gap.
 */
export class PolledSamples {
  readonly buffer: BlockBuffer;
  private readonly typical: TypicalInterval;
  private lastS = Number.NaN;

  constructor(output: Pick<DecoderOutput, 'block'>, channels: number, pollEveryS: number, shortestS = pollEveryS) {
    this.buffer = new BlockBuffer(output, { channels, intervalS: pollEveryS, stamped: true, capacity: 1 });
    this.typical = new TypicalInterval(pollEveryS, shortestS);
    // An outage after the very first sample must not pass for the pace.
    this.typical.add(pollEveryS);
  }

  /** Sends the values that were set in `buffer`. */
  send(timeS: number): void {
    this.typical.add(timeS - this.lastS);
    this.lastS = timeS;
    this.buffer.intervalS = this.typical.seconds;
    (this.buffer.timeS as Float64Array)[0] = timeS;
    this.buffer.advance();
  }
}
