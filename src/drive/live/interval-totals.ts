import type { Telemetry } from '../../messages/telemetry.js';
import type { LoadBlock } from '../../signal/block.js';

const KW_PER_NM_RPM = Math.PI / 30 / 1000;

/** Totals of the samples of one telemetry interval. */
export class IntervalTotals {
  private samples = 0;
  private minNm = Number.POSITIVE_INFINITY;
  private maxNm = Number.NEGATIVE_INFINITY;
  private timeS = 0;
  private torque = 0;
  private torqueSquared = 0;
  private speedTimeS = 0;
  private speed = 0;
  private work = 0;

  add({ count, torqueNm, speedRpm, holdS }: LoadBlock): void {
    let { minNm, maxNm, timeS, torque, torqueSquared, speedTimeS, speed, work } = this;
    for (let i = 0; i < count; i++) {
      const value = torqueNm[i];
      const impulse = value * holdS[i];
      if (value < minNm) minNm = value;
      if (value > maxNm) maxNm = value;
      timeS += holdS[i];
      torque += impulse;
      torqueSquared += value * impulse;
      if (Number.isNaN(speedRpm[i])) continue;
      speedTimeS += holdS[i];
      speed += speedRpm[i] * holdS[i];
      work += speedRpm[i] * impulse;
    }
    this.samples += count;
    this.minNm = minNm;
    this.maxNm = maxNm;
    this.timeS = timeS;
    this.torque = torque;
    this.torqueSquared = torqueSquared;
    this.speedTimeS = speedTimeS;
    this.speed = speed;
    this.work = work;
  }

  figures(): Omit<Telemetry, 'time' | 'drive'> | null {
    const { samples, minNm, maxNm, timeS, speedTimeS } = this;
    if (samples === 0) return null;
    // Samples that hold no time, such as the one before a gap, still have to show their peak.
    const meanNm = timeS > 0 ? Math.min(maxNm, Math.max(minNm, this.torque / timeS)) : (minNm + maxNm) / 2;
    return {
      intervalS: timeS,
      samples,
      minNm,
      meanNm,
      maxNm,
      rmsNm: timeS > 0 ? Math.sqrt(this.torqueSquared / timeS) : Math.abs(meanNm),
      speedRpm: speedTimeS > 0 ? this.speed / speedTimeS : null,
      powerKw: speedTimeS > 0 ? (this.work / speedTimeS) * KW_PER_NM_RPM : null,
    };
  }
}
