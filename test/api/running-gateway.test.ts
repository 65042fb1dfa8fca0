/** The door, health, metrics, description and log of the built `shaftwatch run`. */
import Ajv2020 from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { expect, test } from 'vitest';
import { startMill } from '../dashboard/browser.js';
import { runGateway } from '../support/gateway.js';
import { freePort, until } from '../support/processes.js';
import { listen, request } from './serve.js';

test('each described route is behind the door, each answer fits its description, and no secret gets out', async () => {
  const secrets = { OPERATOR: 'operator-secret', READER: 'reader-secret', BROKER: 'broker-secret' };
  const variable = (name) => `$\{${name}}`;
  const { gateway, overload } = await startMill(
    {
      logLevel: 'debug',
      http: { port: 0, token: variable('OPERATOR'), readToken: variable('READER') },
      mqtt: { url: `mqtt://gateway:${variable('BROKER')}@127.0.0.1:${await freePort()}` },
    },
    { env: secrets },
  );
  let said = '';
  async function ask(method, path, token) {
    const answer = await request(gateway.url + path, {
      method,
      headers: token && { authorization: `Bearer ${token}` },
    });
    said += answer.text;
    return answer;
  }
  const headers = { authorization: `Bearer ${secrets.OPERATOR}` };
  await fetch(`${gateway.url}/api/runs`, { method: 'POST', headers, body: '{"name":"Test"}' });
  await overload();
  const { id } = await until(async () => (await ask('GET', '/api/drives/f1/waveforms', secrets.READER)).json[0]);
  await ask('POST', `/api/runs/${id}/stop`, secrets.OPERATOR);
  const names = { drive: 'f1', part: 'spindle', alarm: 'spindle.peak-torque' };
  const { paths } = (await ask('GET', '/api/openapi.json', secrets.READER)).json;
  const ajv = addFormats(new Ajv2020());
  const open = [];
  for (const [pattern, { get, post, delete: undo }] of Object.entries(paths)) {
    const path = pattern.replace(/\{(\w+)}/g, (_, name) => names[name] ?? id);
    if ((await ask(get ? 'GET' : 'POST', path)).status !== 401) open.push(path);
    else if (post) expect((await ask('POST', path, secrets.READER)).status, path).toBe(403);
    if (undo) expect((await ask('DELETE', path, secrets.READER)).status, path).toBe(403);
    if (!get) continue;
    const query = path.endsWith('/period') ? `?from=0&to=${Date.now()}` : '';
    const { status, json } = await ask('GET', path + query, secrets.READER);
    // The spindle has no accelerometer.
    const isAbsent = /parts\/spindle\/(diagnosis|snapshots)/.test(path);
    expect(status, path).toBe(path === '/healthz' ? 503 : isAbsent ? 404 : 200);
    const schema = !isAbsent && get.responses[200].content['application/json']?.schema;
    if (schema) expect(ajv.validate(schema, json) || ajv.errorsText(), path).toBe(true);
  }
  expect(open.sort()).toEqual(['/api/session', '/api/session/sign-in', '/api/session/sign-out', '/healthz']);
  await expect(listen(gateway.url)).rejects.toThrow('401');

  await gateway.stop();
  for (const line of gateway.stderr.trim().split('\n')) expect(JSON.parse(line)).toHaveProperty('msg');
  expect(said + gateway.stdout + gateway.stderr).not.toMatch(/(operator|reader|broker)-secret/);
});

test('/healthz and /metrics follow an instrument that falls silent with its port open', async () => {
  const { gateway, send, silence } = await startMill();
  const status = async () => (await gateway.request('/healthz')).status;
  const metrics = async () => (await request(`${gateway.url}/metrics`)).text;
  await expect.poll(status).toBe(200);
  expect(await metrics()).toContain('shaftwatch_source_up{source="stator"} 1');
  silence();
  await expect.poll(metrics).toContain('shaftwatch_source_up{source="stator"} 0');
  const { components } = await gateway.get('/healthz');
  expect(components).toContainEqual(expect.objectContaining({ kind: 'source', name: 'stator', ok: false }));
  expect(await status()).toBe(503);
  send();
  await expect.poll(status).toBe(200);
});

test('a WebSocket client resumes across a kill with no hole and no repeat', async () => {
  const { gateway, config, overload } = await startMill();
  const first = await listen(gateway.url);
  await overload();
  await until(() => first.of('alarm').some(({ alarm }) => alarm === 'spindle.peak-torque'));
  first.socket.terminate();
  await first.closed;
  const after = Math.max(...first.of('alarm').map(({ seq }) => seq));
  const { json: acknowledged } = await gateway.post('/api/alarms/f1/spindle.peak-torque/ack');
  await gateway.stop('SIGKILL');

  const second = await listen((await runGateway(config, { folder: gateway.folder })).url, { query: `?after=${after}` });
  await until(() => second.of('alarm').some(({ seq }) => seq === acknowledged.seq));
  const seqs = second.of('alarm').map(({ seq }) => seq);
  expect(seqs).toEqual(seqs.map((_, i) => after + 1 + i));
});
