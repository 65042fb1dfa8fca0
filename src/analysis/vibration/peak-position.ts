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

/** Every change of load lands in the lines up to this one, so that they are often the highest, and are no oscillation. */
const LAST_LINE_OF_LOAD = 2;
/** A peak has a valley at least this deep between it and anything higher to its left. Less is a ripple on a slope. */
const VALLEY = 0.7;

/** The lines that stand out as oscillations and reach `leastNm`, the highest first. */
export function oscillations(amplitudes: readonly number[], leastNm: number): number[] {
  const standsOut = (line: number): boolean => {
    for (let at = line - 1; at >= 1 && amplitudes[at] < amplitudes[line]; at--)
      if (amplitudes[at] < VALLEY * amplitudes[line]) return true;
    return false;
  };
  return amplitudes
    .flatMap((size, line) =>
      line > LAST_LINE_OF_LOAD && size >= leastNm && size >= amplitudes[line + 1] && standsOut(line) ? line : [],
    )
    .sort((a, b) => amplitudes[b] - amplitudes[a]);
}
