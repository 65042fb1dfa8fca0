import { z } from 'zod';

export const healthSchema = z
  .object({
    ok: z.boolean().describe('Every source, drive, store and output is well. The status is 503 when one is not'),
    components: z
      .array(
        z.object({
          kind: z.enum(['source', 'drive', 'store', 'output', 'gateway']),
          name: z.string(),
          ok: z.boolean(),
          detail: z.string(),
        }),
      )
      .optional()
      .describe('Left out for a client that may not read'),
  })
  .describe('The health of the gateway itself, which says nothing about the health of the machine');
export type GatewayHealth = z.infer<typeof healthSchema>;
