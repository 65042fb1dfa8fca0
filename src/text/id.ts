export const LONGEST_ID = 64;

/** Digits with no exponent. A scale such as 0.1 leaves noise beyond the fifteenth, which is dropped. */
function decimalText(value: number): string {
  if (!Number.isFinite(value)) return '';
  if (Number.isInteger(value)) return BigInt(value).toString();
  const rounded = Number(value.toPrecision(15));
  return Math.abs(rounded) < 1e-6 ? rounded.toFixed(20).replace(/\.?0+$/, '') : String(rounded);
}

/** The ID of a product, as it is sent and stored: on one line, trimmed, and cut to its limit. `null` when empty. */
export function idText(raw: string | number): string | null {
  const [written] = (typeof raw === 'number' ? decimalText(raw) : raw).split('\0', 1);
  // Half a surrogate pair cannot be written as UTF-8.
  const line = written.replace(/[\p{Cc}\p{Cs}]/gu, ' ').trim();
  if (line.length <= LONGEST_ID) return line || null;
  return [...line.slice(0, 2 * LONGEST_ID)].slice(0, LONGEST_ID).join('').trimEnd();
}
