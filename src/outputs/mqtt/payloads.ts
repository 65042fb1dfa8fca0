import { z } from 'zod';
import { acknowledgementResultSchema, acknowledgementSchema } from '../../messages/acknowledgement.js';
import { alarmMessageSchema } from '../../messages/alarm.js';
import { eventMessageSchema } from '../../messages/event.js';
import { runAnswerSchema, runRequestSchema, runSchema } from '../../messages/run.js';
import { driveSummarySchema } from '../../messages/summary.js';
import { telemetrySchema } from '../../messages/telemetry.js';

const lifeMessageSchema = z
  .object({
    time: z.iso.datetime().describe('When these totals were taken, UTC. A retained message may be old'),
    drive: z.string(),
    ...driveSummarySchema.shape,
  })
  .describe('The totals of a drive since its first start. An unknown figure is null');
export type LifeMessage = z.infer<typeof lifeMessageSchema>;

const PAYLOADS: [name: string, topic: string, schema: z.ZodType][] = [
  ['status', 'status', z.enum(['online', 'offline']).describe('Plain text, without the quotes of JSON')],
  ['telemetry', 'DRIVE/telemetry', telemetrySchema],
  ['life', 'DRIVE/life', lifeMessageSchema],
  ['alarm', 'DRIVE/alarms/ALARM', alarmMessageSchema],
  ['event', 'DRIVE/events', eventMessageSchema],
  ['ack', 'DRIVE/ack', acknowledgementSchema],
  ['ack-result', 'DRIVE/ack/result', acknowledgementResultSchema],
  ['run', 'DRIVE/run', runRequestSchema],
  ['run-result', 'DRIVE/run/result', runAnswerSchema],
  ['run-ended', 'gateway/run/ended', runSchema],
];

/** The JSON Schema of each topic's payload, by file name. They allow further fields, which later versions may add. */
export function payloadSchemas(): Record<string, object> {
  return Object.fromEntries(
    PAYLOADS.map(([name, topic, schema]) => [
      `${name}.schema.json`,
      { title: `shaftwatch/GATEWAY/${topic}`, ...z.toJSONSchema(schema, { io: 'input', target: 'draft-7' }) },
    ]),
  );
}
