import { CR, LF, LONGEST_LINE } from './line-decoder.js';
import { LARGEST_VALUE, type LineSyntax, separatorMarks } from './line-syntax.js';

const [TAB, SPACE, PLUS, MINUS, ZERO, LETTER_E] = [9, 32, 43, 45, 48, 101];
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/**
 * Reads ordinary lines straight from bytes, and stops at any other for `readFields` to judge. A whole number below
 * 2^53 and a power of ten up to 1e22 are both exact, so their quotient or product is the double that `Number` gives
 * (Clinger, "How to read floating point numbers accurately", 1990).
 */
export class LineScanner {
  /** The row after the last one that `scan` filled. */
  row = 0;
  private readonly prefix: Buffer;
  private readonly decimalMark: number;
  private readonly isMark = new Uint8Array(256);
  private readonly blanksSeparate: boolean;
  private readonly usable: boolean;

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
    const { columns, prefix, decimalMark, isMark, blanksSeparate } = this;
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
        const negative = byte === MINUS;
        if (negative || byte === PLUS) byte = bytes[++at];

        const digitsStart = at;
        let value = 0;
        while ((byte - ZERO) >>> 0 < 10) {
          value = value * 10 + (byte - ZERO);
          byte = bytes[++at];
        }
        if (at === digitsStart) break lines;
        let power = 0;
        if (byte === decimalMark) {
          const markAt = at;
          byte = bytes[++at];
          while ((byte - ZERO) >>> 0 < 10) {
            value = value * 10 + (byte - ZERO);
            byte = bytes[++at];
          }
          power = markAt + 1 - at;
        }
        if ((byte | 32) === LETTER_E) {
          byte = bytes[++at];
          const down = byte === MINUS;
          if (down || byte === PLUS) byte = bytes[++at];
          const exponentStart = at;
          let exponent = 0;
          while ((byte - ZERO) >>> 0 < 10 && exponent < 1000) {
            exponent = exponent * 10 + (byte - ZERO);
            byte = bytes[++at];
          }
          if (at === exponentStart) break lines;
          power += down ? -exponent : exponent;
        }

        if (value > Number.MAX_SAFE_INTEGER || power < -22 || power > 22) {
          const text = bytes.toString('latin1', digitsStart, at);
          value = Number(decimalMark === 44 ? text.replace(',', '.') : text);
        } else if (power <= 0) {
          value /= POWERS_OF_TEN[-power | 0];
        } else {
          value *= POWERS_OF_TEN[power];
        }
        if (!(value < LARGEST_VALUE)) break lines;
        columns[field][row] = negative ? -value : value;

        const numberEnd = at;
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
