// One pass gives each sample a row of terms. A span adds up rows in their order, two sums to an instruction, so it
// comes to the very same bits wherever a block ends.
import { HOLD, NOISE, ROOM, SPEED, TORQUE } from './block';
import { findEnds, SPEED_ENDS, TORQUE_ENDS, widen } from './extremes';

const ROW: i32 = 7 * 16;
const ROWS: usize = memory.data((ROOM + 1) * ROW, 16);
/** The sums in the order of a row; then the highest and the negated lowest torque, and the same of the speed. */
export const SPAN: usize = memory.data(ROW + 32, 16);

/** Each vector holds one term of two samples. */
function storeTerms(at: usize, first: v128, second: v128): void {
  v128.store(at, v128.shuffle<f64>(first, second, 0, 2));
  v128.store(at, v128.shuffle<f64>(first, second, 1, 3), ROW);
}

/** `duties` is the column of the exponent 10/3. */
export function makeTerms(count: usize, duties: usize): void {
  findEnds(TORQUE, TORQUE_ENDS, count);
  findEnds(SPEED, SPEED_ENDS, count);
  const zero = f64x2.splat(0);
  for (let i: usize = 0, row = ROWS; i < count; i += 2, row += 2 * ROW) {
    const torque = v128.load(i * 8, TORQUE);
    const hold = v128.load(i * 8, HOLD);
    const reading = v128.load(i * 8, SPEED);
    const isKnown = f64x2.eq(reading, reading);
    const speed = v128.and(reading, isKnown);
    const runs = v128.andnot(f64x2.ne(speed, zero), v128.load(i * 8, NOISE));
    const knownS = v128.and(hold, isKnown);
    const impulse = f64x2.mul(torque, hold);
    const turning = f64x2.mul(speed, hold);
    inline.always(storeTerms(row, hold, hold));
    inline.always(storeTerms(row + 16, torque, impulse));
    inline.always(storeTerms(row + 32, f64x2.abs(impulse), f64x2.mul(f64x2.mul(torque, torque), hold)));
    inline.always(storeTerms(row + 48, knownS, v128.and(hold, runs)));
    inline.always(storeTerms(row + 64, v128.andnot(hold, isKnown), v128.andnot(knownS, runs)));
    inline.always(storeTerms(row + 80, turning, f64x2.abs(turning)));
    inline.always(storeTerms(row + 96, f64x2.mul(torque, turning), v128.load(duties + i * 8)));
  }
}

/** Adds samples to SPAN until its first sum has reached `fullS`. Returns the first that it left. */
export function addUp(from: usize, to: usize, fullS: f64): usize {
  let times = v128.load(SPAN);
  let torques = v128.load(SPAN, 16);
  let sizes = v128.load(SPAN, 32);
  let known = v128.load(SPAN, 48);
  let unknown = v128.load(SPAN, 64);
  let turns = v128.load(SPAN, 80);
  let works = v128.load(SPAN, 96);
  let row = ROWS + from * ROW;
  const end = ROWS + to * ROW;
  for (; row < end; row += ROW) {
    if (f64x2.extract_lane(times, 0) >= fullS) break;
    times = f64x2.add(times, v128.load(row));
    torques = f64x2.add(torques, v128.load(row, 16));
    sizes = f64x2.add(sizes, v128.load(row, 32));
    known = f64x2.add(known, v128.load(row, 48));
    unknown = f64x2.add(unknown, v128.load(row, 64));
    turns = f64x2.add(turns, v128.load(row, 80));
    works = f64x2.add(works, v128.load(row, 96));
  }
  v128.store(SPAN, times);
  v128.store(SPAN, torques, 16);
  v128.store(SPAN, sizes, 32);
  v128.store(SPAN, known, 48);
  v128.store(SPAN, unknown, 64);
  v128.store(SPAN, turns, 80);
  v128.store(SPAN, works, 96);
  const next = (row - ROWS) / ROW;
  widen(SPAN + ROW, TORQUE, TORQUE_ENDS, from, next);
  widen(SPAN + ROW + 16, SPEED, SPEED_ENDS, from, next);
  return next;
}

/** Adds only the time with a known speed and the running time, to their places in SPAN. */
export function addRunning(from: usize, to: usize): void {
  let known = v128.load(SPAN, 48);
  let row = ROWS + 48 + from * ROW;
  const end = ROWS + 48 + to * ROW;
  for (; row < end; row += ROW) known = f64x2.add(known, v128.load(row));
  v128.store(SPAN, known, 48);
}
