/** Reading a binary file without trusting it: no length in it makes us read past its end, or take much memory. */
import { UserError } from '../../../signal/user-error.js';
import { decode8Bit } from '../../../text/encoding.js';
import type { Contents } from '../../format.js';
import type { SeekableBytes } from '../../open.js';
import type { Reading } from '../../options.js';

export type OpenBinary = (file: BinaryFile, reading: Reading) => Promise<Contents>;

/** The most that is held at once of anything that a format stores as one part. */
export const MOST_PART_BYTES = 1 << 27;
/** How much data is read and decoded at a time. */
export const PIECE_BYTES = 1 << 18;
export const MOST_CHANNELS = 100_000;
const MOST_UNREAD = 20;

export class BinaryFile {
  readonly size: number;
  readonly warnings: string[] = [];
  readonly unread: string[] = [];
  private readonly said = new Set<string>();

  constructor(
    readonly name: string,
    readonly bytes: SeekableBytes,
  ) {
    this.size = bytes.size;
  }

  refusal(problem: string): UserError {
    return new UserError(`${this.name}: ${problem}`);
  }

  damaged(problem: string): UserError {
    return this.refusal(`is damaged or cut off: ${problem}`);
  }

  /** Each problem is told once, however often the file is read. */
  warn(problem: string): void {
    if (!this.said.has(problem)) this.warnings.push(`${this.name}: ${problem}`);
    this.said.add(problem);
  }

  warnCutOff(): void {
    this.warn('is cut off or was not closed, as after a crash; the samples that it holds are used');
  }

  leaveUnread(problem: string): void {
    if (this.unread.length < MOST_UNREAD) this.unread.push(`${this.name}: ${problem}`);
  }

  checkChannels(count: number): void {
    if (count > MOST_CHANNELS)
      throw this.refusal(`has more than ${MOST_CHANNELS} channels; export those that you need`);
  }

  checkPart(length: number): void {
    if (!(length >= 0 && length <= MOST_PART_BYTES))
      throw this.refusal(`states one part of ${length} bytes; it is damaged, or must be saved in parts under 128 MB`);
  }

  /** Bytes to keep. There are fewer where the file ends. */
  read(position: number, length: number): Promise<Buffer> {
    return new Window(this, 0).at(position, length);
  }

  async fields(position: number, length: number, little = true): Promise<Fields> {
    return new Fields(this, await this.read(position, length), little);
  }
}

/** Makes many small reads from one large one. */
export class Window {
  private buffer: Buffer = Buffer.alloc(0);
  private held = this.buffer;
  private start = 0;

  constructor(
    private readonly file: BinaryFile,
    private readonly aheadBytes = 1 << 16,
  ) {}

  /** Lent until the next call. There are fewer where the file ends. */
  async at(position: number, wanted: number): Promise<Buffer> {
    const left = this.file.size - position;
    if (!(position >= 0 && left > 0)) return Buffer.alloc(0);
    const length = Math.min(wanted, left);
    this.file.checkPart(length);
    if (position < this.start || position + length > this.start + this.held.length) {
      const reach = Math.min(left, Math.max(length, this.aheadBytes));
      if (this.buffer.length < reach) this.buffer = Buffer.allocUnsafeSlow(reach);
      this.held = await this.file.bytes.read(this.buffer.subarray(0, reach), position);
      this.start = position;
    }
    return this.held.subarray(position - this.start, position - this.start + length);
  }

  /** The bytes of a range, in lent pieces. */
  async *pieces(position: number, length: number): AsyncGenerator<Buffer, void> {
    const end = Math.min(position + length, this.file.size);
    for (let at = position; at < end; at += PIECE_BYTES) yield await this.at(at, Math.min(PIECE_BYTES, end - at));
  }
}

/** Text that ends at a zero, or fills its field. */
export function textOf(bytes: Buffer): string {
  const end = bytes.indexOf(0);
  return decode8Bit(end < 0 ? bytes : bytes.subarray(0, end)).trim();
}

/** The fields of a header, one after another. */
export class Fields {
  offset = 0;
  private readonly view: DataView;

  constructor(
    private readonly file: BinaryFile,
    readonly bytes: Buffer,
    public little = true,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get left(): number {
    return this.bytes.length - this.offset;
  }

  at(offset: number): this {
    this.offset = offset;
    return this;
  }

  /** Returns the offset of what was skipped. */
  skip(length: number): number {
    if (!(length >= 0 && length <= this.left)) throw this.file.damaged('a header is shorter than its fields');
    this.offset += length;
    return this.offset - length;
  }

  take(length: number): Buffer {
    return this.bytes.subarray(this.skip(length), this.offset);
  }

  text(length: number): string {
    return textOf(this.take(length));
  }

  /** Every item must take at least one byte, so that a false count ends at the end of the header. */
  list<T>(count: number, item: () => T): T[] {
    const items: T[] = [];
    while (items.length < count) items.push(item());
    return items;
  }

  u8(): number {
    return this.view.getUint8(this.skip(1));
  }

  u16(): number {
    return this.view.getUint16(this.skip(2), this.little);
  }

  u32(): number {
    return this.view.getUint32(this.skip(4), this.little);
  }

  i32(): number {
    return this.u32() | 0;
  }

  /** Exact up to 2^53, which no true size or position reaches. */
  u64(): number {
    const [first, second] = [this.u32(), this.u32()];
    return this.little ? second * 2 ** 32 + first : first * 2 ** 32 + second;
  }

  f64(): number {
    return this.view.getFloat64(this.skip(8), this.little);
  }
}
