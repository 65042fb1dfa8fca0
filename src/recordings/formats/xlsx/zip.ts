/** The files in a ZIP archive, unpacked as they are read. */
import { crc32 } from 'node:zlib';
import { type BinaryFile, Window } from '../binary/file.js';
import { inflated } from '../binary/inflate.js';

const END = Buffer.from('PK\x05\x06', 'latin1');
/** The closing record and the longest comment. */
const TAIL_BYTES = 22 + 0xffff;
const [ENTRY, LONG_LOCATOR] = [0x02014b50, 0x07064b50];
const SEE_ZIP64 = 0xffffffff;
const [STORED, DEFLATED] = [0, 8];
const ENCRYPTED = 1;

export interface Entry {
  name: string;
  method: number;
  crc: number;
  size: number;
  packedSize: number;
  headerAt: number;
}

/** By their names in lower case. */
export async function entriesOf(file: BinaryFile): Promise<Map<string, Entry>> {
  const tail = await file.fields(Math.max(0, file.size - TAIL_BYTES), TAIL_BYTES);
  const end = tail.bytes.lastIndexOf(END);
  if (end < 0)
    throw file.damaged(
      "the list of its parts, at the end of a workbook or ZIP archive, is missing. Excel's Open and Repair may save some of it",
    );
  let [length, start] = [tail.at(end + 12).u32(), tail.u32()];
  if (end >= 20 && tail.at(end - 20).u32() === LONG_LOCATOR) {
    const long = await file.fields(tail.at(end - 12).u64(), 56);
    [length, start] = [long.at(40).u64(), long.u64()];
  }
  const list = await file.fields(start, length);
  const entries = new Map<string, Entry>();
  while (list.left >= 4 && list.u32() === ENTRY) {
    list.skip(4);
    const [flags, method] = [list.u16(), list.u16()];
    const [, crc, packedSize, size] = list.list(4, () => list.u32());
    const [nameBytes, extraBytes, commentBytes] = list.list(7, () => list.u16());
    const headerAt = list.u32();
    const name = list.text(nameBytes).replaceAll('\\', '/');
    const entry: Entry = { name, method, crc, size, packedSize, headerAt };
    const next = list.offset + extraBytes;
    while (list.offset + 4 <= next) {
      const [id, after] = [list.u16(), list.u16() + list.offset];
      for (const key of id === 1 ? (['size', 'packedSize', 'headerAt'] as const) : [])
        if (entry[key] === SEE_ZIP64) entry[key] = list.u64();
      list.at(after);
    }
    list.at(next + commentBytes);
    if (flags & ENCRYPTED) throw file.refusal('is a ZIP archive with a password; unpack it first');
    if (entries.set(name.toLowerCase(), entry).size > 100_000)
      throw file.refusal('is a ZIP archive of many files; unpack it first');
  }
  return entries;
}

/** Lent pieces. The checksum is tested after the last. */
export async function* unpacked(file: BinaryFile, entry: Entry): AsyncGenerator<Buffer, void> {
  const { name, method, headerAt, packedSize } = entry;
  if (method !== STORED && method !== DEFLATED)
    throw file.refusal(`is packed by method ${method}; open it in Excel, and save it again`);
  const header = (await file.fields(headerAt, 30)).at(26);
  const start = headerAt + 30 + header.u16() + header.u16();
  let [crc, size] = [0, 0];
  for await (const piece of method === STORED
    ? new Window(file, 0).pieces(start, packedSize)
    : inflated(file, start, packedSize, 'raw')) {
    size += piece.length;
    if (size > entry.size) break;
    crc = crc32(piece, crc);
    yield piece;
  }
  if (size !== entry.size || crc !== entry.crc) throw file.damaged(`its part ${name} does not match its checksum`);
}
