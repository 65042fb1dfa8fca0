import { median, scatter } from './quantile.js';

/** The standard error of a median is 1.25 σ/√n, that of the difference of two is √2 times that; four of those. */
const CHANCE = 4 * 1.25 * Math.SQRT2;

export interface DriftState {
  baseline: { level: number; scatter: number } | null;
  latest: number[];
}

/** Compares the median of a figure over the latest passes with its median over the first ones. */
export class Drift {
  private state: DriftState = { baseline: null, latest: [] };
  /** The median of the latest passes; null until as many have followed the baseline as it was learned from. */
  level: number | null = null;

  constructor(
    private readonly passes: number,
    private readonly allowedShare: number,
  ) {}

  get baseline(): number | null {
    return this.state.baseline?.level ?? null;
  }

  /** How far the level may move: the allowed share, or more where the passes scatter so much that chance could. */
  get allowance(): number {
    const { baseline } = this.state;
    if (!baseline) return Number.POSITIVE_INFINITY;
    return Math.max(this.allowedShare * baseline.level, (CHANCE * baseline.scatter) / Math.sqrt(this.passes));
  }

  add(value: number): void {
    // Five digits keep the saved state short.
    const latest = [...this.state.latest, Number(value.toPrecision(5))];
    const { baseline } = this.state;
    if (baseline || latest.length < this.passes) this.restore({ baseline, latest });
    else this.restore({ baseline: { level: median(latest), scatter: scatter(latest) }, latest: [] });
  }

  forget(): void {
    this.restore({ baseline: null, latest: [] });
  }

  save(): DriftState {
    return this.state;
  }

  restore({ baseline, latest }: DriftState): void {
    this.state = { baseline, latest: latest.slice(-this.passes) };
    this.level = baseline && latest.length >= this.passes ? median(this.state.latest) : null;
  }
}
