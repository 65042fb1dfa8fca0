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
