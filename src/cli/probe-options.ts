import { type Command, InvalidArgumentError, Option } from 'commander';
import type { z } from 'zod';
import { quantity, unitOf, wholeNumber } from '../settings/fields.js';
import { UserError } from '../signal/user-error.js';
import type { Table } from '../sources/modbus/reader.js';
import { type LinkConfig, sourceSchema } from '../sources/settings.js';

export interface ProbeOptions {
  baudRate?: number;
  dataBits?: number;
  parity?: string;
  stopBits?: number;
  duration: number;
  poll?: string;
  save?: string;
  register?: number;
  table: Table;
  unitId: number;
  rtu?: boolean;
  torqueUnit?: string;
  speedUnit?: string;
  json?: boolean;
}

const readBy =
  <Value>(schema: z.ZodType<Value>) =>
  (written: string): Value => {
    const { data, error } = schema.safeParse(written);
    if (error) throw new InvalidArgumentError(error.issues[0].message);
    return data;
  };

const whole = (min: number, max: number): ((written: string) => number) => {
  const read = readBy(wholeNumber(min, max));
  return (written) => read(/^0x[\da-f]+$/i.test(written) ? String(Number(written)) : written);
};

const unitName = (dimension: 'torque' | 'speed'): ((written: string) => string) => {
  return (written) => readBy(unitOf(dimension))(written) && written;
};

export function addProbeOptions(command: Command): Command {
  const seconds = readBy(quantity('time', { min: 0.1, max: 86_400 }));
  return command
    .argument('[port]', 'A serial port, or HOST:PORT. Leave it out to list the serial ports')
    .option('--baud-rate <n>', 'Default: try the usual ones', whole(50, 20_000_000))
    .option('--data-bits <n>', '7 or 8', whole(7, 8))
    .addOption(new Option('--parity <kind>', 'Default: none').choices(['none', 'even', 'odd']))
    .option('--stop-bits <n>', '1 or 2', whole(1, 2))
    .addOption(new Option('--duration <time>', 'How long to listen').argParser(seconds).default(3, '3s'))
    .option('--poll <command>', 'Send this ten times a second, such as OD\\r\\n or #01')
    .option('--save <file>', 'Keep the raw bytes in a new file, for shaftwatch simulate --raw')
    .addOption(
      new Option('--register <address>', 'Read this Modbus register, counted from 0')
        .argParser(whole(0, 0xffff))
        .conflicts(['poll', 'save']),
    )
    .addOption(new Option('--table <table>', 'Of the register').choices(['holding', 'input']).default('holding'))
    .option('--unit-id <n>', 'The Modbus unit', whole(0, 255), 1)
    .option('--rtu', 'HOST:PORT is a serial device server, so speak Modbus RTU')
    .option('--torque-unit <unit>', 'For the printed configuration', unitName('torque'))
    .option('--speed-unit <unit>', 'For the printed configuration', unitName('speed'))
    .option('--json', 'Print one JSON document');
}

/** The keys of a link, as they are written in a configuration. */
export function linkKeys(port: string, options: ProbeOptions): Record<string, unknown> {
  const { baudRate, dataBits, parity, stopBits, register, rtu, unitId } = options;
  const [, bracketed, plain, tcpPort] = /^(?:tcp:\/\/)?(?:\[(.+)\]|([^/\\:]+)):(\d+)$/.exec(port) ?? [];
  const place = tcpPort
    ? { host: bracketed ?? plain, port: Number(tcpPort) }
    : { path: port, baudRate, dataBits, parity, stopBits };
  if (register === undefined) return { type: tcpPort ? 'tcp' : 'serial', ...place };
  if (!tcpPort && !baudRate) throw new UserError('a Modbus unit only speaks when asked, so give its --baud-rate');
  return { type: tcpPort ? (rtu ? 'modbus-rtu-over-tcp' : 'modbus-tcp') : 'modbus-rtu', ...place, unitId };
}

export function checkedLink(keys: Record<string, unknown>): LinkConfig {
  // The one format that every link takes with no further key.
  const { data, error } = sourceSchema.safeParse({ ...keys, format: 'stator' });
  if (error) throw new UserError(error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`).join('\n'));
  return data as LinkConfig;
}
