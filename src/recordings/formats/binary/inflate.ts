import { pipeline } from 'node:stream';
import { constants, createInflate, createInflateRaw } from 'node:zlib';
import { type BinaryFile, PIECE_BYTES } from './file.js';

/** The deflate data in a range of the file, unpacked in pieces. Data that are cut off give what they hold. */
export async function* inflated(
  file: BinaryFile,
  position: number,
  length: number,
  wrapper: 'zlib' | 'raw' = 'zlib',
): AsyncGenerator<Buffer, void> {
  const end = Math.min(position + length, file.size);
  async function* packed(): AsyncGenerator<Buffer> {
    for (let at = position; at < end; at += PIECE_BYTES) yield await file.read(at, Math.min(PIECE_BYTES, end - at));
  }
  const create = wrapper === 'raw' ? createInflateRaw : createInflate;
  const chunkSize = Math.max(1024, Math.min(PIECE_BYTES, 16 * length));
  try {
    // A failure reaches the reader through the last stream.
    yield* pipeline(packed(), create({ chunkSize, finishFlush: constants.Z_SYNC_FLUSH }), () => {});
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw error;
    throw file.damaged(`the compressed data at byte ${position} cannot be unpacked`);
  }
}
