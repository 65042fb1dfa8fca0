/** Answers that only other versions of InfluxDB, or what stands in front of it, give. They follow the versions' docs. */
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { influxSchema } from '../../../src/config/influx.js';
import { InfluxServer } from '../../../src/outputs/influx/server.js';
import { silentLog } from '../../../src/runtime/log.js';
import { makeCertificates } from '../../support/certificates.js';
import { upTo } from '../rig.js';

const points = (count, measurement = 'torque') =>
  upTo(count).map((n) => ({ measurement, tags: { drive: 'top' }, fields: { maxNm: n }, timestamp: n }));

async function standIn(answer, { path = '', serverTls, ...config } = {}) {
  const [requests, kept] = [[], []];
  const handle = async (request, response) => {
    const lines = (await text(request)).split('\n');
    requests.push({ url: request.url, authorization: request.headers.authorization, lines });
    const [status, body, headers] = answer(lines, request) ?? [204];
    if (status === 204) kept.push(...lines);
    response.writeHead(status, headers).end(body);
  };
  const http = (serverTls ? createTlsServer(serverTls, handle) : createServer(handle)).listen(0, '127.0.0.1');
  await once(http, 'listening');
  const url = `${serverTls ? 'https' : 'http'}://127.0.0.1:${http.address().port}${path}`;
  const server = new InfluxServer(influxSchema.parse({ url, ...config }), silentLog);
  onTestFinished(() => server.close() ?? http.close());
  return { server, requests, kept };
}

test('a token goes in the header that InfluxDB 2 and 3 read, with a precision that all versions know', async () => {
  const { server, requests } = await standIn(() => {}, { token: 'abc==', retentionPolicy: 'year', path: '/influx/' });
  await server.write(points(1));
  expect(requests).toEqual([
    {
      url: '/influx/write?db=shaftwatch&precision=u&rp=year',
      authorization: 'Token abc==',
      lines: ['torque,drive=top maxNm=1 1'],
    },
  ]);
});

test('with no login, none is made up', async () => {
  const { server, requests } = await standIn(() => {});
  await server.write(points(1));
  expect(requests[0].authorization).toBeUndefined();
});

test.each([
  [503, 'busy'],
  [429, 'slow down'],
  [401, 'unauthorized'],
  [301, 'moved'],
  [400, 'Client sent an HTTP request to an HTTPS server.'],
  [200, '<h1>Sign in</h1>', { 'content-type': 'text/html; charset=utf-8' }],
  [400, '<h1>Invalid host name</h1>', { 'content-type': 'text/html' }],
])('after %i %s the batch is kept, and the very next write is tried', async (...answer) => {
  const answers = [answer];
  const { server, kept } = await standIn(() => answers.pop());
  await expect(server.write(points(2))).rejects.toThrow();
  await server.write(points(2));
  expect([kept.length, server.counts]).toEqual([2, { written: 2, refused: 0 }]);
});

test('where one bad point has the whole batch refused, the good ones still get in', async () => {
  const isBad = (line) => line.startsWith('life') || line.includes('maxNm=77 ');
  const { server, kept, requests } = await standIn((lines) => (lines.some(isBad) ? [400, 'conflict'] : undefined));
  await server.write([...points(500), ...points(3, 'life')]);
  expect([kept.length, server.counts]).toEqual([499, { written: 499, refused: 4 }]);
  expect(new Set(requests.map(({ lines }) => lines.join())).size).toBe(requests.length);
});

test('a measurement that is refused whole costs a bounded number of requests, and spares the others', async () => {
  const { server, kept, requests } = await standIn((lines) => (/torque/.test(lines.join()) ? [422, 'no'] : undefined));
  await server.write([...points(900), ...points(5, 'life'), ...points(5, 'event')]);
  expect([kept.length, server.counts.refused]).toEqual([10, 900]);
  expect(requests.length).toBeLessThanOrEqual(65);
});

test('a batch that is too large goes in pieces', async () => {
  const { server, kept } = await standIn((lines) => (lines.length > 10 ? [413, 'too large'] : undefined));
  await server.write(points(500));
  expect(kept).toHaveLength(500);
});

test('a missing bucket is explained, and an answer that quotes the token does not give it away', async () => {
  const { server } = await standIn((_, { headers }) => [404, `no dbrp mapping found for ${headers.authorization}`], {
    token: 's3cret',
  });
  await expect(server.write(points(1))).rejects.toThrow('found for Token ***; create a bucket named shaftwatch');
});

test("HTTPS with the plant's own authority and a client certificate", async (context) => {
  const { ca, server: identity, client, stranger } = makeCertificates(context);
  const [cert, key] = [readFileSync(identity.cert), readFileSync(identity.key)];
  const serverTls = { cert, key, ca: readFileSync(ca), requestCert: true };
  const write = async (tls) => (await standIn(() => {}, { serverTls, tls })).server.write(points(1));
  await expect(write({ ca, ...client })).resolves.toBeUndefined();
  await expect(write({ ca })).rejects.toThrow();
  await expect(write({ ...client, ca: stranger.ca })).rejects.toThrow('certificate');
});
