import type { DampedSine } from './damped-sine.js';
import { LeastSquares } from './least-squares.js';
import type { Stretch } from './stretch.js';

export interface Peak {
  value: number;
  sample: number;
  /** The standard error that the noise leaves in `value`. */
  error: number;
}

/** Where to look for a peak, and what is known about it. */
interface PeakSearch {
  from: number;
  to: number;
  /** Of the ringing, in samples. */
  period: number;
  noise: number;
  ringing: DampedSine | undefined;
}

/** Noise takes a sample this many standard deviations from the curve once in 3 million samples. */
const BEYOND_NOISE = 5;
/** The variance of a quartic's middle is this over the number of samples (Savitzky and Golay). */
const QUARTIC_VARIANCE = 3.6;
const quartic = new LeastSquares(5);

/**
 * The highest sample overstates a peak by about twice the noise, and understates one that falls between samples.
 * So this takes the top of the smoothest curve that follows the samples to within their noise: the ringing itself,
 * or else a quartic over fewer and fewer samples. Whatever stands out from the noise is kept, down to one sample.
 */
export function findPeak(stretch: Stretch, search: PeakSearch): Peak {
  const highest = highestSample(stretch, search);
  for (let reach = Math.round(0.3 * search.period); reach >= 3; reach = Math.floor(0.6 * reach)) {
    const middle = highestMean(stretch, search, Math.floor(reach / 3));
    const from = Math.max(0, middle - reach);
    const to = Math.min(stretch.count, middle + reach + 1);
    const error = search.noise * Math.sqrt(QUARTIC_VARIANCE / (to - from));
    const topOf = (curve: (sample: number) => number): Peak | undefined => {
      if (!follows(stretch, curve, from, to, search.noise)) return undefined;
      const top = { ...highestPoint(curve, middle, reach / 2), error };
      return highest.value - top.value > BEYOND_NOISE * search.noise ? undefined : top;
    };
    const local = topOf(fitQuartic(stretch, from, to));
    if (!local) continue;
    const { ringing } = search;
    if (!ringing || ringing.from > middle) return local;
    const curve = (sample: number): number => ringing.at(sample);
    const fitted = topOf(curve);
    if (!fitted || Math.abs(fitted.value - local.value) > 3.5 * error) return local;
    // When noise hides which of the first crests is the highest, the ringing knows that it is the first.
    const first = highestPoint(curve, ringing.from + 0.4 * search.period, 0.4 * search.period);
    const [before, after] = [Math.max(0, Math.round(first.sample) - reach), Math.round(first.sample) + reach + 1];
    const isFirst =
      first.value > fitted.value && follows(stretch, curve, before, Math.min(stretch.count, after), search.noise);
    return { ...(isFirst ? first : fitted), error };
  }
  return highest;
}

export function highestSample(stretch: Stretch, search: PeakSearch): Peak {
  const sample = highestMean(stretch, search, 0);
  return { value: stretch.at(sample), sample, error: search.noise };
}

function highestMean(stretch: Stretch, { from, to }: PeakSearch, reach: number): number {
  let found = from;
  let highest = Number.NEGATIVE_INFINITY;
  for (let i = from; i < to; i += 1 + (reach >> 2)) {
    const value = stretch.around(i, reach);
    if (value <= highest) continue;
    highest = value;
    found = i;
  }
  return found;
}

function fitQuartic(stretch: Stretch, from: number, to: number): (sample: number) => number {
  const middle = (from + to - 1) / 2;
  const half = (to - from) / 2;
  for (let i = from; i < to; i++) {
    const x = (i - middle) / half;
    for (let degree = 0, power = 1; degree < 5; degree++, power *= x) quartic.row[degree] = power;
    quartic.add(stretch.at(i));
  }
  const [a, b, c, d, e] = quartic.solve();
  return (sample) => {
    const x = (sample - middle) / half;
    return a + x * (b + x * (c + x * (d + x * e)));
  };
}

function follows(
  stretch: Stretch,
  curve: (sample: number) => number,
  from: number,
  to: number,
  noise: number,
): boolean {
  const stride = Math.ceil((to - from) / 200);
  let squares = 0;
  let terms = 0;
  for (let i = from; i < to; i += stride, terms++) squares += (stretch.at(i) - curve(i)) ** 2;
  // The estimate of the noise is itself uncertain, and a standard deviation from n terms by 1/√(2n).
  return Math.sqrt(squares / terms) <= noise * (1.15 + 3 / Math.sqrt(2 * terms));
}

function highestPoint(curve: (sample: number) => number, middle: number, reach: number): Omit<Peak, 'error'> {
  let top = { value: curve(middle), sample: middle };
  for (const step of [reach / 6, reach / 36]) {
    const around = top.sample;
    for (let i = -6; i <= 6; i++) {
      const sample = around + i * step;
      const value = curve(sample);
      if (value > top.value) top = { value, sample };
    }
  }
  return top;
}
