export const BLOCK_ROWS = 8192;

/** The places of the values in a block. Measured inputs follow the speed. */
export const TIME = 0;
export const TORQUE = 1;
export const SPEED = 2;

/** Rows as the file has them, in its own units. */
export class RowBlock {
  count = 0;
  /** For rows with no time: their step, where it is not the one that the file began with, and the pause before them. */
  stepS: number | undefined;
  pauseS = 0;
  /** `BLOCK_ROWS` values for each place, one place after another. */
  readonly values: Float64Array;
  /** The line or record of each row, for messages. */
  readonly lines = new Float64Array(BLOCK_ROWS);

  constructor(places: number) {
    this.values = new Float64Array(places * BLOCK_ROWS);
  }

  valuesOf(place: number): Float64Array {
    return this.values.subarray(place * BLOCK_ROWS, (place + 1) * BLOCK_ROWS);
  }

  add(line: number, values: number[]): void {
    for (const [place, value] of values.entries()) this.values[place * BLOCK_ROWS + this.count] = value;
    this.lines[this.count++] = line;
  }
}
