import type { WireFormat } from '../decoder.js';
import { dyn200Modbus } from '../modbus/dyn-200.js';
import type { ModbusFormat } from '../modbus/reader.js';
import { registersFormat } from '../modbus/registers.js';
import { statorModbus } from '../modbus/stator-blocks.js';
import { linesFormat } from './lines.js';
import { statorFormat } from './stator.js';

/** The formats of serial and TCP sources. The first is the default. */
export const WIRE_FORMATS: WireFormat[] = [linesFormat, statorFormat];

/** The formats of Modbus sources. The first is the default. */
export const MODBUS_FORMATS: ModbusFormat[] = [registersFormat, statorModbus, dyn200Modbus];

export const formatNamed = <Kind extends { name: string }>(formats: Kind[], name: string | undefined): Kind =>
  formats.find((format) => format.name === name) ?? formats[0];
