/**
 * The patches of the records, as one run of bytes that goes through the rows of `state_patches`: a zlib stream for each
 * write, then `END`. The rows have one size and are overwritten in place, so a write costs the disk only the pages that
 * its own bytes touch. Rows that come and go would also cost the pages that SQLite keeps its books in.
 *
 * Format 1 has one stream a row, and no `END`.
 */
import { deflateSync, type Inflate, inflateSync } from 'node:zlib';
import type { Prepare } from '../sqlite.js';

const ROW_BYTES = 16 * 1024;
/** No zlib stream begins so. What follows it is left over from before the last fold. */
const END = Buffer.from('END.');
/** Of zlib. Higher ones take much longer, and save little more. */
const LEVEL = 6;
/** As far as zlib looks back. */
const WINDOW_BYTES = 32 * 1024;

/** Where the log goes on. */
export interface LogEnd {
  bytes: number;
  /** The end of the text so far. The next is much like it, and is compressed with it as a dictionary. */
  recent: Buffer;
}

export const EMPTY_LOG: LogEnd = { bytes: 0, recent: Buffer.alloc(0) };

function after({ bytes, recent }: LogEnd, streamBytes: number, text: Buffer): LogEnd {
  const fresh = text.subarray(-WINDOW_BYTES);
  return { bytes: bytes + streamBytes, recent: Buffer.concat([recent, fresh]).subarray(-WINDOW_BYTES) };
}

/** Calls `take` with the text of each write. `null`: the log is of format 1, and cannot go on. Throws if it is damaged. */
export function readLog(prepare: Prepare, take: (text: string) => void): LogEnd | null {
  const rows = prepare<{ id: number; patches: Uint8Array }>('SELECT * FROM state_patches ORDER BY id').all();
  const missing = rows.findIndex(({ id }, index) => id !== index + 1);
  if (missing >= 0) throw new Error(`row ${missing + 1} is missing`);
  const log = Buffer.concat(rows.map(({ patches }) => patches));
  let end = EMPTY_LOG;
  while (end.bytes < log.length) {
    const rest = log.subarray(end.bytes);
    if (END.equals(rest.subarray(0, END.length))) return end;
    const read = inflateSync(rest, { dictionary: end.recent, info: true }) as unknown;
    const { buffer, engine } = read as { buffer: Buffer; engine: Inflate };
    take(buffer.toString());
    end = after(end, engine.bytesWritten, buffer);
  }
  return rows.length > 0 ? null : end;
}

/** From inside a write. */
export function appendToLog(prepare: Prepare, end: LogEnd, json: string): LogEnd {
  const text = Buffer.from(json);
  const stream = deflateSync(text, { level: LEVEL, dictionary: end.recent });
  const bytes = Buffer.concat([stream, END]);
  for (let done = 0; done < bytes.length; ) {
    const at = end.bytes + done;
    const id = 1 + Math.floor(at / ROW_BYTES);
    const stored = prepare<{ patches: Uint8Array }>('SELECT patches FROM state_patches WHERE id = ?').get(id);
    const row = stored?.patches ?? new Uint8Array(ROW_BYTES);
    done += bytes.copy(row, at % ROW_BYTES, done);
    if (stored) prepare('UPDATE state_patches SET patches = ? WHERE id = ?').run(row, id);
    else prepare('INSERT INTO state_patches VALUES (?, ?)').run(id, row);
  }
  return after(end, stream.length, text);
}

/** From inside a write. */
export function dropLog(prepare: Prepare): LogEnd {
  prepare('DELETE FROM state_patches').run();
  return EMPTY_LOG;
}
