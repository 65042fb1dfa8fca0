/** What a Modbus format is made of. It can only read: a write to the wrong address resets some instruments. */
import type { DecoderOutput, Format, InstrumentStatus } from '../decoder.js';

export type Table = 'holding' | 'input';

/** In one read. */
export const MOST_REGISTERS = 125;

export interface RegisterRange {
  table: Table;
  address: number;
  count: number;
}

/** Gives two bytes a register, as they were sent, and when they arrived. Rejects with a `ModbusFailure`. */
export type Read = (range: RegisterRange) => Promise<{ registers: Buffer; atS: number }>;

export class ModbusFailure extends Error {
  /** `refused`: the unit is there, and said no. `unreachable`: a gateway answered for it. `closed`: the link ended first. */
  constructor(
    readonly kind: 'silence' | 'unreachable' | 'garbled' | 'refused' | 'closed',
    message: string,
    /** The code that the unit refused with. */
    readonly exception?: number,
  ) {
    super(message);
  }
}

export const isRefusal = (error: unknown): error is ModbusFailure =>
  error instanceof ModbusFailure && error.kind === 'refused';

export interface ModbusReader {
  /** One turn on the bus. Resolves to true when it wants the next without waiting. */
  poll(read: Read): Promise<boolean>;
  /** A poll failed or the link was lost, so the device may have restarted or been swapped. */
  interrupt?(): void;
  instrument?(): InstrumentStatus;
}

export interface ModbusFormat<Settings = object> extends Format<Settings> {
  /** The samples carry the device's own clock, and are not stamped as they arrive. */
  hasOwnClock?: boolean;
  createReader(settings: Settings, output: DecoderOutput): ModbusReader;
}
