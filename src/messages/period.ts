import { z } from 'zod';
import { loadSpectrumSchema, rainflowMatrixSchema } from './spectra.js';
import { driveSummarySchema } from './summary.js';

export const periodLoadSchema = z
  .object({
    drive: z.string(),
    from: z.iso.datetime().describe('The period, as widened to whole slices'),
    to: z.iso.datetime(),
    samples: z.int(),
    ...driveSummarySchema.pick({ coveredS: true, torque: true, load: true, rainflow: true }).shape,
    loadSpectrum: loadSpectrumSchema,
    rainflowMatrix: rainflowMatrixSchema,
  })
  .describe('The load of one period alone, with its corrections');
export type PeriodLoad = z.infer<typeof periodLoadSchema>;
