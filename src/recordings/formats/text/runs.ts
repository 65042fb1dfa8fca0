import { UserError } from '../../../signal/user-error.js';
import { detectEncoding } from '../../../text/encoding.js';
import { CR, endOfWholeLines } from '../../../text/lines.js';
import { type Chunks, chunksOf, type RecordingBytes } from '../../open.js';

/** The longest line, and how much of a file is searched for the start of its table. */
export const RUN_BYTES = 1 << 20;

/**
 * The text of a file as UTF-8 or Windows-1252, in runs of whole lines of about `RUN_BYTES` each. The runs are the same
 * however a pipe cut the bytes. Only the last may end within a line.
 */
export async function* runsOfLines({ name, head, read }: RecordingBytes): Chunks {
  const { form, markLength } = detectEncoding(head);
  const decoder = form === '8-bit' ? undefined : new TextDecoder(form);
  const run = Buffer.allocUnsafeSlow(RUN_BYTES);
  let filled = 0;
  for await (const raw of chunksOf(read, markLength)) {
    const chunk = decoder ? Buffer.from(decoder.decode(raw, { stream: true })) : raw;
    for (let taken = 0; taken < chunk.length; ) {
      const copied = chunk.copy(run, filled, taken);
      taken += copied;
      filled += copied;
      if (filled < run.length) break;
      // A CR in the last place may be the first half of CR LF.
      const end = endOfWholeLines(run, run[filled - 1] === CR ? filled - 1 : filled);
      if (end === 0) {
        throw new UserError(`${name}: has a line of more than 1 MB; export a table with one line for each sample`);
      }
      yield run.subarray(0, end);
      filled = run.copy(run, 0, end);
    }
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
