import { z } from 'zod';
import { quantity } from '../settings/fields.js';

const DAY_S = 86_400;
const margin = quantity('time', { min: 0, max: 60 });

export const historySchema = z
  .strictObject({
    seconds: quantity('time', { min: 600, max: 90 * DAY_S })
      .prefault('2 d')
      .describe('How much recorded time keeps a slice for each second'),
    minutes: quantity('time', { min: DAY_S, max: 3660 * DAY_S })
      .prefault('90 d')
      .describe('The same for each minute'),
    hours: quantity('time', { min: 30 * DAY_S, max: 36_600 * DAY_S })
      .prefault('10 years')
      .describe('The same for each hour. Load figures and spectra are kept as long'),
    events: z
      .int()
      .min(1000)
      .max(100_000)
      .default(20_000)
      .describe('How many passes, and how many overloads, each drive keeps in full. Of older ones the worst stay'),
    samples: z
      .strictObject({
        last: quantity('time', { min: 0, max: 3600 }).prefault('5 min').describe('How far back they reach at most'),
        memory: quantity('size', { min: 0, max: 4e9 })
          .prefault('16 MB')
          .describe('Shared equally by all drives. A sample takes 4 to 12 bytes'),
      })
      .prefault({})
      .describe('The raw samples that each drive keeps in memory, to zoom into with no trigger'),
    runs: z
      .strictObject({
        quota: quantity('size', { min: 100_000, max: 1e11 })
          .prefault('1 GB')
          .describe('For the samples of all test runs together. Those of the oldest go first; its figures stay'),
      })
      .prefault({})
      .describe('Named test runs'),
    waveforms: z
      .strictObject({
        quota: quantity('size', { min: 100_000, max: 1e11 })
          .prefault('500 MB')
          .describe('For all drives together. The least severe records go first, and of those the oldest'),
        before: margin.prefault('5 s').describe('Recorded before a trigger'),
        after: margin.prefault('5 s').describe('Recorded after it'),
      })
      .prefault({})
      .describe('Records of every sample around an alarm or trigger'),
  })
  .prefault({})
  .describe('What the store keeps of the past');
export type HistoryConfig = z.output<typeof historySchema>;
