import { CR, LF } from '../../text/lines.js';
import { NumberScanner } from '../../text/number-scanner.js';
import { LONGEST_LINE } from './line-decoder.js';
import { LARGEST_VALUE, type LineSyntax, separatorMarks } from './line-syntax.js';

const [TAB, SPACE] = [9, 32];

/** Reads ordinary lines straight from bytes, and stops at any other for `readFields` to judge. */
export class LineScanner {
  /** The row after the last one that `scan` filled. */
  row = 0;
  private readonly prefix: Buffer;
  private readonly decimalMark: number;
  private readonly isMark = new Uint8Array(256);
  private readonly blanksSeparate: boolean;
  private readonly usable: boolean;
  private readonly numbers = new NumberScanner({ bareMark: true });

  /** `columns` has an array for each field. */
  constructor(
    syntax: LineSyntax,
    private readonly columns: Float64Array[],
  ) {
    this.prefix = Buffer.from(syntax.prefix ?? '', 'latin1');
    this.decimalMark = syntax.decimalMark.charCodeAt(0);
    for (const mark of separatorMarks(syntax)) this.isMark[mark.charCodeAt(0)] = 1;
    this.blanksSeparate = syntax.separator === undefined || syntax.separator === 'space';
    this.usable = syntax.pattern === undefined;
  }

  /** Fills rows from `firstRow` up to `endRow`. `bytes[end - 1]` is a line end. Returns the start of the first line not read. */
  scan(bytes: Buffer, start: number, end: number, firstRow: number, endRow: number): number {
    const { columns, prefix, decimalMark, isMark, blanksSeparate, numbers } = this;
    const lastField = columns.length - 1;
    const prefixLength = prefix.length;
    let row = firstRow;
    let lineStart = start;

    lines: while (lineStart < end && row < endRow) {
      let at = lineStart;
      let byte = bytes[at];
      if (byte === LF || byte === CR) {
        lineStart++;
        continue;
      }
      if (!this.usable) break;
      for (let i = 0; i < prefixLength; i++) {
        if (byte !== prefix[i]) break lines;
        byte = bytes[++at];
      }

      let marks = 0;
      for (let field = 0; ; field++) {
        while (byte === SPACE) byte = bytes[++at];
        const value = numbers.read(bytes, at, decimalMark);
        if (!(Math.abs(value) < LARGEST_VALUE)) break lines;
        columns[field][row] = value;
        const numberEnd = numbers.end;
        at = numberEnd;
        byte = bytes[at];
        while (byte === SPACE) byte = bytes[++at];
        if (field === lastField) break;
        if (isMark[byte] === 1) {
          marks++;
          byte = bytes[++at];
        } else if (blanksSeparate && byte === TAB) {
          byte = bytes[++at];
        } else if (!blanksSeparate || at === numberEnd) {
          break lines;
        }
      }
      if (isMark[byte] === 1 && marks === lastField) byte = bytes[++at];
      if ((byte !== LF && byte !== CR) || (marks !== 0 && marks !== lastField) || at - lineStart > LONGEST_LINE) break;
      lineStart = at + 1;
      row++;
    }
    this.row = row;
    return lineStart;
  }
}
