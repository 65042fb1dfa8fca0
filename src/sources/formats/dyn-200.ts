/** Frames of six bytes with no start byte: the torque's size, its sign with the speed, and a Modbus CRC. */
import { Quality } from '../../signal/block.js';
import { BlockBuffer } from '../block-buffer.js';
import { modbusCrc } from '../crc16.js';
import type { Decoder, DecoderOutput, SettingsOf, WireFormat } from '../decoder.js';
import { HeldBytes } from '../held-bytes.js';
import { sampleRate } from './settings.js';

const FRAME_BYTES = 6;
const NEGATIVE = 0x8000;
/** One CRC matches by chance in every 65,536 bytes of junk. */
const FRAMES_TO_LOCK = 3;
/** Longer junk is not taken for damaged frames, and its time is left to the silence limit. */
const MOST_DAMAGED_BYTES = 1000 * FRAME_BYTES;

class Dyn200Decoder implements Decoder {
  private readonly held = new HeldBytes(4096, () => this.scan());
  private readonly buffer: BlockBuffer;
  private locked = false;
  /** Since the last good frame. */
  private damagedBytes = Number.POSITIVE_INFINITY;

  constructor(
    rateHz: number,
    private readonly output: DecoderOutput,
  ) {
    this.buffer = new BlockBuffer(output, { channels: 2, intervalS: 1 / rateHz });
  }

  write(bytes: Buffer): void {
    this.held.add(bytes);
    this.buffer.flush();
  }

  interrupt(): void {
    if (this.held.end > 0) this.output.skipped(this.held.end, 'a frame was cut by a disconnect');
    this.held.drop(this.held.end);
    this.locked = false;
    this.damagedBytes = Number.POSITIVE_INFINITY;
  }

  private scan(): void {
    const { held, buffer } = this;
    const { view, end } = held;
    let at = 0;
    let skipped = 0;
    while (at + (this.locked ? 1 : FRAMES_TO_LOCK) * FRAME_BYTES <= end) {
      if (!this.locked && this.locksAt(at)) this.lock();
      else if (!this.locked || !this.framesAt(at, 1)) {
        this.locked = false;
        this.damagedBytes++;
        skipped++;
        at++;
        continue;
      }
      const [size, signAndSpeed] = [view.getUint16(at), view.getUint16(at + 2)];
      buffer.set(0, signAndSpeed & NEGATIVE ? 0 - size : size, size === 0xffff ? Quality.saturated : Quality.good);
      buffer.set(1, signAndSpeed & ~NEGATIVE, Quality.good);
      buffer.advance();
      at += FRAME_BYTES;
    }
    if (skipped > 0) this.output.skipped(skipped, 'a frame failed its CRC');
    held.drop(at);
  }

  /** Damaged frames keep their place on the sample clock. */
  private lock(): void {
    const damaged = this.damagedBytes <= MOST_DAMAGED_BYTES ? Math.round(this.damagedBytes / FRAME_BYTES) : 0;
    for (let frame = 0; frame < damaged; frame++) this.buffer.reject(Quality.malformed);
    this.damagedBytes = 0;
    this.locked = true;
  }

  /** A few readings, when they repeat, also pass the CRC from a wrong start. Those must wait for another reading. */
  private locksAt(at: number): boolean {
    if (!this.framesAt(at, FRAMES_TO_LOCK)) return false;
    for (let shift = 1; shift < FRAME_BYTES; shift++) if (this.framesAt(at + shift, FRAMES_TO_LOCK - 1)) return false;
    return true;
  }

  private framesAt(start: number, frames: number): boolean {
    for (let at = start; at < start + frames * FRAME_BYTES; at += FRAME_BYTES) {
      if (modbusCrc(this.held.bytes, at, at + FRAME_BYTES) !== 0) return false;
    }
    return true;
  }
}

const settings = {
  rate: sampleRate.prefault('1000 Hz').describe('Frames a second. shaftwatch probe measures it'),
};

export const dyn200Stream: WireFormat<SettingsOf<typeof settings>> = {
  name: 'dyn-200',
  description: 'DYN-200 torque sensor (also sold as ATO, CALT and Daysensor), streaming. Torque comes in counts',
  pieces: 'frames',
  baudRate: 115_200,
  settings,
  signal: ({ rate }) => ({ channels: ['torque', 'speed'], units: new Map([['speed', 'rpm']]), intervalS: 1 / rate }),
  createDecoder: ({ rate }, output) => new Dyn200Decoder(rate, output),
};
