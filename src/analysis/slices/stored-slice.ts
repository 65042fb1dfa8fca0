import type { Slice } from '../../messages/slice.js';
import { withFewCycles } from './cycle-list.js';
import { rounded, withFewCells } from './load-cells.js';

/** How many cells of the load spectrum, and how many kinds of cycle, a slice keeps. All else in it is exact. */
const DETAIL = {
  brief: { cells: 6, cycles: 6 },
  second: { cells: 12, cycles: 16 },
  minute: { cells: 32, cycles: 24 },
  hour: { cells: 288, cycles: 112 },
};

export function sliceAsText(slice: Slice, detail: keyof typeof DETAIL): string {
  const { cells, cycles } = DETAIL[detail];
  return JSON.stringify({
    ...slice,
    load: withFewCells(slice.load, cells),
    cycles: withFewCycles(slice.cycles, cycles, slice.gateNm).map(rounded),
  });
}
