import { extremesOf } from '../../kernels/columns.js';
import { MAX_SPEED_RPM, MAX_TORQUE_NM } from '../../signal/block.js';
import type { Dimension } from '../../signal/units.js';
import type { Remarks } from '../remarks.js';
import type { RowBlock } from '../row-block.js';
import { describeColumn, type Measured } from './columns.js';

/** What loggers write for "no value", with either sign: runs of nines and the ends of integer ranges. */
const LIKELY_CODES = new Set([
  ...[999, 9999, 99_999, 999_999, 9_999_999].flatMap((nines) =>
    ['', '.25', '.9', '.99', '.999'].map((tail) => Number(nines + tail)),
  ),
  ...[7999, 32_767, 32_768, 65_535, 8_388_607, 8_388_608, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1],
]);
/** A quick first test: whether any code's whole part ends in these 12 bits. */
const MAY_BE_CODE = new Uint8Array(4096);
for (const code of LIKELY_CODES) MAY_BE_CODE[code & 4095] = 1;

/** Nothing on a shaft measures more. Instruments write 9.9e37 for an overflow. */
const LARGEST: Partial<Record<Dimension, number>> = { torque: MAX_TORQUE_NM, speed: MAX_SPEED_RPM };
const LARGEST_INPUT = 1e12;

/** Most blocks lie wholly between two codes. */
function mayHaveSuspect(values: Float64Array, count: number, largest: number): boolean {
  const { min, max } = extremesOf(values, 0, count);
  const [least, most] = [Math.max(min, -max, 0), Math.max(max, -min)];
  for (const code of LIKELY_CODES) if (code >= least && code <= most) return true;
  return most > largest;
}

/** The first row from `start` on that may be a code or is too large, or else `end`. */
function nextSuspect(values: Float64Array, start: number, end: number, largest: number): number {
  const mayBeCode = MAY_BE_CODE;
  for (let i = start; i < end; i++) {
    const size = Math.abs(values[i]);
    if (size > largest || mayBeCode[size & 4095] === 1) return i;
  }
  return end;
}

/** Takes the values of `--missing` out of one column, converts the rest, and looks out for codes that were not named. */
export class ColumnConverter {
  /** In the unit of the column. */
  private readonly largest: number;
  private readonly suspects = new Map<
    number,
    { line: number; count: number; alike: number; jumps: number; block: number }
  >();
  private blocks = 0;

  constructor(
    private readonly place: number,
    private readonly measured: Measured,
    private readonly missing: number[],
    private readonly remarks: Remarks,
  ) {
    this.largest = (LARGEST[measured.unit.dimension] ?? LARGEST_INPUT) / Math.abs(measured.unit.factor);
  }

  /** In place, to the inside unit. */
  convert(block: RowBlock): Float64Array {
    const { count } = block;
    const values = block.valuesOf(this.place);
    for (const code of this.missing) {
      for (let i = 0; i < count; i++) if (values[i] === code) values[i] = Number.NaN;
    }
    this.blocks++;
    const { largest } = this;
    const first = mayHaveSuspect(values, count, largest) ? nextSuspect(values, 0, count, largest) : count;
    for (let i = first; i < count; i = nextSuspect(values, i + 1, count, largest)) this.inspect(block, values, i);
    const { factor, offset } = this.measured.unit;
    if (factor !== 1 || offset !== 0) for (let i = 0; i < count; i++) values[i] = values[i] * factor + offset;
    return values;
  }

  /** A real signal may pass through -999.25 too. So a value is suspect only if the signal jumps to it and is seldom near it. */
  warnings(file: string): string[] {
    return [...this.suspects]
      .filter(([, { count, alike, jumps }]) => jumps > 0 && count > alike)
      .map(
        ([code, { line, count }]) =>
          `${file}:${line}: ${code} in ${describeColumn(this.measured.column)} looks like a "no value" code, and was used as ` +
          `a measurement ${count === 1 ? 'once' : `${count} times`}. If it is a code, add --missing=${code}`,
      );
  }

  private inspect(block: RowBlock, values: Float64Array, i: number): void {
    const value = values[i];
    if (Math.abs(value) > this.largest) {
      const problem = (): string =>
        `${value} in ${describeColumn(this.measured.column)} is no possible value, so it is not used`;
      this.remarks.add(`absurd ${this.place}`, block.lines[i], problem);
      values[i] = Number.NaN;
    }
    if (!LIKELY_CODES.has(Math.abs(values[i]))) return;
    const suspect = this.suspects.get(value) ?? { line: block.lines[i], count: 0, alike: 0, jumps: 0, block: 0 };
    this.suspects.set(value, suspect);
    const isNear = (other: number, share: number): boolean => Math.abs(other - value) <= share * Math.abs(value);
    suspect.count++;
    if (i > 0 ? !isNear(values[i - 1], 0.2) : value < 0 || (block.count > 1 && !isNear(values[1], 0.2)))
      suspect.jumps++;
    if (suspect.block === this.blocks) return;
    suspect.block = this.blocks;
    for (let j = 0; j < block.count; j++) if (values[j] !== value && isNear(values[j], 0.01)) suspect.alike++;
  }
}
