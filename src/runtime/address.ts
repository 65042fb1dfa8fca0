/** A peer's address as people write it: a server that listens on IPv6 sees 10.0.0.1 as ::ffff:10.0.0.1. */
export function addressOf({ remoteAddress }: { remoteAddress?: string | undefined }): string {
  return remoteAddress?.replace(/^::ffff:/, '') ?? 'unknown address';
}

/** As it stands in a URL, where an IPv6 address has brackets. */
export const hostInUrl = (host: string): string => (host.includes(':') ? `[${host}]` : host);

export const hostOfUrl = (url: string): string => new URL(url).hostname.replace(/^\[|\]$/g, '');
