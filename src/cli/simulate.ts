import { randomInt } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import type { Command } from 'commander';
import { systemClock } from '../runtime/clock.js';
import { formatDuration, formatNumber } from '../signal/format.js';
import { UserError } from '../signal/user-error.js';
import { configurationFor } from '../simulator/configuration.js';
import { MeasuringDevice } from '../simulator/device.js';
import { FAULTS } from '../simulator/faults.js';
import type { Instrument } from '../simulator/instruments/instrument.js';
import { LINKS, type LinkType, listenerFor } from '../simulator/links.js';
import { Player, type Programme } from '../simulator/player.js';
import { listenOnTcp, openSerial, type Port, type SerialLine } from '../simulator/ports.js';
import { RawReplay } from '../simulator/raw-replay.js';
import {
  addSimulateOptions,
  type Flags,
  flagsGiven,
  readFaults,
  readFlag,
  readHostAndPort,
  readInstrument,
  readLink,
  refuseFlags,
  type SimulateOptions,
} from './simulate-options.js';
import { COLUMN_FLAGS, MODEL_FLAGS, modelled, recorded } from './simulate-plant.js';

/** At the end, a reader that polls gets this long to fetch what is left. */
const LAST_REQUESTS_MS = 1000;
const STOP_WITHIN_MS = 1000;
const BITS_PER_BYTE = 10;
const GAUGE_FLAGS = ['shunt', 'broken-gauge'];

/** The command line, with what every kind of signal needs of it already read. */
interface Request {
  files: string[];
  options: SimulateOptions;
  given: Flags;
  type: LinkType;
  address: string;
  instrument: Instrument;
  baudRate: number;
  unitId: number;
  seed: number;
  durationS: number | undefined;
}

interface Performance extends Pick<Programme, 'device' | 'greeting' | 'createListener' | 'isBuffered'> {
  description: string;
  /** Rejects if the signal cannot be played on. */
  reading?: Promise<void> | undefined;
  configuration?(link: object): string;
}

export function define(command: Command): void {
  addSimulateOptions(command);
  command.action(async (files: string[], options: SimulateOptions) => {
    const request = readRequest(files, options, flagsGiven(command));
    const { given, seed } = request;
    const faults = readFaults(given);
    const pace =
      options.pace === 'max' ? Number.POSITIVE_INFINITY : (readFlag(given, 'pace', { min: 0.001, max: 1e6 }) ?? 1);
    const performance = options.raw === undefined ? await measure(request) : replay(options.raw, request);
    if (performance.createListener && options.pace === 'max') {
      throw new UserError('--pace max needs an instrument that streams; give this one a number, such as --pace 10');
    }

    if (options.printConfig) return console.log(performance.configuration?.(linkKeys(request)));

    const told = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
    const { port, place, tcpPort } = await openLink(request);
    if (performance.configuration) console.log(performance.configuration(linkKeys(request, tcpPort)));
    console.error(`Playing ${performance.description} on ${place}.`);
    await play({ ...performance, pace, faults, seed }, port, told);
  });
}

function readRequest(files: string[], options: SimulateOptions, given: Flags): Request {
  const { type, address } = readLink(given);
  const instrument = readInstrument(type, options.format);
  if (LINKS[type].medium === 'tcp') refuseFlags(given, ['baud-rate', 'parity', 'stop-bits'], 'is for a serial port');
  if (!LINKS[type].modbus) refuseFlags(given, ['unit-id'], 'is for Modbus');
  const usualBaudRate = options.raw === undefined ? instrument.baudRate : 115_200;
  return {
    ...{ files, options, given, type, address, instrument },
    baudRate: readFlag(given, 'baud-rate', { whole: true, min: 50, max: 20_000_000 }) ?? usualBaudRate,
    unitId: readFlag(given, 'unit-id', { whole: true, min: 1, max: 247 }) ?? 1,
    seed: readFlag(given, 'seed', { whole: true, min: 0, max: 2 ** 32 - 1 }) ?? 1,
    durationS: readFlag(given, 'duration', { dimension: 'time', unit: 's', min: 0.001, max: 1e9 }),
  };
}

async function measure({
  files,
  options,
  given,
  type,
  instrument,
  unitId,
  seed,
  durationS,
}: Request): Promise<Performance> {
  refuseFlags(given, ['byte-rate'], 'is for --raw');
  if (!instrument.hasGaugeStatus) refuseFlags(given, GAUGE_FLAGS, 'needs --format stator or torquetrak-20k');
  const driftNm = readFlag(given, 'drift', { dimension: 'torque', unit: 'Nm', min: -1e9, max: 1e9 }) ?? 0;
  const recording = files.length > 0 ? await recorded(files, options, given, instrument) : undefined;
  const subject = recording ?? modelled(options, given, instrument, seed);
  const sensor = instrument.connectTo(subject.plant);
  // The boot id is not seeded: a gateway that saw the last run must see this one as a new start.
  const bootId = randomInt(2 ** 32);
  return {
    description: `${subject.name} as ${instrument.name} at ${formatNumber(subject.plant.rateHz, 6)} Hz`,
    device: new MeasuringDevice(subject.plant, sensor, { bootId, durationS, driftNmPerS: driftNm / 60 }),
    greeting: sensor.greeting,
    createListener: listenerFor(type, sensor, unitId),
    isBuffered: sensor.isBuffered,
    reading: recording?.plant.reading,
    configuration: (link) => configurationFor(link, sensor, subject),
  };
}

function replay(file: string, { files, options, given, type, baudRate, durationS }: Request): Performance {
  if (files.length > 0) throw new UserError(`--raw plays one file; leave out ${files[0]}`);
  if (LINKS[type].modbus) throw new UserError('--raw cannot answer Modbus requests; use --tcp or --serial');
  const needSamples = ['format', 'rate', 'overload', 'freeze', 'drift', 'print-config', ...GAUGE_FLAGS];
  refuseFlags(
    given,
    [...needSamples, ...MODEL_FLAGS, ...COLUMN_FLAGS],
    'cannot be used with --raw, which plays bytes as they are',
  );
  const bytesPerS = readFlag(given, 'byte-rate', { min: 0.01, max: 1e8 }) ?? baudRate / BITS_PER_BYTE;
  return {
    description: `${file} at ${formatNumber(bytesPerS)} bytes a second`,
    device: new RawReplay(file, bytesPerS, { loop: options.loop === true, durationS }),
  };
}

function serialLine({ address, baudRate, options, instrument }: Request): SerialLine {
  const stopBits = Number(options.stopBits ?? instrument.stopBits ?? 1) as 1 | 2;
  return { path: address, baudRate, parity: options.parity ?? 'none', stopBits };
}

/** The keys with which a gateway's source reaches the instrument. `tcpPort` is the one that was really opened. */
function linkKeys(request: Request, tcpPort?: number): object {
  const { type, address, unitId } = request;
  const unit = LINKS[type].modbus ? { unitId } : {};
  if (LINKS[type].medium === 'serial') return { type, ...serialLine(request), path: '/dev/ttyUSB0', ...unit };
  const { host, port } = readHostAndPort(type, address);
  if ((tcpPort ?? port) === 0) throw new UserError('--print-config opens no port, so name one other than 0');
  return { type, host: host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host, port: tcpPort ?? port, ...unit };
}

async function openLink(request: Request): Promise<{ port: Port; place: string; tcpPort?: number }> {
  const { type, address, baudRate } = request;
  if (LINKS[type].medium === 'serial') {
    return { port: await openSerial(serialLine(request)), place: `${address} at ${baudRate} baud` };
  }
  const { host, port: wanted } = readHostAndPort(type, address);
  const port = await listenOnTcp(host, wanted);
  return { port, place: `${type} ${host}:${port.port}, from the moment that a reader connects`, tcpPort: port.port };
}

async function play(programme: Programme & Performance, port: Port, told: Promise<unknown>): Promise<void> {
  let hasWarned = false;
  const player = new Player(programme, port, systemClock, {
    onReaders: (count) => console.error(`${count} ${count === 1 ? 'reader' : 'readers'}`),
    onFault({ kind, lengthS }, timeS): void {
      const lasting = lengthS > 0 ? ` for ${formatDuration(lengthS)}` : '';
      console.error(`At ${formatDuration(timeS)}: ${kind}${lasting} (${FAULTS[kind].effect})`);
    },
    onFallingBehind(): void {
      if (!hasWarned) console.error('The signal is held up: nobody reads it, or the line is too slow for this rate.');
      hasWarned = true;
    },
  });
  const playToEnd = async (): Promise<void> => {
    await player.ended;
    await (programme.createListener ? delay(LAST_REQUESTS_MS) : port.drain());
    console.error(`Played ${formatDuration(programme.device.timeS)}.`);
  };
  const failures = [
    port.lost.then((reason) => Promise.reject(new UserError(reason))),
    programme.reading?.then(() => told) ?? told,
  ];
  try {
    await Promise.race([playToEnd(), told, ...failures]);
  } finally {
    player.stop();
    setTimeout(() => process.exit(), STOP_WITHIN_MS).unref();
    void port.close();
  }
}
