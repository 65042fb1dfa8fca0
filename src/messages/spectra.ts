import { z } from 'zod';

const torqueClass = z
  .object({ fromNm: z.number(), toNm: z.number() })
  .describe('A class holds its lower edge. An outermost class may instead span exactly the values beyond the grid');

export const loadSpectrumSchema = z
  .object({
    torqueClasses: z.array(torqueClass.extend({ timeS: z.number(), revolutions: z.number() })),
    speedClasses: z.array(z.object({ fromRpm: z.number(), toRpm: z.number() })),
    timeS: z.array(z.array(z.number())).describe('Time by [torque class][speed class], where the speed was known'),
  })
  .describe('Time and revolutions by torque class, and torque against speed');
export type LoadSpectrumTable = z.infer<typeof loadSpectrumSchema>;

export const rainflowMatrixSchema = z
  .object({
    gateNm: z.number(),
    rangeClasses: z.array(torqueClass),
    meanClasses: z.array(torqueClass),
    cycles: z.array(z.array(z.number())).describe('By [range class][mean class]. The residue counts as half cycles'),
  })
  .describe('Rainflow cycles by range and mean');
export type RainflowMatrix = z.infer<typeof rainflowMatrixSchema>;
