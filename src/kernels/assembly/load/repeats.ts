import { TORQUE } from './block';

let smallest: f64 = 0;

/** Of the steps that `skipChanges` has just passed. */
export function smallestStep(): f64 {
  return smallest;
}

/** The first sample that repeats the one before it, or `to`. `from` is at least 1. */
export function skipChanges(from: usize, to: usize): usize {
  const zero = f64x2.splat(0);
  let least = f64x2.splat(Infinity);
  let i = from;
  for (; i + 4 <= to; i += 4) {
    const first = f64x2.abs(f64x2.sub(v128.load(i * 8, TORQUE), v128.load(i * 8, TORQUE - 8)));
    const second = f64x2.abs(f64x2.sub(v128.load(i * 8, TORQUE + 16), v128.load(i * 8, TORQUE + 8)));
    const steps = f64x2.pmin(first, second);
    if (v128.any_true(f64x2.eq(steps, zero))) break;
    least = f64x2.pmin(least, steps);
  }
  smallest = min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1));
  for (; i < to; i++) {
    const step = abs(load<f64>(i * 8, TORQUE) - load<f64>(i * 8, TORQUE - 8));
    if (step === 0) break;
    if (step < smallest) smallest = step;
  }
  return i;
}
