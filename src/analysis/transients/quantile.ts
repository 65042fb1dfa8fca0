/** The value that `share` of the values lie below, interpolated between neighbours. NaN when there are none. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = new Float64Array(values).sort();
  const rank = share * (sorted.length - 1);
  const below = sorted[Math.floor(rank)];
  return below + (rank % 1) * (sorted[Math.ceil(rank)] - below);
}

export const median = (values: ArrayLike<number>): number => quantile(values, 0.5);

/** The standard deviation of normal values, from their median absolute deviation, so that outliers do not count. */
export function scatter(values: number[]): number {
  const middle = median(values);
  return 1.4826 * median(values.map((value) => Math.abs(value - middle)));
}
