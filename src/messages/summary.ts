import { z } from 'zod';
import { closestPartSchema, partSummarySchema } from './part.js';
import { trainSchema } from './train.js';
import { validitySchema } from './validity.js';

const figure = z.number().nullable();

export const driveSummarySchema = z
  .object({
    samples: z.object({ used: z.int(), rejected: z.int() }).describe('Torque samples'),
    coveredS: z.number().describe('Time that the used samples hold'),
    gapS: z.number().describe('Time that was not measured, and added no load'),
    torque: z.object({ minNm: figure, maxNm: figure, meanNm: figure, rmsNm: figure }),
    load: z.object({
      equivalentTorqueNm: figure.describe('M_E'),
      equivalentSpeedRpm: figure.describe('n_E, over running time'),
      revolutions: figure,
      runningS: figure,
      noSpeedS: z.number().describe('Covered time with no speed, which added no revolutions and used no bearing life'),
    }),
    rainflow: z
      .object({
        cycles: z.number(),
        maxRangeNm: figure,
        equivalentRangeNm: figure.describe('(Σ count·range⁵ / Σ count)^(1/5), from unbinned ranges'),
        damageEquivalent: z
          .object({ rangeNm: z.number(), slope: z.number(), cycles: z.number() })
          .nullable()
          .describe('rangeNm = (Σ count·range^slope / cycles)^(1/slope). null unless analyze is given --del-slope'),
      })
      .describe('The residue counts as half cycles'),
    validity: validitySchema,
    parts: z.array(partSummarySchema),
    closestPart: closestPartSchema,
    train: trainSchema.nullish().describe('null without a torsional chain'),
  })
  .describe('The totals of a drive. An unknown figure is null');
export type DriveSummary = z.infer<typeof driveSummarySchema>;
