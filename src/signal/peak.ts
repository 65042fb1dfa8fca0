/** Whichever extreme lies further from zero, with its sign. A reversed peak loads a shaft as much as a forward one. */
export function furthestFromZero({ minNm, maxNm }: { minNm: number | null; maxNm: number | null }): number | null {
  return minNm === null || maxNm === null ? null : -minNm > maxNm ? minNm : maxNm;
}
