import { UserError } from '../../../signal/user-error.js';
import { excerpt } from '../../../text/excerpt.js';
import { describeColumn, examplesOf } from '../../columns/columns.js';
import type { Column } from '../../format.js';
import type { Remarks } from '../../remarks.js';
import { SPEED, TIME, TORQUE } from '../../row-block.js';
import { AlignedCells } from './aligned-cells.js';
import { ALIGNED, isComment, isLabel, isValue, kindOf, splitRow } from './cells.js';
import type { Layout } from './layout.js';
import type { NumberColumn } from './number-column.js';
import { hasOtherNames, repeatsHeader } from './repeated-header.js';
import type { StampReader } from './stamp-readers.js';

export interface Fields {
  /** By their place in a block. */
  numbers: (NumberColumn | undefined)[];
  stamps: { reader: StampReader; columns: Column[] } | undefined;
  /** A row in which all these are blank belongs to other channels. Where those have ended, their cells may be left out. */
  mayEndEarly: boolean;
}

export type OddLine =
  | { kind: 'row'; values: number[] }
  /** A damaged row if more rows follow. At the end of the table, one with a label is a footer. */
  | { kind: 'doubtful'; labelled: boolean }
  | { kind: 'blank' | 'header' | 'text' };

const SUMMARY = /^(?:tot|sum|mean|av[eg]|min|max|med|std|rms|count|end|gesamt|mittel|anzahl|somme|moyenne|fin)/i;
const SUMMARY_ALONE =
  /^(?:(?:grand )?totals?|sum(?:me)?|gesamt|mean|average|avg|mittelwert|moyenne|somme|m(?:in|ax)(?:imum)?|median|std ?(?:dev)?|rms)[.:]?$/i;
const SUMMARY_TITLE =
  /^\W*(?:summary|statisti\w+|results?|zusammenfassung|ergebnis(?:se)?|r[eé]sum[eé]|r[eé]sultats)\W*$/i;
/** More lines than this below the table are hardly a footer. */
export const FOOTER_LINES = 100;
const PLACE_NAMES = ['time', 'torque', 'speed'];

/** Reads as text the lines that `PlainRows` leaves: damaged rows, repeated headers, footers and comments. */
export class OddRows {
  private readonly preamble: Set<string>;
  private readonly timed: boolean;
  private readonly used: Column[];
  private readonly lastUsed: number;
  /** The first column, after those that are read, in which text may stand. */
  private readonly freeText: number;
  /** A table on a sheet may have empty columns on its left. */
  private readonly margin: number;
  private readonly aligned: AlignedCells | undefined;
  /** The heading of a summary below the table. Its numbers look like rows. */
  private summary: { line: number; text: string } | undefined;

  constructor(
    private readonly layout: Layout,
    private readonly fields: Fields,
    private readonly remarks: Remarks,
  ) {
    this.preamble = new Set(layout.preamble.filter((line) => /\p{L}/u.test(line)));
    this.timed = !!(fields.stamps ?? fields.numbers[TIME]);
    this.used = [...(fields.stamps?.columns ?? []), ...fields.numbers.flatMap((field) => field?.measured.column ?? [])];
    this.lastUsed = Math.max(...this.used.map(({ index }) => index));
    const text = layout.columns.findIndex(({ index }) => index > this.lastUsed && !isValue(layout.kinds[index]));
    this.freeText = text < 0 ? layout.columns.length : text;
    this.margin = layout.labview ? 0 : layout.kinds.findIndex((kind) => kind !== 'empty');
    this.aligned = layout.separator === ALIGNED ? new AlignedCells(layout) : undefined;
  }

  /** `unended`: the file stops within this line. */
  judge(text: string, line: number, unended: boolean): OddLine {
    const { layout } = this;
    const cells = this.cellsIn(text, unended);
    if (cells.every((cell) => cell === '')) return { kind: 'blank' };
    if (this.fields.mayEndEarly && this.used.every(({ index }) => !cells[index])) return { kind: 'blank' };
    if (this.preamble.has(text)) {
      this.summary = undefined;
      return { kind: 'header' };
    }
    if (isComment(text)) return { kind: repeatsHeader(this.layout, this.used, text, line) ? 'header' : 'blank' };
    if (layout.labview && kindOf(cells[0]) === 'word') {
      repeatsHeader(this.layout, this.used, text, line);
      return { kind: 'header' };
    }

    // A capture that began within a line has lost its first cells, not its last.
    if (line === 1 && cells.length < layout.fewestCells) return { kind: 'doubtful', labelled: false };

    if (this.isInSummary(text, cells, line) || this.isFooter(cells)) return { kind: 'doubtful', labelled: true };

    const damage = this.damageTo(cells, unended);
    const whole = damage?.sound ?? cells;
    const values = this.fields.numbers.map((field) => field?.read(whole[field.measured.column.index] ?? '', line));
    values[TIME] = this.timeOf(whole, values[TIME]);
    if (Number.isNaN(values[TIME]) || (!this.timed && this.isNoSample(cells, values))) {
      return this.judgeNoRow(text, cells, line, unended);
    }

    if (damage) this.remarks.add(damage.problem, line, () => `"${excerpt(text)}" ${damage.problem}`);
    else if (unended) this.doubtLastCell(cells, line);
    for (const [place, field] of this.fields.numbers.entries()) {
      if (!field || values[place] !== undefined) continue;
      const { column, unit } = field.measured;
      const outcome =
        place === TORQUE ? 'the sample is rejected' : `its ${PLACE_NAMES[place] ?? unit.dimension} is not known`;
      const problem = (): string =>
        `"${excerpt(whole[column.index])}" in ${describeColumn(column)} is not a number, so ${outcome}`;
      this.remarks.add(`cell ${place}`, line, problem);
    }
    return { kind: 'row', values: values.map((value) => value ?? Number.NaN) };
  }

  private cellsIn(text: string, unended: boolean): string[] {
    const cells = splitRow(text, this.layout.separator);
    if (!this.aligned || unended || cells.length === this.layout.kinds.length) return cells;
    if (this.layout.kinds[0] !== 'word' && isLabel(cells[0] ?? '')) return cells;
    const wanted = this.used.map(({ index }) => index);
    const placed = this.aligned.read(text, wanted);
    const isSound = placed?.some(Boolean) && placed.every((cell) => kindOf(cell) !== 'word');
    return placed && isSound ? placed : cells;
  }

  /** From a line such as `Statistics` or `Min,Max,Mean` to the end, or to the next header. */
  private isInSummary(text: string, cells: string[], line: number): boolean {
    if (!this.summary && !cells.some((cell) => SUMMARY_ALONE.test(cell) || SUMMARY_TITLE.test(cell))) return false;
    if (!cells.some((cell) => isValue(kindOf(cell)))) {
      this.summary = hasOtherNames(this.used, cells) ? undefined : (this.summary ?? { line, text });
      return this.summary !== undefined;
    }
    if (!this.summary) return false;
    if (kindOf(cells[this.margin] ?? '') === 'word') return true;
    const heading = `"${excerpt(this.summary.text)}"`;
    if (line - this.summary.line > FOOTER_LINES) {
      throw new UserError(
        `${this.layout.file}:${this.summary.line}: a long table follows ${heading}. Remove this line if the rows go on, or else the lines below it`,
      );
    }
    this.remarks.add('summary', line, () => `the numbers below ${heading} are not used`);
    return true;
  }

  private timeOf(cells: string[], number: number | undefined): number {
    const { stamps } = this.fields;
    if (!stamps) return this.timed ? (number ?? Number.NaN) : 0;
    const parts = stamps.columns.map(({ index }) => cells[index] ?? '');
    return parts.includes('') ? Number.NaN : stamps.reader.readText(parts.join(' '));
  }

  /** A line such as `Mean,12.5,60`. A label that starts other rows too, such as the state `Max`, is no footer. */
  private isFooter(cells: string[]): boolean {
    const first = cells[this.margin] ?? '';
    const isShort = cells.findLastIndex(Boolean) < Math.min(2, this.layout.fewestCells - 1);
    if (!SUMMARY_ALONE.test(first) && !(isShort && isLabel(first) && this.timed)) return false;
    return this.layout.rows.filter((row) => row[this.margin] === first).length <= 1;
  }

  /** With no time column to go by, only its labels tell a footer from a row. */
  private isNoSample([first, ...others]: string[], values: (number | undefined)[]): boolean {
    const isSpeed = this.fields.numbers[SPEED]?.measured.column.index === 0;
    const isOutOfPlace =
      this.layout.kinds[0] !== 'word' && !isSpeed && this.fields.numbers[TORQUE]?.read(first, 0) === undefined;
    if (isLabel(first) && (SUMMARY.test(first) || isOutOfPlace)) return true;
    const hasValue = [first, ...others].some((cell) => isValue(kindOf(cell)));
    return !hasValue && (values[TORQUE] === undefined || kindOf(first) === 'word');
  }

  private judgeNoRow(text: string, cells: string[], line: number, unended: boolean): OddLine {
    if (repeatsHeader(this.layout, this.used, text, line)) return { kind: 'header' };
    const first = cells[0] || (cells[this.margin] ?? '');
    const labelled = isLabel(first) || /^[-=_*`]{3}/.test(first);
    if (cells.length >= this.layout.fewestCells && (!this.timed || cells.some((cell) => kindOf(cell) === 'number'))) {
      return { kind: 'doubtful', labelled };
    }
    return unended && /^\d/.test(text) ? { kind: 'doubtful', labelled: false } : { kind: 'text' };
  }

  /** What is wrong with the shape of a row, and the cells that can be trusted all the same. */
  private damageTo(cells: string[], unended: boolean): { problem: string; sound: string[] } | undefined {
    const { separator, columns } = this.layout;
    const fewestCells = this.fields.mayEndEarly && !unended ? this.lastUsed + 1 : this.layout.fewestCells;
    const leading = cells.slice(0, this.leadingTimeCells());
    const isCut = cells.length < fewestCells || (unended && this.lacksDecimals(cells));
    if (isCut && unended) return { problem: 'is cut short, so its last cell is not used', sound: cells.slice(0, -1) };
    if (isCut && separator === ALIGNED)
      return { problem: 'has too few cells, so the sample is rejected', sound: leading };
    if (isCut) return { problem: 'has too few cells, so its last one is not used', sound: cells.slice(0, -1) };
    const isShifted = cells.slice(columns.length).some(Boolean) && kindOf(cells[this.freeText]) === 'number';
    return isShifted ? { problem: 'has too many cells, so the sample is rejected', sound: leading } : undefined;
  }

  /** A time at the start of a row is in its place whatever happened to the rest. */
  private leadingTimeCells(): number {
    const columns = this.fields.stamps?.columns ?? [this.fields.numbers[TIME]?.measured.column];
    return columns.every((column, i) => column?.index === i) ? columns.length : 0;
  }

  /** The other cells in the column of a row's last cell, if that column is read. */
  private peersOfLastCell(cells: string[]): string[] {
    const column = this.used.find(({ index }) => index === cells.length - 1);
    return column ? examplesOf(column).slice(0, -1) : [];
  }

  private lacksDecimals(cells: string[]): boolean {
    const tail = (cell: string): number => /[.,]\d.*$/.exec(cell)?.[0].length ?? 0;
    const tails = this.peersOfLastCell(cells).map(tail);
    const last = cells[cells.length - 1];
    return tails.length >= 4 && /\d/.test(last) && tails.every((length) => length === tails[0] && length > tail(last));
  }

  private doubtLastCell(cells: string[], line: number): void {
    const last = cells[cells.length - 1];
    const peers = this.peersOfLastCell(cells);
    if (peers.length < 4 || !/\d/.test(last) || peers.some((cell) => cell.length <= last.length)) return;
    this.remarks.add(
      'unended',
      line,
      () => `the last line may be cut short; its last cell, "${excerpt(last)}", was used`,
    );
  }
}
