import { extremesOf } from '../../kernels/columns.js';
import type { Row } from '../../messages/saved-state.js';

/** A spike is known this many samples after its last one. */
export const SPIKE_DELAY = 2;
/** So many steps before a spike show how restless the signal is. */
const CALM_STEPS = 24;
const HISTORY = CALM_STEPS + 6;
/** A smaller jump than this share of the lowest peak rating changes no verdict. */
const LEAST_SHARE = 0.1;
/** A spike is this many times the spread of its four neighbours, and this many times most steps before it. */
const BEYOND_NEIGHBOURS = 4;
const BEYOND_STEPS = 10;

/** All finders work in this one array, one at a time. */
let shared = new Float64Array(HISTORY + 1024);

/** `confirmedAt` is the index of the sample that proves it, `SPIKE_DELAY` after the last of `valuesNm`. */
type OnSpike = (confirmedAt: number, valuesNm: number[], baseNm: number) => void;

/**
 * Finds one or two samples that stand far from neighbours which agree with each other. A shaft that has really taken
 * such a blow rings afterwards, so its next samples do not agree with those before.
 */
export class SpikeFinder {
  private readonly history = new Float64Array(HISTORY).fill(Number.NaN);
  /** The smallest step so far, which is one count of a converter. It sets the scale where no rating does. */
  private quantumNm = Number.MAX_VALUE;

  constructor(private readonly ratingNm: number | null) {}

  scan(torqueNm: Float64Array, from: number, to: number, onSpike: OnSpike): void {
    const leastNm = LEAST_SHARE * (this.ratingNm ?? 0);
    if (leastNm > 0 && to - from >= HISTORY && this.rangeWith(torqueNm, from, to) <= leastNm) {
      this.history.set(torqueNm.subarray(to - HISTORY, to));
      return;
    }
    const end = HISTORY + to - from;
    if (shared.length < end) shared = new Float64Array(end);
    const values = shared;
    values.set(this.history);
    values.set(torqueNm.subarray(from, to), HISTORY);
    const shareOfLevel = this.ratingNm === null ? 0.5 : 0;
    let { quantumNm } = this;
    for (let i = HISTORY; i < end; i++) {
      // With a rating, this short loop passes over nearly every sample.
      if (leastNm > 0) while (i < end - 1 && Math.abs(values[i - 2] - values[i - 1]) <= leastNm) i++;
      const after = values[i - 1];
      const fallNm = Math.abs(values[i - 2] - after);
      if (fallNm < quantumNm && fallNm > 0) quantumNm = fallNm;
      if (!(fallNm > leastNm + shareOfLevel * Math.abs(after))) continue;
      const floorNm = leastNm || Math.min(20 * quantumNm, 5 * Math.abs(after) || Number.MAX_VALUE);
      if (!(fallNm > BEYOND_NEIGHBOURS * Math.abs(values[i] - after))) continue;
      const length = isSpike(values, i, 1, floorNm) ? 1 : isSpike(values, i, 2, floorNm) ? 2 : 0;
      if (length > 0) onSpike(from + i - HISTORY, Array.from(values.subarray(i - 1 - length, i - 1)), after);
    }
    this.quantumNm = quantumNm;
    this.history.set(values.subarray(end - HISTORY, end));
  }

  save(): Row {
    return [this.quantumNm, ...this.history].map((value) => (Number.isNaN(value) ? null : value));
  }

  restore([quantumNm, ...history]: Row): void {
    this.quantumNm = quantumNm ?? Number.MAX_VALUE;
    this.history.set(history.slice(0, HISTORY).map((value) => value ?? Number.NaN));
  }

  /** No step that `scan` would look at is larger. */
  private rangeWith(torqueNm: Float64Array, from: number, to: number): number {
    const { min, max } = extremesOf(torqueNm, from, to);
    const earlier = this.history[HISTORY - 2];
    const last = this.history[HISTORY - 1];
    return Math.max(max, earlier, last) - Math.min(min, earlier, last);
  }
}

function isSpike(values: Float64Array, confirmedAt: number, length: number, floorNm: number): boolean {
  const before = confirmedAt - SPIKE_DELAY - length;
  const low = Math.min(values[before - 1], values[before], values[confirmedAt - 1], values[confirmedAt]);
  const high = Math.max(values[before - 1], values[before], values[confirmedAt - 1], values[confirmedAt]);
  const [first, last] = [values[before + 1], values[before + length]];
  const heightNm = Math.min(Math.max(first - high, low - first), Math.max(last - high, low - last));
  if (!(heightNm > floorNm && heightNm > BEYOND_NEIGHBOURS * (high - low))) return false;
  let [loud, calm] = [0, 0];
  for (let i = before; i > before - CALM_STEPS; i--) {
    const stepNm = BEYOND_STEPS * Math.abs(values[i] - values[i - 1]);
    if (stepNm > heightNm) loud++;
    else if (stepNm >= 0) calm++;
  }
  return calm >= Math.max(3, 3 * loud);
}
