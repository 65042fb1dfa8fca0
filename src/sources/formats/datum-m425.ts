/** Lines of `$ZR`, one, five or ten values in mV/V, the rpm and a checksum (handbook 1010). */

import { Quality } from '../../signal/block.js';
import { linesIn } from '../../text/lines.js';
import { BlockBuffer } from '../block-buffer.js';
import type { DecoderOutput, SettingsOf, WireFormat } from '../decoder.js';
import type { Doubt } from '../text/cut-line.js';
import { LineDecoder, type LineSink, LONGEST_LINE } from '../text/line-decoder.js';
import { readNumber, trimBlanks } from '../text/line-syntax.js';
import { badLine } from '../text/number-lines.js';
import { sampleRate } from './settings.js';

const PREFIX = '$ZR,';
/** By the number of fields after the prefix. What follows the rpm is not described well enough to check. */
const SAMPLES_IN: Record<number, number | undefined> = { 3: 1, 7: 5, 12: 10, 13: 10 };

/** The values and then the rpm, or why the line is bad. */
function readLine(line: string): number[] | string {
  if (line.length > LONGEST_LINE) return 'is too long';
  if (!line.startsWith(PREFIX)) return `does not start with ${PREFIX}`;
  if (line.includes('$', 1)) return 'runs into the next one';
  const fields = line.slice(PREFIX.length).split(',');
  const samples = SAMPLES_IN[fields.length];
  if (!samples) return 'does not have 1, 5 or 10 values';
  const numbers = fields.slice(0, samples + 1).map((field) => readNumber(trimBlanks(field)));
  return numbers.some(Number.isNaN) ? `has no number in field ${numbers.findIndex(Number.isNaN) + 1}` : numbers;
}

class DatumLines implements LineSink {
  private readonly buffer: BlockBuffer;
  private samplesPerLine = 1;

  constructor(
    rateHz: number,
    private readonly output: DecoderOutput,
  ) {
    this.buffer = new BlockBuffer(output, { channels: 2, intervalS: 1 / rateHz });
  }

  get intervalS(): number {
    return this.buffer.intervalS;
  }

  lines(bytes: Buffer, start: number, end: number): void {
    for (const line of linesIn(bytes, start, end)) this.take(line);
  }

  reject(): void {
    for (let sample = 0; sample < this.samplesPerLine; sample++) this.buffer.reject(Quality.malformed);
  }

  isWhole(line: string, _following: string[], doubt: Doubt): boolean {
    return doubt === 'start' && line.startsWith(PREFIX);
  }

  flush(): void {
    this.buffer.flush();
  }

  private take(line: string): void {
    const numbers = readLine(line);
    if (typeof numbers === 'string') {
      this.output.skipped(line.length, badLine(line, numbers));
      this.reject();
      return;
    }
    this.samplesPerLine = numbers.length - 1;
    for (let sample = 0; sample < this.samplesPerLine; sample++) {
      this.buffer.set(0, numbers[sample], Quality.good);
      this.buffer.set(1, numbers[this.samplesPerLine], Quality.good);
      this.buffer.advance();
    }
  }
}

const settings = { rate: sampleRate.describe('Samples a second, as set on the instrument: not lines a second') };

export const datumM425: WireFormat<SettingsOf<typeof settings>> = {
  name: 'datum-m425',
  description: 'Datum M425 torque transducer. Torque comes in mV/V',
  pieces: 'lines',
  settings,
  signal: ({ rate }) => ({
    channels: ['torque', 'speed'],
    units: new Map([
      ['torque', 'mV/V'],
      ['speed', 'rpm'],
    ]),
    intervalS: 1 / rate,
    // Three lines of ten values.
    silenceLimitS: 30 / rate,
  }),
  createDecoder: ({ rate }, output) => new LineDecoder(new DatumLines(rate, output), output),
};
