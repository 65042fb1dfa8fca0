import { z } from 'zod';
import { filePath, wholeNumber } from '../settings/fields.js';

export const reportsSchema = z
  .strictObject({
    every: z.enum(['day', 'week']).describe('A day from midnight, or a week from Monday, in the local time zone'),
    folder: filePath.optional().describe('Where they are written. Default: the folder reports in dataDir'),
    keep: wholeNumber(1, 10_000).default(100).describe('How many are kept. Older ones are deleted'),
  })
  .describe('Condition reports on a schedule');
export type ReportsConfig = z.output<typeof reportsSchema>;
