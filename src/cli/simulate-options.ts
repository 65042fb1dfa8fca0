/** The flags of `simulate`, read into what they mean. */
import { type Command, Option } from 'commander';
import type { BearingFault } from '../messages/diagnosis.js';
import { BEARING_FAULTS } from '../messages/fault-names.js';
import type { RecordingOptions } from '../recordings/options.js';
import { nearestNames } from '../signal/nearest.js';
import { readQuantity } from '../signal/quantity.js';
import { alternatives, type Dimension } from '../signal/units.js';
import { UserError } from '../signal/user-error.js';
import { FAULTS, type Fault, type FaultKind, readFault } from '../simulator/faults.js';
import type { Instrument } from '../simulator/instruments/instrument.js';
import { INSTRUMENTS } from '../simulator/instruments/instruments.js';
import { LINKS, type LinkType } from '../simulator/links.js';
import { MODELS } from '../simulator/models.js';
import { addRecordingOptions } from './recording-options.js';

export interface SimulateOptions extends RecordingOptions {
  format?: string;
  model?: keyof typeof MODELS;
  bearingFault?: BearingFault;
  crackedTooth?: true;
  raw?: string;
  pace?: string;
  parity?: 'none' | 'even' | 'odd';
  stopBits?: '1' | '2';
  loop?: boolean;
  printConfig?: boolean;
}

/** What was written for each flag, by its long name. */
export type Flags = ReadonlyMap<string, unknown>;

const USUAL_TCP_PORT = '4001';
const LINK_TYPES = Object.keys(LINKS) as LinkType[];
const FAULT_KINDS = Object.keys(FAULTS) as FaultKind[];

const formatsOver = (over: Instrument['over']): string[] =>
  INSTRUMENTS.filter((instrument) => instrument.over === over).map(({ name }) => name);

export function addSimulateOptions(command: Command): void {
  command.argument('[recordings...]', 'Play these files, in order, and not a model');
  command.option('--print-config', 'Only print the configuration that reads this instrument');
  command.optionsGroup(`Where (default: --tcp ${USUAL_TCP_PORT}):`);
  for (const [type, { medium, description }] of Object.entries(LINKS)) {
    command.option(`--${type} <${medium === 'tcp' ? '[host:]port' : 'path'}>`, description);
  }
  command
    .option('--baud-rate <baud>', "Default: the instrument's usual one")
    .addOption(new Option('--parity <parity>', 'Default: none').choices(['none', 'even', 'odd']))
    .addOption(new Option('--stop-bits <bits>', "Default: the instrument's usual number").choices(['1', '2']))
    .option('--unit-id <id>', 'The Modbus unit. Default: 1')
    .optionsGroup('What:')
    .option('--format <name>', `${formatsOver('stream').join(', ')}; on Modbus: ${formatsOver('modbus').join(', ')}`)
    .addOption(new Option('--model <name>', 'Default: mill').choices(Object.keys(MODELS)))
    .option('--seed <number>', 'The same seed gives the same samples. Default: 1')
    .option('--backlash <angle>', "Play in the mill's spindles. Default: 0.05 deg")
    .option('--wear <angle>', 'Play that the top spindle gains in an hour')
    .addOption(
      new Option('--bearing-fault <part>', "Damage that grows in the gearbox's bearing").choices(BEARING_FAULTS),
    )
    .option('--cracked-tooth', "A crack that grows in a tooth of the gearbox's pinion")
    .option('--damage-from <time>', 'When that damage begins. Default: 90 s')
    .option('--grows-for <time>', 'How long it takes to grow to its full size. Default: 2 min')
    .option('--raw <file>', 'Play bytes saved by probe, as they are')
    .option('--byte-rate <bytes>', 'Bytes a second for --raw. Default: a tenth of the baud rate')
    .option('--pace <factor>', 'So many times real time, or max for as fast as it is read. Default: 1')
    .option('--duration <time>', 'Stop after this much simulated time')
    .option('--loop', 'Start a file again at its end')
    .optionsGroup('Faults (<when> is 20s, "20s for 5s" or "every 2 min"; repeat a flag for more):');
  for (const kind of FAULT_KINDS) {
    const { effect } = FAULTS[kind];
    command.option(`--${kind} <when>`, effect[0].toUpperCase() + effect.slice(1), (when, earlier: string[] = []) => [
      ...earlier,
      when,
    ]);
  }
  command.option('--drift <torque>', 'The zero moves by this much in a minute');
  command.optionsGroup('Reading recordings (--rate is also the sample rate of a model):');
  addRecordingOptions(command);
  command.option('--max-gap <time>', 'A longer interval is a gap. Default: 20 nominal intervals');
}

export function flagsGiven(command: Command): Flags {
  const given = command.options.filter((option) => command.getOptionValueSource(option.attributeName()) === 'cli');
  return new Map(given.map((option) => [option.name(), command.getOptionValue(option.attributeName())]));
}

export function readLink(given: Flags): { type: LinkType; address: string } {
  const types = LINK_TYPES.filter((type) => given.has(type));
  if (types.length > 1)
    throw new UserError(`An instrument has one link; keep ${alternatives(types.map((type) => `--${type}`))}`);
  const [type = 'tcp'] = types;
  return { type, address: String(given.get(type) ?? USUAL_TCP_PORT) };
}

export function readHostAndPort(flag: string, address: string): { host: string; port: number } {
  const [, host = '127.0.0.1', port] = /^(?:\[?(.+?)\]?:)?(\d+)$/.exec(address) ?? [];
  if (port === undefined || Number(port) > 65_535) {
    throw new UserError(`--${flag} "${address}" is no port; write one up to 65535, such as 4001 or 0.0.0.0:4001`);
  }
  return { host, port: Number(port) };
}

export function readInstrument(type: LinkType, format: string | undefined): Instrument {
  const over = LINKS[type].modbus ? 'modbus' : 'stream';
  const found = INSTRUMENTS.find((each) => each.over === over && each.name === (format?.toLowerCase() ?? each.name));
  if (found) return found;
  const [near] = nearestNames(format ?? '', formatsOver(over));
  const advice = near ? `did you mean ${near}?` : `use ${alternatives(formatsOver(over))}`;
  throw new UserError(`--format "${format}" is not a format of --${type}; ${advice}`);
}

export function readFaults(given: Flags): Fault[] {
  return FAULT_KINDS.flatMap((kind) => ((given.get(kind) ?? []) as string[]).map((when) => readFault(kind, when)));
}

/** A flag that is a plain number, or a quantity where `dimension` is given. */
export function readFlag(
  given: Flags,
  flag: string,
  rule: { min: number; max: number; whole?: boolean; dimension?: Dimension; unit?: string },
): number | undefined {
  if (!given.has(flag)) return undefined;
  const text = String(given.get(flag));
  const { min, max, whole, dimension, unit } = rule;
  const reading = dimension
    ? readQuantity(text, dimension, unit)
    : { value: /^[\d.]+$/.test(text) ? Number(text) : Number.NaN };
  if ('problem' in reading) throw new UserError(`--${flag}: ${reading.problem}`);
  if (reading.value >= min && reading.value <= max && (!whole || Number.isInteger(reading.value))) return reading.value;
  throw new UserError(
    `--${flag} is "${text}"; use a ${whole ? 'whole ' : ''}number from ${min} to ${max}${unit ? ` ${unit}` : ''}`,
  );
}

/** A flag that would have no effect is a mistake worth telling. */
export function refuseFlags(given: Flags, flags: readonly string[], reason: string): void {
  const stray = flags.find((flag) => given.has(flag));
  if (stray) throw new UserError(`--${stray} ${reason}`);
}
