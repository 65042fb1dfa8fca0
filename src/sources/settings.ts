/** A source is a link and a format. The keys of each format are defined beside its decoder. */
import { z } from 'zod';
import { filePath, namedSection, quantity, refuse, wholeNumber } from '../settings/fields.js';
import { allowList, listenHost, missingAllowList } from '../settings/listener.js';
import type { Format, Problem, Signal, WireFormat } from './decoder.js';
import { DATAGRAM_FORMATS, formatNamed, MODBUS_FORMATS, TCP_FORMATS, WIRE_FORMATS } from './formats/formats.js';
import { replyTimeout } from './formats/settings.js';
import { isWindowsPort, portIdentity } from './links/port-names.js';
import type { Protocol } from './protocol.js';
import { PROTOCOLS, protocolOf } from './protocols.js';

export const MAX_SOURCES = 512;

const serialKeys = {
  path: z
    .string()
    .min(1)
    .transform((path) => (isWindowsPort(path) ? path : filePath.parse(path)))
    .describe('The serial port, such as /dev/ttyUSB0, /dev/serial/by-id/... or COM3'),
  baudRate: wholeNumber(50, 20_000_000).describe('As set on the instrument'),
  dataBits: z.literal([7, 8]).default(8).describe('Bits in a character'),
  parity: z.enum(['none', 'even', 'odd']).default('none').describe('As set on the instrument'),
  stopBits: z.literal([1, 2]).default(1).describe('As set on the instrument'),
  dtr: z
    .boolean()
    .optional()
    .describe('The level of DTR, set at every open. false for a device that DTR holds in reset'),
  rts: z
    .boolean()
    .optional()
    .describe('The level of RTS, set at every open. true for a device that takes its power from it'),
};

const tcpKeys = {
  host: z
    .string()
    .regex(/^(?:[\w.-]{1,253}|[\da-f]*:[\da-f]*:[\da-f:.]*(?:%[\w.-]+)?)$/i, {
      error: ({ input }) => `"${input}" is not a host; write the name or address alone, and the port under port`,
    })
    .describe('The name or address of the device'),
  port: wholeNumber(1, 65535).describe('Its TCP port'),
};

const eitherWayKeys = {
  ...tcpKeys,
  host: tcpKeys.host.optional().describe('The device. With listen, the address to listen on. Default then: 127.0.0.1'),
  listen: z
    .boolean()
    .default(false)
    .describe('true: the device connects to the gateway. The newest connection is read'),
  allow: allowList.optional(),
};

const udpKeys = {
  host: listenHost,
  port: wholeNumber(1, 65535).describe('The UDP port to listen on'),
  allow: allowList.optional(),
};

const commonKeys = {
  warmUp: quantity('time', { min: 0, max: 60 })
    .default(0)
    .describe('After every connect, nothing is sent and what arrives is discarded for this long'),
  silenceLimit: quantity('time', { min: 0.05 })
    .optional()
    .describe('The signal is lost after this long with no good sample. Default: 2 s, or 5 intervals if that is longer'),
};

const modbusKeys = {
  unitId: wholeNumber(0, 255).default(1).describe('The unit, or slave, address'),
  timeout: replyTimeout.prefault('1 s').describe('How long to wait for an answer'),
  pause: quantity('time', { min: 0, max: 10 }).default(0).describe('Quiet on the bus before each request'),
};

const rtuKeys = {
  ...modbusKeys,
  // Unit 0 is the broadcast address, which is never answered.
  unitId: wholeNumber(1, 255).default(1).describe('The unit, or slave, address'),
  timeout: replyTimeout.prefault('500 ms').describe('How long to wait for an answer, beside its time on the wire'),
  echo: z.boolean().default(false).describe('true for an RS-485 adapter that hands each request back'),
};

type Keys<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;
type SerialKeys = Keys<typeof serialKeys>;
type TcpKeys = Keys<typeof tcpKeys>;
type ModbusKeys = Keys<typeof modbusKeys> & { pollEvery: number; echo?: boolean };

/** It also holds the keys of its format, which only that format reads. */
export type LinkConfig = Keys<typeof commonKeys> & { format?: string | undefined } & (
    | ({ type: 'serial' } & SerialKeys)
    | ({ type: 'tcp' } & Keys<typeof eitherWayKeys>)
    | ({ type: 'udp' } & Keys<typeof udpKeys>)
    | ({ type: 'modbus-rtu' } & SerialKeys & ModbusKeys)
    | ({ type: 'modbus-tcp' | 'modbus-rtu-over-tcp' } & TcpKeys & ModbusKeys)
  );

/** Its other keys are read by its protocol alone. */
type ProtocolConfig = Keys<typeof commonKeys> & { type: 'mqtt' | 'opcua'; format?: undefined };

export type SourceConfig = LinkConfig | ProtocolConfig;

export const listens = (config: SourceConfig): boolean =>
  config.type === 'udp' || (config.type === 'tcp' && config.listen);

function linkProblems(config: SourceConfig): Problem[] {
  if (config.type !== 'tcp' && config.type !== 'udp') return [];
  const { host, allow } = config;
  if (listens(config)) {
    const message = missingAllowList({ host: listenHost.parse(host), allow });
    return message ? [{ key: 'host', message }] : [];
  }
  if (host === undefined)
    return [{ key: 'host', message: 'is missing; give the address of the device, or listen: true' }];
  return allow ? [{ key: 'allow', message: 'is for a listener; add listen: true, or leave it out' }] : [];
}

function linkSchema(
  type: SourceConfig['type'],
  about: string,
  keys: z.ZodRawShape,
  formats: Format[],
): z.ZodDiscriminatedUnion {
  const [first, ...others] = formats.map((format, i) => {
    const formatName = z.literal(format.name);
    return z
      .strictObject({
        type: z.literal(type).describe(about),
        format: (i === 0 ? formatName.optional() : formatName).describe(format.description),
        ...keys,
        ...('baudRate' in keys && format.baudRate && { baudRate: serialKeys.baudRate.default(format.baudRate) }),
        ...format.settings,
        ...commonKeys,
      })
      .superRefine((written, context) => {
        const problems = [...linkProblems(written as SourceConfig), ...(format.problems?.(written) ?? [])];
        for (const { key, message } of problems) refuse(context, message, [key].flat());
      });
  });
  return z.discriminatedUnion('format', [first, ...others]);
}

function protocolSchema({ name, description, settings, problems }: Protocol): z.ZodObject {
  return z.strictObject({ type: z.literal(name).describe(description), ...settings, ...commonKeys }).superRefine(
    (written, context) => {
      for (const { key, message } of problems?.(written) ?? []) refuse(context, message, [key].flat());
    },
    { when: ({ issues }) => issues.length === 0 },
  );
}

export const sourceSchema = z.discriminatedUnion('type', [
  linkSchema('serial', 'A serial port', serialKeys, WIRE_FORMATS),
  linkSchema('tcp', 'A TCP connection with the instrument or a serial device server', eitherWayKeys, TCP_FORMATS),
  linkSchema('udp', 'A UDP port that the gateway listens on', udpKeys, DATAGRAM_FORMATS),
  linkSchema(
    'modbus-tcp',
    'Modbus TCP',
    { ...tcpKeys, port: tcpKeys.port.default(502), ...modbusKeys },
    MODBUS_FORMATS,
  ),
  linkSchema('modbus-rtu', 'Modbus RTU on a serial port', { ...serialKeys, ...rtuKeys }, MODBUS_FORMATS),
  linkSchema(
    'modbus-rtu-over-tcp',
    'Modbus RTU through a serial device server',
    { ...tcpKeys, ...rtuKeys },
    MODBUS_FORMATS,
  ),
  ...PROTOCOLS.map(protocolSchema),
]) as z.ZodType as z.ZodType<SourceConfig, unknown>;

/** Only Modbus units can share a serial port, and then they must agree on its settings. */
function checkSharedPorts(sources: Record<string, SourceConfig>, context: z.RefinementCtx): void {
  const owners = new Map<string, [string, SourceConfig & SerialKeys]>();
  for (const [id, source] of Object.entries(sources)) {
    if (!('path' in source)) continue;
    const port = portIdentity(source.path);
    const [ownerId, owner] = owners.get(port) ?? [id, source];
    owners.set(port, [ownerId, owner]);
    if (ownerId === id) continue;
    if (source.type === 'serial' || owner.type === 'serial') {
      refuse(context, `${ownerId} already reads this port; drives can share the channels of one source`, [id, 'path']);
      continue;
    }
    for (const key of ['baudRate', 'dataBits', 'parity', 'stopBits', 'dtr', 'rts'] as const) {
      if (source[key] !== owner[key]) {
        const [own, other] = [source[key] ?? 'not set', owner[key] ?? 'not set'];
        refuse(context, `is ${own} here and ${other} for ${ownerId}, on the same port; make them the same`, [id, key]);
      }
    }
  }
}

function checkListeningPorts(sources: Record<string, SourceConfig>, context: z.RefinementCtx): void {
  const listeners = Object.entries(sources).flatMap(([id, source]) =>
    'port' in source && listens(source) ? { ...source, id, host: listenHost.parse(source.host) } : [],
  );
  const overlap = (...hosts: string[]): boolean => hosts[0] === hosts[1] || hosts.some((host) => /^[0.:]+$/.test(host));
  for (const { id, type, host, port } of listeners) {
    const owner = listeners.find((other) => other.type === type && other.port === port && overlap(other.host, host));
    if (owner?.id !== id)
      refuse(context, `${owner?.id} already listens on this port; give each sender its own`, [id, 'port']);
  }
}

export const sourcesSchema = namedSection(sourceSchema, MAX_SOURCES)
  .superRefine(checkSharedPorts, { when: ({ issues }) => issues.length === 0 })
  .superRefine(checkListeningPorts, { when: ({ issues }) => issues.length === 0 })
  .describe('The instruments, by name');

export const wireFormatOf = ({ type, format }: SourceConfig): WireFormat =>
  formatNamed(type === 'udp' ? DATAGRAM_FORMATS : TCP_FORMATS, format);

export function sourceSignal(config: SourceConfig): Signal {
  if ('unitId' in config) return formatNamed(MODBUS_FORMATS, config.format).signal(config);
  return (protocolOf(config) ?? wireFormatOf(config)).signal(config);
}
