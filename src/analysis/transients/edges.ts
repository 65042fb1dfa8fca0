import { quantile } from './quantile.js';
import { place, type RecentLoad } from './recent-load.js';

/** Long enough to average out ringing of 5 Hz and more, and the shortest load that counts as a pass. */
const WINDOW_S = 0.2;
const LOOK_BACK_WINDOWS = 25;

/** A place where the level of the torque changes: a bite, perhaps. */
export interface Edge {
  /** The first slice after the change. */
  slice: number;
  beforeNm: number;
  afterNm: number;
}

/** More load in the same direction, or about as much in the other. A tail-out is neither. */
export function isLoading(beforeNm: number, afterNm: number): boolean {
  return Math.abs(afterNm) > Math.abs(beforeNm) * (beforeNm * afterNm < 0 ? 2 / 3 : 1.3);
}

/**
 * The matched filter for a step: the mean of the window after each slice minus the mean of the window before it.
 * An edge is where that contrast is the greatest within a window.
 */
export class EdgeFinder {
  /** In slices. */
  readonly window: number;
  private readonly contrastNm: Float32Array;
  private before = 0;
  private after = 0;
  /** The greatest contrast that has not yet been followed by a whole window of smaller ones. */
  private readonly best = { slice: 0, beforeNm: 0, afterNm: 0 };
  private bestNm = 0;
  private lastNm = 0;

  constructor(private readonly load: RecentLoad) {
    this.window = load.slicesIn(WINDOW_S, 5);
    this.contrastNm = new Float32Array(load.meanNm.length);
  }

  /** No edge before this slice is still to be reported. */
  get searchedTo(): number {
    return this.load.slices - 2 * this.window;
  }

  /** Call after each new slice. */
  next(): Edge | undefined {
    const { load, window, best } = this;
    const newest = load.slices - 1;
    if (newest === 0) this.restart();
    const middle = this.meanAt(newest - window);
    this.before += middle - this.meanAt(newest - 2 * window);
    this.after += load.meanNm[place(newest)] - middle;
    const slice = newest - window + 1;
    if (place(newest) === 0) this.forgetRounding(slice);
    if (slice < 0) return undefined;
    const contrastNm = Math.abs(this.after - this.before) / window;
    this.contrastNm[place(slice)] = contrastNm;
    const rising = contrastNm > this.lastNm;
    this.lastNm = contrastNm;
    if (!rising || contrastNm <= this.bestNm) return slice - best.slice === window ? this.flush() : undefined;
    // The first fall of slow ringing can be greater than the bite before it, which is an edge all the same.
    const turned = (this.after - this.before) * (best.afterNm - best.beforeNm) < 0;
    const passed = turned && isLoading(best.beforeNm, best.afterNm) ? this.flush() : undefined;
    this.bestNm = contrastNm;
    best.slice = slice;
    best.beforeNm = this.before / window;
    best.afterNm = this.after / window;
    return passed;
  }

  /** The edge that is still waiting for its window, when the signal ends. */
  flush(): Edge | undefined {
    const found = this.bestNm > 0;
    this.bestNm = 0;
    return found ? { ...this.best } : undefined;
  }

  /**
   * How much the level moves when nothing happens: the lower quartile of the contrast before an edge, which other
   * passes do not reach. Where the signal starts just before the edge, what follows the edge has to serve.
   */
  unrestNm({ slice }: Edge): number {
    const { window } = this;
    const stride = Math.ceil(window / 4);
    const contrasts: number[] = [];
    const gather = (from: number, to: number): void => {
      for (let at = from; at <= to; at += stride) contrasts.push(this.contrastNm[place(at)]);
    };
    gather(Math.max(window, slice - LOOK_BACK_WINDOWS * window), slice - window);
    if (slice < 4 * window) gather(slice + window, this.load.slices - window);
    return contrasts.length === 0 ? 0 : quantile(contrasts, 0.25);
  }

  /** The signal is taken to have stood at its first value before it began. */
  private meanAt(slice: number): number {
    return slice < 0 ? this.load.firstNm : this.load.meanNm[place(slice)];
  }

  private restart(): void {
    this.before = this.window * this.load.firstNm;
    this.after = this.before;
    this.bestNm = 0;
    this.lastNm = 0;
  }

  private forgetRounding(slice: number): void {
    this.before = 0;
    this.after = 0;
    for (let i = 0; i < this.window; i++) {
      this.before += this.meanAt(slice - 1 - i);
      this.after += this.meanAt(slice + i);
    }
  }
}
