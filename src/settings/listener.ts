/** Where a listener without a login of its own listens, and whom it lets in. */
import { BlockList, isIP } from 'node:net';
import { z } from 'zod';

const MOST_ALLOWED = 256;

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 4 ? 'ipv4' : 'ipv6');

function isAddressOrRange(written: string): boolean {
  const [, address = '', bits = '0'] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(written) ?? [];
  return isIP(address) !== 0 && Number(bits) <= (isIP(address) === 4 ? 32 : 128);
}

/** Tells whether a peer's address is in the list; with no list, every one is. ::ffff:10.0.0.1 counts as 10.0.0.1. */
export function allowedBy(allow: readonly string[] | undefined): (address: string | undefined) => boolean {
  if (!allow) return () => true;
  const list = new BlockList();
  for (const [address, bits] of allow.map((entry) => entry.split('/'))) {
    if (bits === undefined) list.addAddress(address, familyOf(address));
    else list.addSubnet(address, Number(bits), familyOf(address));
  }
  return (peer = '') => {
    const [address] = peer.split('%');
    return isIP(address) !== 0 && list.check(address, familyOf(address));
  };
}

const isLoopbackAddress = allowedBy(['127.0.0.0/8', '::1']);

export const isLoopback = (host: string): boolean => host.toLowerCase() === 'localhost' || isLoopbackAddress(host);

export const listenHost = z
  .string()
  .min(1)
  .default('127.0.0.1')
  .describe('The address to listen on; 0.0.0.0 for every IPv4 address');

export const allowList = z
  .array(
    z.string().refine(isAddressOrRange, {
      error: ({ input }) => `"${input}" is not an address or a range; write one such as 10.0.4.21 or 10.0.4.0/24`,
    }),
  )
  .min(1, { error: 'the list is empty, so nobody could get in; name an address or a range, such as 10.0.4.0/24' })
  .max(MOST_ALLOWED)
  .describe('The addresses and CIDR ranges that are let in, such as [10.0.4.0/24]. Needed unless host is loopback');

/** What is wrong with a listener that other computers can reach, and that would let them all in. */
export function missingAllowList({ host, allow }: { host: string; allow?: string[] | undefined }): string | undefined {
  if (allow || isLoopback(host)) return undefined;
  return `"${host}" can be reached from other computers; list those that may under allow, such as allow: [10.0.4.0/24]`;
}
