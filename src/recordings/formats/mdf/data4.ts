/** The data blocks of MDF 4: plain, compressed, and in lists. */
import { ByteStream } from '../binary/byte-stream.js';
import { Fields, Window } from '../binary/file.js';
import { inflated } from '../binary/inflate.js';
import { type Blocks, HEADER_BYTES } from './blocks.js';
import { CutOff, type Data, EXPORT } from './records.js';

const [DEFLATE, TRANSPOSED] = [0, 1];
const HAS_INVALIDATION = 2 ** 31;

/** Columns of bytes back to records. A tail that makes no whole record was left as it is. */
function untransposed(bytes: Buffer, width: number): Buffer {
  const rows = Math.floor(bytes.length / width);
  const records = Buffer.from(bytes);
  for (let column = 0, from = 0; rows > 0 && column < width; column++)
    for (let row = 0, to = column; row < rows; row++, to += width) records[to] = bytes[from++];
  return records;
}

export class Data4 implements Data {
  /** The size of all records, by the counts of their groups. */
  private estimate = 0;

  constructor(
    private readonly blocks: Blocks,
    private readonly first: number,
    /** The recorder did not live to write the length of the last block. */
    private readonly hasStaleLength: boolean,
  ) {}

  expect(bytes: number): void {
    this.estimate += bytes;
  }

  bytes(): number {
    return this.estimate || this.blocks.file.size;
  }

  /** Column storage keeps the invalidation bits apart from the records. */
  async isInColumns(): Promise<boolean> {
    if (!this.first || this.first + 2 * HEADER_BYTES > this.blocks.file.size) return false;
    const { id, start } = await this.blocks.header(this.first);
    const inner = await this.blocks.file.fields(start, 8);
    if (id === 'HL') return (await this.blocks.file.read(inner.u64(), 4)).toString() === '##LD';
    return id === 'LD' || (id === 'DZ' ? inner.text(2) : id) === 'DV';
  }

  async *pieces(): AsyncGenerator<Buffer, void> {
    const window = new Window(this.blocks.file, 1 << 12);
    try {
      let last = 0;
      for await (const link of this.links(window)) {
        if (last) yield* this.piecesOf(last, false, window);
        last = link;
      }
      if (last) yield* this.piecesOf(last, this.hasStaleLength, window);
    } catch (error) {
      if (!(error instanceof CutOff)) throw error;
      this.blocks.file.warnCutOff();
    }
  }

  private async *links(window: Window): AsyncGenerator<number> {
    const { blocks, first } = this;
    const { file } = blocks;
    if (!first) return;
    const { id } = await blocks.header(first, window);
    if (!['HL', 'DL', 'LD'].includes(id)) return yield first;
    const start = id === 'HL' ? (await blocks.read(first, ['HL'], window)).links[0] : first;
    let listed = 0;
    try {
      for await (const { id, links, fields } of blocks.list(start, ['DL', 'LD'], window)) {
        const [flags, stated] = [fields.u32(), fields.u32()];
        const count = id === 'LD' ? stated : links.length - 1;
        if (id === 'LD' && flags >= HAS_INVALIDATION && links.slice(1 + count).some(Boolean))
          throw file.refusal(
            'is MDF 4.2 with invalid samples in column storage, which is not read; save it as MDF 4.1',
          );
        listed += count;
        if (listed * HEADER_BYTES > file.size) throw file.damaged('it lists more data blocks than it has room for');
        yield* links.slice(1, 1 + count).filter(Boolean);
      }
    } catch (error) {
      if (!(error instanceof CutOff)) throw error;
      file.warnCutOff();
    }
  }

  private async *piecesOf(at: number, isOpen: boolean, window: Window): AsyncGenerator<Buffer, void> {
    const { blocks } = this;
    const { file } = blocks;
    const { id, start, end } = await blocks.header(at, window);
    if (id === 'DT' || id === 'DV') {
      yield* window.pieces(start, (isOpen ? blocks.nextStart(at) : end) - start);
      if (end > file.size) throw new CutOff();
      return;
    }
    if (id !== 'DZ') throw file.damaged(`there is no data block at byte ${at}`);
    if (start + HEADER_BYTES > file.size) throw new CutOff();
    const fields = new Fields(file, await window.at(start, HEADER_BYTES));
    const [method, width, length, packed] = [fields.at(2).u8(), fields.at(4).u32(), fields.u64(), fields.u64()];
    if (method !== DEFLATE && method !== TRANSPOSED)
      throw file.refusal(
        `is compressed with the Zstandard or LZ4 of MDF 4.3, which is not read; save it as MDF 4.1, or ${EXPORT}`,
      );
    const pieces = inflated(file, start + HEADER_BYTES, packed);
    let found = 0;
    if (method === DEFLATE || width < 2) {
      for await (const piece of pieces) {
        found += piece.length;
        if (found > length) break;
        yield piece;
      }
    } else {
      file.checkPart(length);
      const stream = new ByteStream(pieces);
      const columns = await stream.take(length);
      // Only the end of the stream has its checksum.
      found = columns.length + (await stream.take(1).finally(() => stream.close())).length;
      if (found === length) yield untransposed(columns, width);
    }
    if (found === length) return;
    throw end > file.size
      ? new CutOff()
      : file.damaged(`the compressed block at byte ${at} is not of its stated length`);
  }
}
