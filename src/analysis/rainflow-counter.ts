import { extremesOf } from '../kernels/columns.js';
import { type ClosedCycles, countCycles, noCycles, type Reversals } from '../kernels/rainflow.js';
import type { RainflowCounterState } from '../messages/saved-state.js';

/** Streaming four-point rainflow counting (ISO 12110-2), which gives the ranges of ASTM E1049. */

export interface Cycle {
  fromNm: number;
  toNm: number;
  /** 1 or 0.5 */
  count: number;
}

export type { ClosedCycles };

/**
 * Only a signal that swells or dies away for this many reversals on end fills the residue. Its oldest range then
 * counts as a half cycle, which is what it would have counted as in the residue.
 */
export const MAX_RESIDUE = 1024;

/** Shared until a counter closes its first cycle, since many never do. */
const NONE = noCycles();

export class RainflowCounter {
  private closed = NONE;
  private readonly open: Reversals = { residue: [], extreme: Number.NaN, direction: 0 };

  /** Ranges of `gateNm` or less are not counted; 0 counts every reversal. */
  constructor(public gateNm: number) {}

  add(torqueNm: Float64Array, count: number): ClosedCycles {
    const from = this.open.direction === 0 ? this.findDirection(torqueNm, count) : 0;
    if (from === count) return NONE;
    this.closed = countCycles(torqueNm, from, count, this.gateNm, this.open, this.closed);
    return this.closed;
  }

  /** What would be counted if the signal ended here: the cycles that its last point closes, and the residue as halves. */
  openCycles(): Cycle[] {
    const { residue, extreme, direction } = this.open;
    if (direction === 0) return [];
    const cycles: Cycle[] = [];
    const points = [...residue];
    while (points.length >= 3) {
      const [a, b, c] = points.slice(-3);
      if (!encloses(a, b, c, extreme)) break;
      cycles.push({ fromNm: b, toNm: c, count: 1 });
      points.length -= 2;
    }
    points.push(extreme);
    for (let i = 1; i < points.length; i++) cycles.push({ fromNm: points[i - 1], toNm: points[i], count: 0.5 });
    return cycles;
  }

  save(): RainflowCounterState {
    const { residue, extreme, direction } = this.open;
    return { residue: [...residue], extreme: Number.isNaN(extreme) ? null : extreme, direction };
  }

  restore({ residue, extreme, direction }: RainflowCounterState): void {
    this.open.residue = [...residue];
    this.open.extreme = extreme ?? Number.NaN;
    this.open.direction = direction;
  }

  /** Until the signal spans more than the gate, `residue[0]` is its lowest value and `extreme` its highest. */
  private findDirection(torqueNm: Float64Array, count: number): number {
    if (count === 0) return 0;
    const { open, gateNm } = this;
    const hasBegun = open.residue.length > 0;
    const { min, max } = extremesOf(torqueNm, 0, count);
    let low = hasBegun ? open.residue[0] : torqueNm[0];
    let high = hasBegun ? open.extreme : torqueNm[0];
    const staysWithin = Math.max(high, max) - Math.min(low, min) <= gateNm;
    if (staysWithin) [low, high] = [Math.min(low, min), Math.max(high, max)];
    let i = staysWithin ? count : 0;
    for (; i < count && open.direction === 0; i++) {
      low = Math.min(low, torqueNm[i]);
      high = Math.max(high, torqueNm[i]);
      if (high - low > gateNm) open.direction = torqueNm[i] === high ? 1 : -1;
    }
    open.residue[0] = open.direction < 0 ? high : low;
    open.extreme = open.direction < 0 ? low : high;
    return i;
  }
}

/** Whether b–c lies within a–d, for four alternating reversals. */
function encloses(a: number, b: number, c: number, d: number): boolean {
  return b > c ? c >= a && d >= b : c <= a && d <= b;
}
