import { UserError } from '../../../signal/user-error.js';
import { detectEncoding } from '../../../text/encoding.js';
import { CR, endOfWholeLines } from '../../../text/lines.js';
import { type Chunks, chunksOf, type Read, type RecordingBytes } from '../../open.js';

/** The longest line, and how much of a file is searched for the start of its table. */
export const RUN_BYTES = 1 << 20;

/** Fills a buffer with the next bytes, and says how many there were: fewer only at the end. */
type Filler = (into: Buffer) => Promise<number>;

function fillerOf(read: Read, start: number): Filler {
  let position = start;
  return async (into) => {
    const { length } = await read(into, position);
    position += length;
    return length;
  };
}

function decodingFiller(chunks: Chunks, encoding: string): Filler {
  const decoder = new TextDecoder(encoding);
  let text = Buffer.alloc(0);
  return async (into) => {
    for (let filled = 0; ; ) {
      const copied = text.copy(into, filled);
      [filled, text] = [filled + copied, text.subarray(copied)];
      const next = filled < into.length ? await chunks.next() : undefined;
      if (!next || next.done) return filled;
      text = Buffer.from(decoder.decode(next.value, { stream: true }));
    }
  };
}

/**
 * The text of a file as UTF-8 or Windows-1252, in runs of whole lines of about `RUN_BYTES` each. The runs are the same
 * however a pipe cut the bytes. Only the last may end within a line.
 */
export async function* runsOfLines({ name, head, read }: RecordingBytes): Chunks {
  const { form, markLength } = detectEncoding(head);
  const fill = form === '8-bit' ? fillerOf(read, markLength) : decodingFiller(chunksOf(read, markLength), form);
  const run = Buffer.allocUnsafeSlow(RUN_BYTES);
  let filled = await fill(run);
  while (filled === run.length) {
    // A CR in the last place may be the first half of CR LF.
    const end = endOfWholeLines(run, run[filled - 1] === CR ? filled - 1 : filled);
    if (end === 0) {
      throw new UserError(`${name}: has a line of more than 1 MB; export a table with one line for each sample`);
    }
    yield run.subarray(0, end);
    filled = run.copy(run, 0, end);
    filled += await fill(run.subarray(filled));
  }
  if (filled > 0) yield run.subarray(0, filled);
}

/** The most text of a pipe or of gzip data that is kept for a second pass. */
const KEPT_BYTES = 64 << 20;

/** Gives any number of passes over the text of a file. `first` and `rest` are a pass that has begun. */
export function passesOver(bytes: RecordingBytes, first: Buffer, rest: Chunks): () => Chunks {
  let passes = 0;
  let kept: Promise<Buffer[]> | undefined;
  async function keep(): Promise<Buffer[]> {
    const runs = [Buffer.from(first)];
    for await (const run of rest) {
      if (runs.push(Buffer.from(run)) * RUN_BYTES <= KEPT_BYTES) continue;
      throw new UserError(
        `${bytes.name}: channels with times of their own need two passes, for which a pipe or gzip data may hold ` +
          `${KEPT_BYTES >> 20} MB; unpack it to a file`,
      );
    }
    return runs;
  }
  async function* pass(isFirst: boolean): Chunks {
    if (passes > 1 && !bytes.canSeek) {
      kept ??= keep();
      yield* await kept;
    } else if (isFirst) {
      yield first;
      yield* rest;
    } else {
      yield* runsOfLines(bytes);
    }
  }
  return () => pass(++passes === 1);
}
