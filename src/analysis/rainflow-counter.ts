import type { RainflowCounterState } from '../messages/saved-state.js';

/** Streaming four-point rainflow counting (ISO 12110-2), which gives the ranges of ASTM E1049. */

export interface Cycle {
  fromNm: number;
  toNm: number;
  /** 1 or 0.5 */
  count: number;
}

/** The cycles that one block closed. Lent like a block. */
export interface ClosedCycles {
  length: number;
  fromNm: Float64Array;
  toNm: Float64Array;
  /** 1, or 0.5 for a half cycle that left a full residue. */
  count: Float64Array;
  /** The sample of the block at which the cycle closed. */
  sample: Uint32Array;
}

/**
 * Only a signal that swells or dies away for this many reversals on end fills the residue. Its oldest range then
 * counts as a half cycle, which is what it would have counted as in the residue.
 */
export const MAX_RESIDUE = 1024;

const FIRST_ROOM = 16;

function closedCycles(room: number): ClosedCycles {
  const column = (): Float64Array => new Float64Array(room);
  return { length: 0, fromNm: column(), toNm: column(), count: column(), sample: new Uint32Array(room) };
}

function doubled(full: ClosedCycles): ClosedCycles {
  const roomier = closedCycles(2 * full.length);
  roomier.length = full.length;
  for (const column of ['fromNm', 'toNm', 'count', 'sample'] as const) roomier[column].set(full[column]);
  return roomier;
}

export class RainflowCounter {
  private closed = closedCycles(FIRST_ROOM);
  /** Confirmed reversals that have closed no cycle yet. */
  private readonly residue = new Float64Array(MAX_RESIDUE + 1);
  private depth = 0;
  /** The furthest point since the last reversal. It becomes one when the signal comes back by more than the gate. */
  private extreme = Number.NaN;
  /** +1 rising, −1 falling, 0 while the signal has stayed within one gate of its start. */
  private direction = 0;

  /** Ranges of `gateNm` or less are not counted; 0 counts every reversal. */
  constructor(public gateNm: number) {}

  add(torqueNm: Float64Array, count: number): ClosedCycles {
    this.closed.length = 0;
    let i = this.direction === 0 ? this.findDirection(torqueNm, count) : 0;
    const gate = this.gateNm;
    let { extreme, direction } = this;
    while (i < count) {
      let value = 0;
      if (direction > 0) {
        for (; i < count; i++) {
          value = torqueNm[i];
          if (value > extreme) extreme = value;
          else if (extreme - value > gate) break;
        }
      } else {
        for (; i < count; i++) {
          value = torqueNm[i];
          if (value < extreme) extreme = value;
          else if (value - extreme > gate) break;
        }
      }
      if (i === count) break;
      this.reverseAt(extreme, i++);
      extreme = value;
      direction = -direction;
    }
    this.extreme = extreme;
    this.direction = direction;
    return this.closed;
  }

  /** What would be counted if the signal ended here: the cycles that its last point closes, and the residue as halves. */
  openCycles(): Cycle[] {
    if (this.direction === 0) return [];
    const cycles: Cycle[] = [];
    const points = Array.from(this.residue.subarray(0, this.depth));
    while (points.length >= 3) {
      const [a, b, c] = points.slice(-3);
      if (!encloses(a, b, c, this.extreme)) break;
      cycles.push({ fromNm: b, toNm: c, count: 1 });
      points.length -= 2;
    }
    points.push(this.extreme);
    for (let i = 1; i < points.length; i++) cycles.push({ fromNm: points[i - 1], toNm: points[i], count: 0.5 });
    return cycles;
  }

  save(): RainflowCounterState {
    const extreme = Number.isNaN(this.extreme) ? null : this.extreme;
    return { residue: Array.from(this.residue.subarray(0, this.depth)), extreme, direction: this.direction };
  }

  restore({ residue, extreme, direction }: RainflowCounterState): void {
    this.residue.set(residue);
    this.depth = residue.length;
    this.extreme = extreme ?? Number.NaN;
    this.direction = direction;
  }

  /** Until the signal spans more than the gate, `residue[0]` is its lowest value and `extreme` its highest. */
  private findDirection(torqueNm: Float64Array, count: number): number {
    for (let i = 0; i < count; i++) {
      const value = torqueNm[i];
      const low = this.depth === 0 ? value : Math.min(this.residue[0], value);
      const high = this.depth === 0 ? value : Math.max(this.extreme, value);
      this.depth = 1;
      if (high - low > this.gateNm) this.direction = value === high ? 1 : -1;
      this.residue[0] = this.direction < 0 ? high : low;
      this.extreme = this.direction < 0 ? low : high;
      if (this.direction !== 0) return i + 1;
    }
    return count;
  }

  private reverseAt(point: number, sample: number): void {
    const { residue } = this;
    let { depth } = this;
    while (depth >= 3 && encloses(residue[depth - 3], residue[depth - 2], residue[depth - 1], point)) {
      this.close(residue[depth - 2], residue[depth - 1], 1, sample);
      depth -= 2;
    }
    residue[depth++] = point;
    if (depth > MAX_RESIDUE) {
      this.close(residue[0], residue[1], 0.5, sample);
      residue.copyWithin(0, 1, depth--);
    }
    this.depth = depth;
  }

  private close(fromNm: number, toNm: number, count: number, sample: number): void {
    if (this.closed.length === this.closed.count.length) this.closed = doubled(this.closed);
    const { closed } = this;
    const at = closed.length++;
    closed.fromNm[at] = fromNm;
    closed.toNm[at] = toNm;
    closed.count[at] = count;
    closed.sample[at] = sample;
  }
}

/** Whether b–c lies within a–d, for four alternating reversals. */
function encloses(a: number, b: number, c: number, d: number): boolean {
  return b > c ? c >= a && d >= b : c <= a && d <= b;
}
