import { z } from 'zod';

export const sourceStatusSchema = z
  .object({
    source: z.string(),
    link: z.string().describe('The port or address'),
    format: z.string(),
    state: z
      .enum(['connecting', 'disconnected', 'waiting', 'silent', 'unreadable', 'receiving', 'stopped'])
      .describe('waiting: just connected. silent: nothing arrives. unreadable: bytes arrive, but no good sample'),
    ok: z.boolean().describe('A good sample arrived within the silence limit'),
    line: z.string().describe('The state in one readable line, with what to check'),
    nominalRateHz: z.number(),
    observedRateHz: z.number().nullable().describe('Samples that arrived in a second, lately'),
    lastGoodAgeS: z.number().nullable().describe('null before the first good sample'),
    samples: z
      .object({
        good: z.int().describe('Samples with a value, and no faulty channel'),
        rejected: z.int().describe('Bad lines, and samples with a faulty channel or no value at all'),
        lost: z.int().describe('Samples that a sequence number proves missing'),
      })
      .describe('Since the gateway started'),
    bytes: z.object({ received: z.int(), skipped: z.int().describe('Bytes that gave no sample') }),
    failedPolls: z.int(),
    reconnects: z.int(),
    channels: z
      .array(z.object({ name: z.string(), value: z.number().nullable(), quality: z.string() }))
      .describe('The latest raw value of each channel'),
    texts: z
      .array(z.object({ name: z.string(), value: z.string().nullable() }))
      .optional()
      .describe('The present value of each text channel, if there is one; null while the source is silent'),
    instrument: z
      .object({
        linkQuality: z.number().optional().describe('Of the air gap, from 0 to 1'),
        signalLevel: z.number().optional().describe("On the instrument's own scale"),
        supplyV: z.number().optional(),
        temperatureC: z.number().optional(),
      })
      .describe('What the instrument last said of itself'),
  })
  .describe('The state of one source');
export type SourceStatus = z.infer<typeof sourceStatusSchema>;
