import { closeSync, constants, fdatasyncSync, ftruncateSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import type { AlarmMessage } from '../messages/alarm.js';
import { troubleOf } from './sqlite.js';

const SLOTS = 256;
/** CRC-32, length, JSON. */
const SLOT_BYTES = 4096;
const HEADER_BYTES = 8;
const RING_BYTES = SLOTS * SLOT_BYTES;
/** SQLite needs room for its side files before it can even read. */
const BALLAST_BYTES = 256 * 1024;

function slotOf(message: AlarmMessage): Buffer {
  let json = Buffer.from(JSON.stringify(message));
  if (json.length > SLOT_BYTES - HEADER_BYTES) {
    const shortened = { ...message, message: message.message.slice(0, 200), note: message.note?.slice(0, 200) ?? null };
    json = Buffer.from(JSON.stringify(shortened));
  }
  const slot = Buffer.alloc(SLOT_BYTES);
  slot.writeUInt32LE(crc32(json), 0);
  slot.writeUInt32LE(json.length, 4);
  json.copy(slot, HEADER_BYTES);
  return slot;
}

/**
 * Disk space that is claimed while there is some. Overwriting it needs no new space, so on a full disk it still takes
 * the newest alarm messages, and a restart neither loses them nor gives their `seq` out again.
 */
export class Reserve {
  private readonly file: number;
  private readonly found: AlarmMessage[] = [];
  /** Of the newest message in the file; 0 while it has none. */
  private lastSeq = 0;

  constructor(dataDir: string) {
    this.file = openSync(join(dataDir, 'shaftwatch.reserve'), constants.O_RDWR | constants.O_CREAT, 0o644);
    const bytes = readFileSync(this.file);
    for (let at = 0; at + SLOT_BYTES <= Math.min(bytes.length, RING_BYTES); at += SLOT_BYTES) {
      const json = bytes.subarray(at + HEADER_BYTES, at + HEADER_BYTES + bytes.readUInt32LE(at + 4));
      if (json.length > 0 && crc32(json) === bytes.readUInt32LE(at)) this.found.push(JSON.parse(json.toString()));
    }
    this.lastSeq = Math.max(0, ...this.found.map(({ seq }) => seq));
    const missing = RING_BYTES + BALLAST_BYTES - bytes.length;
    if (missing > 0) this.overwrite(Buffer.alloc(missing), bytes.length);
  }

  /** What the last run left here, in order. */
  messagesAfter(seq: number): AlarmMessage[] {
    return this.found.filter((message) => message.seq > seq).sort((a, b) => a.seq - b.seq);
  }

  keep(messages: readonly AlarmMessage[]): void {
    for (const message of messages.filter(({ seq }) => seq > this.lastSeq).slice(-SLOTS)) {
      this.lastSeq = message.seq;
      this.overwrite(slotOf(message), (message.seq % SLOTS) * SLOT_BYTES);
    }
  }

  /** For when the store has all that was kept here. */
  clear(): void {
    if (this.lastSeq > 0) this.overwrite(Buffer.alloc(RING_BYTES), 0);
    this.found.length = 0;
    this.lastSeq = 0;
  }

  /** Gives back enough space for the store to open on a full disk. The next start claims it again. */
  dropBallast(): void {
    ftruncateSync(this.file, RING_BYTES);
  }

  close(): void {
    closeSync(this.file);
  }

  /** The last resort has no fallback: where it fails too, the store already says that it cannot write. */
  private overwrite(bytes: Buffer, position: number): void {
    try {
      writeSync(this.file, bytes, 0, bytes.length, position);
      fdatasyncSync(this.file);
    } catch (error) {
      if (!troubleOf(error)) throw error;
    }
  }
}
