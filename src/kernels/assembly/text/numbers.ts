// One number at a time, rounded exactly as JavaScript's `Number` rounds it.
import { byteAt, isDigit, isSign, MINUS, ZERO } from './bytes';

/** The digits from `start` to `end`, among which there may be a decimal mark, times 10^power. It is slow. */
declare function exactNumber(start: usize, end: usize, power: i32): f64;

const LETTER_E = 0x65;
const MOST_CHARACTERS: usize = 99;
/** Up to this, a power of ten is exact in a double. */
const EXACT_POWER = 22;
const POWERS_OF_TEN = memory.data(8 * (EXACT_POWER + 1), 8);
for (let power = 0, value = 1.0; power <= EXACT_POWER; power++, value *= 10)
  store<f64>(POWERS_OF_TEN + 8 * power, value);

export function powerOfTen(power: i32): f64 {
  return load<f64>(usize(power) << 3, POWERS_OF_TEN);
}

/** What a · b lost when it was rounded to `product` (Dekker 1971). */
function productError(a: f64, b: f64, product: f64): f64 {
  const splitter = f64((1 << 27) + 1);
  const aHigh = a * splitter - (a * splitter - a);
  const bHigh = b * splitter - (b * splitter - b);
  return aHigh * bHigh - product + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** mantissa · 10^power, or NaN if a change of the mantissa by `doubt` of itself might round it otherwise. */
function scaled(mantissa: u64, power: i32, doubt: f64): f64 {
  const high = f64(mantissa);
  // Both operands are exact, so the one operation rounds correctly (Clinger 1990).
  if (mantissa <= u64(1) << 53 && abs(power) <= EXACT_POWER)
    return power < 0 ? high / powerOfTen(-power) : high * powerOfTen(power);
  if (power > 0 || power < -EXACT_POWER) return f64.NaN;
  const low = f64(i64(mantissa - u64(high)));
  const divisor = powerOfTen(-power);
  const quotient = high / divisor;
  const back = quotient * divisor;
  const correction = (high - back - productError(quotient, divisor, back) + low) / divisor;
  const below = quotient + (correction - quotient * doubt);
  return below === quotient + (correction + quotient * doubt) ? below : f64.NaN;
}

/**
 * Stores the number at `signAt`, and returns its end: 0 where there is none, or one so odd that it must be judged as text.
 * `mark` is the decimal mark, or -1. In a file, D may stand for the E of an exponent; on a wire, `5.` is a number.
 */
export function readNumber(signAt: usize, mark: i32, isOfFile: bool, to: usize): usize {
  const start = signAt + usize(isSign(byteAt(signAt)));
  let at = start;
  let mantissa: u64 = 0;
  let dropped = 0;
  let markAt: usize = 0;
  for (; ; at++) {
    const byte = byteAt(at);
    if (isDigit(byte)) {
      if (mantissa < 1_000_000_000_000_000_000) mantissa = mantissa * 10 + (byte - ZERO);
      else dropped++;
    } else if (byte === mark && markAt === 0) markAt = at;
    else break;
  }
  const digitsEnd = at;
  const decimals = markAt === 0 ? 0 : i32(at - markAt - 1);
  if (at - start === usize(markAt !== 0) || at - start > MOST_CHARACTERS) return 0;
  if (isOfFile && markAt !== 0 && decimals === 0) return 0;

  // Beyond ±99, a letter or a digit of the exponent is left, which the caller trips over.
  let exponent = 0;
  if ((byteAt(at) | 0x20 | i32(isOfFile)) === LETTER_E) {
    const sign = byteAt(at + 1);
    for (let next = at + 1 + usize(isSign(sign)); isDigit(byteAt(next)) && exponent < 10; at = ++next)
      exponent = exponent * 10 + byteAt(next) - ZERO;
    if (sign === MINUS) exponent = -exponent;
  }
  let value = scaled(mantissa, exponent - decimals + dropped, dropped > 0 ? 2e-18 : 1e-28);
  if (Number.isNaN(value)) value = exactNumber(start, digitsEnd, exponent - decimals);
  store<f64>(to, byteAt(signAt) === MINUS ? -value : value);
  return at;
}

/** Past the `NaN`, `-nan` or `-` at `start`, if there is one. */
export function endOfNoValue(start: usize): usize {
  const at = start + usize(byteAt(start) === MINUS);
  return ((load<u32>(at) | 0x202020) & 0xffffff) === 0x6e616e ? at + 3 : at;
}
