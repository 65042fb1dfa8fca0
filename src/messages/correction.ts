import { z } from 'zod';
import { driveSummarySchema } from './summary.js';

const figure = z.number().nullable();

const proposal = z.object({
  drive: z.string(),
  kind: z
    .enum(['strike', 'rescale'])
    .describe('strike: the period is a gap. rescale: its torque is multiplied by factor'),
  factor: figure.describe('null for a strike'),
  from: z.iso.datetime().describe('The period, as widened to whole slices'),
  to: z.iso.datetime().describe('The first moment that is left out'),
  changes: z
    .array(z.object({ figure: z.string(), unit: z.string(), before: figure, after: figure }))
    .describe('The main figures that it changed'),
  remarks: z.array(z.string()).describe('Which figures are approximate, and why'),
});

const act = { time: z.iso.datetime(), user: z.string(), note: z.string().nullable() };

export const correctionSchema = z
  .object({
    id: z.int(),
    ...proposal.shape,
    ...act,
    undone: z.object(act).nullable().describe('null while it is in force'),
  })
  .describe('An entry on top of what was measured');
export type Correction = z.infer<typeof correctionSchema>;

export const correctionAnswerSchema = correctionSchema.extend({
  id: z.int().nullable().describe('null for the preview of a new one'),
  preview: z.boolean().describe('Nothing was stored'),
  before: driveSummarySchema,
  after: driveSummarySchema,
});
export type CorrectionAnswer = z.infer<typeof correctionAnswerSchema>;
