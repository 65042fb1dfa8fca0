/** The elements of a level 5 MAT-file, after MathWorks' "MAT-File Format". */
import { ByteStream } from '../binary/byte-stream.js';
import { type BinaryFile, Fields, PIECE_BYTES, Window } from '../binary/file.js';
import { inflated } from '../binary/inflate.js';
import { NUMBERS, type NumberType } from '../binary/numbers.js';

export const [MATRIX, COMPRESSED] = [14, 15];
const { i8, u8, i16, u16, i32, u32, f32, f64, i64, u64 } = NUMBERS;
/** How numbers are stored, whatever their class. The last three are Unicode. */
export const STORED: Record<number, NumberType | undefined> = {
  ...{ 1: i8, 2: u8, 3: i16, 4: u16, 5: i32, 6: u32, 7: f32, 9: f64, 12: i64, 13: u64 },
  ...{ 16: u8, 17: u16, 18: u32 },
};

/** A variable at the top of the file. */
export interface Variable {
  start: number;
  length: number;
  isCompressed: boolean;
  little: boolean;
}

export interface Tag {
  type: number;
  length: number;
  /** Where the next element starts. */
  end: number;
}

/** Thrown where a variable's bytes end before its elements do. */
export class EarlyEnd extends Error {}

/** Reads one variable forwards. Positions count from its tag. */
export class Elements {
  private stream: ByteStream;

  constructor(
    readonly file: BinaryFile,
    private readonly variable: Variable,
  ) {
    const { start, length, isCompressed } = variable;
    this.stream = new ByteStream(
      isCompressed ? inflated(file, start, length) : new Window(file, 0).pieces(start, length),
    );
  }

  get position(): number {
    return this.stream.position;
  }

  get little(): boolean {
    return this.variable.little;
  }

  /** Plain data are jumped over. Compressed data must be unpacked to get past them. */
  async skipTo(position: number): Promise<void> {
    const { start, length, isCompressed } = this.variable;
    if (isCompressed || position - this.position < PIECE_BYTES) {
      await this.stream.skipTo(position);
      return;
    }
    this.stream = new ByteStream(new Window(this.file, 0).pieces(start + position, length - position));
    this.stream.position = position;
  }

  /** There are fewer where the variable ends. */
  fill(into: Buffer): Promise<Buffer> {
    return this.stream.fill(into);
  }

  async take(length: number): Promise<Buffer> {
    this.file.checkPart(length);
    const bytes = await this.stream.take(length);
    if (bytes.length < length) throw new EarlyEnd();
    return bytes;
  }

  /** Stops before the element's data. A small element packs its length into the word of its type. */
  async tag(): Promise<Tag> {
    const word = async (): Promise<number> => new Fields(this.file, await this.take(4), this.little).u32();
    const first = await word();
    if (first >>> 16 > 4) throw this.file.damaged('an element has no valid tag');
    if (first >>> 16) return { type: first & 0xffff, length: first >>> 16, end: this.position + 4 };
    const length = await word();
    return { type: first, length, end: this.position + 8 * Math.ceil(length / 8) };
  }

  /** The whole of the next element. */
  async fields(): Promise<Fields> {
    const { length, end } = await this.tag();
    const bytes = await this.take(length);
    await this.skipTo(end);
    return new Fields(this.file, bytes, this.little);
  }

  async text(): Promise<string> {
    const fields = await this.fields();
    return fields.text(fields.left);
  }

  close(): Promise<void> {
    return this.stream.close();
  }
}
