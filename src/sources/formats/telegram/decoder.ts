import { Quality } from '../../../signal/block.js';
import { BLOCK_CAPACITY, BlockBuffer } from '../../block-buffer.js';
import type { Scaling } from '../../channel-settings.js';
import { setScaled, textOf } from '../../channel-value.js';
import type { Decoder, DecoderOutput } from '../../decoder.js';
import { asSent, bitsOf, type NumberType, readNumber, readText } from './fields.js';
import { TelegramSequence } from './sequence.js';
import type { TelegramSettings } from './settings.js';

type Place = Scaling & { at: number; stride: number };

/** Telegrams have no mark to find them by: a stream is cut by their length alone, from its first byte. */
export class TelegramDecoder implements Decoder {
  private readonly numbers: (Place & { type: NumberType })[] = [];
  private readonly texts: (Place & { bytes: number; latest?: string })[] = [];
  private readonly telegram: Buffer;
  private readonly view: DataView;
  private readonly littleEndian: boolean;
  private readonly block: BlockBuffer;
  private readonly sequence: TelegramSequence | undefined;
  private held = 0;

  constructor(
    private readonly settings: TelegramSettings,
    private readonly output: DecoderOutput,
  ) {
    const { layout, bytes, samples, rate, sequence } = settings;
    for (const { type, stride = 0, bytes = 0, noValue, ...channel } of Object.values(layout)) {
      if (type === 'text') this.texts.push({ ...channel, stride, bytes, noValue });
      else
        this.numbers.push({ ...channel, stride, type, noValue: noValue?.flatMap((code) => asSent(code, type) ?? []) });
    }
    this.telegram = Buffer.alloc(bytes);
    this.view = new DataView(this.telegram.buffer, this.telegram.byteOffset, bytes);
    this.littleEndian = settings.byteOrder === 'little';
    const capacity = Math.min(BLOCK_CAPACITY, 64 * samples);
    this.block = new BlockBuffer(output, { channels: this.numbers.length, intervalS: 1 / rate, capacity });
    this.sequence = sequence && new TelegramSequence(2 ** bitsOf(sequence.type), samples / rate);
    this.block.numbered = sequence !== undefined;
  }

  write(bytes: Buffer, arrivedS: number): void {
    for (let from = 0; from < bytes.length; ) {
      const taken = bytes.copy(this.telegram, this.held, from);
      from += taken;
      this.held += taken;
      if (this.held < this.telegram.length) break;
      this.held = 0;
      const problem = this.surprise();
      if (problem) {
        this.reject(this.telegram.length + bytes.length - from, problem);
        this.output.outOfStep?.(problem);
        return;
      }
      this.take(arrivedS);
    }
    this.block.flush();
  }

  datagram(bytes: Buffer, arrivedS: number): void {
    const { length } = this.telegram;
    bytes.copy(this.telegram);
    const problem =
      bytes.length === length
        ? this.surprise()
        : `a datagram has ${bytes.length} bytes, not ${length}: check bytes, and who else sends to this port`;
    if (problem) this.reject(bytes.length, problem);
    else this.take(arrivedS);
    this.block.flush();
  }

  interrupt(): void {
    if (this.held > 0)
      this.output.skipped(this.held, `the link ended ${this.held} bytes into a telegram of ${this.telegram.length}`);
    this.held = 0;
  }

  private surprise(): string | undefined {
    for (const { at, type, bytes = 0, value } of this.settings.expect) {
      const found = type === 'text' ? readText(this.telegram, at, bytes) : this.numberAt(at, type);
      if (found === value) continue;
      const [has, wanted] = [found, value].map((each) => (type === 'text' ? JSON.stringify(each) : each));
      return `a telegram has ${has} at byte ${at}, where ${wanted} is expected: check bytes and byteOrder`;
    }
    return undefined;
  }

  /** It may not even be one of the sender's, so it takes no time. If it was, the counter shows the gap. */
  private reject(bytes: number, reason: string): void {
    const { block } = this;
    block.flush();
    this.output.skipped(bytes, reason);
    block.intervalS = 0;
    block.reject(Quality.malformed);
    block.flush();
    block.intervalS = 1 / this.settings.rate;
  }

  private take(arrivedS: number): void {
    if (!this.isNew(arrivedS)) return;
    const { block, numbers, texts } = this;
    for (let sample = 0; sample < this.settings.samples; sample++) {
      for (let channel = 0; channel < texts.length; channel++)
        if (sample === 0 || texts[channel].stride > 0) this.takeText(channel, sample);
      for (let channel = 0; channel < numbers.length; channel++) {
        const place = numbers[channel];
        setScaled(block, channel, this.numberAt(place.at + sample * place.stride, place.type), place);
      }
      block.advance();
    }
  }

  private isNew(arrivedS: number): boolean {
    const { sequence, block, settings } = this;
    if (!sequence || !settings.sequence) return true;
    const counter = this.numberAt(settings.sequence.at, settings.sequence.type);
    if (!sequence.place(counter, arrivedS)) {
      const advice = 'check that the sender counts up, and sequence';
      this.output.skipped(settings.bytes, `a telegram with the old counter ${counter} was dropped: ${advice}`);
      return false;
    }
    if (sequence.restarted || sequence.lost > 0 || sequence.isProof !== block.numbered) block.flush();
    block.lostS += sequence.lost * settings.samples * block.intervalS;
    block.clockRestarted ||= sequence.restarted;
    block.numbered = sequence.isProof;
    return true;
  }

  private takeText(channel: number, sample: number): void {
    const place = this.texts[channel];
    const raw = readText(this.telegram, place.at + sample * place.stride, place.bytes);
    if (raw !== place.latest) this.block.flush();
    place.latest = raw;
    this.output.text?.(channel, textOf(raw, place));
  }

  private numberAt(at: number, type: NumberType): number {
    return readNumber(this.view, at, type, this.littleEndian);
  }
}
