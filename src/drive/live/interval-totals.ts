import { Span, spanOf } from '../../kernels/load/span.js';
import type { Telemetry } from '../../messages/telemetry.js';
import type { LoadBlock } from '../../signal/block.js';

const KW_PER_NM_RPM = Math.PI / 30 / 1000;

/** Totals of the samples of one telemetry interval. */
export class IntervalTotals {
  private samples = 0;
  private readonly span = new Span();

  add(block: LoadBlock): void {
    this.samples += block.count;
    this.span.join(spanOf(block));
  }

  figures(): Omit<Telemetry, 'time' | 'drive'> | null {
    const { samples } = this;
    const { minNm, maxNm, timeS, impulse, squares, speedKnownS, turning, work } = this.span;
    if (samples === 0) return null;
    // Samples that hold no time, such as the one before a gap, still have to show their peak.
    const meanNm = timeS > 0 ? Math.min(maxNm, Math.max(minNm, impulse / timeS)) : (minNm + maxNm) / 2;
    return {
      intervalS: timeS,
      samples,
      minNm,
      meanNm,
      maxNm,
      rmsNm: timeS > 0 ? Math.sqrt(squares / timeS) : Math.abs(meanNm),
      speedRpm: speedKnownS > 0 ? turning / speedKnownS : null,
      powerKw: speedKnownS > 0 ? (work / speedKnownS) * KW_PER_NM_RPM : null,
    };
  }
}
