import type { DriftState } from '../../messages/saved-state.js';
import { median, scatter } from './quantile.js';

/** The standard error of a median is 1.25 σ/√n, that of the difference of two is √2 times that; four of those. */
const CHANCE = 4 * 1.25 * Math.SQRT2;

/** Compares the median of a figure over the latest passes with its median over the first ones. */
export class Drift {
  private learned: DriftState['baseline'] = null;
  private latest: number[] = [];

  constructor(
    private readonly passes: number,
    private readonly allowedShare: number,
  ) {}

  get baseline(): number | null {
    return this.learned?.level ?? null;
  }

  /** The median of the latest passes; null until as many have followed the baseline as it was learned from. */
  get level(): number | null {
    return this.learned && this.latest.length >= this.passes ? median(this.latest) : null;
  }

  /** The level, or the best that is known of it before there is one. */
  get usual(): number | null {
    return this.level ?? this.baseline ?? (this.latest.length > 0 ? median(this.latest) : null);
  }

  /** How far the level may move: the allowed share, or more where the passes scatter so much that chance could. */
  get allowance(): number {
    const { learned } = this;
    if (!learned) return Number.POSITIVE_INFINITY;
    return Math.max(this.allowedShare * learned.level, (CHANCE * learned.scatter) / Math.sqrt(this.passes));
  }

  add(value: number): void {
    // Five digits keep the saved state short.
    const latest = [...this.latest, Number(value.toPrecision(5))];
    const learnsNow = !this.learned && latest.length >= this.passes;
    if (learnsNow) this.learned = { level: median(latest), scatter: scatter(latest) };
    this.latest = learnsNow ? [] : latest.slice(-this.passes);
  }

  forget(): void {
    this.learned = null;
    this.latest = [];
  }

  save(): DriftState {
    return { baseline: this.learned, latest: this.latest };
  }

  restore({ baseline, latest }: DriftState): void {
    this.learned = baseline;
    this.latest = latest.slice(-this.passes);
  }
}
