/**
 * Squared envelope spectra against the shaft's angle, one for each band of a ladder: the whole spectrum, its halves,
 * quarters and so on, each overlapping its neighbour by half (after Randall and Antoni, MSSP 25, 2011).
 */
import { powerOfTwoFrom, powersOf, toConjugateSignal, toSpectrum } from './fourier.js';
import { noiseFloor } from './noise-floor.js';
import { equalAngles, type Snapshot, turnsOf } from './snapshot.js';

export interface EnvelopeSpectrum {
  bandHz: [low: number, high: number];
  /** The power of each point over the noise floor around it. Point k is at the order k · `orderStep`. */
  overFloor: Float64Array;
  orderStep: number;
  /** The resolution, in orders: one cycle in the snapshot. */
  lineWidth: number;
}

export const HARMONICS = 5;
/** The floor is the median of at least so many independent lines. */
export const FLOOR_LINES = 64;
/** The Hann window makes this many neighbouring lines alike. */
export const HANN_LINES = 1.5;
const MOST_HALVINGS = 4;
const CARRIER_FLOOR_LINES = 128;

/** The number of lines in a band, for each rung of the ladder. A band must be wide enough for all harmonics to beat in it. */
function bandWidths(snapshot: Snapshot, size: number, highestOrder: number): number[] {
  const narrowest = ((HARMONICS + 1) * highestOrder * turnsOf(snapshot) * size) / snapshot.accelerationG.length;
  const widths = Array.from({ length: MOST_HALVINGS + 1 }, (_, halvings) => size / 2 ** (halvings + 1));
  return widths.filter((width, rung) => rung === 0 || width >= narrowest);
}

export class EnvelopeSpectra {
  readonly bandCount: number;
  private readonly widths: number[];
  private readonly turns: number;
  private readonly lastOrder: number;
  private readonly angles: Float64Array;
  private readonly window: Float64Array;
  private readonly powers: Float64Array;
  private readonly envelope: Float64Array;

  /** `spectrum` is the snapshot's `fadedSpectrum`, and `highestOrder` that of the most frequent impacts. */
  constructor(
    private readonly snapshot: Snapshot,
    private readonly spectrum: Float64Array,
    highestOrder: number,
  ) {
    this.widths = bandWidths(snapshot, spectrum.length, highestOrder);
    this.bandCount = this.widths.reduce((count, width) => count + spectrum.length / width - 1, 0);
    this.turns = turnsOf(snapshot);
    this.lastOrder = (HARMONICS + 0.5) * highestOrder;
    const steps = powerOfTwoFrom(3 * this.lastOrder * this.turns);
    this.angles = equalAngles(snapshot.speedRpm, steps);
    this.window = Float64Array.from({ length: steps }, (_, i) => Math.sin((Math.PI * (i + 0.5)) / steps) ** 2);
    this.powers = powersOf(spectrum);
    this.envelope = new Float64Array(2 * steps);
  }

  /** Every line of the signal at the same height, which leaves next to nothing of shaft, gear and mains tones. */
  *whitened(): Generator<EnvelopeSpectrum> {
    const lines = this.dividedBy(this.powers);
    for (const width of this.widths) yield* this.rung(lines, width);
  }

  /**
   * For impacts so regular that they are tones themselves. The floor is levelled, and a tone is cut to where it takes
   * many pairs of them to raise a line of the envelope.
   */
  *withTones(): Generator<EnvelopeSpectrum> {
    const floor = noiseFloor(this.powers, CARRIER_FLOOR_LINES);
    const divisors = new Float64Array(floor.length);
    for (const width of this.widths) {
      const highest = Math.sqrt(width) / 2;
      for (let k = 0; k < floor.length; k++) divisors[k] = Math.max(highest * floor[k], this.powers[k]);
      yield* this.rung(this.dividedBy(divisors), width);
    }
  }

  private dividedBy(powers: Float64Array): Float64Array {
    const lines = new Float64Array(this.spectrum.length);
    for (let k = 1; k < powers.length; k++) {
      const scale = powers[k] > 0 ? 1 / Math.sqrt(powers[k]) : 0;
      lines[2 * k] = this.spectrum[2 * k] * scale;
      lines[2 * k + 1] = this.spectrum[2 * k + 1] * scale;
    }
    return lines;
  }

  private *rung(lines: Float64Array, width: number): Generator<EnvelopeSpectrum> {
    const { turns, snapshot } = this;
    const size = lines.length;
    const filled = snapshot.accelerationG.length / size;
    // Squaring doubles the width. In a wide band, what folds back lands far above the orders that are read.
    const points = width * filled > 4 * this.lastOrder * turns ? width : 2 * width;
    const band = new Float64Array(2 * points);
    const orderStep = 1 / (2 * turns);
    for (let first = 0; first + width <= size / 2; first += width / 2) {
      band.fill(0, 2 * width).set(lines.subarray(2 * first, 2 * (first + width)));
      const envelope = this.byAngle(toConjugateSignal(band), points * filled);
      const overFloor = powersOf(toSpectrum(envelope), Math.ceil(this.lastOrder / orderStep));
      const floor = noiseFloor(overFloor, Math.max(2, (FLOOR_LINES * HANN_LINES) / turns) / orderStep);
      for (let k = 0; k < floor.length; k++) overFloor[k] /= floor[k];
      const hertz = (line: number): number => (line * snapshot.rateHz) / size;
      yield { bandHz: [hertz(first), hertz(first + width)], overFloor, orderStep, lineWidth: 1 / turns };
    }
  }

  /** The mean squared magnitude of `count` points in each step of angle: windowed, less its mean, and padded to twice its length. */
  private byAngle(signal: Float64Array, count: number): Float64Array {
    const { angles, window } = this;
    const steps = window.length;
    const envelope = this.envelope.fill(0, steps);
    const last = signal.length / 2 - 1;
    let [point, whole, before, weighted] = [0, 0, 0, 0];
    for (let step = 0; step < steps; step++) {
      const end = angles[step + 1] * count;
      for (; point + 1 <= end && point < last; point++)
        whole += signal[2 * point] * signal[2 * point] + signal[2 * point + 1] * signal[2 * point + 1];
      const part = signal[2 * point] * signal[2 * point] + signal[2 * point + 1] * signal[2 * point + 1];
      const sum = whole + (end - point) * part;
      envelope[step] = (sum - before) / (angles[step + 1] - angles[step]);
      weighted += envelope[step] * window[step];
      before = sum;
    }
    const mean = (2 * weighted) / steps;
    for (let step = 0; step < steps; step++) envelope[step] = (envelope[step] - mean) * window[step];
    return envelope;
  }
}
