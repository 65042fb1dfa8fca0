import { PowerSpectrum } from '../../kernels/fft.js';

/** The flat-top window of D'Antona and Ferrero, as in scipy and MATLAB: a sine reads within 0.1 % wherever it falls. */
const FLAT_TOP = [0.21557895, -0.41663158, 0.277263158, -0.083578947, 0.006947368];

/** The squares of the lines of one sine add up to this many times its squared amplitude. */
export const NOISE_BANDWIDTH_LINES =
  FLAT_TOP.reduce((sum, term, k) => sum + (k === 0 ? term ** 2 : term ** 2 / 2), 0) / FLAT_TOP[0] ** 2;

/** One for each size, shared by all drives. */
const spectra = new Map<number, PowerSpectrum>();

function spectrumFor(size: number): PowerSpectrum {
  let spectrum = spectra.get(size);
  if (!spectrum) {
    // Scaled so that a line's magnitude is the amplitude of a sine.
    const weight = (i: number): number =>
      FLAT_TOP.reduce((sum, term, k) => sum + term * Math.cos((2 * Math.PI * k * i) / size), 0) *
      (2 / (size * FLAT_TOP[0]));
    spectrum = new PowerSpectrum(Float64Array.from({ length: size }, (_, i) => weight(i)));
    spectra.set(size, spectrum);
  }
  return spectrum;
}

/**
 * The squared amplitudes of the first `lines` lines of `size` samples, less their mean. `size` is a power of two.
 * The result is lent until the next FFT.
 */
export function periodogram(samples: Float32Array, size: number, lines: number): Float64Array {
  const powers = spectrumFor(size).of(samples, lines);
  // The line at zero has no mirror image to be added to it.
  powers[0] /= 4;
  return powers;
}
