import { expect, test } from 'vitest';
import { allowedBy, allowList, missingAllowList } from '../../src/settings/listener.js';

test.each([
  ['10.0.4.0', true],
  ['10.0.4.255', true],
  ['10.0.5.0', false],
  ['::ffff:10.0.4.7', true],
  ['192.168.1.9', true],
  ['192.168.1.90', false],
  ['fe80::12%eth0', true],
  ['fd00::1', false],
  [undefined, false],
])('%s is let in: %s', (address, allowed) => {
  expect(allowedBy(['10.0.4.77/24', '192.168.1.9', 'fe80::/64'])(address)).toBe(allowed);
});

test.each(['plc', '10.0.4', '10.0.4.0/33', '10.0.4.0/', '10.0.4.0/24/8', '::1/129', ''])('"%s" is refused', (entry) => {
  expect(allowList.safeParse([entry]).error.issues[0].message).toMatch('is not an address or a range');
});

test('only a listener on loopback needs no list', () => {
  const hosts = ['127.0.0.1', 'localhost', '::1', '0.0.0.0', '::', 'gateway'];
  expect(hosts.filter((host) => missingAllowList({ host }))).toEqual(['0.0.0.0', '::', 'gateway']);
  expect(missingAllowList({ host: '0.0.0.0', allow: ['10.0.0.1'] })).toBeUndefined();
});
