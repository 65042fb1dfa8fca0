import { z } from 'zod';
import { checkSchema, partSummarySchema } from './part.js';

const ratingSchema = z.object({
  name: z.string().describe('The key under `ratings` that overrides it'),
  symbol: z.string().describe("The maker's symbol"),
  value: z.number(),
  unit: z.string(),
});
export type Rating = z.infer<typeof ratingSchema>;

export const catalogueEntrySchema = z.object({
  model: z.string(),
  family: z.string(),
  series: z.string(),
  ratings: z.array(ratingSchema),
  remark: z.string().nullable(),
});
export type CatalogueEntry = z.infer<typeof catalogueEntrySchema>;

const figureSchema = z
  .object({ name: z.string(), label: z.string(), value: z.number(), unit: z.string() })
  .describe('A result that has no limit of its own');
export type Figure = z.infer<typeof figureSchema>;

export const assessmentSchema = partSummarySchema
  .pick({ model: true, family: true, status: true, utilisation: true, closestRule: true })
  .extend({
    ok: z.boolean().nullable().describe('false when a check failed; null when none failed but one is not rated'),
    checks: z.array(checkSchema.extend({ margin: z.number().nullable().describe('1 − utilisation') })),
    figures: z.array(figureSchema),
    assumptions: z.array(z.string()),
  });
export type Assessment = z.infer<typeof assessmentSchema>;

export const selectionSchema = z.object({
  series: z.string(),
  model: z.string().nullable().describe('The smallest that holds the duty; null when there is none'),
  outcome: z.enum(['selected', 'too-small', 'undecided']).describe('undecided: an input is missing or does not fit'),
  reason: z.string().nullable().describe('Why the size before fails, or why nothing was selected'),
  assessment: assessmentSchema.nullable(),
});
export type Selection = z.infer<typeof selectionSchema>;
