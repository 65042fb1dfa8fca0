import { type LineTable, scanLines, type WireSyntax } from '../../kernels/text.js';
import { Reach } from '../../text/reach.js';
import { LONGEST_LINE } from './line-decoder.js';
import { LARGEST_VALUE, type LineSyntax, separatorMarks } from './line-syntax.js';

/** Reads ordinary lines straight from bytes, and stops at any other for `readFields` to judge. */
export class LineScanner implements LineTable {
  /** The row after the last one that `scan` filled. */
  count = 0;
  /** A pattern leaves every line to `readFields`. */
  private readonly syntax: WireSyntax | undefined;
  private readonly reach = new Reach();

  /** `columns` has an array for each field. */
  constructor(
    syntax: LineSyntax,
    readonly columns: Float64Array[],
    readonly capacity: number,
  ) {
    if (syntax.pattern) return;
    this.syntax = {
      prefix: Buffer.from(syntax.prefix ?? '', 'latin1'),
      decimalMark: syntax.decimalMark.charCodeAt(0),
      separators: [...Buffer.from(separatorMarks(syntax), 'latin1')],
      blanksSeparate: syntax.separator === undefined || syntax.separator === 'space',
      longestLine: LONGEST_LINE,
      largestValue: LARGEST_VALUE,
    };
  }

  /** Fills rows from `firstRow` on. `bytes[end - 1]` is a line end. Returns the start of the first line not read. */
  scan(bytes: Buffer, start: number, end: number, firstRow: number): number {
    const { syntax, reach } = this;
    let at = start;
    for (this.count = firstRow; syntax && at < end && this.count < this.capacity; ) {
      const from = at;
      at = scanLines(syntax, bytes, from, reach.endFrom(bytes, from, end), this);
      reach.advanced(at - from);
      if (at === from) break;
    }
    return at;
  }
}
