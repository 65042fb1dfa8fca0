/** A linear least-squares problem of a few unknowns, gathered row by row into its normal equations. */
export class LeastSquares {
  /** Fill it, then call `add`. */
  readonly row: Float64Array;
  /** The upper triangle of AᵀA, with Aᵀb as one more column. */
  private readonly normal: Float64Array;

  constructor(private readonly unknowns: number) {
    this.row = new Float64Array(unknowns + 1);
    this.normal = new Float64Array(unknowns * (unknowns + 1));
  }

  add(observed: number): void {
    const { row, normal, unknowns } = this;
    row[unknowns] = observed;
    for (let i = 0; i < unknowns; i++) {
      const factor = row[i];
      const base = i * (unknowns + 1);
      for (let j = i; j <= unknowns; j++) normal[base + j] += factor * row[j];
    }
  }

  /** By elimination, which needs no pivoting here. An unknown that the rows say nothing about is 0. Then it is empty. */
  solve(): number[] {
    const { normal, unknowns } = this;
    const width = unknowns + 1;
    for (let i = 0; i < unknowns; i++) {
      const pivot = normal[i * width + i];
      if (!(pivot > 0)) continue;
      for (let below = i + 1; below < unknowns; below++) {
        const factor = normal[i * width + below] / pivot;
        for (let j = below; j < width; j++) normal[below * width + j] -= factor * normal[i * width + j];
      }
    }
    const solution = new Array<number>(unknowns).fill(0);
    for (let i = unknowns - 1; i >= 0; i--) {
      let rest = normal[i * width + unknowns];
      for (let j = i + 1; j < unknowns; j++) rest -= normal[i * width + j] * solution[j];
      if (normal[i * width + i] > 0) solution[i] = rest / normal[i * width + i];
    }
    normal.fill(0);
    return solution;
  }
}
