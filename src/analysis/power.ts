/*
 * A fixed power at a fraction of the cost of Math.pow. The bits of a float32 split x into 2^e · c · (1 + r), where c is
 * the middle of one of 1024 steps between 1 and 2. Tables hold the powers of 2^e and c, and the binomial series gives
 * that of 1 + r. It is right to 15 digits for exponents up to 17, and to 11 at 84.
 */
const STEPS = 1024;
const OCTAVES = 256;

const octaves = (exponent: number): Float64Array =>
  Float64Array.from({ length: OCTAVES }, (_, i) => (2 ** (i - 127)) ** exponent);
const steps = (exponent: number): Float64Array =>
  Float64Array.from({ length: STEPS }, (_, i) => (1 + (i + 0.5) / STEPS) ** exponent);

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);
const made = new Map<number, Power>();

export class Power {
  private readonly octaves: Float64Array;
  private readonly steps: Float64Array;
  private readonly inverse: Power;
  private readonly binomials = new Float64Array(6).fill(1);

  private constructor(exponent: number) {
    this.octaves = octaves(exponent);
    this.steps = steps(exponent);
    this.inverse = exponent === -1 ? this : Power.to(-1);
    for (let n = 1; n < this.binomials.length; n++)
      this.binomials[n] = (this.binomials[n - 1] * (exponent - n + 1)) / n;
  }

  static to(exponent: number): Power {
    const power = made.get(exponent) ?? new Power(exponent);
    made.set(exponent, power);
    return power;
  }

  /** For 0 ≤ x < 1e38. Below 1e-38 the result is 0. */
  of(x: number): number {
    float[0] = x;
    const octave = (floatBits[0] >> 23) & (OCTAVES - 1);
    if (octave === 0) return 0;
    const step = (floatBits[0] >> 13) & (STEPS - 1);
    const { inverse, binomials: b } = this;
    const r = x * inverse.octaves[octave] * inverse.steps[step] - 1;
    return this.octaves[octave] * this.steps[step] * (1 + r * (b[1] + r * (b[2] + r * (b[3] + r * (b[4] + r * b[5])))));
  }
}
