import { z } from 'zod';

const configChangeSchema = z.object({
  key: z.string().describe('Its path in the file, such as drives.f1.torque.scale'),
  from: z.string().nullable().describe('As it was written; null if it was not there'),
  to: z.string().nullable(),
});
export type ConfigChange = z.infer<typeof configChangeSchema>;

export const reloadSchema = z
  .object({
    changes: z.array(configChangeSchema).describe('What is in force now, and was not before'),
    needsRestart: z.array(z.string()).describe('The sections that have changed and take effect only at the next start'),
  })
  .describe('What a reload has done');
export type Reload = z.infer<typeof reloadSchema>;
