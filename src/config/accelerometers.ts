/** A drive's accelerometers, and the keys by which a bearing or a gear names one. */
import { z } from 'zod';
import type { Listened } from '../analysis/diagnosis/examine.js';
import { faultOrdersOf, geometryProblem, HIGHEST_ORDER, LOWEST_ORDER } from '../analysis/diagnosis/fault-orders.js';
import { FEWEST_TEETH, MOST_TEETH } from '../analysis/diagnosis/limits.js';
import { BEARING_FAULTS, GEAR_FAULTS } from '../messages/fault-names.js';
import { findModel } from '../parts/catalogue.js';
import type { PartConfig } from '../parts/part.js';
import type { RecordingOptions } from '../recordings/options.js';
import {
  channelReference,
  filePath,
  name,
  namedSection,
  quantity,
  refuse,
  unitOf,
  wholeNumber,
} from '../settings/fields.js';
import { unknownName } from '../signal/nearest.js';

const MOST_ACCELEROMETERS = 16;
const FOR_FILES = ['channel', 'rate', 'speedChannel', 'speedUnit'] as const;
const column = z.union([z.string().min(1), z.int().positive().transform(String)]);

const accelerometerSchema = z
  .strictObject({
    from: channelReference.optional().describe('The channel, as SOURCE.CHANNEL'),
    folder: filePath
      .optional()
      .describe('In place of from: where a recorder drops snapshot files, of any recording format'),
    unit: unitOf('acceleration').describe('The unit of the value after scale, such as g or m/s2'),
    scale: z.number().positive().default(1).describe('value = raw · scale'),
    every: quantity('time', { min: 0.1, max: 31 * 86_400 })
      .optional()
      .describe('How often a snapshot is taken (default: 30 s), or how often the recorder drops one (default: 1 h)'),
    channel: column.optional().describe("With folder: the accelerometer's column, by name or number"),
    rate: quantity('frequency', { above: 0 })
      .optional()
      .describe('With folder: for files that do not state their time'),
    speedChannel: column
      .optional()
      .describe("With folder: the column of the drive's speed. Default: the drive's own speed"),
    speedUnit: unitOf('speed').optional().describe('With folder: the unit of that column, if its header gives none'),
  })
  .superRefine((sensor, context) => {
    if ((sensor.from === undefined) === (sensor.folder === undefined)) refuse(context, 'give either from or folder');
    const stray = FOR_FILES.find((key) => sensor[key] !== undefined);
    if (stray && sensor.from !== undefined) refuse(context, 'is for the files of a folder; remove it', [stray]);
  });
export type AccelerometerConfig = z.output<typeof accelerometerSchema>;

export const accelerometersSchema = namedSection(accelerometerSchema, MOST_ACCELEROMETERS)
  .optional()
  .describe('Vibration sensors, by name. A rolling-bearing or gear part names one as its sensor');

const order = (about: string, highest = HIGHEST_ORDER): z.ZodType =>
  z.number().min(LOWEST_ORDER).max(highest).optional().describe(about);

export const listeningFields = {
  sensor: name.optional().describe("Of a rolling-bearing or gear: the drive's accelerometer that hears it best"),
  geometry: z
    .strictObject({
      count: wholeNumber(3, 200).describe('The balls or rollers in one row'),
      elementDiameter: quantity('length', { above: 0 }).describe('Of one ball or roller'),
      pitchDiameter: quantity('length', { above: 0 }).describe('Of the circle through their centres'),
      contactAngle: quantity('angle', { min: 0, max: 90 }).prefault('0 deg').describe('0 for a radial bearing'),
    })
    .optional()
    .describe('Of a rolling-bearing with a sensor. Its fault orders follow from it'),
  faultOrders: z
    .strictObject({
      outer: order('Outer race, BPFO'),
      inner: order('Inner race, BPFI'),
      element: order('The spin of a ball or roller, BSF, and not its double'),
      cage: order('Cage, FTF', 1),
    })
    .refine((orders) => Object.keys(orders).length > 0, 'give at least one of outer, inner, element and cage')
    .optional()
    .describe("In place of geometry: the maker's fault frequencies, as multiples of the bearing's speed"),
  teeth: wholeNumber(FEWEST_TEETH, MOST_TEETH).optional().describe('Of a gear with a sensor'),
};

/** What an accelerometer's settings say of the columns of its files, as the flags of a command would. */
export function columnFlagsOf({ channel, rate, speedChannel, speedUnit }: AccelerometerConfig): RecordingOptions {
  return {
    ...(channel !== undefined && { torque: channel }),
    ...(rate !== undefined && { rate: String(rate) }),
    ...(speedChannel !== undefined && { speed: speedChannel }),
    ...(speedUnit && { speedUnit: speedUnit.name }),
  };
}

interface Drive {
  accelerometers?: Record<string, AccelerometerConfig> | undefined;
  parts: Record<string, PartConfig>;
  speed?: unknown;
}

/** The parts that one accelerometer listens to. */
export function listenedBy(sensor: string, { parts }: Drive): Listened[] {
  return Object.entries(parts).flatMap(([part, { ratio = 1, teeth, geometry, faultOrders = {}, ...config }]) => {
    if (config.sensor !== sensor) return [];
    return { part, ratio, ...(teeth ? { teeth } : { faultOrders: geometry ? faultOrdersOf(geometry) : faultOrders }) };
  });
}

/** What follows the part's name in the alarms of its diagnosis. */
export function diagnosisAlarmsOf({ sensor, teeth }: PartConfig): string[] {
  return sensor === undefined ? [] : [...(teeth ? GEAR_FAULTS : BEARING_FAULTS), 'vibration-level', 'sensor'];
}

function partProblem(part: PartConfig, sensors: string[]): [key: string, message: string] | undefined {
  const { sensor, geometry, faultOrders, teeth } = part;
  const given = (['teeth', 'geometry', 'faultOrders'] as const).filter((key) => part[key] !== undefined);
  if (sensor === undefined) return given[0] && ['sensor', `is missing, and ${given[0]} is of no use without it`];
  const family = findModel(part.model).family.name;
  if (family !== 'gear' && family !== 'rolling-bearing')
    return ['sensor', 'only a rolling-bearing or a gear takes one'];
  if (!sensors.includes(sensor)) return ['sensor', unknownName('accelerometer', sensor, sensors)];
  const foreign = given.find((key) => (key === 'teeth') !== (family === 'gear'));
  if (foreign) return [foreign, `a ${family} has no such setting`];
  if (family === 'gear') return teeth ? undefined : ['teeth', 'is missing, and the sensor needs it'];
  if (!geometry === !faultOrders) return ['sensor', 'needs either geometry or faultOrders'];
  const problem = geometry && geometryProblem(geometry);
  return problem ? ['geometry', problem] : undefined;
}

export function checkListening(drive: Drive, context: z.RefinementCtx): void {
  const sensors = Object.entries(drive.accelerometers ?? {});
  const names = sensors.map(([id]) => id);
  const problems = Object.entries(drive.parts).flatMap(([id, part]) => {
    const problem = partProblem(part, names);
    return problem ? { path: ['parts', id, problem[0]], message: problem[1] } : [];
  });
  for (const { path, message } of problems) refuse(context, message, path);
  for (const [id, { speedChannel }] of problems.length > 0 ? [] : sensors) {
    if (listenedBy(id, drive).length === 0)
      refuse(context, `nothing is diagnosed by it; give a rolling-bearing or gear the key "sensor: ${id}"`, [
        'accelerometers',
        id,
      ]);
    else if (drive.speed === undefined && speedChannel === undefined)
      refuse(context, `is missing, and the accelerometer ${id} is of no use without it`, ['speed']);
  }
}
