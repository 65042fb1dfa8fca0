import FFT from 'fft.js';

/** The flat-top window of D'Antona and Ferrero, as in scipy and MATLAB: a sine reads within 0.1 % wherever it falls. */
const FLAT_TOP = [0.21557895, -0.41663158, 0.277263158, -0.083578947, 0.006947368];

/** The squares of the lines of one sine add up to this many times its squared amplitude. */
export const NOISE_BANDWIDTH_LINES =
  FLAT_TOP.reduce((sum, term, k) => sum + (k === 0 ? term ** 2 : term ** 2 / 2), 0) / FLAT_TOP[0] ** 2;

interface Plan {
  fft: FFT;
  window: Float64Array;
  input: Float64Array;
  output: Float64Array;
}

/** One for each size, shared by all drives. */
const plans = new Map<number, Plan>();

function planFor(size: number): Plan {
  let plan = plans.get(size);
  if (!plan) {
    // Scaled so that a line's magnitude is the amplitude of a sine.
    const weight = (i: number): number =>
      FLAT_TOP.reduce((sum, term, k) => sum + term * Math.cos((2 * Math.PI * k * i) / size), 0) *
      (2 / (size * FLAT_TOP[0]));
    const window = Float64Array.from({ length: size }, (_, i) => weight(i));
    plan = { fft: new FFT(size), window, input: new Float64Array(size), output: new Float64Array(2 * size) };
    plans.set(size, plan);
  }
  return plan;
}

// Each long loop has a function of its own, which V8 then compiles whole.
function meanOf(samples: Float32Array, size: number): number {
  let sum = 0;
  for (let i = 0; i < size; i++) sum += samples[i];
  return sum / size;
}

function weigh(samples: Float32Array, mean: number, window: Float64Array, into: Float64Array): void {
  for (let i = 0; i < window.length; i++) into[i] = (samples[i] - mean) * window[i];
}

function square(complex: Float64Array, lines: number, into: Float64Array): void {
  for (let line = 0; line < lines; line++) {
    const real = complex[2 * line];
    const imaginary = complex[2 * line + 1];
    into[line] = real * real + imaginary * imaginary;
  }
}

/**
 * The squared amplitudes of the first `lines` lines of `size` samples, less their mean. `size` is a power of two.
 * The result is lent until the next call.
 */
export function periodogram(samples: Float32Array, size: number, lines: number): Float64Array {
  const { fft, window, input, output } = planFor(size);
  weigh(samples, meanOf(samples, size), window, input);
  fft.realTransform(output, input);
  square(output, lines, input);
  // The line at zero has no mirror image to be added to it.
  input[0] /= 4;
  return input.subarray(0, lines);
}
