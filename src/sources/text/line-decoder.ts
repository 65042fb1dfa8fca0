import { endOfLine, LineSplitter, linesIn } from '../../text/lines.js';
import type { Decoder, DecoderOutput } from '../decoder.js';
import type { Doubt } from './cut-line.js';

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

/** Decodes a stream of lines. A line that may have been cut is held back until later ones show whether it is whole. */
export class LineDecoder implements Decoder {
  private readonly splitter: LineSplitter;
  /** Why the next line to end may not be whole. */
  private doubt: Doubt | undefined = 'start';
  private doubtful: { line: string; doubt: Doubt } | undefined;
  private wasQuietAtStart = false;

  constructor(
    private readonly sink: LineSink,
    private readonly output: Pick<DecoderOutput, 'skipped'>,
  ) {
    this.splitter = new LineSplitter(LONGEST_LINE, {
      lines: (bytes, start, end) => this.take(bytes, start, end),
      overflow: (count) => output.skipped(count, NO_LINES),
    });
  }

  write(bytes: Buffer): void {
    this.splitter.write(bytes);
    this.sink.flush();
  }

  idle(silentS: number): void {
    const { held } = this.splitter;
    if (this.doubt === 'start') this.wasQuietAtStart ||= held === 0;
    else if (held > 0 && silentS >= SPLICE_SILENCE_S) this.doubt = 'splice';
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
    const { held } = this.splitter;
    if (held > 0) this.output.skipped(held, held > LONGEST_LINE ? NO_LINES : 'a line was cut by a disconnect');
    this.splitter.held = 0;
    this.doubt = 'start';
    this.wasQuietAtStart = false;
  }

  private take(bytes: Buffer, start: number, end: number): void {
    const { doubt } = this;
    let at = start;
    if (doubt) {
      at = endOfLine(bytes, start) + 1;
      const line = bytes.toString('latin1', start, at - 1);
      this.doubt = undefined;
      this.judge(bytes, start, at);
      if (line.length > LONGEST_LINE) this.drop(line, doubt, NO_LINES);
      else if (line) this.doubtful = { line, doubt };
    }
    this.judge(bytes, at, end);
    this.sink.lines(bytes, at, end);
  }

  /** Settles the doubtful line by the lines in these bytes, which therefore never have to wait. */
  private judge(bytes: Buffer, start: number, end: number): void {
    if (!this.doubtful) return;
    const following: string[] = [];
    for (const line of linesIn(bytes, start, end))
      if (following.push(line.length > LONGEST_LINE ? '' : line) === LINES_TO_COMPARE) break;
    const whole = this.sink.isWhole(this.doubtful.line, following, this.doubtful.doubt);
    if (whole !== undefined || following.length > 0) this.settle(whole ?? false);
  }

  private settle(whole: boolean): void {
    if (!this.doubtful) return;
    const { line, doubt } = this.doubtful;
    this.doubtful = undefined;
    if (whole) this.sink.lines(Buffer.from(`${line}\n`, 'latin1'), 0, line.length + 1);
    else
      this.drop(line, doubt, doubt === 'start' ? 'the first line may have been cut' : 'a line was broken by a silence');
  }

  /** A line within the stream took the time of a sample. The first line of a connection is no gap. */
  private drop(line: string, doubt: Doubt, reason: string): void {
    this.output.skipped(line.length, reason);
    if (doubt === 'splice') this.sink.reject();
  }
}
