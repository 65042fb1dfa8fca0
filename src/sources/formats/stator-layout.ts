/** The bytes of a stator frame, as firmware-protocol/README.md specifies them. Numbers are little-endian. */

export const SYNC = [0xf5, 0x53] as const;
export const VERSION = 1;

/** Offsets from the start of a frame. */
export const Header = {
  length: 2,
  invertedLength: 4,
  version: 6,
  channels: 7,
  samples: 8,
  status: 10,
  linkQuality: 11,
  bootId: 12,
  sequence: 16,
  clockUs: 20,
  rateMillihertz: 28,
  supplyMv: 32,
  temperatureDeciC: 34,
  bytes: 36,
} as const;

/** Offsets within the description of one channel. */
export const Descriptor = { width: 0, flags: 1, exponent: 2, unit: 3, fullScale: 4, bytes: 8 } as const;

export const Status = { linkWeak: 1, linkLost: 2, supplyLow: 4, supplyHigh: 8 } as const;
export const ChannelFlag = { shunt: 1, fault: 2, test: 4, held: 8 } as const;
export const Unknown = { linkQuality: 0xff, supplyMv: 0xffff, temperatureDeciC: -0x8000 } as const;
/** By their code. */
export const UNITS = ['counts', 'Nm', 'rpm', 'mV/V', '°C', 'deg', 'g'] as const;

export const CRC_BYTES = 4;
export const MOST_FRAME_BYTES = 16_384;
export const MOST_CHANNELS = 16;
export const MOST_SAMPLES = 2048;
export const MOST_EXPONENT = 9;

/** The largest magnitude of a sample. One below its negative is the "no value" code. */
export function largestCount(width: number): number {
  return width === 2 ? 0x7fff : 0x7fffffff;
}

/** The Modbus mapping, in registers: a directory, and then slots that each hold a frame number and a frame. */
export const Ring = {
  magic: 0x5357,
  directory: { magic: 0, version: 1, slots: 2, slotRegisters: 3, bootId: 4, published: 6, registers: 8 },
  numberBytes: 4,
  mostSlotRegisters: 125,
} as const;
