import { z } from 'zod';

export const demoSchema = z
  .object({
    simulated: z.literal(true),
    simulatedHistoryUntil: z.iso.datetime().describe('Everything before this was made up when the demo started'),
    drives: z.array(z.string()).describe('The drives that an overload can be injected into'),
  })
  .describe('Present only in the demo, where every signal comes from a model');
export type DemoStatus = z.infer<typeof demoSchema>;

export const injectionSchema = z
  .object({ drive: z.string(), time: z.iso.datetime() })
  .describe('The overload has begun. Its alarm follows within a second');
