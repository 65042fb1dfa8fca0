/** The larger of two figures, either of which may be unknown. */
export function larger(a: number, b: number): number {
  return b > a || Number.isNaN(a) ? b : a;
}

export function smaller(a: number, b: number): number {
  return b < a || Number.isNaN(a) ? b : a;
}
