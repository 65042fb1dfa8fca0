import { z } from 'zod';
import { noteSchema } from './alarm.js';

export const acknowledgementSchema = z
  .strictObject({
    alarm: z.string().min(1).max(200).describe('The alarm, such as spindle.peak-torque'),
    seq: z.int().min(1).optional().describe('Of the message that was seen. If the alarm has news since, it is refused'),
    user: z.string().min(1).max(100).optional().describe('Who acknowledges, for the journal'),
    note: noteSchema.optional(),
  })
  .describe('A request to acknowledge an alarm of the drive that the topic names');

export const acknowledgementResultSchema = z
  .object({
    alarm: z.string().nullable().describe('null when the request could not be read'),
    ok: z.boolean(),
    error: z.string().nullable().describe('Why the request was refused'),
  })
  .describe('The answer to a request to acknowledge');
export type AcknowledgementResult = z.infer<typeof acknowledgementResultSchema>;
