import { closeSync, fstatSync, openSync, rmSync, writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { formatNumber } from '../signal/format.js';
import { UserError } from '../signal/user-error.js';
import { pollCommand } from '../sources/formats/settings.js';
import { BYTE_ORDERS } from '../sources/modbus/register-value.js';
import { configurationText } from '../sources/probe/configuration.js';
import { type Chunk, listen, paceOf } from '../sources/probe/listen.js';
import { listPorts } from '../sources/probe/ports.js';
import { type Finding, recognise } from '../sources/probe/recognise.js';
import { likeliest, readingsOf, readRegisters } from '../sources/probe/registers.js';
import { endpointOf } from '../sources/sources.js';
import { quote } from '../sources/text/line-syntax.js';
import { columns } from './print-checks.js';
import { addProbeOptions, checkedLink, linkKeys, type ProbeOptions } from './probe-options.js';

type Keys = Record<string, unknown>;
interface Result {
  json: object;
  /** What was found. */
  lines: string[];
  configuration?: string;
}

const USUAL_BAUD_RATES = [115_200, 9600, 921_600, 19_200, 38_400, 57_600, 230_400, 460_800, 3_000_000, 4800];
/** Long enough for two lines of an instrument that sends one a second. */
const LONGEST_TRY_S = 2.2;
const SILENT =
  'Check the cable, and that the instrument is sending. If it only speaks when asked, use --poll or --register.';

async function showPorts(): Promise<Result> {
  const ports = await listPorts();
  const rows = ports.map(({ path, manufacturer, stablePath }) => [path, manufacturer ?? '', stablePath ?? '']);
  const found = ports.length > 0 ? ['Serial ports:', ...columns(rows)] : ['No serial port was found.'];
  return { json: { ports }, lines: [...found, 'Listen with: shaftwatch probe PORT, or shaftwatch probe HOST:PORT'] };
}

const commandOf = ({ poll }: ProbeOptions): string | undefined => poll && pollCommand.safeParse(poll).data;

async function findBaudRate(link: Keys, options: ProbeOptions): Promise<number> {
  const listening = { durationS: Math.min(options.duration, LONGEST_TRY_S), command: commandOf(options) };
  for (const baudRate of USUAL_BAUD_RATES) {
    console.error(`Trying ${baudRate} baud`);
    const chunks = await listen(endpointOf(checkedLink({ ...link, baudRate })), listening).catch((error) => {
      // Not every adapter takes every rate.
      if (baudRate === USUAL_BAUD_RATES[0]) throw error;
    });
    // A wrong rate gives junk, not silence, unless the instrument has to understand a command first.
    if (chunks && (chunks.length === 0 ? !options.poll : recognise(chunks, options.poll))) return baudRate;
  }
  return USUAL_BAUD_RATES[0];
}

async function capture(link: Keys, options: ProbeOptions): Promise<Chunk[]> {
  const endpoint = endpointOf(checkedLink(link));
  const listening = { durationS: options.duration, command: commandOf(options) };
  const { save } = options;
  console.error(`Listening to ${endpoint.label} for ${options.duration} s`);
  if (save === undefined) return listen(endpoint, listening);
  const cannotSave = ({ code, message }: NodeJS.ErrnoException): UserError =>
    new UserError(`${save}: ${code === 'EEXIST' ? 'the file exists already; choose another name' : message}`);
  let file: number;
  let failure: Error | undefined;
  try {
    file = openSync(save, 'wx');
  } catch (error) {
    throw cannotSave(error as Error);
  }
  function onBytes(bytes: Buffer): void {
    try {
      if (!failure) writeFileSync(file, bytes);
    } catch (error) {
      failure = cannotSave(error as Error);
    }
  }
  const chunks = await listen(endpoint, { ...listening, onBytes }).finally(() => {
    const { size } = fstatSync(file);
    closeSync(file);
    if (size === 0) rmSync(save);
  });
  if (failure) throw failure;
  return chunks;
}

function findingLines({
  keys,
  description,
  samples,
  skippedBytes,
  observedRateHz,
  channels,
  fault,
}: Finding): string[] {
  const rate = observedRateHz ? `${formatNumber(observedRateHz)} samples/s` : 'too few arrivals to tell; listen longer';
  const rows = channels.map(({ name, unit, values }) => [
    name,
    ...(values ? [values.last, values.min, values.max].map((value) => formatNumber(value, 7)) : ['-', '-', '-']),
    unit ?? 'not stated',
  ]);
  return [
    `Format: ${keys.format} (${description})`,
    `Rate:   ${rate} (${samples} samples, ${skippedBytes} bytes skipped)`,
    ...(fault ? [`Fault:  ${fault}`] : []),
    '',
    ...columns([['Channel', 'Last', 'Min', 'Max', 'Unit'], ...rows]),
  ];
}

/** What was found stands in comments, so that the whole output is a configuration file. */
function asFile(lines: string[], configuration: string): string {
  const comments = lines.map((line) => `# ${line.replace(/\p{Cc}/gu, ' ')}`.trimEnd());
  return [
    ...comments,
    '',
    '# Paste into plant.yaml, or add > plant.yaml to this command. Then: shaftwatch run plant.yaml',
    configuration,
  ].join('\n');
}

async function showStream(written: Keys, options: ProbeOptions): Promise<Result> {
  const link = { ...written };
  if ('path' in link) link.baudRate ??= await findBaudRate(link, options);
  const chunks = await capture(link, options);
  let bytes = 0;
  const byteRate =
    paceOf(
      chunks,
      chunks.map((chunk) => (bytes += chunk.bytes.length)),
    ) ?? bytes / options.duration;
  const replay = `shaftwatch simulate --raw ${options.save} --byte-rate ${Math.ceil(byteRate)}`;
  const saved = options.save && bytes > 0 ? [`Saved. Play it again with: ${replay}`] : [];
  const found = recognise(chunks, options.poll);
  if (!found) {
    process.exitCode = 1;
    const start = Buffer.concat(
      chunks.map((chunk) => chunk.bytes),
      Math.min(bytes, 32),
    );
    const lines = [
      `${bytes} bytes arrived, in no known format. Check the baud rate and the parity. They begin:`,
      `  ${start.toString('hex').replace(/../g, '$& ')} ${quote(start.toString('latin1'))}`,
    ];
    return { json: { bytes, format: null }, lines: bytes > 0 ? [...saved, ...lines] : [`No byte arrived. ${SILENT}`] };
  }
  const source = { ...link, ...found.keys };
  const given: Record<string, string | undefined> = { torque: options.torqueUnit, speed: options.speedUnit };
  const configuration = configurationText({
    source,
    channels: found.channels.map(({ name, unit }) => ({ name, unit: unit ?? given[name] ?? null })),
    remarks: {
      rate: "measured; check it against the instrument's setting, since life is counted on this clock",
      fields: 'check that these names are in the right order',
    },
  });
  const { samples, skippedBytes, observedRateHz, fault } = found;
  const channels = found.channels.map(({ name, unit, values }) => {
    const { last = null, min = null, max = null } = values ?? {};
    return { name, unit, last, min, max };
  });
  return {
    json: {
      bytes,
      format: found.keys.format,
      samples,
      skippedBytes,
      observedRateHz,
      fault,
      channels,
      source,
      configuration,
    },
    lines: [...saved, ...findingLines(found)],
    configuration,
  };
}

async function showRegister(link: Keys, address: number, { table, torqueUnit }: ProbeOptions): Promise<Result> {
  const config = checkedLink(link);
  if (!('unitId' in config)) throw new Error('a register is only asked for on a Modbus link');
  const registers = await readRegisters(config, table, address);
  const readings = readingsOf(registers);
  const { type, order } = likeliest(readings);
  const source = { ...link, registers: { torque: { address, ...(table === 'input' && { table }), type, order } } };
  const configuration = configurationText({
    source,
    channels: [{ name: 'torque', unit: torqueUnit ?? null }],
    remarks: { registers: 'take the type and order that give the value on the display' },
  });
  const rows = [...new Set(readings.map((reading) => reading.type))].map((row) => [
    row,
    ...readings
      .filter((reading) => reading.type === row)
      .map(({ value }) => (row === 'float32' ? formatNumber(value, 7) : String(value))),
  ]);
  const hex = registers
    .toString('hex')
    .toUpperCase()
    .replace(/^(.{4})(?=.)/, '$1 ');
  return {
    json: { table, address, hex, readings, source, configuration },
    lines: [`From ${table} register ${address}: ${hex}`, '', ...columns([['', ...BYTE_ORDERS], ...rows])],
    configuration,
  };
}

function probe(port: string | undefined, options: ProbeOptions): Promise<Result> {
  if (port === undefined) return showPorts();
  const link = linkKeys(port, options);
  return options.register === undefined ? showStream(link, options) : showRegister(link, options.register, options);
}

export function define(command: Command): void {
  addProbeOptions(command).action(async (port: string | undefined, options: ProbeOptions) => {
    const result = await probe(port, options);
    if (options.json) return console.log(JSON.stringify(result.json, null, 2));
    const { lines, configuration } = result;
    if (fstatSync(process.stdout.fd).isFile()) console.error(lines.join('\n'));
    console.log(configuration ? asFile(lines, configuration) : lines.join('\n'));
    if (configuration?.includes('# TO DO'))
      console.error(
        'A unit is not known, and is never guessed. Finish the lines marked TO DO, or give --torque-unit and --speed-unit.',
      );
  });
}
