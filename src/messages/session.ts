import { z } from 'zod';

export const sessionSchema = z
  .object({
    gateway: z.string(),
    right: z.enum(['none', 'read', 'operate']).describe('What this client may do'),
    signedIn: z.boolean().describe('The right comes from a token or a sign-in'),
    canSignIn: z.boolean().describe('The gateway has tokens'),
  })
  .describe('The rights of the client that asks');
export type Session = z.infer<typeof sessionSchema>;
export type Right = Session['right'];
