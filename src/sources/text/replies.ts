import { ReadlineParser } from '@serialport/parser-readline';
import { Quality } from '../../signal/block.js';
import type { BlockBuffer } from '../block-buffer.js';
import type { Decoder, DecoderOutput } from '../decoder.js';
import { PolledSamples } from '../polled-samples.js';
import { CR, LF, LONGEST_LINE, NO_LINES } from './line-decoder.js';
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
  private parser = this.newParser();
  private unfinished = 0;
  /** The unfinished line outlasted its poll, so the rest of it may be the answer to the next. */
  private broken = false;
  private arrivedS = 0;

  constructor(
    private readonly layout: ReplyLayout,
    private readonly output: DecoderOutput,
  ) {
    this.samples = new PolledSamples(output, layout.channels, layout.pollEveryS);
  }

  /** The parser knows one delimiter and keeps all that lacks it, so it gets LF for CR, and no more than a line's worth. */
  write(bytes: Buffer, arrivedS: number): void {
    this.arrivedS = arrivedS;
    const passed = Buffer.allocUnsafe(bytes.length);
    let length = 0;
    for (let at = 0; at < bytes.length; at++) {
      const ends = bytes[at] === CR || bytes[at] === LF;
      this.unfinished = ends ? 0 : this.unfinished + 1;
      if (this.unfinished <= LONGEST_LINE + 1) passed[length++] = ends ? LF : bytes[at];
    }
    if (length < bytes.length) this.output.skipped(bytes.length - length, NO_LINES);
    if (length === 0) return;
    this.parser.write(passed.subarray(0, length));
    while (this.parser.read() !== null);
  }

  timedOut(): void {
    this.broken = this.unfinished > 0;
  }

  /** Ending the parser would hand on its unfinished line. */
  interrupt(): void {
    this.parser.destroy();
    this.parser = this.newParser();
    this.unfinished = 0;
    this.broken = false;
  }

  private newParser(): ReadlineParser {
    const parser = new ReadlineParser({ delimiter: '\n', encoding: 'latin1', readableObjectMode: true });
    return parser.on('data', (line: string) => this.take(line));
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
