/** Which figure stands in which register. PLC programs depend on it: change nothing without a new `VERSION`. */
import type { Config } from '../../config/schema.js';
import { type Snapshot, UNKNOWN_FIGURES } from '../figures.js';

const VERSION = 1;
/** Its two words differ, so a PLC that swaps them reads another number. */
const WORD_ORDER_CHECK = 1234.5;
const FIRST_DRIVE = 100;
const PER_DRIVE = 20;
/** Always this one of the many, for a PLC that has no test for NaN and compares the bits. */
const QUIET_NAN = 0x7fc0_0000;
const LARGEST_FLOAT32 = 3.4028234e38;

const OF_GATEWAY = [
  [0, 'uint16', 'heartbeat'],
  [1, 'uint16', 'mapVersion'],
  [2, 'uint16', 'driveCount'],
  [3, 'float32', 'wordOrderCheck'],
] as const;

const OF_DRIVE = [
  [0, 'uint16', 'signalGood'],
  [1, 'uint16', 'alarmPriority'],
  [2, 'float32', 'torqueNm'],
  [4, 'float32', 'peakNm'],
  [6, 'float32', 'speedRpm'],
  [8, 'float32', 'remainingLifeH'],
] as const;

export interface MapEntry {
  address: number;
  type: 'uint16' | 'float32';
  drive: string | null;
  name: string;
}

export const mappedDrives = ({ modbusServer, drives }: Pick<Config, 'modbusServer' | 'drives'>): string[] =>
  modbusServer?.drives ?? Object.keys(drives);

export const baseAddress = (place: number): number => FIRST_DRIVE + PER_DRIVE * place;

export function modbusMap(drives: string[]): MapEntry[] {
  return [
    ...OF_GATEWAY.map(([address, type, name]) => ({ address, type, drive: null, name })),
    ...drives.flatMap((drive, place) =>
      OF_DRIVE.map(([offset, type, name]) => ({ address: baseAddress(place) + offset, type, drive, name })),
    ),
  ];
}

/** The whole map at one instant, as it goes on the wire. */
export function registersOf(snapshot: Snapshot, drives: string[]): Buffer {
  const registers = Buffer.alloc(2 * baseAddress(drives.length));
  const write = (address: number, type: MapEntry['type'], value: number | boolean | null): void => {
    const number = Number(value);
    if (type === 'uint16') registers.writeUInt16BE(number, 2 * address);
    else if (value === null) registers.writeUInt32BE(QUIET_NAN, 2 * address);
    else registers.writeFloatBE(Math.max(-LARGEST_FLOAT32, Math.min(number, LARGEST_FLOAT32)), 2 * address);
  };
  const { heartbeat } = snapshot;
  const own = { heartbeat, mapVersion: VERSION, driveCount: drives.length, wordOrderCheck: WORD_ORDER_CHECK };
  for (const [address, type, name] of OF_GATEWAY) write(address, type, own[name]);
  for (const [place, drive] of drives.entries()) {
    const figures = snapshot.drives.get(drive) ?? UNKNOWN_FIGURES;
    for (const [offset, type, name] of OF_DRIVE) write(baseAddress(place) + offset, type, figures[name]);
  }
  return registers;
}
