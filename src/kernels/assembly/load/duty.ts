// hold · |n| · |M|^p of each sample. The bits of M split it into 2^e · c · (1 + r), where c is the middle of one of 256
// steps between 1 and 2. The powers of 2^e and c come from tables, and that of 1 + r from the binomial series. With
// |r| < 2^-9, the first term left out is below 1e-21 for p = 10/3, 1e-15 up to p = 15 and 3e-13 up to p = 30.
import { COLUMN_BYTES, HOLD, SPEED, TORQUE } from './block';

/** So many exponents have their tables and their column at a time. */
export const EXPONENTS: i32 = 16;

/** One exponent's tables: the series from r¹ to r⁶, the steps, and the octaves by the 11 bits of their exponent. */
const STEPS: i32 = 6 * 8;
const OCTAVES: i32 = STEPS + 256 * 8;
const TABLE_BYTES: i32 = OCTAVES + 2048 * 8;
const TABLES: usize = memory.data(EXPONENTS * TABLE_BYTES, 16);
const DUTIES: usize = memory.data(EXPONENTS * COLUMN_BYTES, 16);

export function tablesAt(place: usize): usize {
  return TABLES + place * TABLE_BYTES;
}

export function dutiesAt(place: usize): usize {
  return DUTIES + place * COLUMN_BYTES;
}

/** 0 where the shaft stands, or its speed is not known. */
function storeDuty(duties: usize, at: usize, power: v128): void {
  const turning = f64x2.mul(f64x2.abs(v128.load(at, SPEED)), v128.load(at, HOLD));
  v128.store(duties + at, v128.and(f64x2.mul(turning, power), f64x2.gt(turning, f64x2.splat(0))));
}

/** V8 would build a constant vector anew for each use, so these are read from memory. */
const MASKS: usize = memory.data<u64>([(1 << 52) - 1, 255 << 44]);
const NUMBERS: usize = memory.data<f64>([1, 1 + 0.5 / 256]);

export function weigh(count: usize, tables: usize, duties: usize): void {
  for (let at: usize = 0; at < count * 8 + 8; at += 8) {
    const topBits = usize(load<u32>(at, TORQUE + 4));
    const octave = load<f64>(tables + ((topBits >> 17) & (2047 * 8)), OCTAVES);
    store<f64>(duties + at, octave * load<f64>(tables + ((topBits >> 9) & (255 * 8)), STEPS));
  }
  const fractionBits = v128.load64_splat(MASKS);
  const stepBits = v128.load64_splat(MASKS, 8);
  const one = v128.load64_splat(NUMBERS);
  const firstMiddle = v128.load64_splat(NUMBERS, 8);
  const c1 = v128.load64_splat(tables);
  const c2 = v128.load64_splat(tables, 8);
  const c3 = v128.load64_splat(tables, 16);
  const c4 = v128.load64_splat(tables, 24);
  const c5 = v128.load64_splat(tables, 32);
  const c6 = v128.load64_splat(tables, 40);
  for (let at: usize = 0; at < count * 8; at += 16) {
    const torque = v128.load(at, TORQUE);
    const middle = v128.or(v128.and(torque, stepBits), firstMiddle);
    const r = f64x2.div(f64x2.sub(v128.or(v128.and(torque, fractionBits), one), middle), middle);
    // Estrin's scheme, whose three parts do not wait for each other.
    const squared = f64x2.mul(r, r);
    const upper = f64x2.add(f64x2.add(c3, f64x2.mul(c4, r)), f64x2.mul(squared, f64x2.add(c5, f64x2.mul(c6, r))));
    const series = f64x2.mul(r, f64x2.add(f64x2.add(c1, f64x2.mul(c2, r)), f64x2.mul(squared, upper)));
    inline.always(storeDuty(duties, at, f64x2.mul(v128.load(duties + at), f64x2.add(series, one))));
  }
}

/** A small whole exponent needs no tables. */
export function weighWhole(count: usize, exponent: i32, duties: usize): void {
  for (let at: usize = 0; at < count * 8; at += 16) {
    const size = f64x2.abs(v128.load(at, TORQUE));
    let power = size;
    for (let factors = 1; factors < exponent; factors++) power = f64x2.mul(power, size);
    inline.always(storeDuty(duties, at, power));
  }
}

export function addDuty(duties: usize, from: usize, to: usize, sum: f64): f64 {
  for (let at = duties + from * 8; at < duties + to * 8; at += 8) sum += load<f64>(at);
  return sum;
}
