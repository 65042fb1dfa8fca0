// Stockham's self-sorting FFT in radix 4. One vector is one complex number: (real, imaginary).

const COMPLEX: usize = 16;

/** For the plans. Pages that are never used take no memory. */
export const SPARE: usize = memory.data(6 << 20, 16);

function swapped(z: v128): v128 {
  return v128.shuffle<f64>(z, z, 1, 0);
}

function conjugate(z: v128): v128 {
  return v128.xor(z, f64x2(0, -0.0));
}

function timesI(z: v128): v128 {
  return v128.xor(swapped(z), f64x2(-0.0, 0));
}

/** z times the complex number at `factor`. */
function times(z: v128, factor: usize): v128 {
  return f64x2.add(f64x2.mul(z, v128.load64_splat(factor)), f64x2.mul(timesI(z), v128.load64_splat(factor, 8)));
}

/** z times a factor that is given as (real, real) and (−imaginary, imaginary). */
function turned(z: v128, real: v128, imaginary: v128): v128 {
  return f64x2.add(f64x2.mul(z, real), f64x2.mul(swapped(z), imaginary));
}

/** Splits transforms whose points lie `stride` bytes apart into four each. */
function radix4(from: usize, to: usize, bytes: usize, stride: usize, roots: usize): void {
  const quarter = bytes / 4;
  // The first root is 1. V8 would build a constant vector anew for each use.
  const toI = f64x2(-load<f64>(roots), load<f64>(roots));
  for (let group: usize = 0; group < quarter; group += stride) {
    const real1 = v128.load64_splat(roots + group);
    const real2 = v128.load64_splat(roots + 2 * group);
    const real3 = v128.load64_splat(roots + 3 * group);
    const imaginary1 = f64x2.mul(v128.load64_splat(roots + group, 8), toI);
    const imaginary2 = f64x2.mul(v128.load64_splat(roots + 2 * group, 8), toI);
    const imaginary3 = f64x2.mul(v128.load64_splat(roots + 3 * group, 8), toI);
    let target = to + 4 * group;
    for (let at = from + group, end = at + stride; at < end; at += COMPLEX, target += COMPLEX) {
      const a = v128.load(at);
      const b = v128.load(at + quarter);
      const c = v128.load(at + 2 * quarter);
      const d = v128.load(at + 3 * quarter);
      const evenSum = f64x2.add(a, c);
      const evenDifference = f64x2.sub(a, c);
      const oddSum = f64x2.add(b, d);
      const oddDifference = f64x2.mul(swapped(f64x2.sub(b, d)), toI);
      v128.store(target, f64x2.add(evenSum, oddSum));
      v128.store(target + stride, inline.always(turned(f64x2.sub(evenDifference, oddDifference), real1, imaginary1)));
      v128.store(target + 2 * stride, inline.always(turned(f64x2.sub(evenSum, oddSum), real2, imaginary2)));
      v128.store(
        target + 3 * stride,
        inline.always(turned(f64x2.add(evenDifference, oddDifference), real3, imaginary3)),
      );
    }
  }
}

function radix2(data: usize, half: usize): void {
  for (let at = data; at < data + half; at += COMPLEX) {
    const a = v128.load(at);
    const b = v128.load(at + half);
    v128.store(at, f64x2.add(a, b));
    v128.store(at + half, f64x2.sub(a, b));
  }
}

/**
 * Transforms `points` complex numbers. `roots` holds exp(-2πik / points) for k below 3/4 of `points`.
 * Returns where the result is: at `data` or at `spare`.
 */
export function transform(data: usize, spare: usize, points: usize, roots: usize): usize {
  const bytes = points * COMPLEX;
  let stride = COMPLEX;
  for (; stride <= bytes / 4; stride *= 4) {
    radix4(data, spare, bytes, stride, roots);
    const result = spare;
    spare = data;
    data = result;
  }
  if (stride < bytes) radix2(data, stride);
  return data;
}

/** Writes `count` single floats, less their mean and times the window, as doubles. `count` is even. */
export function weigh(samples: usize, count: usize, window: usize, to: usize): void {
  let sums = f64x2.splat(0);
  for (let at: usize = 0; at < count * 4; at += 8)
    sums = f64x2.add(sums, f64x2.promote_low_f32x4(v128.load64_zero(samples + at)));
  const mean = f64x2.splat((f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1)) / f64(count));
  for (let at: usize = 0; at < count * 4; at += 8) {
    const pair = f64x2.promote_low_f32x4(v128.load64_zero(samples + at));
    v128.store(to + 2 * at, f64x2.mul(f64x2.sub(pair, mean), v128.load(window + 2 * at)));
  }
}

/**
 * The squared magnitudes of the first `lines` lines of a real signal, from the transform of its samples taken in pairs
 * as `points` complex numbers. `halfRoots` holds exp(-πik / points) for k up to `points`.
 */
export function realPowers(transformed: usize, points: usize, halfRoots: usize, lines: usize, to: usize): void {
  for (let line: usize = 0; line < lines; line++) {
    const own = v128.load(transformed + (line & (points - 1)) * COMPLEX);
    const mirrored = conjugate(v128.load(transformed + ((points - line) & (points - 1)) * COMPLEX));
    const odd = inline.always(times(timesI(f64x2.sub(own, mirrored)), halfRoots + line * COMPLEX));
    const doubled = f64x2.sub(f64x2.add(own, mirrored), odd);
    const squares = f64x2.mul(doubled, doubled);
    store<f64>(to + 8 * line, (f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1)) / 4);
  }
}
