import { systemClock } from '../../runtime/clock.js';
import { silentLog } from '../../runtime/log.js';
import { UserError } from '../../signal/user-error.js';
import { Bus } from '../modbus/bus.js';
import { isRefusal, ModbusFailure, type Table } from '../modbus/reader.js';
import {
  BYTE_ORDERS,
  type ByteOrder,
  REGISTER_TYPES,
  type RegisterType,
  registerBits,
  registersOf,
  valueOfBits,
} from '../modbus/register-value.js';
import type { SourceConfig } from '../settings.js';
import { endpointOf } from '../sources.js';
import { openOnce } from './listen.js';

export interface Reading {
  type: RegisterType;
  order: ByteOrder;
  value: number;
}

/** Two registers from this address, or one where the unit has no second. */
export async function readRegisters(
  config: Extract<SourceConfig, { unitId: number }>,
  table: Table,
  address: number,
): Promise<Buffer> {
  const bus = new Bus(config.type, endpointOf(config), { clock: systemClock, log: silentLog });
  const asking = { unitId: config.unitId, timeoutS: config.timeout, pauseS: 0 };
  const read = (count: number): Promise<Buffer> => bus.read({ table, address, count }, asking);
  try {
    await openOnce(bus.link);
    return await read(address < 0xffff ? 2 : 1).catch((error) => (isRefusal(error) ? read(1) : Promise.reject(error)));
  } catch (error) {
    throw error instanceof ModbusFailure ? new UserError(`${bus.link.endpoint.label}: ${error.message}`) : error;
  } finally {
    await bus.link.stop();
  }
}

export function readingsOf(registers: Buffer): Reading[] {
  return REGISTER_TYPES.filter((type) => 2 * registersOf(type) <= registers.length).flatMap((type) =>
    BYTE_ORDERS.map((order) => ({ type, order, value: valueOfBits(registerBits(registers, 0, type, order), type) })),
  );
}

/** A start for the user's choice: a float of an ordinary size, or else the smallest whole number. */
export function likeliest(readings: Reading[]): Reading {
  const size = ({ value }: Reading): number => Math.abs(value);
  const unswapped = readings.filter(({ order }) => order === 'ABCD' || order === 'CDAB');
  const float = unswapped.find((reading) => reading.type === 'float32' && size(reading) > 1e-3 && size(reading) < 1e7);
  const [whole] = unswapped.filter(({ type }) => type === 'int32').sort((a, b) => size(a) - size(b));
  return float ?? (whole && size(whole) < 1e6 ? whole : readings[0]);
}
