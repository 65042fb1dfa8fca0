export const REGISTER_TYPES = ['int16', 'uint16', 'int32', 'uint32', 'float32'] as const;
export type RegisterType = (typeof REGISTER_TYPES)[number];

/** The order in which the bytes of a value arrive, where A is its highest. */
export const BYTE_ORDERS = ['ABCD', 'CDAB', 'BADC', 'DCBA'] as const;
export type ByteOrder = (typeof BYTE_ORDERS)[number];

export const registersOf = (type: RegisterType): number => (type.endsWith('16') ? 1 : 2);

const scratch = Buffer.alloc(4);

/** The bits of a value, as an unsigned number. One register has no word order, so only the byte swap applies. */
export function registerBits(registers: Buffer, index: number, type: RegisterType, order: ByteOrder): number {
  const swapped = order === 'BADC' || order === 'DCBA';
  const word = (at: number): number => (swapped ? registers.readUInt16LE(2 * at) : registers.readUInt16BE(2 * at));
  if (registersOf(type) === 1) return word(index);
  const [high, low] = order === 'ABCD' || order === 'BADC' ? [index, index + 1] : [index + 1, index];
  return word(high) * 0x10000 + word(low);
}

export function valueOfBits(bits: number, type: RegisterType): number {
  if (type === 'int16') return (bits << 16) >> 16;
  if (type === 'int32') return bits | 0;
  if (type !== 'float32') return bits;
  scratch.writeUInt32BE(bits);
  return scratch.readFloatBE();
}
