/** What `simulate` measures: a model, or recordings. */
import { createWriteStream, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { RecordingReport } from '../messages/recording.js';
import { STANDARD_INPUT } from '../recordings/open.js';
import { readRecordings } from '../recordings/read.js';
import { alternatives } from '../signal/units.js';
import { UserError } from '../signal/user-error.js';
import type { Subject } from '../simulator/configuration.js';
import type { Instrument } from '../simulator/instruments/instrument.js';
import { MODELS } from '../simulator/models.js';
import { type ReadRecording, RecordedPlant, survey } from '../simulator/recorded-plant.js';
import { printReading } from './recording-options.js';
import { type Flags, readFlag, refuseFlags, type SimulateOptions } from './simulate-options.js';

const [SLOWEST_HZ, FASTEST_HZ] = [0.001, 100_000];
const MILL_FLAGS = ['backlash', 'wear'];
const GEARBOX_FLAGS = ['bearing-fault', 'cracked-tooth', 'damage-from', 'grows-for'];
export const MODEL_FLAGS = ['model', ...MILL_FLAGS, ...GEARBOX_FLAGS];
export const COLUMN_FLAGS =
  'time time-unit torque torque-unit speed speed-unit missing date-order decimal max-gap'.split(' ');

export function modelled(options: SimulateOptions, given: Flags, instrument: Instrument, seed: number): Subject {
  const { model = 'mill' } = options;
  refuseFlags(given, [...COLUMN_FLAGS, 'loop'], 'is for a recording; name its file');
  if (model !== 'mill') refuseFlags(given, MILL_FLAGS, 'is for --model mill');
  if (model !== 'gearbox') refuseFlags(given, GEARBOX_FLAGS, 'is for --model gearbox');
  const rateHz = readFlag(given, 'rate', { dimension: 'frequency', unit: 'Hz', min: 1, max: FASTEST_HZ });
  if (rateHz !== undefined && instrument.ratesHz?.includes(rateHz) === false) {
    throw new UserError(`--rate: a ${instrument.name} samples at ${alternatives(instrument.ratesHz.map(String))} Hz`);
  }
  const angle = { dimension: 'angle', unit: 'deg', min: 0 } as const;
  const time = { dimension: 'time', unit: 's', max: 1e9 } as const;
  const backlashDeg = readFlag(given, 'backlash', { ...angle, max: 2 });
  const plant = MODELS[model].create({
    seed,
    rateHz: rateHz ?? MODELS[model].rateHz ?? instrument.defaultRateHz,
    bearingFault: options.bearingFault,
    crackedTooth: options.crackedTooth,
    damageFromS: readFlag(given, 'damage-from', { ...time, min: 0 }),
    growsForS: readFlag(given, 'grows-for', { ...time, min: 0.001 }),
    backlashDegPerHour: readFlag(given, 'wear', { ...angle, max: 1000 }) ?? 0,
    ...(backlashDeg === undefined ? {} : { backlashDeg }),
  });
  if (
    model === 'gearbox' &&
    (instrument.over !== 'stream' || instrument.connectTo(plant).channels.length < plant.channels.length)
  )
    throw new UserError(
      '--model gearbox needs a fast stream of three channels; use --format stator or lines, on --tcp',
    );
  return { ...MODELS[model], name: `the ${model}`, plant, hasSpeed: true };
}

/** Reads the files once for their rate and range, so that a bad one is refused before anything is sent. */
export async function recorded(
  files: string[],
  options: SimulateOptions,
  given: Flags,
  instrument: Instrument,
): Promise<Subject & { plant: RecordedPlant }> {
  refuseFlags(given, MODEL_FLAGS, 'is for a model, and cannot be used with a recording');
  const maxGapS = readFlag(given, 'max-gap', { dimension: 'time', unit: 's', min: 1e-6, max: 1e9 });
  const kept = files.includes(STANDARD_INPUT) ? files.with(files.indexOf(STANDARD_INPUT), await keepInput()) : files;
  const read = (onSamples: Parameters<ReadRecording>[0]): Promise<RecordingReport> =>
    readRecordings(kept, options, onSamples);
  const found = await survey(async (onSamples) => printReading(await read(onSamples)));
  // A stator frame states its rate in millihertz.
  const ownHz = Math.max(SLOWEST_HZ, Math.min(FASTEST_HZ, Number(found.rateHz.toFixed(3))));
  const rateHz = instrument.ratesHz?.find((each) => each >= ownHz) ?? instrument.ratesHz?.at(-1) ?? ownHz;
  return {
    name: files.join(', '),
    plant: new RecordedPlant(read, found, rateHz, { loop: options.loop === true, maxGapS }),
    drives: { torque: 'recorded' },
    hasSpeed: found.topRpm !== null,
  };
}

/** Standard input can be read only once. */
async function keepInput(): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), 'shaftwatch-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const file = join(folder, 'standard-input');
  await pipeline(process.stdin, createWriteStream(file));
  return file;
}
