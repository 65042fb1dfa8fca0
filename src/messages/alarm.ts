import { z } from 'zod';
import { PRIORITIES } from './priorities.js';

export const prioritySchema = z.enum(PRIORITIES);

const alarmStateSchema = z
  .enum(['normal', 'unacknowledged', 'acknowledged', 'returned-unacknowledged', 'shelved', 'out-of-service'])
  .describe('After ISA-18.2. A latched alarm stays unacknowledged when its condition has gone');
export type AlarmState = z.infer<typeof alarmStateSchema>;

const alarmActionSchema = z
  .enum([
    'raised',
    'repeated',
    'worsened',
    'returned',
    'retired',
    'acknowledged',
    'shelved',
    'unshelved',
    'out-of-service',
    'in-service',
  ])
  .describe('What caused this message');
export type AlarmAction = z.infer<typeof alarmActionSchema>;

const MAX_NOTE_LENGTH = 1000;
export const noteSchema = z.string().max(MAX_NOTE_LENGTH).describe('Free text for the journal');

export const alarmMessageSchema = z
  .object({
    seq: z.int().min(1).describe('Rises by one for each alarm message of the gateway, across restarts'),
    time: z.iso.datetime().describe('When this change happened, UTC'),
    drive: z.string().describe('`gateway` for an alarm of the gateway itself'),
    alarm: z.string().describe('PART.RULE, such as spindle.peak-torque, or signal.lost and its like'),
    state: alarmStateSchema,
    active: z.boolean().describe('The condition holds now, deadband and off delay included'),
    priority: prioritySchema,
    value: z.number().nullable().describe('What raised the alarm; while it is latched, the worst since then'),
    limit: z.number().nullable(),
    unit: z.string().nullable(),
    message: z.string().describe('What happened and what to inspect'),
    action: alarmActionSchema,
    raisedAt: z.iso.datetime().nullable().describe('When the alarm was last raised; null if it never was'),
    occurrences: z.int().describe('How often the condition has come since the alarm was raised'),
    latched: z.boolean().describe('The alarm stays raised until someone acknowledges it'),
    shelvedUntil: z.iso.datetime().nullable(),
    overload: z.iso
      .datetime()
      .optional()
      .describe(
        'Alarms of a drive with the same value came from one overload, which began then. Acknowledging the most urgent acknowledges them all',
      ),
    user: z.string().nullable().describe('Who caused this message; null for the gateway'),
    note: z.string().nullable().describe('What they wrote'),
  })
  .describe('One change of one alarm');
export type AlarmMessage = z.infer<typeof alarmMessageSchema>;

export const journalEntrySchema = z
  .object({
    id: z.int().describe('Rises with each entry, whatever the wall clock does'),
    time: z.iso.datetime(),
    seq: z.int().nullable().describe('Of the alarm message; null for other entries, such as a replaced part'),
    drive: z.string(),
    alarm: z.string().nullable(),
    action: z.string().describe("An alarm message's action, or what else was done"),
    state: alarmStateSchema.nullable(),
    priority: prioritySchema.nullable(),
    value: z.number().nullable(),
    limit: z.number().nullable(),
    unit: z.string().nullable(),
    user: z.string().nullable(),
    note: z.string().nullable(),
    message: z.string(),
  })
  .describe('Who did what and when');
export type JournalEntry = z.infer<typeof journalEntrySchema>;
