import { UserError } from '../signal/user-error.js';

type Chunks = AsyncGenerator<Buffer, void>;

export const LF = 0x0a;
export const CR = 0x0d;

/** The longest line, and how much of a file is searched for the start of its table. */
export const HEAD_BYTES = 1 << 20;

/** Where the last whole line ends. */
export function endOfWholeLines(bytes: Uint8Array, length = bytes.length): number {
  let end = length;
  while (end > 0 && bytes[end - 1] !== LF && bytes[end - 1] !== CR) end--;
  return end;
}

export function endOfLine(bytes: Uint8Array, start: number): number {
  let end = start;
  while (end < bytes.length && bytes[end] !== LF && bytes[end] !== CR) end++;
  return end;
}

export function startOfNextLine(bytes: Uint8Array, lineEnd: number): number {
  return lineEnd + (bytes[lineEnd] === CR && bytes[lineEnd + 1] === LF ? 2 : 1);
}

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
