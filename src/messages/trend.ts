import { z } from 'zod';

const figures = z.array(z.number().nullable());

export const trendSchema = z
  .object({
    drive: z.string(),
    stepS: z.number().describe('Length of a slice'),
    timeMs: z.array(z.number()).describe('Start of each slice, in milliseconds since 1970, evenly spaced'),
    coveredS: z.array(z.number()).describe('Time that the samples of the slice cover'),
    minNm: figures.describe('The lowest single sample. null marks a slice with no sample'),
    meanNm: figures,
    maxNm: figures.describe('The highest single sample'),
    rmsNm: figures,
    speedRpm: figures.describe('Mean speed without sign, so that reversals do not cancel; null when it is not known'),
  })
  .describe('The history of a drive over any period, with a bounded number of points');
export type Trend = z.infer<typeof trendSchema>;
