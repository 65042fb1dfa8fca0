/** Cuts a drive's torque into stretches of steady load. A roll bite, and the end of a pass, each begin a new one. */
import type { LoadBlock } from '../../signal/block.js';

/** Long enough for torsional ringing and tooth ripple to average out. */
const FRAME_S = 0.2;
/** The frames of a stretch differ by at most this share of the heaviest. */
const STEP_SHARE = 0.3;
/** Below this share of the heaviest load seen, or a tenth as much of the peak rating, the drive is idling. */
const IDLE_SHARE = 0.1;

/** Sums since the start, so that the mean between two marks is known. */
export interface LoadMark {
  stretch: number;
  seconds: number;
  nmS: number;
}

export class SteadyLoad {
  /** The heaviest steady load so far. It is the scale of idling. */
  heaviestNm = 0;
  /** How long the present stretch has lasted. */
  steadyS = 0;
  /** How long after it a step may still go unseen. */
  lagS = FRAME_S;
  private readonly total: LoadMark = { stretch: 0, seconds: 0, nmS: 0 };
  private frameS = 0;
  private frameNmS = 0;
  private lowNm = Number.NaN;
  private highNm = Number.NaN;

  /** With `findsSteps` false, the whole signal is one stretch. */
  constructor(
    private readonly findsSteps: boolean,
    private readonly peakRatingNm: number | null,
  ) {}

  get idleNm(): number {
    return IDLE_SHARE * Math.max(this.heaviestNm, IDLE_SHARE * (this.peakRatingNm ?? 0));
  }

  add({ count, torqueNm, holdS, intervalS }: LoadBlock): void {
    this.lagS = 2 * Math.max(FRAME_S, intervalS);
    for (let i = 0; i < count; i++) {
      this.frameS += holdS[i];
      this.frameNmS += holdS[i] * torqueNm[i];
      if (this.frameS >= FRAME_S) this.endFrame();
    }
  }

  mark(): LoadMark {
    return { ...this.total };
  }

  get stretch(): number {
    return this.total.stretch;
  }

  /** The mean torque between two marks: 0 while idling, and null where none was measured. */
  between(from: LoadMark, to: LoadMark): number | null {
    const meanNm = (to.nmS - from.nmS) / (to.seconds - from.seconds);
    return Number.isNaN(meanNm) ? null : Math.abs(meanNm) <= this.idleNm ? 0 : meanNm;
  }

  private endFrame(): void {
    const { total } = this;
    const meanNm = this.frameNmS / this.frameS;
    let [lowNm, highNm] = [Math.min(this.lowNm, meanNm), Math.max(this.highNm, meanNm)];
    const isSteady = highNm - lowNm <= Math.max(STEP_SHARE * Math.max(highNm, -lowNm), this.idleNm);
    if (!isSteady && this.findsSteps) {
      total.stretch++;
      this.steadyS = 0;
    }
    if (!isSteady) [lowNm, highNm] = [meanNm, meanNm];
    else this.heaviestNm = Math.max(this.heaviestNm, Math.min(Math.abs(lowNm), Math.abs(highNm)));
    [this.lowNm, this.highNm] = [lowNm, highNm];
    this.steadyS += this.frameS;
    total.seconds += this.frameS;
    total.nmS += this.frameNmS;
    [this.frameS, this.frameNmS] = [0, 0];
  }
}
