import { once } from 'node:events';
import { connect } from 'node:net';
import Ajv2020 from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { Download, HttpError, route } from '../../src/api/route.js';
import { silentLog } from '../../src/runtime/log.js';
import { UserError } from '../../src/signal/user-error.js';
import { until } from '../support/processes.js';
import { listen, serve } from './serve.js';

const get = (path, handle, more) =>
  route({ method: 'GET', path, summary: path, response: z.unknown(), handle, ...more });
const component = (kind, name, health, metrics = []) => ({ kind, name, health, metrics: () => metrics });
const ACK = '/api/alarms/f1/spindle.peak-torque/ack';

describe('routes', () => {
  test.for([
    ['no body and no type', {}, undefined, null],
    ['no body, typed as JSON', { 'content-type': 'application/json' }, '', null],
    [
      'JSON that curl -d labels as a form',
      { 'content-type': 'application/x-www-form-urlencoded' },
      '{"note":"ok"}',
      'ok',
    ],
    ['JSON with no type', {}, '{"note":"geprüft"}', 'geprüft'],
  ])('a POST with %s acknowledges', async ([, headers, body, note]) => {
    const { ask, raise } = await serve();
    raise('spindle.peak-torque');
    const { json } = await ask(ACK, { method: 'POST', headers, body });
    expect(json).toMatchObject({ state: 'acknowledged', note, user: 'operator (127.0.0.1)' });
  });

  test.for([
    ['percent-encoded', encodeURIComponent('Schicht Ü'), 'Schicht Ü'],
    ['in UTF-8', Buffer.from('Schicht Ü').toString('latin1'), 'Schicht Ü'],
    ['with a bare percent sign', '100% shift', '100% shift'],
    ['with a line end', 'a%0Ab', 'a b'],
  ])('a user name %s reaches the journal', async ([, header, name]) => {
    const { ask, raise } = await serve();
    raise('spindle.peak-torque');
    await ask(ACK, { method: 'POST', headers: { 'shaftwatch-user': header } });
    expect((await ask('/api/journal')).json[0].user).toBe(`${name} (127.0.0.1)`);
  });

  test('bad requests are told their cause', async () => {
    const { ask } = await serve();
    const answers = await Promise.all([
      ask(ACK, { method: 'POST', body: '{note' }),
      ask(ACK, { method: 'POST', body: '{"nte":"x"}' }),
      ask(ACK, { method: 'POST', body: JSON.stringify({ note: 'x'.repeat(66_000) }) }),
      ask('/api/journal?limit=many'),
      ask('/api/nothing?a=b'),
      ask('/api/alarms/%E0/x/ack', { method: 'POST' }),
      ask('/ws'),
    ]);
    expect(answers.map(({ status, json }) => [status, json.error])).toEqual([
      [400, 'The body is not JSON'],
      [400, expect.stringContaining('"nte"')],
      [413, 'The body is larger than 65536 bytes'],
      [400, expect.stringMatching(/^limit: /)],
      [404, 'There is no GET /api/nothing; /api/openapi.json lists the routes'],
      [400, expect.stringContaining('not a valid url')],
      [426, '/ws takes WebSocket connections only'],
    ]);
  });

  test('the longest name, in any script, arrives intact', async () => {
    const { ask } = await serve({}, { routes: [get('/api/echo/:name', ({ params }) => [params.name])] });
    for (const name of ['軸'.repeat(64), 'a b?&%', '__proto__']) {
      expect((await ask(`/api/echo/${encodeURIComponent(name)}`)).json).toEqual([name]);
    }
  });

  test('a failure shows no secret, and a bug shows only in the log', async () => {
    const logged = [];
    const fail = (path, error) =>
      get(path, () => {
        throw error;
      });
    const routes = [
      fail('/bug', new TypeError('x is undefined')),
      fail('/user', new UserError('cannot reach mqtt://me:pw@broker')),
      fail('/full', new HttpError(507, 'hunter2 was refused')),
    ];
    const log = { ...silentLog, error: ({ error }) => logged.push(error.message) };
    const { ask } = await serve({}, { routes, log, secrets: ['hunter2'] });
    expect(await ask('/bug')).toMatchObject({ status: 500, text: expect.not.stringContaining('undefined') });
    expect(await ask('/user')).toMatchObject({
      status: 400,
      json: { error: 'cannot reach mqtt://me:[redacted]@broker' },
    });
    expect(await ask('/full')).toMatchObject({ status: 507, json: { error: '[redacted] was refused' } });
    expect(logged).toEqual(['x is undefined']);
  });

  test('a download streams whole, under a name that cannot break its header', async () => {
    const lines = Array.from({ length: 30_000 }, (_, i) => `${i},Ü\n`);
    const routes = [get('/file', () => new Download('text/csv', 'Gerüst "1"\r\n.csv', lines))];
    const { headers, text } = await (await serve({}, { routes })).ask('/file');
    expect(text).toBe(lines.join(''));
    expect(headers['content-type']).toBe('text/csv; charset=utf-8');
    const [, plain, full] = /^attachment; filename="([\w.-]+)"; filename\*=UTF-8''(\S+)$/.exec(
      headers['content-disposition'],
    );
    expect([plain, decodeURIComponent(full)]).toEqual(['Ger_st__1___.csv', 'Gerüst "1"\r\n.csv']);
  });

  test('real answers match the OpenAPI description', async () => {
    const { ask, raise } = await serve();
    raise('spindle.peak-torque');
    const { paths } = (await ask('/api/openapi.json')).json;
    const ajv = addFormats(new Ajv2020());
    for (const path of ['/api/alarms', '/api/journal', '/healthz', '/api/session']) {
      const { schema } = paths[path].get.responses[200].content['application/json'];
      expect(ajv.validate(schema, (await ask(path)).json), path).toBe(true);
      expect(ajv.validate(schema, [{}]), path).toBe(false);
    }
    const { ack, shelve } = Object.fromEntries(
      ['ack', 'shelve'].map((word) => [word, paths[`/api/alarms/{drive}/{alarm}/${word}`].post]),
    );
    expect([ack.requestBody.required, shelve.requestBody.required]).toEqual([false, true]);
    expect(ack.parameters.slice(0, 2).map(({ name }) => name)).toEqual(['drive', 'alarm']);
  });
});

describe('health and metrics', () => {
  test('/healthz is 503 for as long as one component is unwell or cannot tell', async () => {
    let health = () => ({ ok: true, detail: '1000 Hz' });
    const { ask } = await serve(
      {},
      { components: [component('source', 'stator', () => health())], secrets: ['hunter2'] },
    );
    expect(await ask('/healthz')).toMatchObject({ status: 200, json: { ok: true } });
    health = () => ({ ok: false, detail: 'login hunter2 refused' });
    const { status, json } = await ask('/healthz');
    expect([status, json.ok]).toEqual([503, false]);
    expect(json.components[0]).toEqual({
      kind: 'source',
      name: 'stator',
      ok: false,
      detail: 'login [redacted] refused',
    });
    health = () => JSON.parse('');
    expect((await ask('/healthz')).status).toBe(503);
  });

  test('/metrics joins the series of one name, and escapes labels', async () => {
    const source = (name, ok, value) =>
      component('source', name, () => ({ ok, detail: '' }), [
        { name: 'source_samples_total', help: 'Samples', type: 'counter', labels: { source: name }, value },
      ]);
    const { ask } = await serve({}, { components: [source('a', true, 5), source('b "2"', false, 7)] });
    await ask('/api/nothing');
    await ask('/metrics');
    const { text, headers } = await ask('/metrics');
    expect(headers['content-type']).toContain('text/plain; version=0.0.4');
    expect(text).toContain(
      '# TYPE shaftwatch_source_samples_total counter\nshaftwatch_source_samples_total{source="a"} 5\n' +
        'shaftwatch_source_samples_total{source="b \\"2\\""} 7\n',
    );
    expect(text).toContain('shaftwatch_component_ok{kind="source",name="b \\"2\\""} 0\n');
    expect(text).toContain('shaftwatch_http_requests_total{status="404"} 1\n');
    expect(text).toMatch(/^process_resident_memory_bytes \d+$/m);
  });
});

describe('listening', () => {
  test('a busy port is a user error that keeps its cause', async () => {
    const { port } = await serve();
    const error = await serve({ port }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UserError);
    expect([error.cause.code, error.message]).toEqual(['EADDRINUSE', expect.stringContaining(`127.0.0.1:${port}`)]);
  });

  test('stop waits for no client', async () => {
    const { url, port, stop } = await serve();
    (await listen(url)).socket.pause();
    const polite = await listen(url);
    const halfRequest = connect(port, '127.0.0.1').on('error', () => {});
    await new Promise((resolve) => halfRequest.write('POST /api/x HTTP/1.1\r\n', resolve));
    const cutOff = new Promise((resolve) => halfRequest.resume().on('close', resolve));
    await Promise.all([stop(), cutOff]);
    expect(await polite.closed).toBe(1001);
  });

  test('the 513th connection is refused, and the server recovers', async () => {
    const { port, ask } = await serve();
    const sockets = [];
    for (let i = 0; i < 513; i++) {
      sockets.push(connect(port, '127.0.0.1').resume());
      await once(sockets[i], 'connect');
    }
    await until(() => sockets[512].closed);
    expect(sockets.findIndex(({ closed }) => closed)).toBe(512);
    for (const socket of sockets) socket.destroy();
    await until(async () => /refused_connections_total [1-9]/.test((await ask('/metrics')).text));
  });
});
