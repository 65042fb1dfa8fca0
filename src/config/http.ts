import { hostname } from 'node:os';
import { z } from 'zod';
import { hostInUrl } from '../runtime/address.js';
import { filePath, refuse, wholeNumber } from '../settings/fields.js';
import { isLoopback } from '../settings/listener.js';

/** No message about a token may quote it. */
const token = z.string({ error: 'a token is text; put it in quotes' }).regex(/^[!-~]{1,512}$/, {
  error: 'a token has 1 to 512 ASCII characters and no spaces; try `openssl rand -hex 24`',
});

const hostName = z
  .string()
  .regex(/^[\w-]+(\.[\w-]+)*(:\d{1,5})?$/, {
    error: ({ input }) => `"${input}" is not a host name; write it without http://, such as gateway.plant.local`,
  })
  .toLowerCase();

export const httpSchema = z
  .strictObject({
    host: z.string().min(1).default('127.0.0.1').describe('The address to listen on; 0.0.0.0 for every IPv4 address'),
    port: wholeNumber(0, 65535).default(8080).describe('0 takes any free port'),
    token: token.optional().describe("The operator's token: read, acknowledge, zero and replace parts"),
    readToken: token.optional().describe('A token that can only read'),
    anonymous: z
      .enum(['none', 'read', 'operate'])
      .optional()
      .describe('What a visitor without a token may do. Default: operate when no token is set, otherwise none'),
    allowedHosts: z
      .array(hostName)
      .default([])
      .describe("Names by which the gateway is reached, beside IP addresses, localhost and the computer's own name"),
    tls: z
      .strictObject({
        cert: filePath.describe("The gateway's certificate, followed by any intermediates, as PEM"),
        key: filePath.describe('Its private key, as PEM with no passphrase'),
        clientCa: filePath.optional().describe('Accept only clients with a certificate from this authority'),
      })
      .optional()
      .describe('Serve HTTPS'),
  })
  .transform((http, context) => {
    const hasToken = http.token !== undefined || http.readToken !== undefined;
    if (http.token !== undefined && http.token === http.readToken) {
      return refuse(context, "it is the same as the operator's token, so every reader could operate", ['readToken']);
    }
    if (http.anonymous === undefined && !hasToken && !http.tls?.clientCa && !isLoopback(http.host)) {
      const advice = 'set token or tls.clientCa, or opt out with "anonymous: read" or "anonymous: operate"';
      return refuse(context, `"${http.host}" can be reached from other computers; ${advice}`, ['host']);
    }
    if (http.anonymous === 'none' && !hasToken) {
      return refuse(context, 'nobody could get in; set token or readToken', ['anonymous']);
    }
    if (http.anonymous === 'operate' && hasToken) {
      return refuse(context, 'the tokens would protect nothing; use read or none, or remove the tokens', ['anonymous']);
    }
    return { ...http, anonymous: http.anonymous ?? (hasToken ? 'none' : 'operate') };
  })
  .prefault({})
  .describe('The dashboard, the HTTP API and the WebSocket');

export type HttpConfig = z.output<typeof httpSchema>;

/** Where others most likely reach the dashboard. It is not known while the port is still to be chosen. */
export function dashboardUrlOf({ host, port, tls, allowedHosts }: HttpConfig): string | undefined {
  const name = ['0.0.0.0', '::'].includes(host) ? (allowedHosts[0] ?? hostname()) : hostInUrl(host);
  const url = `${tls ? 'https' : 'http'}://${name}${/:\d+$/.test(name) ? '' : `:${port}`}`;
  return port !== 0 && URL.canParse(url) ? url : undefined;
}
