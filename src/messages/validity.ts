import { z } from 'zod';

const time = z.iso.datetime().nullable();

const findingSchema = z.object({
  code: z.enum([
    'slow-sampling',
    'aliasing',
    'spike',
    'clipping',
    'load-at-standstill',
    'zero-drift',
    'frozen',
    'implausible-level',
    'uneven-time',
  ]),
  message: z.string().describe('What was seen, and what to do'),
  rules: z.array(z.string()).describe('The rules that cannot pass because of it. They can still fail'),
  active: z.boolean().describe('It was seen in the last few measured seconds'),
  atS: z.number().describe("When it was at its worst, in seconds since the drive's first sample, gaps included"),
  fromS: z.number().describe('When it was first seen'),
  toS: z.number().describe('When it was last seen'),
  time: time.describe('atS in UTC; null for a recording, as are from and to'),
  from: time,
  to: time,
});
export type Finding = z.infer<typeof findingSchema>;
export type FindingCode = Finding['code'];

export const validitySchema = z
  .object({
    status: z
      .enum(['good', 'doubtful', 'unfit'])
      .describe('good: no findings. doubtful: read them. unfit: some rule cannot be judged'),
    findings: z.array(findingSchema),
  })
  .describe('Whether the signal can support the figures');
export type Validity = z.infer<typeof validitySchema>;
