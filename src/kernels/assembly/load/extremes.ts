// The extremes of every 8 samples are found once, and those of any span from them. A vector of ends holds the highest
// value and the negated lowest. pmax keeps its first operand when the second is NaN, so unknown speeds drop out.
import { ROOM } from './block';

const RUN: i32 = 8;

export const TORQUE_ENDS: usize = memory.data((ROOM / RUN) * 16, 16);
export const SPEED_ENDS: usize = memory.data((ROOM / RUN) * 16, 16);

/** Of the whole runs only. */
export function findEnds(column: usize, ends: usize, count: usize): void {
  // A constant vector would be built anew in each round.
  const none = f64x2.splat(-Infinity * f64(count));
  const negatedNone = f64x2.neg(none);
  for (let at = column, end = column + (count / RUN) * RUN * 8; at < end; at += RUN * 8, ends += 16) {
    const a = v128.load(at);
    const b = v128.load(at, 16);
    const c = v128.load(at, 32);
    const d = v128.load(at, 48);
    const highs = f64x2.pmax(f64x2.pmax(f64x2.pmax(f64x2.pmax(none, a), b), c), d);
    const lows = f64x2.neg(f64x2.pmin(f64x2.pmin(f64x2.pmin(f64x2.pmin(negatedNone, a), b), c), d));
    v128.store(ends, f64x2.pmax(v128.shuffle<f64>(highs, lows, 0, 2), v128.shuffle<f64>(highs, lows, 1, 3)));
  }
}

function endsOf(column: usize, sample: usize): v128 {
  const value = load<f64>(column + sample * 8);
  return f64x2(value, -value);
}

/** Widens the ends at `span` to hold these samples. */
export function widen(span: usize, column: usize, ends: usize, from: usize, to: usize): void {
  let widest = v128.load(span);
  let i = from;
  for (; i < to && i % RUN !== 0; i++) widest = f64x2.pmax(widest, inline.always(endsOf(column, i)));
  for (; i + RUN <= to; i += RUN) widest = f64x2.pmax(widest, v128.load(ends + (i / RUN) * 16));
  for (; i < to; i++) widest = f64x2.pmax(widest, inline.always(endsOf(column, i)));
  v128.store(span, widest);
}
