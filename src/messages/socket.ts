import { z } from 'zod';
import { alarmMessageSchema } from './alarm.js';
import { eventMessageSchema } from './event.js';
import { driveSummarySchema } from './summary.js';
import { telemetrySchema, traceSchema } from './telemetry.js';

const time = z.iso.datetime().describe("The gateway's clock, UTC");

export const socketMessageSchema = z
  .discriminatedUnion('type', [
    z.object({
      type: z.literal('hello'),
      gateway: z.string(),
      time,
      seq: z.int().describe('Of the newest alarm message; 0 before the first'),
      resumed: z.boolean().describe('true: every alarm message after `after` follows. false: the standing alarms do'),
      standing: z.int().describe('How many standing alarms follow'),
    }),
    alarmMessageSchema.extend({
      type: z.literal('alarm'),
      standing: z.literal(true).optional().describe('No new change: the alarm stood when the client connected'),
    }),
    z.object({ type: z.literal('missed'), fromSeq: z.int(), toSeq: z.int() }).describe('These are no longer kept'),
    eventMessageSchema.extend({ type: z.literal('event') }),
    telemetrySchema.extend({ type: z.literal('telemetry') }),
    driveSummarySchema.extend({ type: z.literal('life'), drive: z.string() }),
    traceSchema.extend({ type: z.literal('trace') }),
    z.object({ type: z.literal('heartbeat'), time }),
    z.object({ type: z.literal('subscribed') }),
    z.object({ type: z.literal('reloaded') }),
    z.object({ type: z.literal('error'), error: z.string() }),
  ])
  .describe('What the gateway sends on the WebSocket');
export type SocketMessage = z.infer<typeof socketMessageSchema>;

const drives = z
  .union([z.literal('all'), z.array(z.string())], { error: 'give a list of drives, or "all"' })
  .optional();

export const subscribeSchema = z
  .strictObject({ type: z.literal('subscribe'), telemetry: drives, life: drives, trace: drives, event: drives })
  .describe('Chooses the drives for each type of reading. A type that is left out stays as it was');
export type Subscribe = z.infer<typeof subscribeSchema>;
export type ReadingType = Exclude<keyof Subscribe, 'type'>;
