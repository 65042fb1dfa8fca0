const BITES_KEPT = 8;
const HALF_LIFE_S = 3600;

export interface UsualLoadState {
  steadyNm: number[];
  latestS: number;
}

/** The scale that a drive's bites have had of late. It fades, so that a bench can go on to much smaller loads. */
export class UsualLoad {
  private state: UsualLoadState = { steadyNm: [], latestS: 0 };
  private levelNm = 0;

  /** With fewer bites, the level may still be that of an idle torque or a jam. */
  get established(): boolean {
    return this.state.steadyNm.length >= 3;
  }

  at(timeS: number): number {
    return this.levelNm * 0.5 ** (Math.max(0, timeS - this.state.latestS) / HALF_LIFE_S);
  }

  add(timeS: number, steadyNm: number): void {
    const fade = this.levelNm > 0 ? this.at(timeS) / this.levelNm : 1;
    const levels = [...this.state.steadyNm.map((level) => level * fade), Math.abs(steadyNm)].slice(-BITES_KEPT);
    this.restore({ steadyNm: levels.map((level) => Number(level.toPrecision(4))), latestS: timeS });
  }

  save(): UsualLoadState {
    return this.state;
  }

  restore(state: UsualLoadState): void {
    this.state = state;
    // The second highest, so that one jam does not hide the passes after it.
    this.levelNm = state.steadyNm.toSorted((a, b) => b - a)[this.established ? 1 : 0] ?? 0;
  }
}
