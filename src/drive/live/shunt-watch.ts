import { Quality } from '../../signal/block.js';
import { Average } from './average.js';

/** The amplifier's filter has to settle after the switch. */
const SETTLE_S = 0.3;

/**
 * Follows one shunt check. The gateway switches nothing: the engineer does. Some instruments flag their shunt samples.
 * For the others, a reading within half a step of the expected one, on a standing shaft, is the shunt and no load.
 */
export class ShuntWatch {
  readonly step = new Average();
  /** The shunt has been seen, and is off again. */
  isOver = false;
  private onForS = 0;

  constructor(
    readonly baselineNm: number,
    private readonly expectedNm: number,
  ) {}

  get isOn(): boolean {
    return this.onForS > 0 && !this.isOver;
  }

  /** The quality that this sample is to have. */
  judge(sensorNm: number, quality: number, intervalS: number, standing: boolean): number {
    if (this.isOver || (quality > Quality.saturated && quality !== Quality.shunt)) return quality;
    const stepNm = sensorNm - this.baselineNm;
    const looksLikeShunt = standing && Math.abs(Math.abs(stepNm / this.expectedNm) - 1) < 0.5;
    if (quality !== Quality.shunt && !looksLikeShunt) {
      this.isOver = this.step.samples > 0;
      this.onForS = 0;
      return quality;
    }
    if (this.onForS >= SETTLE_S && Number.isFinite(stepNm)) this.step.add(stepNm, intervalS);
    this.onForS += intervalS;
    return Quality.shunt;
  }
}
