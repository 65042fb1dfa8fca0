import { expect, test } from 'vitest';
import { influxSchema } from '../../src/config/influx.js';

test('an address is enough, and its login is taken out', () => {
  expect(influxSchema.parse({ url: 'https://me:s3cret@db.plant/influx' })).toEqual({
    url: 'https://db.plant/influx',
    username: 'me',
    password: 's3cret',
    database: 'shaftwatch',
    queueLimitBytes: 500e6,
  });
});

test.each([
  [{ url: '127.0.0.1:8086' }, 'http://'],
  [{ url: 'http://a', token: 't', username: 'me' }, 'either a token'],
  [{ url: 'http://a', password: 'p' }, 'needs a username'],
  [{ url: 'http://a', token: '' }, 'environment variable'],
  [{ url: 'http://a', database: 'a\nb' }, 'cannot be a name'],
  [{ url: 'http://a', tls: { ca: 'ca.pem' } }, 'not encrypted'],
  [{ url: 'http://a', queueLimit: '1 kB' }, 'out of range'],
])('%j is refused', (written, message) => {
  expect(influxSchema.safeParse(written).error.issues).toMatchObject([{ message: expect.stringContaining(message) }]);
});
