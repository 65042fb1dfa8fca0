// Plain work on one column of numbers. Each function reads at IN, and writes at OUT or into RESULT.

export const ROOM: i32 = 2048;
export const IN: usize = memory.data(8 * ROOM + 32, 16);
export const OUT: usize = memory.data(8 * ROOM + 32, 16);
export const RESULT: usize = memory.data(16, 16);

/** Repeats the last number up to a multiple of four, so that no loop needs a tail. */
function pad(count: usize): void {
  const last = v128.load64_splat(IN + count * 8 - 8);
  v128.store(IN + count * 8, last);
  v128.store(IN + count * 8, last, 16);
}

/** RESULT takes the lowest and the highest, NaN aside. Returns whether there was no NaN. */
export function extremes(count: usize): bool {
  pad(count);
  let lows = f64x2.splat(Infinity);
  let highs = f64x2.splat(-Infinity);
  let otherLows = lows;
  let otherHighs = highs;
  let unknown = i64x2.splat(0);
  for (let at: usize = 0; at < count * 8; at += 32) {
    const first = v128.load(at, IN);
    const second = v128.load(at, IN + 16);
    // pmin and pmax keep their first operand when the second is NaN.
    lows = f64x2.pmin(lows, first);
    highs = f64x2.pmax(highs, first);
    otherLows = f64x2.pmin(otherLows, second);
    otherHighs = f64x2.pmax(otherHighs, second);
    unknown = v128.or(unknown, v128.or(f64x2.ne(first, first), f64x2.ne(second, second)));
  }
  lows = f64x2.pmin(lows, otherLows);
  highs = f64x2.pmax(highs, otherHighs);
  store<f64>(RESULT, min(f64x2.extract_lane(lows, 0), f64x2.extract_lane(lows, 1)));
  store<f64>(RESULT, max(f64x2.extract_lane(highs, 0), f64x2.extract_lane(highs, 1)), 8);
  return !v128.any_true(unknown);
}

/**
 * OUT takes (IN · gain + offset − zero) · factor, and 0 where IN · gain + offset is within `deadband` of 0.
 * Returns whether every IN · gain + offset lay between `low` and `high`.
 */
export function calibrate(
  count: usize,
  gain: f64,
  offset: f64,
  low: f64,
  high: f64,
  deadband: f64,
  zero: f64,
  factor: f64,
): bool {
  pad(count);
  let within = i64x2.splat(-1);
  for (let at: usize = 0; at < count * 8; at += 16) {
    const value = f64x2.add(f64x2.mul(v128.load(at, IN), f64x2.splat(gain)), f64x2.splat(offset));
    within = v128.and(within, v128.and(f64x2.gt(value, f64x2.splat(low)), f64x2.lt(value, f64x2.splat(high))));
    const result = f64x2.mul(f64x2.sub(value, f64x2.splat(zero)), f64x2.splat(factor));
    v128.store(at, v128.and(result, f64x2.gt(f64x2.abs(value), f64x2.splat(deadband))), OUT);
  }
  return i64x2.all_true(within);
}

/** Whether the first `count` bytes of IN are all 0. */
export function isZero(count: usize): bool {
  v128.store(IN + count, i64x2.splat(0));
  let bits = i64x2.splat(0);
  for (let at: usize = 0; at < count; at += 16) bits = v128.or(bits, v128.load(at, IN));
  return !v128.any_true(bits);
}

/** OUT takes IN − origin, as single floats. */
export function narrow(count: usize, origin: f64): void {
  for (let at: usize = 0; at < count * 4; at += 8) {
    const singles = f32x4.demote_f64x2_zero(f64x2.sub(v128.load(at * 2, IN), f64x2.splat(origin)));
    v128.store64_lane(OUT + at, singles, 0);
  }
}

/**
 * Adds IN to the two-part total in RESULT, by Knuth's two-sum. OUT takes the total before each term, plus `offset`.
 */
export function runningTotal(count: usize, offset: f64): void {
  let high = load<f64>(RESULT);
  let low = load<f64>(RESULT, 8);
  for (let at: usize = 0; at < count * 8; at += 8) {
    store<f64>(at, high + low + offset, OUT);
    const term = load<f64>(at, IN);
    const next = high + term;
    const taken = next - high;
    low += high - (next - taken) + (term - taken);
    high = next;
  }
  store<f64>(RESULT, high);
  store<f64>(RESULT, low, 8);
}

/**
 * IN holds little-endian integers of `width` 2 or 4. OUT takes each times `times`, divided by `over`.
 * Returns whether all are smaller in size than `limit`.
 */
export function scaleIntegers(count: usize, width: usize, times: f64, over: f64, limit: i32): bool {
  v128.store(IN + count * width, i64x2.splat(0));
  let largest = i32x4.splat(0);
  for (let i: usize = 0; i < count; i += 4) {
    const integers = width === 2 ? v128.load16x4_s(i * 2, IN) : v128.load(i * 4, IN);
    // Unsigned, since the lowest integer is its own absolute value.
    largest = i32x4.max_u(largest, i32x4.abs(integers));
    const first = f64x2.convert_low_i32x4_s(integers);
    const second = f64x2.convert_low_i32x4_s(v128.shuffle<i32>(integers, integers, 2, 3, 2, 3));
    v128.store(i * 8, f64x2.div(f64x2.mul(first, f64x2.splat(times)), f64x2.splat(over)), OUT);
    v128.store(i * 8, f64x2.div(f64x2.mul(second, f64x2.splat(times)), f64x2.splat(over)), OUT + 16);
  }
  return i32x4.all_true(i32x4.lt_u(largest, i32x4.splat(limit)));
}

/** OUT takes the places where IN is not 0. Returns how many there are. */
export function placesInUse(count: usize): usize {
  let found: usize = 0;
  for (let i: usize = 0; i < count; i += 4) {
    if (!v128.any_true(v128.or(v128.load(i * 8, IN), v128.load(i * 8, IN + 16)))) continue;
    for (let place = i; place < min(count, i + 4); place++)
      if (load<f64>(place * 8, IN) !== 0) store<f64>(found++ * 8, f64(place), OUT);
  }
  return found;
}
