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

const heartbeat = () => points(2, 'heartbeat')[1];

async function standIn(answer, { path = '', serverTls, ...config } = {}) {
  const [requests, kept] = [[], []];
  const handle = async (request, response) => {
    const lines = (await text(request)).split('\n');
    requests.push({ url: request.url, authorization: request.headers.authorization, lines });
    const [status, body, headers] = answer(lines, request) ?? [204];
    if (status === 204) kept.push(...lines.filter((line) => !kept.includes(line) && !/^heartbeat/.test(line)));
    response.writeHead(status, headers).end(body);
  };
  const http = (serverTls ? createTlsServer(serverTls, handle) : createServer(handle)).listen(0, '127.0.0.1');
  await once(http, 'listening');
  const url = `${serverTls ? 'https' : 'http'}://127.0.0.1:${http.address().port}${path}`;
  const server = new InfluxServer(influxSchema.parse({ url, ...config }), silentLog, heartbeat);
  onTestFinished(() => server.close() ?? http.close());
  return { server, requests, kept };
}

test('a token goes in the header that InfluxDB 2 and 3 read, with a precision that all versions know', async () => {
  const { server, requests } = await standIn(() => {}, { token: 'abc==', retentionPolicy: 'year', path: '/influx/' });
  await server.write(points(1));
  expect(requests).toEqual([
    {
      url: '/influx/write?db=shaftwatch&precision=ns&rp=year',
      authorization: 'Token abc==',
      lines: ['torque,drive=top maxNm=1 1000'],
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
  [422, '{"error":"Adding a new database would exceed limit of 5 databases"}'],
  [400, '{"error":"invalid character in database name: must be ASCII"}'],
  [400, '{"error":"Authorization header was malformed"}'],
  [413, 'a proxy that takes no body at all'],
  [400, 'Client sent an HTTP request to an HTTPS server.'],
  [200, '<h1>Sign in</h1>', { 'content-type': 'text/html; charset=utf-8' }],
  [400, '<h1>Invalid host name</h1>', { 'content-type': 'text/html' }],
])('after %i %s the batch is kept, and the very next write is tried', async (...answer) => {
  let present = answer;
  const { server, kept } = await standIn(() => present);
  await expect(server.write(points(2))).rejects.toThrow();
  present = undefined;
  await server.write(points(2));
  expect([kept.length, server.counts]).toEqual([2, { written: 2, refused: 0 }]);
});

test('where one bad point has the whole batch refused, the good ones still get in', async () => {
  const isBad = (line) => line.startsWith('life') || line.includes('maxNm=77 ');
  const { server, kept, requests } = await standIn((lines) => (lines.some(isBad) ? [400, 'conflict'] : undefined));
  await server.write([...points(500), ...points(3, 'life')]);
  expect([kept.length, server.counts]).toEqual([499, { written: 499, refused: 4 }]);
  expect(requests.length).toBeLessThan(50);
});

/** What InfluxDB 3 answers at /write, where it takes all lines or none. */
function wrongColumn(lines, isBad, column) {
  const at = lines.findIndex(isBad);
  const error_message = `invalid column type for column '${column}', expected iox::column_type::field::integer, got iox::column_type::field::float`;
  const data = { original_line: lines[at], line_number: at + 1, error_message };
  return at < 0 ? undefined : [400, JSON.stringify({ error: 'parsing failed for write_lp endpoint', data })];
}

/** Twenty drives in turn, of which the odd ones have a speed. */
const plant = (count) =>
  upTo(count).map((n) => ({
    ...{ measurement: 'torque', tags: { drive: `d${n % 20}` }, timestamp: n },
    fields: { maxNm: n, ...(n % 2 === 1 && { speedRpm: 60 }) },
  }));

test('a measurement that is refused whole costs a bounded number of requests, and spares the others', async () => {
  const { server, kept, requests } = await standIn((lines) =>
    wrongColumn(lines, (line) => /^torque/.test(line), 'maxNm'),
  );
  await server.write([...points(900), ...points(5, 'life'), ...points(5, 'event')]);
  expect([kept.length, server.counts.refused]).toEqual([10, 900]);
  expect(requests.length).toBeLessThanOrEqual(65);
});

test('a column that half of the drives write costs their lines alone, in a few requests', async () => {
  const { server, kept, requests } = await standIn((lines) =>
    wrongColumn(lines, (line) => /speed/.test(line), 'speedRpm'),
  );
  await server.write(plant(1000));
  expect([kept.length, server.counts]).toEqual([500, { written: 500, refused: 500 }]);
  expect(server.lastRefusal).toContain("column 'speedRpm'");
  expect(requests.length).toBeLessThan(20);
});

test('refusals in unknown words cost no good line, also when the server is busy in between', async () => {
  const isBad = (line) => /maxNm=\d*[0147]\b/.test(line);
  let asked = 0;
  const { server, kept } = await standIn((lines) => {
    if (++asked % 40 === 0) return [429, 'slow down'];
    return lines.some(isBad) ? [422, 'no'] : undefined;
  });
  const batch = plant(60);
  await expect.poll(() => server.write(batch), { interval: 1 }).toBeUndefined();
  expect([kept.length, server.counts.refused]).toEqual([36, 24]);
});

test('one proof that the server takes points serves all refusals of one kind', async () => {
  const refusal = ([line]) => (/^torque/.test(line) ? [422, `too many tables for ${line}`] : undefined);
  const { server, requests } = await standIn(refusal);
  await server.write(points(30));
  expect([server.counts.refused, requests.filter(({ lines }) => !refusal(lines)).length]).toEqual([30, 1]);
});

test('a lone point is given up only where the server takes a heartbeat', async () => {
  const { server } = await standIn(([line]) => (/^alarm/.test(line) ? [400, 'no'] : undefined));
  await server.write(points(1, 'alarm'));
  expect(server.counts.refused).toBe(1);
});

test.each([422, 500])('a partial write that InfluxDB 2 reports with %i is not sent again', async (status) => {
  const message = 'failure writing points to database: partial write: field type conflict: input field "a" dropped=3';
  const { server, requests } = await standIn(() => [status, JSON.stringify({ code: 'unprocessable entity', message })]);
  await server.write(points(10));
  expect([requests.length, server.counts]).toEqual([1, { written: 7, refused: 3 }]);
});

test.each([
  ['{"code":"internal error","message":"disk full, for Token s3c\\/r\\u003dt"}', 'disk full, for Token ***'],
  ['{"error":"engine: cache-max-memory-size exceeded"}', 'engine: cache-max-memory-size exceeded'],
  ['no room\nfor ?p=s3c%2Fr%3Dt', 'no room for ?p=***'],
  ['', 'Internal Server Error'],
])('a 500 with the body %j gives its reason, without the token', async (body, reason) => {
  const { server } = await standIn(() => [500, body], { token: 's3c/r=t' });
  await expect(server.write(points(1))).rejects.toThrow(new Error(`HTTP 500: ${reason}`));
});

test('an endless answer is not kept', async () => {
  const { server } = await standIn(() => [400, 'x'.repeat(2e6)]);
  await expect(server.write(points(1))).rejects.toThrow('longer than 1 MB');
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
