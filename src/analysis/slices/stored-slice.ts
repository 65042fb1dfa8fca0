import type { Slice } from '../../messages/slice.js';
import { withFewCycles } from './cycle-list.js';
import { rounded, withFewCells } from './load-cells.js';
import { withFewLevels } from './torque-levels.js';

/** How many cells of the load spectrum, kinds of cycle and levels of torque a slice keeps. All else in it is exact. */
const DETAIL = {
  brief: { cells: 6, cycles: 6, levels: 8 },
  second: { cells: 12, cycles: 16, levels: 10 },
  minute: { cells: 32, cycles: 24, levels: 20 },
  hour: { cells: 288, cycles: 112, levels: 48 },
};

export function sliceAsText(slice: Slice, detail: keyof typeof DETAIL): string {
  const { cells, cycles, levels } = DETAIL[detail];
  return JSON.stringify({
    ...slice,
    load: withFewCells(slice.load, cells),
    levels: slice.levels && withFewLevels(slice.levels, levels).map(rounded),
    cycles: withFewCycles(slice.cycles, cycles, slice.gateNm).map(rounded),
  });
}
