/** Exactly rounded decimal numbers from bytes, beyond the nine digits that the row scanner handles itself. */

/** Every power of ten that a double holds exactly. */
export const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

const ZERO = 0x30;
const SPLITTER = 2 ** 27 + 1;

/** What a · b lost when it was rounded to `product` (Dekker 1971). */
function productError(a: number, b: number, product: number): number {
  const aHigh = a * SPLITTER - (a * SPLITTER - a);
  const bHigh = b * SPLITTER - (b * SPLITTER - b);
  return aHigh * bHigh - product + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** (leading · shift + trailing) / divisor, or NaN if it lies too near the middle of two doubles to be sure. */
function roundedQuotient(leading: number, shift: number, trailing: number, divisor: number): number {
  const shifted = leading * shift;
  const high = shifted + trailing;
  const low = trailing - (high - shifted) + productError(leading, shift, shifted);
  const quotient = high / divisor;
  const back = quotient * divisor;
  const correction = (high - back - productError(quotient, divisor, back) + low) / divisor;
  const doubt = quotient * 1e-28;
  const below = quotient + (correction - doubt);
  return below === quotient + (correction + doubt) ? below : Number.NaN;
}

/** The value of the digits from `start` to `end`, among which there may be a decimal mark, times 10^power. */
export function longNumber(bytes: Buffer, start: number, end: number, power: number): number {
  let leading = 0;
  let trailing = 0;
  let trailingDigits = 0;
  for (let i = start; i < end; i++) {
    const digit = bytes[i] - ZERO;
    if (digit < 0) continue;
    if (leading < 1e14) {
      leading = leading * 10 + digit;
    } else {
      trailing = trailing * 10 + digit;
      trailingDigits++;
    }
  }
  if (trailingDigits === 0 && Math.abs(power) <= 22) {
    // Both operands are exact, so the one operation rounds correctly (Clinger 1990).
    return power < 0 ? leading / POWERS_OF_TEN[-power] : leading * POWERS_OF_TEN[power];
  }
  if (trailingDigits <= 10 && power <= 0 && power >= -22) {
    const value = roundedQuotient(leading, POWERS_OF_TEN[trailingDigits], trailing, POWERS_OF_TEN[-power]);
    if (!Number.isNaN(value)) return value;
  }
  return Number(`${bytes.toString('latin1', start, end).replace(/[.,]/, '')}e${power}`);
}
