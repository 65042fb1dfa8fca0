import { endOfLine, startOfNextLine } from './lines.js';

const LEAST_BYTES = 128;
const MOST_BYTES = 32_768;

/** How much text the scanner is given at a time. All of it is copied, so it is little where odd lines keep stopping it. */
export class Reach {
  private bytes = MOST_BYTES;

  /** The end of the next piece, which follows a line end as `end` does. */
  endFrom(text: Uint8Array, start: number, end: number): number {
    if (start + this.bytes >= end) return end;
    return Math.min(end, startOfNextLine(text, endOfLine(text, start + this.bytes)));
  }

  /** Says how many bytes of the last piece were read. */
  advanced(count: number): void {
    this.bytes = Math.max(LEAST_BYTES, Math.min(MOST_BYTES, 2 * count));
  }
}
