import { z } from 'zod';
import { name, quantity } from '../settings/fields.js';
import { behaviourFields } from './alarm-behaviour.js';
import { thresholdSchema } from './thresholds.js';

const ruleSettings = z.strictObject({
  ...behaviourFields,
  deadband: quantity('share', { min: 0, max: 0.5 })
    .transform((share) => ({ share }))
    .optional()
    .describe('How far inside the limit the value must come back. Default: 2 %; none for peaks and signal alarms'),
});

const alarmName = z.string().regex(/^[^.]+\.[^.]+$/, {
  error: ({ input }) => `"${input}" does not name an alarm; write PART.RULE, such as spindle.peak-torque`,
});

/** The keys that each drive has for its alarms. */
export const driveAlarmFields = {
  alarms: z.record(alarmName, ruleSettings).default({}).describe('Changes to the built-in alarms, by alarm name'),
  thresholds: z.record(name, thresholdSchema).default({}).describe('Alarms of your own, each called threshold.NAME'),
};
