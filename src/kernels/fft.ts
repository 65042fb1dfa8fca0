import { Kernel } from './kernel.js';

interface Functions {
  transform(data: number, spare: number, points: number, roots: number): number;
  weigh(samples: number, count: number, window: number, to: number): void;
  realPowers(transformed: number, points: number, halfRoots: number, lines: number, to: number): void;
}

/** Addresses, for transforms of one length. */
interface Plan {
  data: number;
  spare: number;
  roots: number;
}

let loaded: Kernel<Functions> | undefined;
const plans = new Map<number, Plan>();

function kernel(): Kernel<Functions> {
  loaded ??= new Kernel('fft');
  return loaded;
}

/** The address of exp(-2πik / turn) for k below `count`. */
function reserveRoots(turn: number, count: number): number {
  const address = kernel().reserve(16 * count);
  const { f64 } = kernel();
  for (let k = 0; k < count; k++) {
    f64[address / 8 + 2 * k] = Math.cos((2 * Math.PI * k) / turn);
    f64[address / 8 + 2 * k + 1] = -Math.sin((2 * Math.PI * k) / turn);
  }
  return address;
}

function planFor(points: number): Plan {
  let plan = plans.get(points);
  if (!plan) {
    if (!(points >= 1 && Number.isInteger(Math.log2(points))))
      throw new RangeError(`An FFT takes a power of two of points, not ${points}`);
    const roots = reserveRoots(points, Math.ceil(0.75 * points));
    plan = { data: kernel().reserve(16 * points), spare: kernel().reserve(16 * points), roots };
    plans.set(points, plan);
  }
  return plan;
}

/**
 * Replaces complex numbers, each a real and an imaginary part, by their discrete Fourier transform, unscaled. Their
 * count is a power of two. For the inverse, negate the imaginary parts before and after, and divide by the count.
 */
export function fft(complex: Float64Array): void {
  const points = complex.length / 2;
  const { data, spare, roots } = planFor(points);
  const { f64, call } = kernel();
  f64.set(complex, data / 8);
  const result = call.transform(data, spare, points, roots) / 8;
  complex.set(f64.subarray(result, result + complex.length));
}

/** The spectrum of real samples under one window. Its memory is never given back: make one for each size, and keep it. */
export class PowerSpectrum {
  private readonly size: number;
  private readonly plan: Plan;
  private readonly halfRoots: number;
  private readonly window: number;

  /** The window's length is a power of two. */
  constructor(window: Float64Array) {
    this.size = window.length;
    this.plan = planFor(this.size / 2);
    this.halfRoots = reserveRoots(this.size, this.size / 2 + 1);
    this.window = kernel().reserve(window.byteLength);
    kernel().f64.set(window, this.window / 8);
  }

  /** The squared magnitudes of the first lines, of the samples less their mean. Lent until the next use of this file. */
  of(samples: Float32Array, lines: number): Float64Array {
    const { size } = this;
    if (lines > size / 2 + 1 || samples.length < size)
      throw new RangeError(`${samples.length} samples under a window of ${size} do not give ${lines} lines`);
    const { data, spare, roots } = this.plan;
    const { f32, f64, call } = kernel();
    f32.set(samples.subarray(0, size), spare / 4);
    call.weigh(spare, size, this.window, data);
    const transformed = call.transform(data, spare, size / 2, roots);
    const powers = transformed === data ? spare : data;
    call.realPowers(transformed, size / 2, this.halfRoots, lines, powers);
    return f64.subarray(powers / 8, powers / 8 + lines);
  }
}
