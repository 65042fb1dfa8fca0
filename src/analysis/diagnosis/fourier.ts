import { fft } from '../../kernels/fft.js';

export function powerOfTwoFrom(count: number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(count, 4)));
}

/**
 * Replaces real samples, a power of two of them, by their lines below half the rate, as pairs of real and imaginary
 * part. Even and odd samples go through one complex transform of half the length, and are then told apart.
 */
export function toSpectrum(values: Float64Array): Float64Array {
  fft(values);
  const points = values.length / 2;
  const [stepRe, stepIm] = [Math.cos(Math.PI / points), -Math.sin(Math.PI / points)];
  let rootRe = 1;
  let rootIm = 0;
  [values[0], values[1]] = [values[0] + values[1], 0];
  for (let k = 1; k <= points / 2; k++) {
    const turned = rootRe * stepRe - rootIm * stepIm;
    rootIm = rootRe * stepIm + rootIm * stepRe;
    rootRe = turned;
    const own = 2 * k;
    const mirror = 2 * (points - k);
    const evenRe = (values[own] + values[mirror]) / 2;
    const evenIm = (values[own + 1] - values[mirror + 1]) / 2;
    const oddRe = (values[own + 1] + values[mirror + 1]) / 2;
    const oddIm = (values[mirror] - values[own]) / 2;
    const re = oddRe * rootRe - oddIm * rootIm;
    const im = oddRe * rootIm + oddIm * rootRe;
    values[own] = evenRe + re;
    values[own + 1] = evenIm + im;
    values[mirror] = evenRe - re;
    values[mirror + 1] = im - evenIm;
  }
  return values;
}

/** Replaces lines by the complex conjugate of the signal that has them, unscaled. Its magnitude is the envelope. */
export function toConjugateSignal(lines: Float64Array): Float64Array {
  for (let i = 1; i < lines.length; i += 2) lines[i] = -lines[i];
  fft(lines);
  return lines;
}

export function powersOf(lines: Float64Array, count = lines.length / 2): Float64Array {
  const powers = new Float64Array(count);
  for (let k = 0; k < count; k++) powers[k] = lines[2 * k] * lines[2 * k] + lines[2 * k + 1] * lines[2 * k + 1];
  return powers;
}

/** The share of a snapshot that fades in, and that fades out. Without it a strong tone would leak into every line. */
const FADE = 0.025;
/** What the fades leave of the mean square. */
export const FADED_POWER = 1 - 1.25 * FADE;

/** The spectrum of a snapshot less its mean, faded at both ends and filled up with zeros to a power of two. */
export function fadedSpectrum(samples: Float32Array, mean: number): Float64Array {
  const { length } = samples;
  const faded = new Float64Array(powerOfTwoFrom(length));
  for (let i = 0; i < length; i++) faded[i] = samples[i] - mean;
  const edge = Math.floor(FADE * length);
  for (let i = 0; i < edge; i++) {
    const weight = Math.sin((Math.PI / 2) * ((i + 0.5) / edge)) ** 2;
    faded[i] *= weight;
    faded[length - 1 - i] *= weight;
  }
  return toSpectrum(faded);
}
