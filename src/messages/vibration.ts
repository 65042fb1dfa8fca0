import { z } from 'zod';

const amplitudes = z.array(z.number()).describe('Zero to peak: a sine of ±10 N·m reads 10. Entry 0 is at zero');

const spectrumSchema = z
  .object({
    stepHz: z.number().describe('Entry i is at i · stepHz'),
    averages: z.int().describe('Segments in the average'),
    amplitudeNm: amplitudes,
  })
  .describe('Averaged amplitude spectrum of the torque');
export type Spectrum = z.infer<typeof spectrumSchema>;

const orderSpectrumSchema = z
  .object({
    stepOrder: z.number().describe('Entry i is at i · stepOrder cycles per revolution'),
    averages: z.int().describe('Segments in the average'),
    amplitudeNm: amplitudes,
  })
  .describe('Averaged amplitude spectrum of the torque over the angle of the shaft');

const campbellSchema = z
  .object({
    stepHz: z.number().describe('Column i covers the frequencies from i · stepHz up to the next column'),
    stepRpm: z.number().describe('Width of a speed class'),
    rows: z
      .array(
        z.object({
          speedRpm: z.number().describe('Middle of the speed class, without sign'),
          averages: z.int(),
          amplitudeNm: z.array(z.number()).describe('Zero to peak; the highest line within each column'),
        }),
      )
      .describe('The speed classes that the drive has run in, slowest first'),
  })
  .describe('Amplitude by speed and frequency');
export type Campbell = z.infer<typeof campbellSchema>;

const bandLevelSchema = z.object({
  band: z.string(),
  unit: z.enum(['Hz', 'order']).describe('Of from and to'),
  from: z.number(),
  to: z.number(),
  amplitudeNm: z.number().nullable().describe('Of the one sine that has the power of the band; null when not measured'),
  limitNm: z.number().nullable(),
});
export type BandLevel = z.infer<typeof bandLevelSchema>;

export const vibrationSchema = z
  .object({
    spectrum: spectrumSchema.nullable().describe('null until one segment is full'),
    orders: orderSpectrumSchema.nullable().describe('null until the shaft has turned through one segment'),
    campbell: campbellSchema.nullable(),
    bands: z.array(bandLevelSchema),
  })
  .describe('The torsional vibration of a drive');
export type Vibration = z.infer<typeof vibrationSchema>;

export const periodVibrationSchema = vibrationSchema.extend({
  from: z.iso.datetime().optional().describe('The period that was asked for, as widened to whole hours or days'),
  to: z.iso.datetime().optional(),
});
export type PeriodVibration = z.infer<typeof periodVibrationSchema>;
