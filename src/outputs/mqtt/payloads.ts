import { z } from 'zod';
import { acknowledgementResultSchema, acknowledgementSchema } from '../../messages/acknowledgement.js';
import { alarmMessageSchema, prioritySchema } from '../../messages/alarm.js';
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

const hornMessageSchema = z
  .object({
    sound: z.boolean().describe('An alarm is unacknowledged, or the gateway is offline'),
    online: z.boolean().describe('False: the gateway has stopped or died, and the other fields say nothing'),
    priority: prioritySchema.nullable().describe('Of the most urgent unacknowledged alarm'),
    unacknowledged: z.int().describe('How many alarms are'),
    time: z.iso.datetime().nullable().describe('When this was sent, UTC. It is sent again every 10 s'),
  })
  .describe('Whether a horn should sound, for the whole gateway');
export type HornMessage = z.infer<typeof hornMessageSchema>;

const PAYLOADS: [name: string, topic: string, schema: z.ZodType, delivery: string][] = [
  [
    'status',
    'status',
    z.enum(['online', 'offline']).describe('Plain text, without the quotes of JSON'),
    'At connection and stop; offline is also the last will. QoS 1, retained',
  ],
  ['horn', 'horn', hornMessageSchema, 'With mqtt.horn: at each change (QoS 1), and every 10 s. Retained'],
  ['telemetry', 'DRIVE/telemetry', telemetrySchema, 'Each second that has a good sample. QoS 0'],
  ['life', 'DRIVE/life', lifeMessageSchema, 'Every 5 s. QoS 0, retained'],
  ['alarm', 'DRIVE/alarms/ALARM', alarmMessageSchema, 'At each change. QoS 1, retained, durable'],
  ['event', 'DRIVE/events', eventMessageSchema, 'When a pass or an overload ends. QoS 1, durable'],
  ['ack', 'DRIVE/ack', acknowledgementSchema, 'From a client, to acknowledge an alarm'],
  ['ack-result', 'DRIVE/ack/result', acknowledgementResultSchema, 'After each such request. QoS 1'],
  ['run', 'DRIVE/run', runRequestSchema, 'From a client, to start or stop a run'],
  ['run-result', 'DRIVE/run/result', runAnswerSchema, 'After each such request. QoS 1'],
  ['run-ended', 'gateway/run/ended', runSchema, 'When a run ends, if the broker is there. QoS 1'],
];

/** The JSON Schema of each topic's payload, by file name. They allow further fields, which later versions may add. */
export function payloadSchemas(): Record<string, object> {
  return Object.fromEntries(
    PAYLOADS.map(([name, topic, schema, delivery]) => [
      `${name}.schema.json`,
      {
        title: `shaftwatch/GATEWAY/${topic}`,
        $comment: delivery,
        ...z.toJSONSchema(schema, { io: 'input', target: 'draft-7' }),
      },
    ]),
  );
}
