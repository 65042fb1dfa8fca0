/** A catalogue's symbol, such as M_Z, T_Kmax or ΔK_r. A user's name, such as top_spindle, has a longer stem. */
const SYMBOL = /((?:^|[\s(])Δ?\p{L})_(\p{L}{1,4})(?![\p{L}\d_.-]*[\p{L}\d_])/u;

/** The pieces of a sentence, with each subscript of a symbol as `lowered` sets it. */
export function withSubscripts<Lowered>(
  text: string,
  lowered: (subscript: string, index: number) => Lowered,
): (string | Lowered)[] {
  return text.split(SYMBOL).map((piece, i) => (i % 3 === 2 ? lowered(piece, i) : piece));
}
