import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { UserError } from '../signal/user-error.js';
import { detectEncoding } from '../text/encoding.js';
import { binaryContent, foreignFormat } from './formats/foreign.js';

/** Each chunk is lent: it may be overwritten once the next is asked for. */
export type Chunks = AsyncGenerator<Buffer, void>;

export const STANDARD_INPUT = '-';
const CHUNK_BYTES = 1 << 18;
const SIGNATURE_BYTES = 4096;

const FAILURES: Record<string, string> = {
  ENOENT: 'no such file',
  ENOTDIR: 'no such file',
  EISDIR: 'is a folder; name the files in it',
  EACCES: 'may not be read by this user',
  Z_BUF_ERROR: 'the gzip data is cut short; to read what there is, pipe it through gunzip and give - as the file',
  Z_DATA_ERROR: 'the gzip data is damaged',
};

/** Reads the next chunk while the last one is in use. */
async function* fileChunks(path: string): Chunks {
  const file = await open(path);
  const buffers = [Buffer.allocUnsafe(CHUNK_BYTES), Buffer.allocUnsafe(CHUNK_BYTES)];
  const read = (turn: number): Promise<Buffer | Error> =>
    file.read(buffers[turn % 2], 0, CHUNK_BYTES, null).then(
      ({ buffer, bytesRead }) => buffer.subarray(0, bytesRead),
      (error: Error) => error,
    );
  try {
    for (let turn = 1, next = read(0); ; turn++) {
      const chunk = await next;
      if (chunk instanceof Error) throw chunk;
      if (chunk.length === 0) return;
      next = read(turn);
      yield chunk;
    }
  } finally {
    await file.close();
  }
}

async function* mapped(chunks: AsyncIterable<Buffer>, change: (chunk: Buffer) => Buffer): Chunks {
  for await (const chunk of chunks) yield change(chunk);
}

/** Takes the first bytes off `chunks`, which then go on after them. */
async function takeHead(chunks: Chunks): Promise<Buffer> {
  let head = Buffer.alloc(0);
  while (head.length < SIGNATURE_BYTES) {
    const next = await chunks.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  return head;
}

async function* rejoined(head: Buffer, rest: Chunks): Chunks {
  yield head;
  yield* rest;
}

async function* unpacked(chunks: Chunks): Chunks {
  const head = await takeHead(chunks);
  const whole = rejoined(head, chunks);
  if (head[0] !== 0x1f || head[1] !== 0x8b) return yield* whole;
  const copies = mapped(whole, (chunk) => Buffer.from(chunk));
  // A failure reaches the reader through the last stream.
  yield* pipeline(copies, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
}

async function* decoded(chunks: Chunks, name: string): Chunks {
  const marked = await takeHead(chunks);
  const { form, markLength } = detectEncoding(marked);
  const decoder = form === '8-bit' ? undefined : new TextDecoder(form);
  const convert = (chunk: Buffer): Buffer => (decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk);
  const head = convert(marked.subarray(markLength));
  const refusal = foreignFormat(marked) ?? binaryContent(head);
  if (refusal) throw new UserError(`${name}: ${refusal}`);
  yield* rejoined(head, mapped(chunks, convert));
}

export function nameOf(file: string): string {
  return file === STANDARD_INPUT ? 'standard input' : file;
}

/** Why the system could not read a file, as a UserError. Any other error is returned as it is. */
export function readFailure(file: string, error: unknown): unknown {
  const { code, errno, message } = error as NodeJS.ErrnoException;
  if (code === undefined || errno === undefined) return error;
  return new UserError(`${nameOf(file)}: ${FAILURES[code] ?? message}`, { cause: error });
}

/** The text of a file as UTF-8 or Windows-1252 bytes, whatever its packing and encoding. */
export async function* openText(file: string, onBytesRead: (count: number) => void): Chunks {
  const source = mapped(file === STANDARD_INPUT ? process.stdin : fileChunks(file), (chunk) => {
    onBytesRead(chunk.length);
    return chunk;
  });
  try {
    yield* decoded(unpacked(source), nameOf(file));
  } catch (error) {
    throw readFailure(file, error);
  } finally {
    await source.return();
  }
}
