/** A line ends in CR, LF or both. */

export const LF = 0x0a;
export const CR = 0x0d;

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

export function splitLines(text: string): string[] {
  return text.split(/\r\n|\r|\n/);
}

/** The lines that are not empty, as Latin-1: a character for each byte. */
export function* linesIn(bytes: Buffer, start: number, end: number): Generator<string> {
  for (let at = start, next = 0; at < end; at = next + 1) {
    next = endOfLine(bytes, at);
    if (next > at) yield bytes.toString('latin1', at, next);
  }
}

interface LineReceiver {
  /** Whole lines, each with its CR or LF. Some may be empty or too long. The bytes are only lent. */
  lines(bytes: Buffer, start: number, end: number): void;
  /** Bytes of an overlong line were let go. */
  overflow?(count: number): void;
}

/**
 * Takes bytes cut anywhere, and hands on each line as soon as it ends. Of an unfinished line it holds one byte more
 * than `longest`, so that the receiver can still see that the line is too long.
 */
export class LineSplitter {
  /** How many bytes of an unfinished line it holds. Set to 0 to forget them. */
  held = 0;
  private readonly unfinished: Buffer;

  constructor(
    private readonly longest: number,
    private readonly receiver: LineReceiver,
  ) {
    this.unfinished = Buffer.alloc(longest + 2);
  }

  write(bytes: Buffer): void {
    const end = endOfWholeLines(bytes);
    let start = 0;
    if (end > 0 && this.held > 0) {
      start = endOfLine(bytes, 0) + 1;
      this.hold(bytes, 0, start - 1);
      const length = this.held;
      this.held = 0;
      this.unfinished[length] = LF;
      this.receiver.lines(this.unfinished, 0, length + 1);
    }
    if (end > start) this.receiver.lines(bytes, start, end);
    this.hold(bytes, end, bytes.length);
  }

  private hold(bytes: Buffer, start: number, end: number): void {
    const last = Math.min(end, start + this.longest + 1 - this.held);
    for (let at = start; at < last; at++) this.unfinished[this.held++] = bytes[at];
    if (last < end) this.receiver.overflow?.(end - last);
  }
}
