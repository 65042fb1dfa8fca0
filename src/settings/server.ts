/** How the gateway names, trusts and signs in to a server that it connects to: a broker or a database. */
import { z } from 'zod';
import { filePath, refuse } from './fields.js';

export interface Login {
  username?: string | undefined;
  password?: string | undefined;
}

export interface ServerAddress extends Login {
  /** Without the login, so that it is safe to show. */
  url: string;
}

/** No message about a secret may quote it. */
export const secret = z
  .string({ error: 'a password or token is text; put it in quotes' })
  .min(1, { error: 'it is empty; is its environment variable set?' })
  .max(4096, { error: 'it is longer than 4096 characters' });

/** No message quotes the address either, since it may hold a password. */
export function readServerAddress(
  written: string,
  schemes: string[],
  context: z.RefinementCtx,
  path: PropertyKey[] = [],
): ServerAddress {
  const url = URL.canParse(written) ? new URL(written) : undefined;
  if (!url?.hostname || !schemes.includes(url.protocol.slice(0, -1))) {
    const starts = schemes.map((scheme) => `${scheme}://`).join(', ');
    return refuse(context, `this is not an address; write SCHEME://HOST:PORT, starting with one of ${starts}`, path);
  }
  if (url.search || url.hash || url.pathname.includes('@')) {
    return refuse(context, 'the address ends with more than a path; give a login as username and password', path);
  }
  try {
    const [username, password] = [url.username, url.password].map((part) => decodeURIComponent(part) || undefined);
    return { url: `${url.protocol}//${url.host}${url.pathname.replace(/^\/$/, '')}`, username, password };
  } catch {
    return refuse(context, 'the login in the address has a stray %; give it as username and password', path);
  }
}

export const clientTlsSchema = z
  .strictObject({
    ca: filePath.optional().describe("The authority that signed the server's certificate, as PEM. Default: Node's own"),
    cert: filePath.optional().describe("The gateway's client certificate, as PEM"),
    key: filePath.optional().describe('Its private key, as PEM with no passphrase'),
  })
  .transform((tls, context) =>
    (tls.cert === undefined) === (tls.key === undefined)
      ? tls
      : refuse(context, 'a client certificate needs both cert and key'),
  );
