/** The flat-top window spreads a sine over this many lines on each side. */
const REACH = 4;

/**
 * Where the sine lies whose highest line is `line`, in lines and their fractions. The window's top is so flat that the
 * highest line can be a whole line off, but its sides are steep and alike, so the centre of the power is exact.
 */
export function peakPosition(amplitudes: ArrayLike<number>, line: number): number {
  let [power, moment] = [amplitudes[line] ** 2, 0];
  for (const side of [-1, 1]) {
    for (let away = 1; away <= REACH; away++) {
      const at = line + side * away;
      // Beyond its foot, a rise belongs to the next peak.
      if (at < 1 || at >= amplitudes.length || (away > 2 && amplitudes[at] > amplitudes[at - side])) break;
      power += amplitudes[at] ** 2;
      moment += side * away * amplitudes[at] ** 2;
    }
  }
  return line + (moment / power || 0);
}
