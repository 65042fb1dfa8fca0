/**
 * A dense line as one upright stroke for each column of pixels. A browser takes long over a path that zigzags, but a
 * column costs the same whatever the signal does.
 */
export class PixelColumns {
  /** The least and the greatest y that the line reaches in each column; infinite where it does not pass. */
  readonly tops: Float64Array;
  readonly bottoms: Float64Array;

  /** The points are in pixels from the left edge of the first column, with x rising. A y of NaN breaks the line. */
  constructor(count: number, xs: ArrayLike<number>, ys: ArrayLike<number>) {
    this.tops = new Float64Array(count).fill(Number.POSITIVE_INFINITY);
    this.bottoms = new Float64Array(count).fill(Number.NEGATIVE_INFINITY);
    for (let i = 0; i < xs.length; i++) {
      const [x, y] = [xs[i], ys[i]];
      if (Number.isNaN(y)) continue;
      const joined = i > 0 && !Number.isNaN(ys[i - 1]);
      // The ends of the line, and a lone value between two gaps, get a width.
      const spread = joined && i + 1 < xs.length && !Number.isNaN(ys[i + 1]) ? 0 : 1;
      for (let column = Math.floor(x) - spread; column <= x + spread; column++) this.reach(column, y);
      if (!joined) continue;
      const slope = (y - ys[i - 1]) / (x - xs[i - 1]);
      for (let edge = Math.max(0, Math.floor(xs[i - 1]) + 1); edge <= Math.min(x, count); edge++) {
        const crossing = y - slope * (x - edge);
        this.reach(edge - 1, crossing);
        this.reach(edge, crossing);
      }
    }
  }

  /** Beyond the ends of a typed array, nothing compares and nothing is written. */
  private reach(column: number, y: number): void {
    if (y < this.tops[column]) this.tops[column] = y;
    if (y > this.bottoms[column]) this.bottoms[column] = y;
  }
}
