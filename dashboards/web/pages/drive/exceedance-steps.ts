import { equivalentAmplitude } from '../../../../src/analysis/fatigue.js';
import type { PartSummary } from '../../../../src/messages/part.js';
import type { RainflowMatrix } from '../../../../src/messages/spectra.js';

export type SnLine = NonNullable<NonNullable<PartSummary['fatigue']>['snLine']>;

/** For each amplitude, largest first, the cycles that reached it. A cell counts at the middle of its classes. */
export function exceedance(
  { rangeClasses, meanClasses, cycles }: RainflowMatrix,
  meanLoadSensitivity: number,
): { amplitudeNm: number; cycles: number }[] {
  const middle = ({ fromNm, toNm }: (typeof rangeClasses)[number]): number => (fromNm + toNm) / 2;
  const cells = cycles.flatMap((counts, row) =>
    counts.map((count, column) => ({
      count,
      amplitudeNm: equivalentAmplitude(middle(rangeClasses[row]) / 2, middle(meanClasses[column]), meanLoadSensitivity),
    })),
  );
  let total = 0;
  return cells
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.amplitudeNm - a.amplitudeNm)
    .map(({ amplitudeNm, count }) => {
      total += count;
      return { amplitudeNm, cycles: total };
    });
}

/** N = N_knee · (M_knee / M)^k, solved for M. */
export function snAmplitudeNm({ kneeNm, kneeCycles, slope, slopeBelowKnee }: SnLine, cycles: number): number {
  return kneeNm * (kneeCycles / cycles) ** (1 / (cycles < kneeCycles ? slope : slopeBelowKnee));
}
