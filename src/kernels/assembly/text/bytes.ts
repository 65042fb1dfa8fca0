export const TAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;
export const QUOTE = 0x22;
export const PLUS = 0x2b;
export const MINUS = 0x2d;
export const POINT = 0x2e;
export const ZERO = 0x30;

export function byteAt(at: usize): i32 {
  return load<u8>(at);
}

export function isDigit(byte: i32): bool {
  return u32(byte - ZERO) <= 9;
}

export function isLineEnd(byte: i32): bool {
  return byte === LF || byte === CR;
}

export function isSign(byte: i32): bool {
  return ((byte - PLUS) & ~(MINUS - PLUS)) === 0;
}
