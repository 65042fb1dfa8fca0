import { SKIP, STAMP, STAMP_END, STAMP_START } from '../../../kernels/text.js';
import { decode8Bit } from '../../../text/encoding.js';
import { excerpt } from '../../../text/excerpt.js';
import { endOfLine, endOfWholeLines, startOfNextLine } from '../../../text/lines.js';
import type { Rows, TimeOrigin } from '../../format.js';
import type { Chunks } from '../../open.js';
import type { Remarks } from '../../remarks.js';
import { BLOCK_ROWS, RowBlock, TIME } from '../../row-block.js';
import { cleanLine, hasOpenQuote, QUOTED_LINES, splitRow } from './cells.js';
import type { LabviewSegments } from './labview-segments.js';
import type { Layout } from './layout.js';
import { type Fields, FOOTER_LINES, OddRows } from './odd-rows.js';
import { PlainRows } from './plain-rows.js';
import { ScanAhead } from './scan-ahead.js';

/** What the hot loop does with each column, unless the stamp is in columns that it cannot read as one. */
function actionsFor({ columns }: Layout, { numbers, stamps }: Fields): number[] | undefined {
  const actions = columns.map((column) => numbers.findIndex((field) => field?.measured.column === column));
  const span = stamps?.columns.map(({ index }) => index) ?? [];
  if (span.some((index, i) => index !== span[0] + i)) return undefined;
  for (const [i, index] of span.entries()) {
    const isLast = i === span.length - 1;
    if (i === 0) actions[index] = isLast ? STAMP : STAMP_START;
    else actions[index] = isLast ? STAMP_END : SKIP;
  }
  return actions;
}

/** Turns the lines from the first row on into blocks of rows. */
export class RowReader implements Rows {
  skippedLines = 0;
  readonly origin: TimeOrigin | undefined;
  private rows = 0;
  private readonly block: RowBlock;
  private readonly plain: PlainRows;
  private readonly odd: OddRows;
  private readonly hasPlainRows: boolean;
  private linesToSkip: number;
  private lastTime = Number.NaN;
  /** The lines since the last row that may be damaged rows, how many start with a label, and the first of them. */
  private doubts = { count: 0, labelled: 0, line: 0, text: '' };
  private afterHeader = false;

  constructor(
    private readonly runs: Chunks,
    private readonly layout: Layout,
    private readonly fields: Fields,
    private readonly remarks: Remarks,
    private readonly segments: LabviewSegments | undefined,
  ) {
    const actions = actionsFor(layout, fields);
    const { mayEndEarly } = fields;
    const fewestCells = Math.max(
      mayEndEarly ? 0 : layout.fewestCells,
      (actions ?? []).findLastIndex((action) => action !== SKIP) + 1,
    );
    const plan = {
      separator: layout.separator,
      actions: actions ?? [],
      fewestCells,
      mayEndEarly,
      isTimed: !!(fields.stamps ?? fields.numbers[TIME]),
      stamps: fields.stamps?.reader,
    };
    this.block = new RowBlock(fields.numbers.length);
    this.plain = new PlainRows(plan, this.block);
    this.plain.line = 1;
    this.odd = new OddRows(layout, fields, remarks);
    this.hasPlainRows = actions !== undefined;
    this.linesToSkip = layout.preamble.length;
    this.origin = fields.stamps?.reader;
    this.shareMarks();
  }

  async *blocks(): AsyncGenerator<RowBlock> {
    for await (const run of new ScanAhead(this.plain).over(this.runs)) yield* this.read(run);
    yield* this.finish();
  }

  private *read(run: Buffer): Generator<RowBlock> {
    const { block, plain } = this;
    const end = endOfWholeLines(run);
    let at = 0;
    for (; this.linesToSkip > 0; this.linesToSkip--, plain.line++) at = startOfNextLine(run, endOfLine(run, at));
    while (at < run.length) {
      if (this.hasPlainRows && this.doubts.count === 0 && !this.afterHeader) {
        const before = block.count;
        at = plain.read(run, at, end);
        if (block.count > before) this.lastTime = block.values[block.count - 1];
      }
      if (block.count === BLOCK_ROWS) yield* this.flush();
      else if (at < run.length) at = yield* this.readOddLine(run, at);
    }
  }

  private *finish(): Generator<RowBlock> {
    const { count, labelled, line, text } = this.doubts;
    this.skippedLines += labelled;
    if (labelled > FOOTER_LINES)
      this.remarks.add(
        'footer',
        line,
        () => `the ${labelled} lines from "${excerpt(text)}" on are not rows of the table`,
      );
    this.doubts.count = count - labelled;
    if (!Number.isNaN(this.lastTime)) yield* this.rejectDoubts(this.lastTime);
    yield* this.flush();
  }

  private *readOddLine(run: Buffer, start: number): Generator<RowBlock, number> {
    const { text, end, lineCount } = this.recordAt(run, start);
    const line = this.plain.line;
    this.plain.line += lineCount;
    const found = this.odd.judge(text, line, end === run.length);
    if (found.kind === 'row') {
      const change = this.segments?.takeChange(this.rows + this.block.count);
      if (change) {
        yield* this.flush();
        Object.assign(this.block, change);
      }
      if (this.doubts.count > 0) yield* this.rejectDoubts(found.values[TIME]);
      this.block.add(line, found.values);
      if (this.block.count === BLOCK_ROWS) yield* this.flush();
      [this.lastTime, this.afterHeader] = [found.values[TIME], false];
      this.shareMarks();
    } else if (found.kind === 'doubtful') {
      if (this.doubts.count++ === 0) Object.assign(this.doubts, { line, text, labelled: 0 });
      if (found.labelled) this.doubts.labelled++;
    } else if (found.kind === 'header') {
      // What had a label was the footer of the last table, or the preamble of this one.
      this.skippedLines += this.doubts.labelled;
      this.doubts.count -= this.doubts.labelled;
      [this.doubts.labelled, this.afterHeader] = [0, true];
      this.segments?.addHeaderLine(text);
    } else if (found.kind === 'text') {
      if (++this.skippedLines === FOOTER_LINES)
        this.remarks.add('text', line, () => `"${excerpt(text)}" is one of many lines that are not rows of the table`);
    }
    return startOfNextLine(run, end);
  }

  /** One line, or several where a quoted cell spans them and they make a whole row together. */
  private recordAt(run: Buffer, start: number): { text: string; end: number; lineCount: number } {
    const textTo = (end: number): string => cleanLine(decode8Bit(run.subarray(start, end)).replace(/[\r\n]+/g, ' '));
    const lineEnd = endOfLine(run, start);
    const single = { text: textTo(lineEnd), end: lineEnd, lineCount: 1 };
    let record = single;
    while (hasOpenQuote(record.text) && record.lineCount < QUOTED_LINES && record.end < run.length) {
      const end = Math.min(run.length, endOfLine(run, startOfNextLine(run, record.end)));
      record = { text: textTo(end), end, lineCount: record.lineCount + 1 };
    }
    if (record === single || hasOpenQuote(record.text)) return single;
    const { separator, fewestCells, columns } = this.layout;
    const cells = splitRow(record.text, separator);
    return cells.length >= fewestCells && !cells.slice(columns.length).some(Boolean) ? record : single;
  }

  /** Damaged rows become rejected samples, spread evenly over the time up to the next good row. */
  private *rejectDoubts(nextTime: number): Generator<RowBlock> {
    const { count, line, text } = this.doubts;
    const from = Number.isNaN(this.lastTime) ? nextTime : Math.min(this.lastTime, nextTime);
    const values = this.fields.numbers.map(() => Number.NaN);
    const lack =
      this.fields.stamps || this.fields.numbers[TIME] ? 'has no time that can be read' : 'is not a row of numbers';
    for (let i = 1; i <= count; i++) {
      this.remarks.add('no row', line, () => `"${excerpt(text)}" ${lack}, so the sample is rejected`);
      this.block.add(line + i - 1, values.with(TIME, from + ((nextTime - from) * i) / (count + 1)));
      if (this.block.count === BLOCK_ROWS) yield* this.flush();
    }
    [this.doubts.count, this.doubts.labelled] = [0, 0];
  }

  private shareMarks(): void {
    for (const field of this.fields.numbers)
      if (field?.mark) this.plain.setMark(field.measured.column.index, field.mark);
  }

  private *flush(): Generator<RowBlock> {
    const { noValue } = this.layout;
    for (let place = TIME + 1; noValue !== undefined && place < this.fields.numbers.length; place++) {
      const values = this.block.valuesOf(place);
      for (let i = 0; i < this.block.count; i++) if (values[i] === noValue) values[i] = Number.NaN;
    }
    if (this.block.count > 0) yield this.block;
    this.rows += this.block.count;
    [this.block.count, this.block.pauseS] = [0, 0];
  }
}
