import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import type { HttpConfig } from '../config/http.js';
import { HttpError } from './route.js';

const withoutPort = (host: string): string => host.replace(/:\d+$/, '').replace(/\.$/, '');

/**
 * Keeps foreign web pages out, tokens or not. Such a page either names itself in Origin, or has pointed its own DNS
 * name at this computer, which shows in Host. An IP address cannot be pointed anywhere, so it is always accepted.
 */
export function ownSiteCheck({ host, allowedHosts }: HttpConfig): (headers: IncomingHttpHeaders) => void {
  const computer = hostname().toLowerCase();
  const names = new Set([
    'localhost',
    computer,
    `${computer}.local`,
    host.toLowerCase(),
    ...allowedHosts.map(withoutPort),
  ]);

  return (headers) => {
    const asked = headers.host?.toLowerCase();
    const name = asked && withoutPort(asked);
    if (name && !names.has(name) && !isIP(name.replace(/^\[(.*)\]$/, '$1'))) {
      throw new HttpError(403, `The gateway does not answer to the name "${name}"; add it to http.allowedHosts`);
    }
    if (headers.origin === undefined) return;
    const page = /^https?:\/\/(.+)$/.exec(headers.origin.toLowerCase())?.[1];
    // A reverse proxy may have rewritten Host, so a listed name stands for itself.
    if (page === undefined || (page !== asked && !allowedHosts.includes(page))) {
      throw new HttpError(403, `A page from ${headers.origin} may not use this gateway; see http.allowedHosts`);
    }
  };
}
