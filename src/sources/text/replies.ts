import { Quality } from '../../signal/block.js';
import { LineSplitter, linesIn } from '../../text/lines.js';
import type { BlockBuffer } from '../block-buffer.js';
import type { Decoder, DecoderOutput } from '../decoder.js';
import { PolledSamples } from '../polled-samples.js';
import { LONGEST_LINE, NO_LINES } from './line-decoder.js';
import { trimBlanks } from './line-syntax.js';
import { badLine } from './number-lines.js';

export interface ReplyLayout {
  channels: number;
  pollEveryS: number;
  command: string;
  /** Sets every channel of the sample, or says why the line is bad. */
  read(line: string, sample: Pick<BlockBuffer, 'set'>): string | undefined;
}

/** The answers of an instrument that speaks when asked: one line, one sample, stamped as it arrives. */
export class ReplyDecoder implements Decoder {
  private readonly samples: PolledSamples;
  private readonly splitter = new LineSplitter(LONGEST_LINE, {
    lines: (bytes, start, end) => {
      for (const line of linesIn(bytes, start, end)) this.take(line);
    },
    overflow: (count) => this.output.skipped(count, NO_LINES),
  });
  /** The unfinished line outlasted its poll, so the rest of it may be the answer to the next. */
  private broken = false;
  private arrivedS = 0;

  constructor(
    private readonly layout: ReplyLayout,
    private readonly output: DecoderOutput,
  ) {
    this.samples = new PolledSamples(output, layout.channels, layout.pollEveryS);
  }

  write(bytes: Buffer, arrivedS: number): void {
    this.arrivedS = arrivedS;
    this.splitter.write(bytes);
  }

  timedOut(): void {
    this.broken = this.splitter.held > 0;
  }

  interrupt(): void {
    this.splitter.held = 0;
    this.broken = false;
  }

  private take(line: string): void {
    const { broken } = this;
    this.broken = false;
    // Two-wire RS-485 adapters hand the command back.
    if (trimBlanks(line) === '' || line === this.layout.command.trimEnd()) return;
    const { buffer } = this.samples;
    const flaw = line.length > LONGEST_LINE ? 'is too long' : broken && 'was broken by a timeout';
    const problem = flaw || this.layout.read(line, buffer);
    if (problem) {
      this.output.skipped(line.length, badLine(line, problem));
      for (let channel = 0; channel < this.layout.channels; channel++) {
        buffer.set(channel, Number.NaN, Quality.malformed);
      }
    }
    this.samples.send(this.arrivedS);
  }
}
