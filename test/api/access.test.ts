import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { makeCertificates } from '../support/certificates.js';
import { scratchFolder } from '../support/processes.js';
import { listen, serve } from './serve.js';

const TOKENS = { token: 'operator-secret', readToken: 'reader-secret' };
const ACK = '/api/alarms/f1/spindle.peak-torque/ack';
const bearer = (token) => ({ authorization: `Bearer ${token}` });

/** The statuses of reading the API, the metrics and the WebSocket, and of acknowledging. */
async function doors({ url, ask, raise }, headers) {
  raise('spindle.peak-torque');
  return [
    (await ask('/api/alarms', { headers })).status,
    (await ask('/metrics', { headers })).status,
    await listen(url, { headers }).then(
      () => 101,
      ({ message }) => Number(message.slice(-3)),
    ),
    (await ask(ACK, { method: 'POST', headers })).status,
  ];
}
const OPEN = [200, 200, 101, 200];
const READ_ONLY = [200, 200, 101, 403];
const shut = (status) => [status, status, status, status];

async function signIn({ ask }, token) {
  const { headers } = await ask('/api/session/sign-in', { method: 'POST', body: JSON.stringify({ token }) });
  return { cookie: headers['set-cookie'][0].split(';')[0], setCookie: headers['set-cookie'][0] };
}

function handClock() {
  const clock = { s: 0, monotonicS: () => clock.s, wallMs: () => Date.UTC(2026, 0, 1) + clock.s * 1000 };
  return clock;
}

describe('tokens', () => {
  test.for([
    ['no token is set', {}, {}, OPEN],
    ['the token is missing', TOKENS, {}, shut(401)],
    ['the token is wrong', TOKENS, bearer('operator-secreT'), shut(401)],
    ['the read token is sent', TOKENS, bearer('reader-secret'), READ_ONLY],
    ["the operator's token is sent", TOKENS, bearer('operator-secret'), OPEN],
    ['visitors may read', { ...TOKENS, anonymous: 'read' }, {}, [200, 200, 101, 401]],
    ['visitors may read and no token is set', { anonymous: 'read' }, {}, READ_ONLY],
  ])('when %s', async ([, settings, headers, statuses]) => {
    expect(await doors(await serve(settings), headers)).toEqual(statuses);
  });

  test('/healthz gives its verdict to anyone, and its details only to readers', async () => {
    const { ask } = await serve(TOKENS);
    expect((await ask('/healthz')).json).toEqual({ ok: true });
    expect((await ask('/healthz', { headers: bearer('reader-secret') })).json.components).toHaveLength(1);
  });

  test('another spelling of a path needs the token too', async () => {
    const { ask } = await serve(TOKENS);
    for (const path of ['/%61pi/alarms', '/api/alarms/', '//api/alarms']) expect((await ask(path)).status).toBe(401);
    expect((await ask('/api/alarms', { method: 'HEAD' })).status).toBe(401);
  });

  test('20 different wrong tokens shut an address out for the minute; one stale token never does', async () => {
    const clock = handClock();
    const { ask } = await serve(TOKENS, { clock });
    const statusWith = async (token) => (await ask('/api/alarms', { headers: bearer(token) })).status;
    for (let i = 0; i < 25; i++) await statusWith('stale');
    expect(await statusWith('operator-secret')).toBe(200);
    for (let i = 1; i < 20; i++) await statusWith(`typo-${i}`);
    expect(await statusWith('operator-secret')).toBe(429);
    clock.s = 60;
    expect(await statusWith('operator-secret')).toBe(200);
  });
});

describe('browser sign-in', () => {
  test("the cookie has its token's right, hides the token, and outlasts a restart but not a new token", async () => {
    const server = await serve(TOKENS);
    const { cookie, setCookie } = await signIn(server, 'operator-secret');
    expect(setCookie).toMatch(/HttpOnly; SameSite=Strict$/);
    expect(setCookie).not.toContain('secret');
    expect(await doors(server, { cookie: (await signIn(server, 'reader-secret')).cookie })).toEqual(READ_ONLY);
    expect(await doors(await serve(TOKENS), { cookie: `other=1; ${cookie}` })).toEqual(OPEN);
    expect(await doors(await serve({ token: 'changed' }), { cookie })).toEqual(shut(401));
  });

  test('it ends after 30 days unless it is renewed, and its date cannot be edited', async () => {
    const clock = handClock();
    const server = await serve(TOKENS, { clock });
    const { cookie } = await signIn(server, 'operator-secret');
    clock.s = 29 * 86_400;
    const [renewed] = (await server.ask('/api/session', { headers: { cookie } })).headers['set-cookie'][0].split(';');
    clock.s = 31 * 86_400;
    expect(await doors(server, { cookie })).toEqual(shut(401));
    expect(await doors(server, { cookie: cookie.replace('=1', '=2') })).toEqual(shut(401));
    expect(await doors(server, { cookie: renewed })).toEqual(OPEN);
  });
});

describe('foreign pages, with no token set', () => {
  test.for([
    ['another site', { origin: 'https://elsewhere.example' }],
    ['another port of this computer', { origin: 'http://127.0.0.1:1' }],
    ['a sandboxed frame or a file', { origin: 'null' }],
    ['a foreign name that points here', { host: 'elsewhere.example:8080', origin: 'http://elsewhere.example:8080' }],
    ['a name that begins like ours', { host: 'localhost.elsewhere.example' }],
  ])('%s is refused', async ([, headers]) => {
    const server = await serve();
    expect(await doors(server, headers)).toEqual(shut(403));
    expect(server.alarms.list()[0].state).toBe('unacknowledged');
  });

  test('our own page, a listed name and a reverse proxy get in', async () => {
    const server = await serve({ allowedHosts: ['Mill.plant.example'] });
    for (const headers of [
      { origin: server.url },
      { host: '[::1]:8080', origin: 'http://[::1]:8080' },
      { host: 'mill.plant.example:8080', origin: 'http://mill.plant.example:8080' },
      { origin: 'https://mill.plant.example' },
    ]) {
      expect(await doors(server, headers)).toEqual(OPEN);
    }
  });
});

describe('TLS', () => {
  const pem = ({ cert, key }) => ({ cert: readFileSync(cert), key: readFileSync(key) });

  test("HTTPS and WSS with the plant's own authority", async (context) => {
    const { ca: authority, server } = makeCertificates(context);
    const { url, ask } = await serve({ ...TOKENS, tls: server });
    const ca = readFileSync(authority);
    const { headers } = await ask('/api/session/sign-in', { method: 'POST', ca, body: '{"token":"reader-secret"}' });
    expect(headers['set-cookie'][0]).toMatch(/; Secure$/);
    const client = await listen(url, { ca, headers: bearer('reader-secret') });
    await expect.poll(() => client.of('hello')).toHaveLength(1);
    await expect(ask('/healthz')).rejects.toThrow(/verify/);
  });

  test('only a client certificate of that authority gets in, and its name is in the journal', async (context) => {
    const { ca: authority, server, client, stranger } = makeCertificates(context);
    const { ask, raise } = await serve({ tls: { ...server, clientCa: authority } });
    const ca = readFileSync(authority);
    raise('spindle.peak-torque');
    await expect(ask('/healthz', { ca })).rejects.toThrow();
    await expect(ask('/healthz', { ca, ...pem(stranger) })).rejects.toThrow();
    const { json } = await ask(ACK, { method: 'POST', ca, ...pem(client), headers: { 'shaftwatch-user': 'other' } });
    expect(json.user).toBe('client');
  });

  test('a missing, wrong or unmatched file is named', async (context) => {
    const { server, stranger } = makeCertificates(context);
    const junk = join(scratchFolder(), 'junk.pem');
    writeFileSync(junk, 'junk');
    const withTls = (change) => serve({ tls: { ...server, ...change } });
    await expect(withTls({ cert: `${junk}.gone` })).rejects.toThrow(/^http.tls.cert: cannot read/);
    await expect(withTls({ clientCa: junk })).rejects.toThrow(/^http.tls.clientCa: .* is not a certificate/);
    await expect(withTls({ key: stranger.key })).rejects.toThrow(/^http.tls.key: .* is not the key of/);
  });
});
