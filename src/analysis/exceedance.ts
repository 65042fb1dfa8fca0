import type { PartSummary } from '../messages/part.js';
import type { RainflowMatrix } from '../messages/spectra.js';
import { equivalentAmplitude } from './fatigue.js';

/**
 * For each reversing amplitude, largest first, the cycles of its classes and of all larger ones. A cell counts at its
 * largest range and |mean|, so that the curve never lies below a cycle that was measured.
 */
export function exceedance(
  { rangeClasses, meanClasses, cycles }: RainflowMatrix,
  meanLoadSensitivity = 0,
): { amplitudeNm: number; cycles: number }[] {
  const counts = new Map<number, number>();
  for (const [row, range] of rangeClasses.entries()) {
    for (const [column, { fromNm, toNm }] of meanClasses.entries()) {
      const amplitudeNm = equivalentAmplitude(range.toNm / 2, Math.max(-fromNm, toNm), meanLoadSensitivity);
      if (cycles[row][column] > 0) counts.set(amplitudeNm, (counts.get(amplitudeNm) ?? 0) + cycles[row][column]);
    }
  }
  let total = 0;
  return [...counts]
    .sort(([a], [b]) => b - a)
    .map(([amplitudeNm, count]) => {
      total += count;
      return { amplitudeNm, cycles: total };
    });
}

export type DrawnSnLine = NonNullable<NonNullable<PartSummary['fatigue']>['snLine']>;

/** N = N_knee · (M_knee / M)^k, solved for M. */
export function snAmplitudeNm({ kneeNm, kneeCycles, slope, slopeBelowKnee }: DrawnSnLine, cycles: number): number {
  return (
    kneeNm * (kneeCycles / cycles) ** (1 / (cycles < kneeCycles ? slope : (slopeBelowKnee ?? Number.POSITIVE_INFINITY)))
  );
}
