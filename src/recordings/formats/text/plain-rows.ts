import { NumberScanner } from '../../../text/number-scanner.js';
import type { DecimalMark } from '../../../text/written-number.js';
import { BLOCK_ROWS, type RowBlock, TIME, TORQUE } from '../../row-block.js';
import { ALIGNED, type Separator } from './cells.js';
import type { StampReader } from './stamp-readers.js';

/** What to do with a cell. From 0 up, it is the place in the block for the cell's number. */
export const SKIP = -1;
export const STAMP_START = -2;
export const STAMP_END = -3;
export const STAMP = -4;
const MUST_BE_EMPTY = -5;
/** How many separators may trail a row. */
const TRAILING_CELLS = 64;
/** So near the end, a row that starts with a word may hold totals. */
const FOOTER_BYTES = 4096;
const NO_ROW = 0;
const ROW = 1;
const ROW_OR_FOOTER = 2;

interface RowPlan {
  separator: Separator;
  /** One for each column of the table. */
  actions: number[];
  fewestCells: number;
  /** A row whose time and first value are blank belongs to other channels. */
  mayEndEarly: boolean;
  stamps: StampReader | undefined;
}

/**
 * The hot loop: reads rows straight from bytes for as long as they are entirely ordinary. It decides nothing. At
 * anything else it stops, and leaves that line to `OddRows`, which reads an ordinary row to the same values.
 */
export class PlainRows {
  /** The number of the next line. */
  line = 0;
  private readonly actions: Int32Array;
  /** For each column, the byte of its decimal mark, or -1. */
  private readonly marks: Int32Array;
  private readonly endsCell = new Uint8Array(256);
  private readonly startsRow = new Uint8Array(256);
  private readonly separator: number;
  private readonly numbers = new NumberScanner({ exponentD: true });

  constructor(
    private readonly plan: RowPlan,
    private readonly block: RowBlock,
    private readonly timed: boolean,
  ) {
    const aligned = plan.separator === ALIGNED;
    this.actions = Int32Array.from([...plan.actions, ...Array(TRAILING_CELLS).fill(MUST_BE_EMPTY)]);
    this.marks = new Int32Array(this.actions.length).fill(-1);
    this.separator = aligned ? -1 : plan.separator.charCodeAt(0);
    for (const byte of Buffer.from(aligned ? '\r\n \t' : `\r\n${plan.separator}`)) this.endsCell[byte] = 1;
    // A line that starts with a word may be a footer, so it passes as a row only where it has a time.
    if (timed) this.startsRow.fill(ROW_OR_FOOTER, 0x41, 0x7b).fill(ROW_OR_FOOTER, 0x22, 0x23);
    for (const byte of Buffer.from(`0123456789+-. \t${plan.separator}`)) this.startsRow[byte] = ROW;
    if (plan.actions[0] >= 0) this.startsRow[0x22] = ROW;
  }

  setMark(column: number, mark: DecimalMark): void {
    if (mark !== this.plan.separator) this.marks[column] = mark.charCodeAt(0);
  }

  /** Reads from `start` until the block is full or a line is odd, and returns where it got to. `end` follows a line end. */
  read(bytes: Buffer, start: number, end: number): number {
    const { actions, marks, endsCell, startsRow, separator, block, timed, numbers } = this;
    const { values, lines } = block;
    const { fewestCells, mayEndEarly, stamps } = this.plan;
    const padding = separator === 0x09 ? 0x20 : 0x09;
    const lastColumn = actions.length - 1;
    let firstLine = this.line - block.count;
    let row = block.count;
    let at = start;

    rows: while (at < end && row < BLOCK_ROWS) {
      let i = at;
      let byte = bytes[i];
      if (startsRow[byte] !== ROW && (startsRow[byte] === NO_ROW || at > end - FOOTER_BYTES)) break;
      let column = 0;
      let stampStart = 0;
      for (;;) {
        while (byte === 0x20 || byte === padding) byte = bytes[++i];
        const action = actions[column];
        if (action >= 0) {
          const quoted = byte === 0x22;
          if (quoted) byte = bytes[++i];
          const value = numbers.read(bytes, i, marks[column]);
          values[action * BLOCK_ROWS + row] = value;
          if (!Number.isNaN(value)) {
            i = numbers.end;
          } else {
            // A blank or NaN is a missing value if the row has a time. Without one, the row itself may be empty.
            if (!timed || (action === TIME && !mayEndEarly) || separator < 0) break rows;
            if (byte === 0x2d) byte = bytes[++i];
            if ((byte | 0x20) === 0x6e && (bytes[i + 1] | 0x20) === 0x61 && (bytes[i + 2] | 0x20) === 0x6e) i += 3;
          }
          byte = bytes[i];
          if (quoted) {
            if (byte !== 0x22) break rows;
            byte = bytes[++i];
          }
        } else if (action !== MUST_BE_EMPTY) {
          if (action === STAMP || action === STAMP_START) stampStart = i;
          while (byte === 0x22) {
            do {
              byte = bytes[++i];
              if (byte === 0x0a || byte === 0x0d) break rows;
            } while (byte !== 0x22);
            byte = bytes[++i];
          }
          while (endsCell[byte] === 0) byte = bytes[++i];
          if (action <= STAMP_END) {
            const time = (stamps as StampReader).readBytes(bytes, stampStart, i);
            if (Number.isNaN(time)) break rows;
            values[row] = time;
          }
        }

        if (byte !== separator) {
          const cellEnd = i;
          while (byte === 0x20 || byte === padding) byte = bytes[++i];
          if (byte === 0x0a || byte === 0x0d) break;
          if (byte !== separator && (separator >= 0 || i === cellEnd)) break rows;
        }
        if (byte === separator) byte = bytes[++i];
        if (++column > lastColumn) break rows;
      }
      if (column + 1 < fewestCells) break;
      const isOfOthers = mayEndEarly && Number.isNaN(values[row]);
      if (isOfOthers && !Number.isNaN(values[TORQUE * BLOCK_ROWS + row])) break;
      at = byte === 0x0d && i + 1 < end && bytes[i + 1] === 0x0a ? i + 2 : i + 1;
      lines[row] = firstLine + row;
      if (isOfOthers) firstLine++;
      else row++;
    }
    this.line = firstLine + row;
    block.count = row;
    return at;
  }
}
