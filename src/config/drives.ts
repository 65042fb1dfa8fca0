import { z } from 'zod';
import { name, namedSection, quantity } from '../settings/fields.js';
import { checkAlarmNames, whenNamesAreKnown } from './alarm-names.js';
import { driveAlarmFields } from './alarms.js';
import { speedSchema, torqueSchema } from './channels.js';
import { partSchema } from './parts.js';
import { driveTransientFields } from './transients.js';

const MAX_PARTS = 64;
/** An alarm is called PART.RULE, and these begin the names of other alarms. */
const ALARM_GROUPS = ['signal', 'threshold', 'store', 'passes', 'vibration', 'load-sharing'];

const partName = name.refine((id) => !ALARM_GROUPS.includes(id), {
  error: ({ input }) => `"${input}" begins the names of built-in alarms; give the part another name`,
});

const driveFields = z.strictObject({
  label: z.string().max(120).optional().describe('A longer name for people, such as "Stand F1, top spindle"'),
  torque: torqueSchema.describe('Where the torque comes from, and its calibration'),
  speed: speedSchema
    .optional()
    .describe('A channel, or a constant such as 60 rpm. Without it there is no bearing life'),
  maxGap: quantity('time', { above: 0 })
    .optional()
    .describe('A longer interval between samples is a gap and adds no load. Default: 20 nominal intervals'),
  rainflow: z
    .strictObject({
      gate: quantity('torque', { min: 0 })
        .optional()
        .describe("Ranges up to this are noise and are not counted. The default follows from the parts' ratings"),
    })
    .prefault({})
    .describe('Cycle counting'),
  parts: namedSection(partSchema, MAX_PARTS, partName)
    .prefault({})
    .describe('The parts that this torque passes through'),
  ...driveTransientFields,
  ...driveAlarmFields,
});

export const driveSchema = driveFields.superRefine(checkAlarmNames, whenNamesAreKnown);
export type DriveConfig = z.output<typeof driveSchema>;
