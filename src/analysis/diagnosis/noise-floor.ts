/**
 * The power of a line of noise is exponentially distributed. So the median of its neighbours gives its mean, whatever
 * peaks stand among them, and the chance of any height is known.
 */

/** Reorders `values`. Hoare's selection, since sorting would cost more than all the transforms. */
export function medianOf(values: Float64Array): number {
  const middle = values.length >> 1;
  for (let low = 0, high = values.length - 1; low < high; ) {
    const pivot = values[middle];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const swapped = values[i];
      values[i++] = values[j];
      values[j--] = swapped;
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
  return values[middle];
}

/** The mean power of the noise at each line, from medians over `width` lines. */
export function noiseFloor(powers: Float64Array, width: number): Float64Array {
  const { length } = powers;
  const span = Math.min(Math.round(width), length);
  const steps = Math.max(1, Math.ceil((2 * length) / span));
  const window = new Float64Array(span);
  const floor = new Float64Array(length);
  let [from, before] = [0, 0];
  for (let step = 0; step <= steps; step++) {
    const at = Math.round((step * length) / steps);
    const start = Math.max(0, Math.min(length - span, at - (span >> 1)));
    window.set(powers.subarray(start, start + span));
    const level = medianOf(window) / Math.LN2 + Number.MIN_VALUE;
    for (let k = from; k < at; k++) floor[k] = before + ((level - before) * (k - from)) / (at - from);
    [from, before] = [at, level];
  }
  return floor;
}

/**
 * The multiple of the floor that one line of noise exceeds with this chance, where the floor is the median of so many
 * independent lines and so scatters itself: chance = Π (n − i)/(n − i + T) over i < n/2, for T times the median.
 */
export function noiseLimit(chance: number, independentLines: number): number {
  let [low, high] = [0, 1e4];
  while (high - low > 1e-3) {
    const times = (low + high) / 2;
    let product = 1;
    for (let i = 0; i < independentLines / 2; i++) product *= (independentLines - i) / (independentLines - i + times);
    if (product > chance) low = times;
    else high = times;
  }
  return high * Math.LN2;
}

export const decibels = (power: number): number => 10 * Math.log10(Math.max(power, 1e-3));
