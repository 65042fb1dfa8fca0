/** Shaft fatigue: the mean-load correction and Miner's rule. */
import type { Cycle } from './rainflow-counter.js';

export const MINER_RULES = ['original', 'elementary', 'haibach'] as const;

export interface SnLine {
  /** The reversing amplitude that the shaft endures. */
  kneeNm: number;
  kneeCycles: number;
  /** k above the knee. */
  slope: number;
  /** Below the knee a cycle does no damage, or the line goes on with k, or with Haibach's 2k − 1 (the default). */
  minerRule?: (typeof MINER_RULES)[number] | undefined;
  meanLoadSensitivity: number;
  /** For the mean-load rule of DIN 743, case 1, in place of the FKM's: M_W and M_F, as multiples of the knee. */
  constantMean?: { enduranceInKnees: number; yieldInKnees: number } | undefined;
}

/** The reversing amplitude that does as much harm as `amplitude` about `mean`, after the FKM guideline. */
export function equivalentAmplitude(amplitude: number, mean: number, sensitivity: number): number {
  const [a, m, s] = [amplitude, Math.abs(mean), sensitivity];
  if (m <= a) return a + s * m;
  return ((1 + s) * (a + (s * Math.min(m, 3 * a)) / 3)) / (1 + s / 3);
}

/** The same by the line's own rule. */
export function amplitudeOn(
  { kneeNm, meanLoadSensitivity, constantMean }: SnLine,
  amplitude: number,
  mean: number,
): number {
  if (!constantMean) return equivalentAmplitude(amplitude, mean, meanLoadSensitivity);
  const meanInKnees = Math.min(Math.abs(mean) / kneeNm, constantMean.yieldInKnees);
  return amplitude / (1 - (meanLoadSensitivity * meanInKnees) / constantMean.enduranceInKnees);
}

/** With the torque times `factor`. Under the FKM's rule the result is in proportion to it. */
export function cycleAmplitude(line: SnLine, fromNm: number, toNm: number, factor = 1): number {
  return (
    factor * amplitudeOn(line, Math.abs(toNm - fromNm) / 2, ((line.constantMean ? factor : 1) * (fromNm + toNm)) / 2)
  );
}

export function slopeBelowKnee({ slope, minerRule }: SnLine): number | null {
  return minerRule === 'original' ? null : minerRule === 'elementary' ? slope : 2 * slope - 1;
}

/** The share of the life that one full cycle of this reversing amplitude uses up. */
export function damageOf({ kneeNm, kneeCycles, slope, minerRule }: SnLine, amplitudeNm: number): number {
  const load = amplitudeNm / kneeNm;
  // Math.pow would be most of the cost of a cycle.
  const toSlopeLessOne = slope === 5 ? load * load * (load * load) : load ** (slope - 1);
  const lessened = load >= 1 || minerRule === 'elementary' ? 1 : minerRule === 'original' ? 0 : toSlopeLessOne;
  return (load * toSlopeLessOne * lessened) / kneeCycles;
}

/** Miner's sum. `torqueFactor` takes the cycles to the shaft that the line is for. */
export function minerSum(line: SnLine, cycles: readonly Cycle[], torqueFactor = 1): number {
  let sum = 0;
  for (const { fromNm, toNm, count } of cycles) {
    sum += count * damageOf(line, cycleAmplitude(line, fromNm, toNm, torqueFactor));
  }
  return sum;
}
