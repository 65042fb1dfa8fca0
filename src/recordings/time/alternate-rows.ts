import { examplesOf } from '../columns/candidates.js';
import { describeColumn, type Measured } from '../columns/columns.js';
import type { Column, Contents } from '../format.js';
import type { Remarks } from '../remarks.js';
import { BLOCK_ROWS, type RowBlock, SPEED, TORQUE } from '../row-block.js';

/** Two channels that take turns may still meet in a row now and then. */
const SHARED_ROWS = 0.1;
/** A channel that is silent for this many of its longest intervals has probably stopped. */
const SILENT_INTERVALS = 20;
/** Such a column may be filled just where the torque has failed. */
const TELLS_OF_FAULTS = /err|fault|fehler|status|state|flag|alarm|code|qual|event/i;

/** A channel's last value, with its time and its longest interval so far in the unit of the time column. */
interface Held {
  place: number;
  value: number;
  since: number;
  longest: number;
}

function takeTurns(ofTorque: boolean[], ofOther: boolean[]): boolean {
  const both = ofOther.filter((isFilled, row) => isFilled && ofTorque[row]).length;
  const fewer = Math.min(ofTorque.filter(Boolean).length, ofOther.filter(Boolean).length);
  return fewer > 0 && both <= SHARED_ROWS * fewer;
}

/**
 * Bus loggers write each channel into a row of its own, and leave the other cells blank. Such a row is no rejected
 * torque: it is taken out, and its value holds until the channel's next row. The first block shows whether a file is so.
 */
export class AlternateRows {
  private held: Held[] | undefined;
  /** Channels that are not read have rows too, which look like rows with no value at all. */
  private hasOtherRows = false;

  constructor(
    private readonly contents: Contents,
    private readonly measured: (Measured | undefined)[],
    private readonly remarks: Remarks,
  ) {}

  /** In place. No row may be left. */
  merge(block: RowBlock): void {
    this.held ??= this.study(block);
    const held: Held[] = this.held;
    if (held.length === 0 && !this.hasOtherRows) return;
    const { values, lines } = block;
    let kept = 0;
    for (let row = 0; row < block.count; row++) {
      const now = values[row];
      let isOfOther = this.hasOtherRows;
      for (const channel of held) {
        const at = channel.place * BLOCK_ROWS + row;
        const age = now - channel.since;
        if (Number.isNaN(values[at])) {
          values[at] = channel.value;
          if (channel.longest > 0 && age > SILENT_INTERVALS * channel.longest)
            this.noteSilence(channel.place, lines[row]);
          continue;
        }
        if (age > channel.longest) channel.longest = age;
        channel.value = values[at];
        channel.since = now;
        isOfOther = true;
      }
      if (isOfOther && Number.isNaN(values[TORQUE * BLOCK_ROWS + row])) continue;
      for (let at = 0; at < values.length; at += BLOCK_ROWS) values[at + kept] = values[at + row];
      lines[kept++] = lines[row];
    }
    block.count = kept;
  }

  private study(block: RowBlock): Held[] {
    const filled = (place: number): boolean[] =>
      Array.from(block.valuesOf(place).subarray(0, block.count), (value) => !Number.isNaN(value));
    if (!block.valuesOf(TORQUE).subarray(0, block.count).includes(Number.NaN)) return [];
    const inExamples = ({ examples }: Column): boolean[] => examples.map((cell) => cell !== '');
    const torque = (this.measured[TORQUE] as Measured).column;
    this.hasOtherRows = this.contents.columns.some(
      (column) =>
        column.kind === 'number' &&
        column.examples.length === torque.examples.length &&
        examplesOf(column).length > 1 &&
        !this.measured.some((each) => each?.column === column) &&
        !TELLS_OF_FAULTS.test(column.name) &&
        takeTurns(inExamples(torque), inExamples(column)),
    );
    return this.measured.flatMap((each, place) =>
      each && place >= SPEED && takeTurns(filled(TORQUE), filled(place))
        ? { place, value: Number.NaN, since: Number.NaN, longest: 0 }
        : [],
    );
  }

  private noteSilence(place: number, line: number): void {
    const { column } = this.measured[place] as Measured;
    this.remarks.add(
      `silent ${place}`,
      line,
      () => `${describeColumn(column)} has had no row for long; its last value is still used`,
    );
  }
}
