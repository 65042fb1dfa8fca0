import { describe, expect, it } from 'vitest';
import { fft, PowerSpectrum } from '../../src/kernels/fft.js';

const scattered = (count: number): number[] => Array.from({ length: count }, (_, i) => Math.sin(1 + i * i));

/** Line k of the discrete Fourier transform, by its definition. */
function line(real: number[], imaginary: number[], k: number): [number, number] {
  const sum: [number, number] = [0, 0];
  real.forEach((_, n) => {
    const angle = (-2 * Math.PI * ((k * n) % real.length)) / real.length;
    sum[0] += real[n] * Math.cos(angle) - imaginary[n] * Math.sin(angle);
    sum[1] += real[n] * Math.sin(angle) + imaginary[n] * Math.cos(angle);
  });
  return sum;
}

const worstError = (found: Float64Array, expected: number[]): number =>
  Math.max(...expected.map((value, i) => Math.abs(value - found[i])));

describe('the FFT kernel', () => {
  it.each([1, 2, 4, 8, 128, 256])('transforms %i complex numbers as the definition does', (points) => {
    const values = scattered(2 * points);
    const [real, imaginary] = [0, 1].map((part) => values.filter((_, i) => i % 2 === part));
    const complex = Float64Array.from(values);
    fft(complex);
    expect(
      worstError(
        complex,
        real.flatMap((_, k) => line(real, imaginary, k)),
      ),
    ).toBeLessThan(1e-12);
  });

  it.each([2, 4, 64, 128])('gives the powers of %i real samples, less their mean and under a window', (size) => {
    const samples = Float32Array.from(scattered(size), (value) => value + 5);
    const window = Float64Array.from(samples, (_, i) => 1 + i / size);
    const mean = samples.reduce((sum, value) => sum + value) / size;
    const weighed = Array.from(samples, (value, i) => (value - mean) * window[i]);
    const zeros = weighed.map(() => 0);
    const expected = Array.from({ length: size / 2 + 1 }, (_, k) => Math.hypot(...line(weighed, zeros, k)) ** 2);
    expect(worstError(new PowerSpectrum(window).of(samples, size / 2 + 1), expected)).toBeLessThan(1e-10);
  });

  it('refuses sizes that would take it outside its arrays', () => {
    expect(() => fft(new Float64Array(12))).toThrow('power of two');
    expect(() => new PowerSpectrum(new Float64Array(8)).of(new Float32Array(8), 6)).toThrow('6 lines');
  });
});
