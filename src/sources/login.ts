/** How a source signs in at a server. */
import { z } from 'zod';
import { type Login, readServerAddress, type ServerAddress, secret } from '../settings/server.js';
import type { Problem } from './decoder.js';

export const loginKeys = {
  username: z.string().min(1).optional().describe("The gateway's login at the server"),
  password: secret.optional().describe('Its password'),
};

export const serverUrl = (...schemes: string[]): z.ZodType<ServerAddress, string> =>
  z.string().transform((written, context) => readServerAddress(written, schemes, context));

type Settings = Login & { url: ServerAddress };

/** The keys go before a login in the address. */
export const loginOf = ({ username, password, url }: Settings): Login => ({
  username: username ?? url.username,
  password: password ?? url.password,
});

export function loginProblems(settings: Settings): Problem[] {
  const { username, password } = loginOf(settings);
  return password && !username ? [{ key: 'password', message: 'a password needs a username' }] : [];
}
