import { z } from 'zod';
import { channelReference, quantity, refuse } from '../settings/fields.js';

/** A speed dips below its level for a moment more readily than a bit drops. */
const SPEED_OFF_DELAY_S = 1;

export const runTriggerSchema = z
  .strictObject({
    from: channelReference.optional().describe('A channel, as SOURCE.CHANNEL, such as the "test running" bit of a PLC'),
    above: z
      .number()
      .optional()
      .describe('A run lasts while the raw value of that channel is above this. Default: 0.5'),
    speedAbove: quantity('speed', { min: 0 })
      .optional()
      .describe('In place of from: while the drive turns faster than this, either way'),
    offDelay: quantity('time', { min: 0, max: 3600 })
      .optional()
      .describe('How long it must stay down before the run ends. Default: 0 s for a channel, 1 s for the speed'),
    name: z.string().min(1).max(200).default('Test').describe('Of each such run'),
  })
  .transform(({ from, above, speedAbove, offDelay, name }, context) => {
    if ((from === undefined) === (speedAbove === undefined)) return refuse(context, 'give either from or speedAbove');
    if (from === undefined && above !== undefined)
      return refuse(context, 'is for a channel; speedAbove has its own level', ['above']);
    return { from, name, above: speedAbove ?? above ?? 0.5, offDelay: offDelay ?? (from ? 0 : SPEED_OFF_DELAY_S) };
  });
export type RunTriggerConfig = z.output<typeof runTriggerSchema>;
