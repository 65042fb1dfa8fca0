/** The cycles of a slice: range, mean and count in turn. */

import { widthToHold } from '../class-axis.js';
import type { Cycle } from '../rainflow-counter.js';
import { mergeCells } from './cell-list.js';

const CLASSES = 64;
/** The classes of range and mean, Σ count·range⁵, the same times the mean, and the count. */
const CELL = 5;

export function cyclesOf(list: readonly number[], aboveNm: number, factor = 1): Cycle[] {
  const cycles: Cycle[] = [];
  for (let i = 0; i < list.length; i += 3) {
    const [half, mean] = [(factor * list[i]) / 2, factor * list[i + 1]];
    if (2 * half > aboveNm) cycles.push({ fromNm: mean - half, toNm: mean + half, count: list[i + 2] });
  }
  return cycles;
}

/**
 * Merges the cycles of each class of the rainflow matrix, on a coarser grid if there would be more than `most`.
 * A merged cycle keeps Σ count·range⁵, and its side of the gate. Six may remain, for the gate and the signs.
 */
export function withFewCycles(list: number[], most: number, gateNm: number): number[] {
  if (list.length <= 3 * most) return list;
  let [topRangeNm, topMeanNm] = [0, 0];
  for (let i = 0; i < list.length; i += 3) {
    topRangeNm = Math.max(topRangeNm, list[i]);
    topMeanNm = Math.max(topMeanNm, Math.abs(list[i + 1]));
  }
  const [rangeWidth, meanWidth] = [widthToHold(topRangeNm, CLASSES), widthToHold(topMeanNm, CLASSES / 2)];
  const cells: number[] = [];
  for (let i = 0; i < list.length; i += 3) {
    const range = list[i];
    const row = Math.floor(range / rangeWidth);
    const weight = list[i + 2] * (range * range) * (range * range) * range;
    // Rows within the gate count down from −1, so they never merge with those beyond it.
    cells.push(
      range > gateNm ? row : -1 - row,
      Math.floor(list[i + 1] / meanWidth),
      weight,
      weight * list[i + 1],
      list[i + 2],
    );
  }
  mergeCells(cells, CELL);
  // The range counts with its fifth power and the mean hardly at all, so the mean gives way first.
  for (let round = 0; cells.length > CELL * Math.max(6, most); round++) {
    if (round % 3 === 2) mergeCells(cells, CELL, 2, 1);
    else mergeCells(cells, CELL, 1, 2);
  }
  const few: number[] = [];
  for (let at = 0; at < cells.length; at += CELL)
    few.push((cells[at + 2] / cells[at + 4]) ** 0.2, cells[at + 3] / cells[at + 2] || 0, cells[at + 4]);
  return few;
}
