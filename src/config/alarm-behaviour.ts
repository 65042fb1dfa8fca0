import { z } from 'zod';
import { prioritySchema } from '../messages/alarm.js';
import { quantity } from '../settings/fields.js';

const delay = quantity('time', { min: 0, max: 86_400 }).optional();

/** The keys that built-in alarms and thresholds share. */
export const behaviourFields = {
  priority: prioritySchema.optional().describe("Default: the rule's own; medium for a threshold"),
  latching: z.boolean().optional().describe('Stay raised, after the condition has gone, until someone acknowledges'),
  onDelay: delay.describe('How long the condition must hold. Never applies where one sample is enough. Default: 0 s'),
  offDelay: delay.describe('How long the condition must be gone. Default: 1 s'),
};
