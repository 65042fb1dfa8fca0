import type { WireFormat } from '../decoder.js';
import { dyn200Modbus } from '../modbus/dyn-200.js';
import type { ModbusFormat } from '../modbus/reader.js';
import { registersFormat } from '../modbus/registers.js';
import { statorModbus } from '../modbus/stator-blocks.js';
import { datumM425 } from './datum-m425.js';
import { dyn200Stream } from './dyn-200.js';
import { linesFormat } from './lines.js';
import { magtrol } from './magtrol.js';
import { statorFormat } from './stator.js';
import { telegramFormat } from './telegram/telegram.js';
import { torqueTrak20k } from './torquetrak-20k.js';

/** The formats of serial and TCP sources. The first is the default. */
export const WIRE_FORMATS: WireFormat[] = [linesFormat, statorFormat, dyn200Stream, torqueTrak20k, datumM425, magtrol];

/** The formats of UDP sources. They have no mark to find their place by, so they cannot join a serial line midway. */
export const DATAGRAM_FORMATS: WireFormat[] = [telegramFormat];

export const TCP_FORMATS: WireFormat[] = [...WIRE_FORMATS, ...DATAGRAM_FORMATS];

/** The formats of Modbus sources. The first is the default. */
export const MODBUS_FORMATS: ModbusFormat[] = [registersFormat, statorModbus, dyn200Modbus];

export const formatNamed = <Kind extends { name: string }>(formats: Kind[], name: string | undefined): Kind =>
  formats.find((format) => format.name === name) ?? formats[0];
