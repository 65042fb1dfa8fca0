/** Numbers as files store them. */

export interface NumberType {
  bytes: number;
  read(view: DataView, at: number, little: boolean): number;
}

const HALF = 2 ** 32;

function low(view: DataView, at: number, little: boolean): number {
  return view.getUint32(little ? at : at + 4, little);
}

function float16(view: DataView, at: number, little: boolean): number {
  const bits = view.getUint16(at, little);
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return Number.NaN;
  return (bits >> 15 ? -1 : 1) * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}

/** The extended float of x86, whose 64 bits of mantissa include the leading 1. */
function float80(view: DataView, at: number, little: boolean): number {
  const top = view.getUint16(little ? at + 8 : at, little);
  const mantissa = NUMBERS.u64.read(view, little ? at : at + 2, little) / 2 ** 63;
  return (top >> 15 ? -1 : 1) * mantissa * 2 ** ((top & 0x7fff) - 16_383);
}

export const NUMBERS = {
  i8: { bytes: 1, read: (view, at) => view.getInt8(at) },
  u8: { bytes: 1, read: (view, at) => view.getUint8(at) },
  i16: { bytes: 2, read: (view, at, little) => view.getInt16(at, little) },
  u16: { bytes: 2, read: (view, at, little) => view.getUint16(at, little) },
  i24: {
    bytes: 3,
    read: (view, at, little) =>
      (view.getInt16(little ? at + 1 : at, little) << 8) | view.getUint8(little ? at : at + 2),
  },
  i32: { bytes: 4, read: (view, at, little) => view.getInt32(at, little) },
  u32: { bytes: 4, read: (view, at, little) => view.getUint32(at, little) },
  i64: {
    bytes: 8,
    read: (view, at, little) => view.getInt32(little ? at + 4 : at, little) * HALF + low(view, at, little),
  },
  u64: {
    bytes: 8,
    read: (view, at, little) => view.getUint32(little ? at + 4 : at, little) * HALF + low(view, at, little),
  },
  f16: { bytes: 2, read: float16 },
  f32: { bytes: 4, read: (view, at, little) => view.getFloat32(at, little) },
  f64: { bytes: 8, read: (view, at, little) => view.getFloat64(at, little) },
  f80: { bytes: 10, read: float80 },
} satisfies Record<string, NumberType>;

/** An integer of 1 to 64 bits, which starts `shift` bits above the lowest of its bytes. */
export function integerType(bits: number, signed: boolean, shift = 0): NumberType {
  const whole = (NUMBERS as Record<string, NumberType | undefined>)[`${signed ? 'i' : 'u'}${bits}`];
  if (whole && shift === 0) return whole;
  const bytes = Math.ceil((shift + bits) / 8);
  const byteOf = (view: DataView, at: number, little: boolean, i: number): number =>
    view.getUint8(at + (little ? bytes - 1 - i : i));
  const [range, step] = [2 ** bits, 2 ** shift];
  const narrow: NumberType['read'] = (view, at, little) => {
    let all = 0;
    for (let i = 0; i < bytes; i++) all = all * 256 + byteOf(view, at, little, i);
    const value = Math.floor(all / step) % range;
    return signed && value >= range / 2 ? value - range : value;
  };
  const wide: NumberType['read'] = (view, at, little) => {
    let all = 0n;
    for (let i = 0; i < bytes; i++) all = (all << 8n) | BigInt(byteOf(view, at, little, i));
    return Number((signed ? BigInt.asIntN : BigInt.asUintN)(bits, all >> BigInt(shift)));
  };
  return { bytes, read: bytes <= 6 ? narrow : wide };
}

/** Every value that lies whole in `bytes`: the first at `offset`, and the others `stride` apart. */
export function decode(
  bytes: Buffer,
  type: NumberType,
  little: boolean,
  offset = 0,
  stride = type.bytes,
): Float64Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const values = new Float64Array(Math.max(0, Math.floor((bytes.length - offset - type.bytes) / stride) + 1));
  const { read } = type;
  for (let i = 0, at = offset; i < values.length; i++, at += stride) values[i] = read(view, at, little);
  return values;
}

/** From a stored value to a physical one. NaN stands for no value. */
export type Conversion = (raw: number) => number;

/** In place. */
export function convert(values: Float64Array, conversion: Conversion | undefined): Float64Array {
  if (conversion) for (let i = 0; i < values.length; i++) values[i] = conversion(values[i]);
  return values;
}

/** The last place in a rising list whose value is at most `x`, or -1. */
function placeIn(rising: number[], x: number): number {
  let [below, above] = [-1, rising.length];
  while (above - below > 1) {
    const middle = (below + above) >> 1;
    if (rising[middle] <= x) below = middle;
    else above = middle;
  }
  return below;
}

/** A table of points in any order. Beyond its ends it stays level. `between` takes the share of the way to the next point. */
export function tableOf(points: [x: number, y: number][], between = (share: number): number => share): Conversion {
  const sorted = points.toSorted((a, b) => a[0] - b[0]);
  const [xs, ys] = [sorted.map(([x]) => x), sorted.map(([, y]) => y)];
  return (x) => {
    if (Number.isNaN(x)) return x;
    const i = placeIn(xs, x);
    if (i < 0 || i === xs.length - 1) return ys[Math.max(0, i)];
    return ys[i] + (ys[i + 1] - ys[i]) * between((x - xs[i]) / (xs[i + 1] - xs[i]));
  };
}
