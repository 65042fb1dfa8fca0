/** Stretches of the clock that were booked as gaps, and later turned out not to have passed. Oldest first. */
export type FalseGaps = [fromS: number, seconds: number][];

/** Beyond it the oldest is dropped, and counts as unmeasured time again. */
const MOST_FALSE_GAPS = 100;

export function withFalseGap(gaps: FalseGaps, fromS: number, seconds: number): FalseGaps {
  const merged: FalseGaps = [];
  // A gap that is retracted in several steps gives stretches that overlap, so each begins where the last one ends.
  for (const [startS, lengthS] of [...gaps, [fromS, seconds]].sort(([a], [b]) => a - b)) {
    const last = merged.at(-1);
    if (last && startS < last[0] + last[1]) last[1] += lengthS;
    else merged.push([startS, lengthS]);
  }
  return merged.slice(-MOST_FALSE_GAPS);
}

/** The time that really passed between two readings of the clock. */
export function elapsedS(gaps: FalseGaps, fromS: number, toS: number): number {
  let seconds = toS - fromS;
  for (const [startS, lengthS] of gaps)
    seconds -= Math.max(0, Math.min(toS, startS + lengthS) - Math.max(fromS, startS));
  return seconds;
}
