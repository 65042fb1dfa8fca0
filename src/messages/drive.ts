import { z } from 'zod';
import { signalStatusSchema } from './signal.js';
import { driveSummarySchema } from './summary.js';
import { telemetrySchema } from './telemetry.js';
import { thresholdStatusSchema } from './threshold.js';

export const driveEntrySchema = z
  .object({
    id: z.string(),
    label: z.string().nullable(),
    peakRatingNm: z.number().nullable().describe("The lowest of the parts' peak ratings, at the measured shaft"),
    signal: signalStatusSchema,
    telemetry: telemetrySchema.nullable().describe('The latest interval; null while the signal is lost'),
    hasSensors: z.boolean().optional().describe('It has accelerometers, and so a diagnosis'),
    hasProduct: z.boolean().optional().describe('A product channel is configured'),
    product: z.string().nullable().optional().describe('Its present value; null when it is empty or not known'),
    thresholds: z.array(thresholdStatusSchema),
    ...driveSummarySchema.shape,
  })
  .describe("A drive's summary, with its name and present state");
export type DriveEntry = z.infer<typeof driveEntrySchema>;
