import { MUST_BE_EMPTY, type RowSyntax, type RowTable, scanRows } from '../../../kernels/text.js';
import { Reach } from '../../../text/reach.js';
import type { DecimalMark } from '../../../text/written-number.js';
import { BLOCK_ROWS, type RowBlock, TORQUE } from '../../row-block.js';
import { ALIGNED, type Separator } from './cells.js';
import type { StampReader } from './stamp-readers.js';

/** How many separators may trail a row. */
const TRAILING_CELLS = 64;
/** So near the end, a row that starts with a word may hold totals. */
const FOOTER_BYTES = 4096;

interface RowPlan {
  separator: Separator;
  /** One for each column of the table. */
  actions: number[];
  fewestCells: number;
  /** A row whose time and first value are blank belongs to other channels. */
  mayEndEarly: boolean;
  isTimed: boolean;
  stamps: StampReader | undefined;
}

function countUp(lines: Float64Array, start: number, end: number, firstLine: number): void {
  for (let row = start, line = firstLine; row < end; row++) lines[row] = line++;
}

/** Scans the next piece of a run of lines, which ends at `end`. Returns where it got to. */
export function scanPiece(
  syntax: RowSyntax,
  run: Uint8Array,
  { start, end, reach }: { start: number; end: number; reach: Reach },
  table: RowTable,
): number {
  const piece = { start, end: reach.endFrom(run, start, end), wordsUpTo: end - FOOTER_BYTES + 1 };
  return scanRows(syntax, run, piece, table);
}

/**
 * Reads rows straight from bytes for as long as they are entirely ordinary. It decides nothing. At anything else it
 * stops, and leaves that line to `OddRows`, which reads an ordinary row to the same values.
 */
export class PlainRows {
  /** The number of the next line. */
  line = 0;
  /** It is replaced when a decimal mark becomes known. */
  syntax: RowSyntax;
  /** Rows of this run that another thread has scanned. The next of them is `row`, whose line starts `at` that byte. */
  ahead: { syntax: RowSyntax; table: RowTable; row: number; at: number } | undefined;
  /** The time that this thread has spent on scanning. */
  scanMs = 0;
  /** The block's values, with the places of their rows in the text. */
  private readonly table: RowTable;
  private readonly reach = new Reach();

  constructor(
    private readonly plan: RowPlan,
    private readonly block: RowBlock,
  ) {
    const actions: number[] = [...plan.actions, ...Array(TRAILING_CELLS).fill(MUST_BE_EMPTY)];
    this.syntax = {
      columns: Int32Array.from(actions.flatMap((action) => [action, -1])),
      places: actions.filter((action) => action >= 0).sort((a, b) => a - b),
      fewestCells: plan.fewestCells,
      separator: plan.separator === ALIGNED ? -1 : plan.separator.charCodeAt(0),
      isTimed: plan.isTimed,
      mayLackTime: plan.mayEndEarly,
    };
    this.table = { ...this.tableFor(BLOCK_ROWS, 0), values: block.values };
  }

  tableFor(rows: number, places: number): RowTable {
    const stamps = this.plan.stamps && new Int32Array(2 * rows);
    return { count: 0, values: new Float64Array(rows * places), ends: new Int32Array(rows), stamps };
  }

  setMark(column: number, mark: DecimalMark): void {
    const { columns } = this.syntax;
    const [at, byte] = [2 * column + 1, mark.charCodeAt(0)];
    if (mark !== this.plan.separator && columns[at] !== byte)
      this.syntax = { ...this.syntax, columns: columns.with(at, byte) };
  }

  /** Reads from `start` until the block is full or a line is odd, and returns where it got to. `end` follows a line end. */
  read(run: Buffer, start: number, end: number): number {
    const { block, table, reach } = this;
    let at = start;
    while (at < end && block.count < BLOCK_ROWS) {
      const first = block.count;
      table.count = first;
      if (!this.copyAhead(at)) {
        const startMs = performance.now();
        scanPiece(this.syntax, run, { start: at, end, reach }, table);
        this.scanMs += performance.now() - startMs;
      }
      const scanned = table.count;
      const taken = this.take(run, first, scanned);
      const reached = taken > first ? table.ends[taken - 1] : at;
      reach.advanced(reached - at);
      at = reached;
      if (taken === first || taken < scanned) break;
    }
    return at;
  }

  /** Whether another thread had scanned the rows from `at` on, and by the same rules. */
  private copyAhead(at: number): boolean {
    const { ahead, table, syntax } = this;
    if (ahead?.at !== at || ahead.syntax !== syntax || ahead.row === ahead.table.count) return false;
    const { row, table: from } = ahead;
    const end = Math.min(from.count, row + BLOCK_ROWS - table.count);
    for (const place of syntax.places) {
      const column = from.values.subarray(place * from.ends.length);
      table.values.set(column.subarray(row, end), place * BLOCK_ROWS + table.count);
    }
    table.ends.set(from.ends.subarray(row, end), table.count);
    if (from.stamps) table.stamps?.set(from.stamps.subarray(2 * row, 2 * end), 2 * table.count);
    table.count += end - row;
    [ahead.row, ahead.at] = [end, from.ends[end - 1]];
    return true;
  }

  /** Adds scanned rows to the block, up to the first whose time makes it odd. Returns that row. */
  private take(run: Buffer, first: number, end: number): number {
    const timed = this.readStamps(run, first, end);
    if (this.plan.mayEndEarly) return this.takeOwn(first, timed);
    countUp(this.block.lines, first, timed, this.line);
    this.line += timed - first;
    this.block.count = timed;
    return timed;
  }

  private readStamps(run: Buffer, first: number, end: number): number {
    const reader = this.plan.stamps;
    const { values, stamps } = this.table;
    if (!reader || !stamps) return end;
    for (let row = first; row < end; row++) {
      values[row] = reader.readBytes(run, stamps[2 * row], stamps[2 * row + 1]);
      if (Number.isNaN(values[row])) return row;
    }
    return end;
  }

  /** Leaves out the rows of other channels. */
  private takeOwn(first: number, end: number): number {
    const { block } = this;
    const { values, lines } = block;
    for (let row = first; row < end; row++, this.line++) {
      if (Number.isNaN(values[row])) {
        if (Number.isNaN(values[TORQUE * BLOCK_ROWS + row])) continue;
        return row;
      }
      if (block.count < row)
        for (let at = 0; at < values.length; at += BLOCK_ROWS) values[at + block.count] = values[at + row];
      lines[block.count++] = this.line;
    }
    return end;
  }
}
