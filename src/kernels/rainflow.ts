import { Kernel } from './kernel.js';

type Constants = 'ROOM' | 'MAX_RESIDUE' | 'MOST_CYCLES' | 'SAMPLES' | 'RESIDUE' | 'STATE';

interface Functions extends Record<Constants | 'FROM' | 'TO' | 'COUNT' | 'SAMPLE', number> {
  countCycles(count: number, gate: number, first: number): number;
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

/** What the counting has left open. */
export interface Reversals {
  /** Confirmed reversals that have closed no cycle yet. */
  residue: number[];
  /** The furthest point since the last reversal. It becomes one when the signal comes back by more than the gate. */
  extreme: number;
  /** +1 rising, −1 falling, 0 while the signal has stayed within one gate of its start. */
  direction: number;
}

let loaded: Kernel<Functions> | undefined;

export function noCycles(room = 0): ClosedCycles {
  const column = (): Float64Array => new Float64Array(room);
  return { length: 0, fromNm: column(), toNm: column(), count: column(), sample: new Uint32Array(room) };
}

function withRoom(closed: ClosedCycles, length: number): ClosedCycles {
  if (length <= closed.count.length) return closed;
  const roomier = noCycles(Math.max(length, 2 * closed.count.length));
  roomier.length = closed.length;
  for (const column of ['fromNm', 'toNm', 'count', 'sample'] as const) roomier[column].set(closed[column]);
  return roomier;
}

/** Counts on from `open`, which has a direction. The cycles go into `spare`, or into a larger one, which is returned. */
export function countCycles(
  torqueNm: Float64Array,
  from: number,
  to: number,
  gateNm: number,
  open: Reversals,
  spare: ClosedCycles,
): ClosedCycles {
  loaded ??= new Kernel('rainflow');
  const { call, f64, i32 } = loaded;
  const { residue } = open;
  if (residue.length > call.MAX_RESIDUE) throw new RangeError(`A residue of ${residue.length} reversals is too long`);
  const state = call.STATE / 8;
  const first = call.RESIDUE / 8;
  for (let i = 0; i < residue.length; i++) f64[first + i] = residue[i];
  f64[state] = open.extreme;
  f64[state + 1] = open.direction;
  f64[state + 2] = residue.length;
  let closed = spare;
  closed.length = 0;
  for (let at = from; at < to; at += call.ROOM) {
    const count = Math.min(call.ROOM, to - at);
    f64.set(torqueNm.subarray(at, at + count), call.SAMPLES / 8);
    const cycles = call.countCycles(count, gateNm, at);
    if (cycles === 0) continue;
    closed = withRoom(closed, closed.length + cycles);
    closed.fromNm.set(loaded.doubles(call.FROM, cycles), closed.length);
    closed.toNm.set(loaded.doubles(call.TO, cycles), closed.length);
    closed.count.set(loaded.doubles(call.COUNT, cycles), closed.length);
    closed.sample.set(i32.subarray(call.SAMPLE / 4, call.SAMPLE / 4 + cycles), closed.length);
    closed.length += cycles;
  }
  open.extreme = f64[state];
  open.direction = f64[state + 1] | 0;
  const depth = f64[state + 2] | 0;
  for (let i = 0; i < depth; i++) residue[i] = f64[first + i];
  if (residue.length > depth) residue.length = depth;
  return closed;
}
