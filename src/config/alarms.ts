import { z } from 'zod';
import { prioritySchema } from '../messages/alarm.js';
import { quantity } from './fields.js';

const behaviour = {
  priority: prioritySchema.optional().describe("Default: the rule's own"),
  latching: z.boolean().optional().describe('Stay raised, after the condition has gone, until someone acknowledges'),
  onDelay: quantity('time', { min: 0, max: 86_400 })
    .optional()
    .describe('How long the condition must hold. It never applies to a rule that one sample can break. Default: 0 s'),
  offDelay: quantity('time', { min: 0, max: 86_400 })
    .optional()
    .describe('How long the condition must be gone. Default: 1 s'),
};

const ruleSettings = z.strictObject({
  ...behaviour,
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
};
