import type { UsualLoadState } from '../../messages/saved-state.js';

const BITES_KEPT = 8;
const HALF_LIFE_S = 3600;

/** The scale that a drive's bites have had of late. It fades, so that a bench can go on to much smaller loads. */
export class UsualLoad {
  private steadyNm: number[] = [];
  private latestS = 0;

  /** With fewer bites, the level may still be that of an idle torque or a jam. */
  get established(): boolean {
    return this.steadyNm.length >= 3;
  }

  /** The second highest, so that one jam does not hide the passes after it. */
  private get levelNm(): number {
    return this.steadyNm.toSorted((a, b) => b - a)[this.established ? 1 : 0] ?? 0;
  }

  at(timeS: number): number {
    return this.levelNm * 0.5 ** (Math.max(0, timeS - this.latestS) / HALF_LIFE_S);
  }

  add(timeS: number, steadyNm: number): void {
    const fade = this.levelNm > 0 ? this.at(timeS) / this.levelNm : 1;
    const levels = [...this.steadyNm.map((level) => level * fade), Math.abs(steadyNm)].slice(-BITES_KEPT);
    this.steadyNm = levels.map((level) => Number(level.toPrecision(4)));
    this.latestS = timeS;
  }

  save(): UsualLoadState {
    return { steadyNm: this.steadyNm, latestS: this.latestS };
  }

  restore({ steadyNm, latestS }: UsualLoadState): void {
    this.steadyNm = steadyNm;
    this.latestS = latestS;
  }
}
