/** JSON has no NaN, so saved state says null for an unknown figure. */
export type Stored = (number | null)[];

export function stored(...figures: number[]): Stored {
  return figures.map((figure) => (Number.isNaN(figure) ? null : figure));
}

export function revived(figures: Stored): number[] {
  return figures.map((figure) => figure ?? Number.NaN);
}

/** The larger of two figures, either of which may be unknown. */
export function larger(a: number, b: number): number {
  return b > a || Number.isNaN(a) ? b : a;
}

export function smaller(a: number, b: number): number {
  return b < a || Number.isNaN(a) ? b : a;
}
