import { UserError } from '../../../signal/user-error.js';
import { CR, endOfWholeLines } from '../../../text/lines.js';
import type { Chunks } from '../../open.js';

/** The longest line, and how much of a file is searched for the start of its table. */
export const HEAD_BYTES = 1 << 20;

/**
 * Regroups chunks into runs of whole lines, of about `HEAD_BYTES` each and the same however the chunks were cut.
 * Only the last run may end within a line.
 */
export async function* runsOfLines(chunks: Chunks, name: string): Chunks {
  const run = Buffer.allocUnsafeSlow(HEAD_BYTES);
  let filled = 0;
  for await (const chunk of chunks) {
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
