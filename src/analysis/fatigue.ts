/** Shaft fatigue: the mean-load correction and Miner's rule. */
import type { Cycle } from './rainflow-counter.js';

export interface SnLine {
  /** The reversing amplitude that the shaft endures. */
  kneeNm: number;
  kneeCycles: number;
  /** k above the knee. Below it the line goes on with Haibach's 2k − 1. */
  slope: number;
  meanLoadSensitivity: number;
}

/** The reversing amplitude that does as much harm as `amplitude` about `mean`, after the FKM guideline. */
export function equivalentAmplitude(amplitude: number, mean: number, sensitivity: number): number {
  const [a, m, s] = [amplitude, Math.abs(mean), sensitivity];
  if (m <= a) return a + s * m;
  return ((1 + s) * (a + (s * Math.min(m, 3 * a)) / 3)) / (1 + s / 3);
}

export function cycleAmplitude(line: SnLine, fromNm: number, toNm: number): number {
  return equivalentAmplitude(Math.abs(toNm - fromNm) / 2, (fromNm + toNm) / 2, line.meanLoadSensitivity);
}

/** The share of the life that one full cycle of this reversing amplitude uses up. */
export function damageOf({ kneeNm, kneeCycles, slope }: SnLine, amplitudeNm: number): number {
  const load = amplitudeNm / kneeNm;
  // Math.pow would be most of the cost of a cycle.
  const toSlopeLessOne = slope === 5 ? load * load * (load * load) : load ** (slope - 1);
  return (load * toSlopeLessOne * (load < 1 ? toSlopeLessOne : 1)) / kneeCycles;
}

/** Miner's sum. `torqueFactor` takes the cycles to the shaft that the line is for. */
export function minerSum(line: SnLine, cycles: readonly Cycle[], torqueFactor = 1): number {
  let sum = 0;
  for (const { fromNm, toNm, count } of cycles) {
    sum += count * damageOf(line, torqueFactor * cycleAmplitude(line, fromNm, toNm));
  }
  return sum;
}
