import { type RowBlock, TIME, TORQUE } from '../row-block.js';

/** A clock may start at a code such as 0, but then its next stamp is within this many steps. */
const LONGEST_START = 20;

/**
 * Finds the values of `--missing` in the time column. A clock may pass through 0 or 9999, so only a code that is out of
 * order counts. Its rows become rejected samples, spread over the time between their neighbours.
 */
export class MissingTimes {
  private last = Number.NaN;

  constructor(private readonly codes: number[]) {}

  reject(block: RowBlock): void {
    const times = block.valuesOf(TIME).subarray(0, block.count);
    for (const code of this.codes) {
      for (let start = times.indexOf(code), end = 0; start >= 0; start = times.indexOf(code, end)) {
        for (end = start + 1; times[end] === code; ) end++;
        const before = start > 0 ? times[start - 1] : this.last;
        const after = times[end] ?? Number.NaN;
        const startsClock =
          !(before <= after) && code <= after && !(after - code > LONGEST_START * (times[end + 1] - after));
        if (startsClock || (before <= code && !(code > after))) continue;
        const from = Number.isNaN(before) ? after : before;
        const step = after > from ? (after - from) / (end - start + 1) : 0;
        for (let i = start; i < end; i++) times[i] = from + step * (i - start + 1);
        block.valuesOf(TORQUE).fill(Number.NaN, start, end);
      }
    }
    this.last = times[times.length - 1];
  }
}
