/** A sheet as lines of text with tabs, so that its names, units and odd rows are found as in any text file. */
import type { DecimalMark } from '../../../text/written-number.js';
import { SERIAL_EPOCH_S } from '../binary/channel.js';
import type { BinaryFile } from '../binary/file.js';
import type { Workbook } from './workbook.js';
import { readXml, type XmlReader } from './xml.js';
import type { Entry } from './zip.js';

const MOST_ROWS = 1 << 20;
const MOST_COLUMNS = 1024;
/** The table is as wide as the widest of its first rows. */
const WIDTH_ROWS = 2000;
const DAY_S = 86_400;
const DAYS_TO_1904 = 1462;
const LONGEST_CELL = 500;
const RUN_LETTERS = 1 << 18;
const NO_CELLS: string[] = [];

/** A serial date resolves about a microsecond, so its last digits are noise. */
function stampOf(days: number, isDuration: boolean, from1904: boolean): string {
  const ticks = Math.round(days * DAY_S * 1e5);
  const seconds = Math.floor(ticks / 1e5);
  const fraction = `.${String(ticks - seconds * 1e5).padStart(5, '0')}`;
  const iso = new Date((SERIAL_EPOCH_S + seconds + (from1904 ? DAYS_TO_1904 * DAY_S : 0)) * 1000).toISOString();
  // A small number is a time that has run past midnight, and no day of 1900.
  if (!isDuration && days > 366) return iso.slice(0, 19) + fraction;
  return String(Math.floor(seconds / 3600)).padStart(2, '0') + iso.slice(13, 19) + fraction;
}

function quoted(text: string): string {
  const plain = text
    .slice(0, LONGEST_CELL)
    .replace(/_x000[9AD]_|[\p{Cc}\s]+/gu, ' ')
    .trim();
  return plain.includes('"') ? `"${plain.replaceAll('"', '""')}"` : plain;
}

function columnOf(reference: string): number {
  let column = 0;
  for (let i = 0; reference.charCodeAt(i) >= 65 && i < 4; i++) column = 26 * column + (reference.charCodeAt(i) & 31);
  return column - 1;
}

class SheetReader implements XmlReader {
  /** Rows that are complete and not yet taken. An empty one has no cells. */
  readonly rows: string[][] = [];
  private rowCount = 0;
  private cells: string[] = [];
  private column = -1;
  private type: string | undefined;
  private style = 0;
  private value = '';
  private isValue = false;
  private isPhonetic = false;

  constructor(
    private readonly file: BinaryFile,
    private readonly workbook: Workbook,
    private readonly mark: DecimalMark,
  ) {}

  open(name: string, attribute: (name: string) => string | undefined): void {
    this.isValue = name === 'v' || (name === 't' && !this.isPhonetic);
    if (name === 'c') {
      const reference = attribute('r');
      this.column = reference ? columnOf(reference) : this.column + 1;
      [this.type, this.style, this.value] = [attribute('t'), Number(attribute('s') ?? 0), ''];
    } else if (name === 'row') {
      const number = Math.min(Number(attribute('r')), MOST_ROWS);
      for (; this.rowCount + 1 < number; this.rowCount++) this.rows.push(NO_CELLS);
      [this.cells, this.column] = [[], -1];
    } else if (name === 'rPh') this.isPhonetic = true;
  }

  text(text: string): void {
    if (this.isValue && this.value.length < LONGEST_CELL) this.value += text;
  }

  close(name: string): void {
    this.isValue = false;
    if (name === 'c' && this.value !== '') {
      if (this.column < 0) throw this.file.damaged('a cell lies outside its sheet');
      if (this.column < MOST_COLUMNS) this.cells[this.column] = this.cell();
      else this.file.warn(`only the first ${MOST_COLUMNS} columns of a sheet are read`);
    } else if (name === 'row') {
      this.rows.push(this.cells);
      this.rowCount++;
    } else if (name === 'rPh') this.isPhonetic = false;
  }

  private cell(): string {
    const { type = 'n', value, workbook } = this;
    if (type === 's') return quoted(workbook.strings[Number(value)] ?? '');
    if (type === 'e') return '#N/A';
    if (type !== 'n') return quoted(value);
    const style = workbook.styles[this.style] ?? 'number';
    const days = style === 'number' ? Number.NaN : Number(value);
    if (days >= 0 && days < 2e6) return stampOf(days, style === 'duration', workbook.from1904);
    // A fourth decimal shows that the point in 1.250 is no mark of thousands.
    const plain = value[value.length - 4] === '.' && !/e/i.test(value) ? `${value}0` : value;
    return this.mark === '.' ? plain : plain.replace('.', ',');
  }
}

/** A line for each row of the sheet, so that the lines have the rows' numbers. `mark` is that of numbers in text. */
export async function* linesOf(
  file: BinaryFile,
  workbook: Workbook,
  entry: Entry,
  mark: DecimalMark,
  advance: (share: number) => void,
): AsyncGenerator<Buffer, void> {
  const reader = new SheetReader(file, workbook, mark);
  const { rows } = reader;
  let width = 0;
  function* runs(): Generator<Buffer> {
    width ||= rows.reduce((most, cells) => Math.max(most, cells.length), 0);
    let text = '';
    for (const cells of rows.splice(0)) {
      if (cells.length > 0) cells.length = width;
      text += `${cells.join('\t')}\n`;
      if (text.length < RUN_LETTERS) continue;
      yield Buffer.from(text);
      text = '';
    }
    yield Buffer.from(text);
  }
  for await (const share of readXml(file, entry, reader)) {
    advance(share);
    if (width > 0 || rows.length >= WIDTH_ROWS) yield* runs();
  }
  yield* runs();
}
