/** Decimal numbers straight from bytes, each rounded exactly as `Number` would round it. */

/** Every power of ten that a double holds exactly. */
export const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

const ZERO = 0x30;
const MOST_DIGITS = 99;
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
function longNumber(bytes: Buffer, start: number, end: number, power: number): number {
  if (end - start > MOST_DIGITS) return Number.NaN;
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

/** A constant of this module, which V8 reads faster than an export. */
const POWERS = POWERS_OF_TEN;

interface NumberSyntax {
  /** D may stand for the E of an exponent, as Fortran writes it. */
  exponentD?: boolean;
  /** A number may end in its decimal mark, as `5.` does. */
  bareMark?: boolean;
}

export class NumberScanner {
  /** Where the last number that was read ends. */
  end = 0;
  /** The bits that turn each letter of an exponent into `e`. */
  private readonly letterBits: number;
  private readonly bareMark: boolean;

  constructor({ exponentD = false, bareMark = false }: NumberSyntax) {
    this.letterBits = exponentD ? 0x21 : 0x20;
    this.bareMark = bareMark;
  }

  /**
   * The number at `start`. NaN where there is none, or one so odd that the caller should judge it as text.
   * `mark` is the byte of the decimal mark, or -1 for none.
   *
   * Keep this short: it is fast only while V8 inlines it into the caller's loop, which ends at 460 bytes of bytecode.
   */
  read(bytes: Buffer, start: number, mark: number): number {
    let at = start;
    let byte = bytes[at];
    const negative = byte === 0x2d;
    if (negative || byte === 0x2b) byte = bytes[++at];
    const first = at;
    let mantissa = 0;
    for (; (byte - 0x30) >>> 0 <= 9; byte = bytes[++at]) mantissa = mantissa * 10 + (byte - 0x30);
    let digits = at - first;
    let decimals = 0;
    if (byte === mark) {
      const firstDecimal = ++at;
      for (byte = bytes[at]; (byte - 0x30) >>> 0 <= 9; byte = bytes[++at]) mantissa = mantissa * 10 + (byte - 0x30);
      decimals = at - firstDecimal;
      if (decimals === 0 && !this.bareMark) return Number.NaN;
      digits += decimals;
    }
    if (digits === 0) return Number.NaN;
    this.end = at;
    if ((byte | this.letterBits) === 0x65) decimals -= this.readExponent(bytes, at + 1);
    // Fifteen digits are exact in a double, as is 10^22, so the one division rounds correctly.
    const value =
      digits <= 15 && decimals >>> 0 <= 22 ? mantissa / POWERS[decimals] : longNumber(bytes, first, at, 0 - decimals);
    return negative ? -value : value;
  }

  /** Moves `end` past an exponent of up to ±99. Otherwise a letter or digit is left there, which the caller trips over. */
  private readExponent(bytes: Buffer, start: number): number {
    const falling = bytes[start] === 0x2d;
    let at = falling || bytes[start] === 0x2b ? start + 1 : start;
    let size = 0;
    for (; (bytes[at] - ZERO) >>> 0 <= 9 && size < 10; this.end = ++at) size = size * 10 + bytes[at] - ZERO;
    return falling ? 0 - size : size;
  }
}
