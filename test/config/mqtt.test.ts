import { expect, test } from 'vitest';
import { mqttSchema } from '../../src/config/mqtt.js';

const user = { username: 'scada', password: 's3cret' };

test('left out, it is the embedded broker on loopback, with acknowledging off', () => {
  expect(mqttSchema.parse(undefined)).toEqual({
    acknowledge: false,
    runs: false,
    horn: false,
    embedded: { host: '127.0.0.1', users: [], anonymous: 'operate' },
  });
});

test('a login is taken out of each address', () => {
  const { external } = mqttSchema.parse({ url: ['mqtt://me:p%40ss@a:1883/', 'wss://[::1]/mqtt'], keepAlive: '1 min' });
  expect(external).toEqual({
    brokers: [{ url: 'mqtt://a:1883', username: 'me', password: 'p@ss' }, { url: 'wss://[::1]/mqtt' }],
    keepAliveS: 60,
  });
});

test.each([
  [{ users: [user] }, 'none'],
  [{ tls: { cert: 'a', key: 'b', clientCa: 'c' } }, 'operate'],
  [{ anonymous: 'read' }, 'read'],
])('the embedded broker may listen to the network with %j', (guard, anonymous) => {
  expect(mqttSchema.parse({ embedded: { host: '0.0.0.0', ...guard } }).embedded.anonymous).toBe(anonymous);
});

test.each([
  [{ embedded: { host: '0.0.0.0' } }, 'embedded.host', 'can be reached from other computers'],
  [{ embedded: { host: '::', tls: { cert: 'a', key: 'b' } } }, 'embedded.host', 'opt out'],
  [{ embedded: { anonymous: 'none' } }, 'embedded.anonymous', 'nobody could connect'],
  [{ embedded: { users: [user], anonymous: 'operate' } }, 'embedded.anonymous', 'protect nothing'],
  [{ embedded: { users: [user, user] } }, 'embedded.users.1.username', 'listed twice'],
  [{ embedded: {}, url: 'mqtt://a' }, 'embedded', 'remove one'],
  [user, 'username', 'add url'],
  [{ url: 'broker:1883' }, 'url', 'mqtt://'],
  [{ url: ['mqtt://a', 'http://me:s3cret@b'] }, 'url.1', 'not an address'],
  [{ url: 'mqtt://me:s3cret#@a' }, 'url', 'not an address'],
  [{ url: 'mqtt://me:12/s3cret@a' }, 'url', 'username and password'],
  [{ url: 'mqtt://me:s3cret%@a' }, 'url', 'stray %'],
  [{ url: 'mqtt://a', password: 's3cret' }, 'password', 'needs a username'],
  [{ url: 'mqtt://a', tls: { ca: 'ca.pem' } }, 'tls', 'not encrypted'],
  [{ url: 'mqtts://a', tls: { cert: 'a.pem' } }, 'tls', 'both cert and key'],
  [{ url: 'mqtt://a', keepAlive: 50000 }, 'keepAlive', 'has no unit'],
])('%j is refused, and no password is quoted', (written, path, message) => {
  const { issues } = mqttSchema.safeParse(written).error;
  expect(issues.map((issue) => [issue.path.join('.'), issue.message])).toEqual([
    [path, expect.stringContaining(message)],
  ]);
  expect(issues[0].message).not.toContain('s3cret');
});
