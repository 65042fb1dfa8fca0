export const bytesOf = (floats: Float32Array): Uint8Array =>
  new Uint8Array(floats.buffer, floats.byteOffset, floats.byteLength);

export function floatsOf(bytes: Uint8Array): Float32Array {
  const { buffer, byteOffset } = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
  return new Float32Array(buffer, byteOffset, bytes.length / 4);
}

/** A stored value without the digits that float32 made up. NaN is unknown. */
export const shown = (value: number): number | null => (Number.isFinite(value) ? Number(value.toPrecision(7)) : null);
