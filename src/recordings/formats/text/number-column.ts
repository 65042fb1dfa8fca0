import { UserError } from '../../../signal/user-error.js';
import { excerpt } from '../../../text/excerpt.js';
import { type DecimalMark, parseNumber, provenMark } from '../../../text/written-number.js';
import { describeColumn, examplesOf, type Measured } from '../../columns/columns.js';
import type { Reading } from '../../options.js';
import type { Remarks } from '../../remarks.js';
import { isNoValue } from './cells.js';
import type { Layout } from './layout.js';

/** Reads the cells of one column as numbers in the column's unit, all with one decimal mark. */
export class NumberColumn {
  /** Not known for as long as there have been only whole numbers. */
  mark: DecimalMark | undefined;
  private readonly noValueCodes: Set<string>;

  constructor(
    private readonly layout: Layout,
    readonly measured: Measured,
    { decimalMark, missing }: Reading,
    private readonly remarks: Remarks,
  ) {
    this.noValueCodes = new Set(missing.map((code) => code.toLowerCase()));
    const cells = examplesOf(measured.column);
    const ofTable = provenMark(layout.rows.flat());
    // Some loggers write the time with a point and the values in the manner of their country.
    const mayBeMixed = layout.separator === ';' && ofTable === '.' && cells.some((cell) => cell.includes(','));
    this.mark = decimalMark ?? provenMark(cells) ?? (mayBeMixed ? undefined : ofTable);
  }

  /** NaN where the cell says that there is no value; undefined where it makes no sense. */
  read(cell: string, line: number): number | undefined {
    const written = parseNumber(cell);
    if (!written) return isNoValue(cell) || this.noValueCodes.has(cell.toLowerCase()) ? Number.NaN : undefined;
    const { values, unit } = written;
    if (values['.'] !== values[',']) this.mark ??= provenMark([cell]) ?? this.customaryMark(cell, line);
    const value = values[this.mark ?? '.'];
    const own = this.measured.unit;
    if (!Number.isFinite(value) || (unit && unit.dimension !== own.dimension)) return undefined;
    return unit && unit.name !== own.name ? (value * unit.factor + unit.offset - own.offset) / own.factor : value;
  }

  /** For a cell such as 1,234. Semicolons go with decimal commas, and other separators with decimal points. */
  private customaryMark(cell: string, line: number): DecimalMark {
    const mark = this.layout.separator === ';' ? ',' : '.';
    // 950 beside 1.020 looks like thousands, whatever the custom.
    const hasWholeNumbers = examplesOf(this.measured.column).some((other) => /^[+-]?[1-9]\d\d?$/.test(other));
    if (cell.includes(mark) && this.layout.separator === ',') return mark;
    const values = parseNumber(cell)?.values;
    const found = `"${excerpt(cell)}" in ${describeColumn(this.measured.column)}`;
    if (cell.includes(mark) && !hasWholeNumbers) {
      const [other, flag] = mark === '.' ? ([',', 'comma'] as const) : (['.', 'point'] as const);
      const doubt = `${found} is read as ${values?.[mark]}. If it means ${values?.[other]}, add --decimal ${flag}`;
      this.remarks.add(`mark ${this.measured.column.index}`, line, () => doubt);
      return mark;
    }
    throw new UserError(
      `${this.layout.file}:${line}: ${found} can be read in two ways. ` +
        `Add one of:\n  --decimal point  ${values?.['.']}\n  --decimal comma  ${values?.[',']}`,
    );
  }
}
