/** The values in a telegram. */

export const WHOLE_TYPES = ['int8', 'int16', 'int32', 'uint8', 'uint16', 'uint32'] as const;
export const NUMBER_TYPES = [...WHOLE_TYPES, 'float32', 'float64'] as const;
export type NumberType = (typeof NUMBER_TYPES)[number];

export interface Field {
  at: number;
  type: NumberType | 'text';
  bytes?: number | undefined;
}

export const bitsOf = (type: NumberType): number => Number(type.replace(/\D+/, ''));

export const widthOf = ({ type, bytes = 0 }: Field): number => (type === 'text' ? bytes : bitsOf(type) / 8);

export function readNumber(view: DataView, at: number, type: NumberType, littleEndian: boolean): number {
  switch (type) {
    case 'int8':
      return view.getInt8(at);
    case 'uint8':
      return view.getUint8(at);
    case 'int16':
      return view.getInt16(at, littleEndian);
    case 'uint16':
      return view.getUint16(at, littleEndian);
    case 'int32':
      return view.getInt32(at, littleEndian);
    case 'uint32':
      return view.getUint32(at, littleEndian);
    case 'float32':
      return view.getFloat32(at, littleEndian);
    case 'float64':
      return view.getFloat64(at, littleEndian);
  }
}

export const readText = (telegram: Buffer, at: number, bytes: number): string =>
  telegram
    .toString('latin1', at, at + bytes)
    .split('\0', 1)[0]
    .trim();

/** What a number from the configuration is read back as. A signed one may be written as its bits: 0x8000 is -32768. */
export function asSent(written: number, type: NumberType): number | undefined {
  if (type === 'float64') return written;
  if (type === 'float32') return Math.fround(written);
  const range = 2 ** bitsOf(type);
  const lowest = type.startsWith('u') ? 0 : -range / 2;
  if (!Number.isInteger(written) || written < lowest || written >= range) return undefined;
  return written < lowest + range ? written : written - range;
}
