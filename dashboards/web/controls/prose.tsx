import type { VNode } from 'preact';
import { sentence } from '../format.js';

/** A catalogue's symbol, such as M_Z, T_Kmax or ΔK_r. A user's name, such as top_spindle, has a longer stem. */
const SYMBOL = /((?:^|[\s(])Δ?\p{L})_(\p{L}{1,4})(?![\p{L}\d_.-]*[\p{L}\d_])/u;

/** A sentence of the gateway, set as a catalogue would print it. */
export function Prose({ text }: { text: string }): VNode {
  const pieces = sentence(text).split(SYMBOL);
  return <>{pieces.map((piece, i) => (i % 3 === 2 ? <sub key={i}>{piece}</sub> : piece))}</>;
}
