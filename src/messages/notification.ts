import { z } from 'zod';
import { alarmMessageSchema } from './alarm.js';

export const notificationSchema = z
  .object({
    gateway: z.string(),
    kind: z.enum(['alarm', 'reminder', 'test']),
    title: z
      .string()
      .describe('[PRIORITY] GATEWAY: LABEL ALARM of the most urgent message, and how many more there are'),
    text: z
      .string()
      .describe('A line for each of the 20 most urgent, a count of the rest, and a link to the dashboard'),
    alarms: z
      .array(alarmMessageSchema.extend({ label: z.string().describe("The drive's label, or else its name") }))
      .describe('Up to 1,000. A message may come twice; know it by its seq'),
  })
  .describe('What a webhook of the format json is sent');
export type Notification = z.infer<typeof notificationSchema>;
