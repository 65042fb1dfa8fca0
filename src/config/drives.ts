import { z } from 'zod';
import { channelReference, name, namedSection, quantity, refuse } from '../settings/fields.js';
import { accelerometersSchema, checkListening } from './accelerometers.js';
import { checkAlarmNames, whenNamesAreKnown } from './alarm-names.js';
import { driveAlarmFields } from './alarms.js';
import { speedSchema, type TorqueConfig, torqueSchema } from './channels.js';
import { partSchema } from './parts.js';
import { runTriggerSchema } from './runs.js';
import { type TrainModel, trainSchema, withModes } from './train.js';
import { driveTransientFields } from './transients.js';

const MAX_PARTS = 64;
/** An alarm is called PART.RULE, and these begin the names of other alarms. */
const ALARM_GROUPS = ['signal', 'threshold', 'store', 'passes', 'vibration', 'load-sharing'];

const partName = name.refine((id) => !ALARM_GROUPS.includes(id), {
  error: ({ input }) => `"${input}" begins the names of built-in alarms; give the part another name`,
});

/** Two things cannot have one record. */
export function checkFormerNames(
  named: Record<string, { formerly?: string | undefined }>,
  context: z.RefinementCtx,
): void {
  const taken = new Set(Object.keys(named));
  for (const [id, { formerly }] of Object.entries(named)) {
    if (formerly === undefined) continue;
    if (taken.has(formerly))
      refuse(
        context,
        `the record of "${formerly}" is in use; give a name that has left the configuration, and give it once`,
        [id, 'formerly'],
      );
    taken.add(formerly);
  }
}

const driveFields = z.strictObject({
  label: z.string().max(120).optional().describe('A longer name for people, such as "Stand F1, top spindle"'),
  formerly: name.optional().describe('The name that this drive had before. It takes over its totals and history'),
  torque: torqueSchema
    .optional()
    .describe(
      'Where the torque comes from, and its calibration. Without it, a drive watches its speed and the channels of its thresholds',
    ),
  speed: speedSchema
    .optional()
    .describe('A channel, or a constant such as 60 rpm. Without it there is no bearing life'),
  product: z
    .strictObject({ from: channelReference.describe('A channel of text or numbers, as SOURCE.CHANNEL') })
    .optional()
    .describe('The ID of the coil or part that is in the drive. Each event gets the one that it began with'),
  maxGap: quantity('time', { above: 0 })
    .optional()
    .describe('A longer interval between samples is a gap and adds no load. Default: 20 nominal intervals'),
  dynamics: z
    .literal('steady')
    .optional()
    .describe('States that the load has nothing faster than its samples, so that slow ones can rate peaks and fatigue'),
  rainflow: z
    .strictObject({
      gate: quantity('torque', { min: 0 })
        .optional()
        .describe(
          'Ranges up to this are noise and are not counted. Default: 1 % of the lowest peak rating, or 0 with no part',
        ),
    })
    .prefault({})
    .describe('Cycle counting'),
  accelerometers: accelerometersSchema,
  parts: namedSection(partSchema, MAX_PARTS, partName)
    .superRefine(checkFormerNames, { when: ({ issues }) => issues.length === 0 })
    .prefault({})
    .describe('The parts that this torque passes through, in order along the shaft line'),
  train: trainSchema,
  runs: runTriggerSchema.optional().describe('Lets a channel, or the speed, start and stop test runs of this drive'),
  ...driveTransientFields,
  ...driveAlarmFields,
});

type WrittenDrive = Omit<z.output<typeof driveFields>, 'train'>;
export type DriveConfig = WrittenDrive & { train?: TrainModel };
export type TorqueDriveConfig = DriveConfig & { torque: TorqueConfig };

export const hasTorque = <Drive extends WrittenDrive>(drive: Drive): drive is Drive & { torque: TorqueConfig } =>
  drive.torque !== undefined;

/** The speed's channel first, then those of the thresholds and accelerometers. */
export function channelsWithoutTorque({ speed, thresholds, accelerometers = {} }: WrittenDrive): string[] {
  const watched = Object.values(thresholds).flatMap(({ channel, watched }) => (channel ? watched : []));
  watched.push(...Object.values(accelerometers).flatMap(({ from }) => from ?? []));
  return [...new Set(typeof speed === 'object' ? [speed.from, ...watched] : watched)];
}

/** What is worked out from the torque would never be judged, and so would pass for sound. */
function checkNeedOfTorque(drive: WrittenDrive, context: z.RefinementCtx): void {
  if (drive.runs && drive.runs.from === undefined && typeof drive.speed !== 'object')
    refuse(context, 'needs a speed that comes from a channel', ['runs', 'speedAbove']);
  if (hasTorque(drive)) return;
  const needs = [
    ...Object.entries(drive.parts).flatMap(([id, { sensor }]) => (sensor === undefined ? `parts.${id}` : [])),
    ...(drive.runs ? ['runs'] : []),
    ...(drive.product ? ['the cost of a product'] : []),
    ...Object.keys(drive.triggers ?? {}).map((id) => `triggers.${id}`),
    ...Object.keys(drive.vibration.bands).map((id) => `vibration.bands.${id}`),
    ...Object.entries(drive.thresholds).flatMap(([id, { channel }]) => (channel ? [] : `thresholds.${id}.figure`)),
  ];
  if (needs.length > 0) refuse(context, `is missing, and ${needs[0]} cannot be judged without it`, ['torque']);
  else if (channelsWithoutTorque(drive).length === 0 && Object.keys(drive.parts).length === 0)
    refuse(context, 'is missing; give it, or else a speed channel or a threshold on a channel', ['torque']);
}

export const driveSchema = driveFields
  .superRefine(checkAlarmNames, whenNamesAreKnown)
  .superRefine(checkListening, { when: ({ issues }) => issues.length === 0 })
  .superRefine(checkNeedOfTorque, whenNamesAreKnown)
  .transform((drive, context): DriveConfig => withModes(drive, context));
