/** A load that changes its direction again and again, however slowly. It is fed with means, which hold no ringing. */
import type { Row } from '../../messages/saved-state.js';

const CYCLES = 4;
/** Beyond this period it fades out: a hoist that reverses every ten minutes does not oscillate. */
const FULL_PERIOD_S = 60;

/** The share of its amplitude with which a swing counts that took longer than `fullS`. It falls without a step. */
export function fade(tookS: number, fullS: number): number {
  return tookS > fullS ? (fullS / tookS) ** 2 : 1;
}

export class Alternation {
  /** The extreme and the start of each of the last spells in one direction, oldest first. */
  private extremesNm: number[] = [];
  private startsS: number[] = [];

  /** A torque within ±`gateNm` has no direction. */
  constructor(private readonly gateNm: number) {}

  add(meanNm: number, timeS: number): void {
    if (Math.abs(meanNm) <= this.gateNm) return;
    const { extremesNm, startsS } = this;
    const last = extremesNm.length - 1;
    if (last >= 0 && meanNm * extremesNm[last] > 0) {
      if (Math.abs(meanNm) > Math.abs(extremesNm[last])) extremesNm[last] = meanNm;
      return;
    }
    this.extremesNm = [...extremesNm.slice(-2 * CYCLES), meanNm];
    this.startsS = [...startsS.slice(-2 * CYCLES), timeS];
  }

  /** Its amplitude is the torque that was reached twice in each direction, so one spike makes none. */
  at(nowS: number): { amplitudeNm: number; frequencyHz: number } | undefined {
    const { extremesNm, startsS } = this;
    if (startsS.length <= 2 * CYCLES) return undefined;
    const periodS = (startsS[2 * CYCLES] - startsS[0]) / CYCLES;
    if (!(periodS > 0) || nowS - startsS[2 * CYCLES] > 1 + periodS) return undefined;
    const rising = extremesNm.toSorted((a, b) => a - b);
    const reachedNm = Math.min(-rising[1], rising[rising.length - 2]);
    return { amplitudeNm: reachedNm * fade(periodS, FULL_PERIOD_S), frequencyHz: 1 / periodS };
  }

  save(): Row {
    return [...this.extremesNm, ...this.startsS];
  }

  restore(row: Row): void {
    const figures = row.map((figure) => figure ?? 0);
    this.extremesNm = figures.slice(0, row.length / 2);
    this.startsS = figures.slice(row.length / 2);
  }
}
