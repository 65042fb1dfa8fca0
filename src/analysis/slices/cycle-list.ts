/** The cycles of a slice: range, mean and count in turn. */
import { widthToHold } from '../class-axis.js';
import type { Cycle } from '../rainflow-counter.js';

const CLASSES = 64;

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
  let few = list;
  let [rangeWidth, meanWidth] = [widthToHold(topRangeNm, CLASSES), widthToHold(topMeanNm, CLASSES / 2)];
  // The range counts with its fifth power and the mean hardly at all, so the mean gives way first.
  for (let round = 0; few.length > 3 * Math.max(6, most); round++) {
    few = merged(few, rangeWidth, meanWidth, gateNm);
    if (round % 3 === 2) rangeWidth *= 2;
    else meanWidth *= 2;
  }
  return few;
}

function merged(list: number[], rangeWidth: number, meanWidth: number, gateNm: number): number[] {
  const places = new Map<number, number>();
  const sums: number[] = [];
  for (let i = 0; i < list.length; i += 3) {
    const [range, mean, count] = [list[i], list[i + 1], list[i + 2]];
    const key = 2 * (Math.floor(mean / meanWidth) * CLASSES + Math.floor(range / rangeWidth)) + Number(range > gateNm);
    let at = places.get(key);
    if (at === undefined) {
      at = sums.push(0, 0, 0) - 3;
      places.set(key, at);
    }
    const weight = count * (range * range) * (range * range) * range;
    sums[at] += weight;
    sums[at + 1] += weight * mean;
    sums[at + 2] += count;
  }
  for (let at = 0; at < sums.length; at += 3) {
    sums[at + 1] = sums[at + 1] / sums[at] || 0;
    sums[at] = (sums[at] / sums[at + 2]) ** 0.2;
  }
  return sums;
}
