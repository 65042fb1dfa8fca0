import { z } from 'zod';

export const trainSchema = z
  .object({
    modesHz: z.array(z.number()).describe('Every natural frequency, lowest first'),
    chain: z
      .array(
        z.object({
          kind: z.enum(['inertia', 'spring']),
          value: z.number().describe('In kg·m² or N·m/rad, referred to the measured shaft'),
          name: z.string().nullable().describe('Its label, or the part that it is'),
        }),
      )
      .describe('In order along the shaft line'),
    ringing: z
      .object({
        frequencyHz: z.number().describe('The median of the ringing after the latest bites'),
        modeHz: z.number().describe('The mode that is nearest to it'),
        deviation: z.number().describe('frequencyHz / modeHz − 1'),
      })
      .nullable()
      .describe('null until a bite has rung'),
  })
  .describe('The torsional chain of a drive');
export type Train = z.infer<typeof trainSchema>;
