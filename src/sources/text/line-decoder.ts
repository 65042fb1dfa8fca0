import type { Decoder, DecoderOutput } from '../decoder.js';
import type { Doubt } from './cut-line.js';

export const CR = 13;
export const LF = 10;
export const LONGEST_LINE = 1024;
export const NO_LINES = 'bytes arrive but no lines: check the baud rate and the format';

/** A silence this long inside a line may be a cable that was pulled and put back. */
const SPLICE_SILENCE_S = 1;
const LINES_TO_COMPARE = 16;
/** With no line for longer than both, the instrument has stopped. */
const OVERDUE = { seconds: 1, intervals: 3 };

export interface LineSink {
  /** The nominal interval between samples. */
  readonly intervalS: number;
  /** Whole lines, each with its CR or LF. Some may be empty or too long. */
  lines(bytes: Buffer, start: number, end: number): void;
  /** A line that took its place in the stream but cannot be read. */
  reject(): void;
  isWhole(line: string, following: string[], doubt: Doubt): boolean | undefined;
  flush(): void;
  /** No further line is in sight, so a sample that waits for one is let go. */
  release?(): void;
}

export function lineEnd(bytes: Buffer, start: number): number {
  let at = start;
  while (bytes[at] !== LF && bytes[at] !== CR) at++;
  return at;
}

/** Hands on whole lines only. It keeps at most one unfinished line, and one that may have been cut. */
export class LineSplitter implements Decoder {
  private readonly unfinished = Buffer.alloc(LONGEST_LINE + 1);
  private length = 0;
  private tooLong = false;
  private doubt: Doubt | undefined = 'start';
  private doubtful: { line: string; doubt: Doubt } | undefined;
  private wasQuietAtStart = false;

  constructor(
    private readonly sink: LineSink,
    private readonly output: Pick<DecoderOutput, 'skipped'>,
  ) {}

  write(bytes: Buffer): void {
    let end = bytes.length;
    while (end > 0 && bytes[end - 1] !== LF && bytes[end - 1] !== CR) end--;
    if (end > 0) {
      let start = 0;
      if (this.length > 0 || this.tooLong || this.doubt) {
        start = lineEnd(bytes, 0) + 1;
        this.keep(bytes, 0, start - 1);
        this.finishLine();
      }
      if (this.doubtful) this.judge(firstLines(bytes, start, end));
      this.sink.lines(bytes, start, end);
      this.sink.flush();
    }
    this.keep(bytes, end, bytes.length);
  }

  idle(silentS: number): void {
    if (this.doubt === 'start') this.wasQuietAtStart ||= this.length === 0;
    else if (this.length > 0 && silentS >= SPLICE_SILENCE_S) this.doubt = 'splice';
    // A line with silence on both sides is how a slow instrument speaks. A cut stream would have gone on.
    const hasStopped = silentS >= Math.max(OVERDUE.seconds, OVERDUE.intervals * this.sink.intervalS);
    if (this.doubtful?.doubt === 'start' && (this.wasQuietAtStart || hasStopped)) this.settle(true);
    this.sink.release?.();
    this.sink.flush();
  }

  interrupt(): void {
    this.settle(false);
    this.sink.release?.();
    this.sink.flush();
    if (this.length > 0) this.output.skipped(this.length, 'a line was cut by a disconnect');
    this.length = 0;
    this.tooLong = false;
    this.doubt = 'start';
    this.wasQuietAtStart = false;
  }

  private keep(bytes: Buffer, start: number, end: number): void {
    if (this.tooLong || this.length + end - start > LONGEST_LINE) {
      this.output.skipped(this.length + end - start, NO_LINES);
      this.length = 0;
      this.tooLong = true;
      return;
    }
    for (let at = start; at < end; at++) this.unfinished[this.length++] = bytes[at];
  }

  private finishLine(): void {
    const { unfinished, length, doubt, tooLong } = this;
    this.length = 0;
    this.tooLong = false;
    this.doubt = undefined;
    if (length === 0 && !tooLong) return;
    if (this.doubtful) this.judge([unfinished.toString('latin1', 0, length)]);
    if (tooLong) {
      if (doubt !== 'start') this.sink.reject();
    } else if (doubt) {
      this.doubtful = { line: unfinished.toString('latin1', 0, length), doubt };
    } else {
      unfinished[length] = LF;
      this.sink.lines(unfinished, 0, length + 1);
    }
  }

  /** Later lines never wait for the verdict. */
  private judge(following: string[]): void {
    if (!this.doubtful) return;
    const whole = this.sink.isWhole(this.doubtful.line, following, this.doubtful.doubt);
    if (whole !== undefined) this.settle(whole);
    else if (following.length > 0) this.settle(false);
  }

  private settle(whole: boolean): void {
    if (!this.doubtful) return;
    const { line, doubt } = this.doubtful;
    this.doubtful = undefined;
    if (whole) {
      this.sink.lines(Buffer.from(`${line}\n`, 'latin1'), 0, line.length + 1);
    } else if (doubt === 'start') {
      this.output.skipped(line.length, 'the first line may have been cut');
    } else {
      this.output.skipped(line.length, 'a line was broken by a silence');
      this.sink.reject();
    }
  }
}

function firstLines(bytes: Buffer, start: number, end: number): string[] {
  const lines: string[] = [];
  for (let at = start; at < end && lines.length < LINES_TO_COMPARE; ) {
    const next = lineEnd(bytes, at);
    if (next > at) lines.push(next - at > LONGEST_LINE ? '' : bytes.toString('latin1', at, next));
    at = next + 1;
  }
  return lines;
}
