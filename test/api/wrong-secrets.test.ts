import { once } from 'node:events';
import mqtt from 'mqtt';
import { expect, test } from 'vitest';
import { runStand } from '../outputs/stand.js';
import { listen, request, serve } from './serve.js';

const TOKEN = 'operator-secret';

test('wrong tokens, cookies and broker logins are logged with the address and counted, and never quoted', async () => {
  const users = [{ username: 'scada', password: 'broker-secret' }];
  const { gateway } = await runStand({ http: { port: 0, token: TOKEN }, mqtt: { embedded: { port: 0, users } } });
  const ask = (path, options) => request(gateway.url + path, options);
  const signIn = (token) => ask('/api/session/sign-in', { method: 'POST', body: JSON.stringify({ token }) });
  const [cookie] = (await signIn(TOKEN)).headers['set-cookie'][0].split(';');

  await signIn('guess-form');
  await expect(listen(gateway.url, { headers: { authorization: 'Bearer guess-socket' } })).rejects.toThrow('401');
  for (let i = 0; i < 20; i++) await ask('/api/alarms', { headers: { authorization: `Bearer guess-${i}` } });
  await ask('/api/alarms', { headers: { cookie: `${cookie}guess` } });
  for (let i = 0; i < 3; i++) {
    const login = { username: `guess-user-${i}`, password: 'guess-password', protocolVersion: 4, reconnectPeriod: 0 };
    const client = mqtt.connect(gateway.mqttUrl, login);
    await once(client, 'error');
    client.end(true);
  }
  await gateway.stop();

  const lines = gateway.stderr.trim().split('\n').map(JSON.parse);
  const times = (words) =>
    lines
      .filter(({ level, msg, address }) => level === 'warn' && msg.includes(words) && address === '127.0.0.1')
      .map(({ repeated = 1 }) => repeated);
  expect(['A wrong token', 'Too many wrong tokens', 'wrong sign-in cookie', 'login is missing'].map(times)).toEqual([
    [1, 19],
    [1, 1],
    [1],
    [1, 2],
  ]);
  expect(gateway.stderr).not.toContain('guess');
});

test('cookies are limited like tokens, and wrong tokens shut out no browser that is signed in', async () => {
  let nowS = 0;
  const { ask } = await serve({ token: TOKEN }, { clock: { monotonicS: () => nowS, wallMs: Date.now } });
  const { headers } = await ask('/api/session/sign-in', { method: 'POST', body: JSON.stringify({ token: TOKEN }) });
  const [cookie] = headers['set-cookie'][0].split(';');
  const status = async (headers) => (await ask('/api/alarms', { headers })).status;
  for (let i = 0; i < 21; i++) await status({ authorization: `Bearer typo-${i}` });
  for (let i = 0; i < 25; i++) await status({ cookie: `${cookie}stale` });
  expect(await status({ cookie })).toBe(200);
  for (let i = 0; i < 19; i++) await status({ cookie: cookie + i });
  expect(await status({ cookie })).toBe(401);
  nowS = 60;
  expect(await status({ cookie })).toBe(200);
});
