import { z } from 'zod';

const figure = z.number().nullable();

export const telemetrySchema = z
  .object({
    time: z.iso.datetime().describe('End of the interval, UTC'),
    drive: z.string(),
    intervalS: z.number().describe('Time that the samples of this interval cover'),
    samples: z.int().describe('Torque samples used'),
    minNm: z.number(),
    meanNm: z.number(),
    maxNm: z.number(),
    rmsNm: z.number(),
    speedRpm: figure.describe('Mean speed; null when it is not known'),
    powerKw: figure.describe('Mean of torque times speed; null when the speed is not known'),
  })
  .describe('The last interval of a drive. An interval with no good sample sends nothing');
export type Telemetry = z.infer<typeof telemetrySchema>;

export const traceSchema = z
  .object({
    drive: z.string(),
    timeMs: z.array(z.number()).describe('Start of each slice, in milliseconds since 1970'),
    minNm: z.array(figure).describe('null marks a gap'),
    maxNm: z.array(figure),
    speedRpm: z.array(figure),
  })
  .describe('The torque envelope in slices of 20 ms, or of one sample where samples are slower');
export type Trace = z.infer<typeof traceSchema>;
