/**
 * Node's own stdout and stderr stop the whole process while a terminal is held with Ctrl-S, or while a file is on a
 * disk that hangs (nodejs/node#39027). These never wait.
 */
import { closeSync, constants, fstatSync, openSync, writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { withDeadline } from './deadline.js';
import { Thread } from './thread.js';

const MOST_WAITING_BYTES = 1 << 20;
const TRY_AGAIN_MS = 50;
const CLOSE_WITHIN_MS = 400;

/** Returns how many of the bytes were taken. */
export function writeSome(fd: number, bytes: Uint8Array): number {
  try {
    return writeSync(fd, bytes);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return 0;
    throw error;
  }
}

/** A descriptor for the same terminal or pipe whose writes return at once, where the system has such a thing. */
function withoutWaiting(fd: 1 | 2): number | undefined {
  if (process.platform === 'win32' || fstatSync(fd).isFile()) return undefined;
  try {
    // Opened anew, so that the shell and others who share the terminal keep their own mode.
    return openSync(`/proc/self/fd/${fd}`, constants.O_WRONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
  } catch {
    // Node makes a pipe or socket non-blocking when its stream is first used.
    return isatty(fd) ? undefined : (fd === 1 ? process.stdout : process.stderr).fd;
  }
}

export class StandardStream {
  droppedLines = 0;
  waitingBytes = 0;
  private lines: string[] = [];
  private unreportedDrops = 0;
  private writing: Promise<void> | undefined;
  private ended = false;
  /** Without this descriptor, a thread does the waiting. */
  private readonly direct: number | undefined;
  private thread: Thread<{ writeSome: typeof writeSome }> | undefined;

  /** `onDropped` hears how many lines were dropped, once the stream takes lines again. */
  constructor(
    private readonly fd: 1 | 2,
    private readonly onDropped: (lines: number) => void = () => {},
  ) {
    this.direct = withoutWaiting(fd);
  }

  /** `line` has its line end. */
  write(line: string): void {
    const bytes = Buffer.byteLength(line);
    if (this.ended || this.waitingBytes + bytes > MOST_WAITING_BYTES) {
      this.drop(1);
      return;
    }
    this.lines.push(line);
    this.waitingBytes += bytes;
    if (this.waitingBytes === bytes) this.writing = this.writeAll();
  }

  private drop(lines: number): void {
    this.droppedLines += lines;
    this.unreportedDrops += lines;
  }

  private async writeAll(): Promise<void> {
    let failed = false;
    while (this.lines.length > 0) {
      const lines = this.lines.splice(0);
      const bytes = Buffer.from(lines.join(''));
      try {
        for (let at = 0; at < bytes.length; ) {
          const rest = bytes.subarray(at);
          const taken = this.direct === undefined ? await this.writeInThread(rest) : writeSome(this.direct, rest);
          if (taken === 0) await sleep(TRY_AGAIN_MS, undefined, { ref: false });
          at += taken;
        }
        failed = false;
      } catch {
        // The disk is full, or the reader has gone. There is nowhere to say so.
        failed = true;
        this.drop(lines.length);
      }
      this.waitingBytes -= bytes.length;
    }
    const dropped = this.unreportedDrops;
    if (failed || dropped === 0) return;
    this.unreportedDrops = 0;
    queueMicrotask(() => this.onDropped(dropped));
  }

  private writeInThread(bytes: Uint8Array): Promise<number> {
    this.thread ??= new Thread(new URL('./standard-stream-thread.js', import.meta.url), () => {
      this.thread = undefined;
    });
    return this.thread.call('writeSome', this.fd, bytes);
  }

  /** Takes no more lines. Those that wait are written for as long as the process lives; this waits only a moment. */
  async end(): Promise<void> {
    if (this.ended) return;
    this.ended = true;
    const written = Promise.resolve(this.writing).then(() => {
      if (this.direct !== undefined && this.direct !== this.fd) closeSync(this.direct);
      return this.thread?.stop();
    });
    await withDeadline(written, CLOSE_WITHIN_MS);
  }
}
