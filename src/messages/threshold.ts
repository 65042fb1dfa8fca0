import { z } from 'zod';

export const thresholdStatusSchema = z
  .object({
    name: z.string().describe('Its alarm is threshold.NAME'),
    watched: z.string().describe('A figure such as meanNm, or a channel as SOURCE.CHANNEL'),
    limit: z.number(),
    below: z.boolean().describe('true: the alarm is raised below the limit. false: above it'),
    unit: z.string().nullable(),
    value: z.number().nullable().describe('As it was last judged; null while it is not known, and so not watched'),
  })
  .describe("One of the user's own thresholds");
export type ThresholdStatus = z.infer<typeof thresholdStatusSchema>;
