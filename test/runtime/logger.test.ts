import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { createLogger } from '../../src/runtime/logger.js';
import { secretsIn } from '../../src/runtime/secrets.js';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

function logger(options) {
  const lines = [];
  return { lines, log: createLogger({ ...options, destination: { write: (line) => lines.push(JSON.parse(line)) } }) };
}

test('an error that repeats each second for a day takes 30 lines, whose counts add up', () => {
  const { log, lines } = logger();
  for (let attempt = 0; attempt < 86_400; attempt += 1) {
    log.error({ source: 'stator', attempt }, 'Cannot open the port');
    vi.advanceTimersByTime(1000);
  }
  log.close();
  // The first line, counts after 1, 2, 4, 8, 16 and 32 minutes, 22 full hours, and the rest.
  expect(lines).toHaveLength(1 + 6 + 22 + 1);
  expect(lines[0]).toEqual({
    level: 'error',
    time: expect.any(String),
    source: 'stator',
    attempt: 0,
    msg: 'Cannot open the port',
  });
  expect(lines.reduce((sum, { repeated = 1 }) => sum + repeated, 0)).toBe(86_400);
});

test('another source, another cause and a return after a quiet minute are news', () => {
  const { log, lines } = logger();
  const lose = (source, cause) => log.warn({ source, error: Object.assign(new Error(cause), { code: 'E' }) }, 'Lost');
  lose('a', 'reset');
  lose('b', 'reset');
  lose('a', 'refused');
  vi.advanceTimersByTime(61_000);
  lose('a', 'reset');
  log.debug({}, 'Below the level');
  expect(lines.map(({ source, error }) => `${source} ${error.message}`)).toEqual([
    'a reset',
    'b reset',
    'a refused',
    'a reset',
  ]);
});

test('a growing duration in the text is no news, but another address is', () => {
  const { log, lines } = logger();
  for (const text of ['10.0.0.1: no byte for 10 s', '10.0.0.1: no byte for 2.5 min', '10.0.0.2: no byte for 10 s']) {
    log.warn({}, text);
  }
  log.close();
  expect(lines.map(({ msg, repeated }) => [msg, repeated])).toEqual([
    ['10.0.0.1: no byte for 10 s', undefined],
    ['10.0.0.2: no byte for 10 s', undefined],
    ['10.0.0.1: no byte for 2.5 min', 1],
  ]);
});

test('lines that all differ are folded too, beyond 1000', () => {
  const { log, lines } = logger();
  for (let i = 0; i < 5000; i++) log.warn({ line: `junk ${i}` }, 'Bad line');
  log.close();
  expect(lines).toHaveLength(1002);
  expect(lines.at(-1).repeated).toBe(3999);
});

test('secrets are blotted out of messages, fields, errors and URLs', () => {
  const config = {
    http: { token: 'tok"en-1', readToken: 'read/me' },
    mqtt: { url: ['mqtt://plant:in-url@broker:1883'], users: [{ username: 'plant', password: 'hunter2' }] },
  };
  const { log, lines } = logger({ secrets: secretsIn(config) });
  const loop = { config };
  loop.self = loop;
  log.error({ err: new Error('sent tok"en-1 and in-url'), url: '/x?t=read%2Fme', loop }, 'Login with hunter2 failed');
  log.warn({ password: 'unlisted', url: 'http://me:un@listed@db/write' }, 'Refused');
  expect(JSON.stringify(lines)).not.toMatch(/en-1|in-url|read.{1,3}me|hunter2|listed/);
  expect(lines[0]).toMatchObject({
    msg: 'Login with [redacted] failed',
    err: { message: 'sent [redacted] and [redacted]' },
  });
  expect(lines[1].url).toBe('http://me:[redacted]@db/write');
});
