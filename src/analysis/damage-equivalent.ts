import type { DriveSummary } from '../messages/summary.js';
import type { ClosedCycles, Cycle } from './rainflow-counter.js';

export interface DamageEquivalentSettings {
  slope: number;
  /** Default: one for each second that was measured. */
  cycles?: number | undefined;
}

/** Σ count·range^slope, as a multiple of largestNm^slope, so that no slope can make it overflow. */
type PowerSum = [multiple: number, largestNm: number];

/** The one range that does as much damage in so many cycles as all rainflow cycles did. Recordings alone have it. */
export class DamageEquivalent {
  private readonly closed: PowerSum = [0, 0];

  constructor(private readonly settings: DamageEquivalentSettings) {}

  add({ length, fromNm, toNm, count }: ClosedCycles): void {
    for (let i = 0; i < length; i++) this.enter(this.closed, Math.abs(toNm[i] - fromNm[i]), count[i]);
  }

  /** rangeNm = (Σ count·range^M / N)^(1/M) */
  figures(open: Cycle[], coveredS: number): DriveSummary['rainflow']['damageEquivalent'] {
    const { slope, cycles = coveredS } = this.settings;
    const sum: PowerSum = [...this.closed];
    for (const { fromNm, toNm, count } of open) this.enter(sum, Math.abs(toNm - fromNm), count);
    return cycles > 0 ? { rangeNm: sum[1] * (sum[0] / cycles) ** (1 / slope), slope, cycles } : null;
  }

  private enter(sum: PowerSum, rangeNm: number, count: number): void {
    const { slope } = this.settings;
    if (rangeNm > sum[1]) {
      sum[0] *= (sum[1] / rangeNm) ** slope;
      sum[1] = rangeNm;
    }
    sum[0] += count * (rangeNm / sum[1]) ** slope;
  }
}
