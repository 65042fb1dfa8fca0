import { readSync } from 'node:fs';
import { type FileHandle, mkdtemp, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline, type Readable } from 'node:stream';
import { isMainThread } from 'node:worker_threads';
import { createGunzip } from 'node:zlib';
import { UserError } from '../signal/user-error.js';

/** Fills `into` with the bytes from `position` on, and returns the part that it filled: less only at the end. */
export type Read = (into: Buffer, position: number) => Promise<Buffer>;

/** A file, after any gzip is unpacked. Beyond their head, pipes and gzip data can be read only forwards. */
export interface RecordingBytes {
  /** For messages. */
  name: string;
  /** The first 16 KB. */
  head: Buffer;
  read: Read;
  /** It is a plain file, which can be read in any order. */
  canSeek?: boolean | undefined;
}

/** A file that can be read in any order. Reading it is not counted as progress, because its reader skips and returns. */
export interface SeekableBytes {
  size: number;
  read: Read;
  /** Says how much of the work is done, from 0 to 1. */
  advance(share: number): void;
}

export interface OpenedFile extends RecordingBytes {
  /** In place of `read`. A pipe or gzip data is first copied to a temporary file. */
  seekable(): Promise<SeekableBytes>;
}

/** Each chunk is lent: it may be overwritten once the next is asked for. */
export type Chunks = AsyncGenerator<Buffer, void>;

export type OnBytesRead = (count: number) => void;

export const STANDARD_INPUT = '-';
const CHUNK_BYTES = 1 << 18;
const HEAD_BYTES = 1 << 14;
const MOST_COPIED_GB = 16;

const FAILURES: Record<string, string> = {
  ENOENT: 'no such file',
  ENOTDIR: 'no such file',
  EISDIR: 'is a folder; name the files in it',
  EACCES: 'may not be read by this user',
  Z_BUF_ERROR: 'the gzip data is cut short; to read what there is, pipe it through gunzip and give - as the file',
  Z_DATA_ERROR: 'the gzip data is damaged',
};

/** The bytes from `start` on. It reads the next chunk while the last one is in use. */
export async function* chunksOf(read: Read, start: number): Chunks {
  const buffers = [Buffer.allocUnsafe(CHUNK_BYTES), Buffer.allocUnsafe(CHUNK_BYTES)];
  const chunk = (turn: number): Promise<Buffer | Error> =>
    read(buffers[turn % 2], start + turn * CHUNK_BYTES).catch((error: Error) => error);
  for (let turn = 0, next: ReturnType<typeof chunk> | undefined = chunk(0); next; ) {
    const bytes: Buffer | Error = await next;
    if (bytes instanceof Error) throw bytes;
    next = bytes.length === CHUNK_BYTES ? chunk(++turn) : undefined;
    yield bytes;
  }
}

async function fromStream(name: string, stream: Readable, onBytesRead?: OnBytesRead): Promise<RecordingBytes> {
  const chunks: AsyncIterator<Buffer> = stream[Symbol.asyncIterator]();
  let head: Buffer = Buffer.alloc(0);
  let chunk = head;
  let chunkStart = 0;
  const read: Read = async (into, position) => {
    let filled = position < head.length ? head.copy(into, 0, position) : 0;
    while (filled < into.length) {
      const offset = position + filled - chunkStart;
      if (offset < 0)
        throw new UserError(`${name}: this format cannot be read from a pipe or gzip; unpack it to a file`);
      if (offset < chunk.length) {
        filled += chunk.copy(into, filled, offset);
        continue;
      }
      const next = await chunks.next();
      if (next.done) break;
      [chunkStart, chunk] = [chunkStart + chunk.length, next.value];
      onBytesRead?.(chunk.length);
    }
    return into.subarray(0, filled);
  };
  head = await read(Buffer.alloc(HEAD_BYTES), 0);
  return { name, head, read };
}

async function fromDisk(name: string, handle: FileHandle, onBytesRead: OnBytesRead): Promise<RecordingBytes> {
  const read: Read = async (into, position) => {
    let filled = 0;
    for (let more = 1; more > 0 && filled < into.length; filled += more) {
      const part = { offset: filled, length: into.length - filled, position: position + filled };
      // A thread of its own may wait for the disk, and then finds the bytes in its own core's cache.
      more = isMainThread ? (await handle.read(into, part)).bytesRead : readSync(handle.fd, into, part);
    }
    return into.subarray(0, filled);
  };
  const counted: Read = (into, position) =>
    read(into, position).then((bytes) => {
      onBytesRead(bytes.length);
      return bytes;
    });
  return { name, head: await read(Buffer.alloc(HEAD_BYTES), 0), read: counted, canSeek: true };
}

async function* copiesOf(chunks: Chunks): Chunks {
  for await (const chunk of chunks) yield Buffer.from(chunk);
}

/** Returns how many bytes there were. */
async function copyAll({ name, read }: RecordingBytes, to: FileHandle): Promise<number> {
  let size = 0;
  for await (const chunk of chunksOf(read, 0)) {
    size += chunk.length;
    if (size > MOST_COPIED_GB * 1e9)
      throw new UserError(`${name}: is over ${MOST_COPIED_GB} GB, too much for a temporary copy; unpack it to a file`);
    await to.appendFile(chunk);
  }
  return size;
}

function nameOf(file: string): string {
  return file === STANDARD_INPUT ? 'standard input' : file;
}

/** Why the system could not read a file, as a UserError. Any other error is returned as it is. */
export function readFailure(file: string, error: unknown): unknown {
  const { code, errno, message } = error as NodeJS.ErrnoException;
  if (code === undefined || errno === undefined) return error;
  return new UserError(`${nameOf(file)}: ${FAILURES[code] ?? message}`, { cause: error });
}

/** Opens a file or standard input for as long as `use` takes. */
export async function withBytes(
  file: string,
  onBytesRead: OnBytesRead,
  use: (bytes: OpenedFile) => Promise<void>,
): Promise<void> {
  const name = nameOf(file);
  let handle: FileHandle | undefined;
  let copy: FileHandle | undefined;
  const streams: Readable[] = [];
  const streamed = (stream: Readable, onRead?: OnBytesRead): Promise<RecordingBytes> => {
    streams.push(stream);
    return fromStream(name, stream, onRead);
  };
  const fail = (error: unknown): Promise<never> => Promise.reject(readFailure(file, error));

  async function unpackedBytes(): Promise<RecordingBytes> {
    handle = file === STANDARD_INPUT ? undefined : await open(file);
    const bytes =
      handle && (await handle.stat()).isFile()
        ? await fromDisk(name, handle, onBytesRead)
        : await streamed(handle?.createReadStream() ?? process.stdin, onBytesRead);
    if (bytes.head[0] !== 0x1f || bytes.head[1] !== 0x8b) return bytes;
    // A failure reaches the reader through the last stream.
    const unpacked = pipeline(copiesOf(chunksOf(bytes.read, 0)), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
    return streamed(unpacked);
  }

  async function seekable(bytes: RecordingBytes): Promise<SeekableBytes> {
    let whole = streams.length === 0 ? handle : undefined;
    if (!whole) {
      const folder = await mkdtemp(join((await import('node:os')).tmpdir(), 'shaftwatch-'));
      whole = copy = await open(join(folder, 'copy'), 'w+');
      // An open file outlives its name, so nothing is left behind however the process ends.
      await rm(folder, { recursive: true }).catch(() => {});
    }
    const size = copy ? await copyAll(bytes, copy) : (await whole.stat()).size;
    const { read } = await fromDisk(name, whole, () => {});
    let counted = copy ? size : 0;
    const advance = (share: number): void => {
      const more = Math.floor(Math.min(1, share) * size) - counted;
      if (!(more > 0)) return;
      counted += more;
      onBytesRead(more);
    };
    return { size, read: (into, position) => read(into, position).catch(fail), advance };
  }

  try {
    const bytes = await unpackedBytes().catch(fail);
    const read: Read = (into, position) => bytes.read(into, position).catch(fail);
    await use({ ...bytes, read, seekable: () => seekable(bytes).catch(fail) });
  } finally {
    for (const stream of streams) stream.destroy();
    await handle?.close();
    await copy?.close();
  }
}
