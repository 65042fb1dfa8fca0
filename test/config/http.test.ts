import { expect, test } from 'vitest';
import { httpSchema } from '../../src/config/http.js';

const problem = (settings) => {
  const [{ path, message }] = httpSchema.safeParse(settings).error.issues;
  return `${path.join('.')}: ${message}`;
};

test('with no settings it listens on loopback', () => {
  expect(httpSchema.parse(undefined)).toEqual({
    host: '127.0.0.1',
    port: 8080,
    anonymous: 'operate',
    allowedHosts: [],
  });
});

test.for(['localhost', '127.0.0.2', '::1', '0:0:0:0:0:0:0:1'])('%s needs no credentials', (host) => {
  expect(httpSchema.parse({ host }).anonymous).toBe('operate');
});

test.for(['0.0.0.0', '::', '192.0.2.7', '127.plant.example'])('%s needs credentials or an opt-out', (host) => {
  expect(problem({ host })).toMatch(/^host: .* can be reached from other computers; set token/);
  expect(httpSchema.parse({ host, token: 't' }).anonymous).toBe('none');
  expect(httpSchema.parse({ host, readToken: 't' }).anonymous).toBe('none');
  expect(httpSchema.parse({ host, anonymous: 'read' }).anonymous).toBe('read');
  expect(httpSchema.parse({ host, tls: { cert: 'c', key: 'k', clientCa: 'a' } }).anonymous).toBe('operate');
  expect(problem({ host, tls: { cert: 'c', key: 'k' } })).toMatch(/^host: /);
});

test('settings that defeat themselves are refused, and no token is quoted', () => {
  expect(problem({ token: '' })).toMatch(/^token: a token has 1 to 512/);
  expect(problem({ token: 'two words' })).not.toContain('words');
  expect(problem({ token: 'same', readToken: 'same' })).toMatch(/^readToken: /);
  expect(problem({ token: 't', anonymous: 'operate' })).toMatch(/protect nothing/);
  expect(problem({ anonymous: 'none' })).toMatch(/nobody could get in/);
  expect(problem({ allowedHosts: ['http://mill'] })).toMatch(/without http:/);
});
