/** The queue's thread, which needs built JavaScript. */
import { once } from 'node:events';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { startInflux } from '../../../dist/outputs/influx/influx.js';
import { influxSchema } from '../../../src/config/influx.js';
import { hungFolder } from '../../faults/hung-folder.js';
import { scratchFolder, until } from '../../support/processes.js';
import { metric, rig, upTo } from '../rig.js';
import { PEAK_NM, runStand, threePasses } from '../stand.js';

async function standIn(status = 204) {
  const self = { status, lines: [] };
  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => '');
    if (self.status === 204) self.lines.push(...body.split('\n'));
    response.writeHead(self.status).end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const of = (measurement) => self.lines.filter((line) => line.startsWith(`${measurement},`));
  const peaks = () => [...new Set(of('torque').map((line) => Number(/maxNm=([^, ]+)/.exec(line)[1])))];
  return Object.assign(self, { of, peaks, url: `http://127.0.0.1:${server.address().port}` });
}

const start = (gateway, { url }) =>
  gateway.start(startInflux(influxSchema.parse({ url }), { ...gateway.deps, drives: { all: () => [] } }));

async function startWithThread(gateway, server) {
  const created = once(process, 'worker');
  const output = await start(gateway, server);
  return { output, thread: (await created)[0] };
}

const HUNG = { ok: false, detail: expect.stringMatching(/^writing to.*the disk has not answered for \d+ s/) };

async function standOnHungDisk(context, part) {
  const [server, disk] = [await standIn(), hungFolder(context, part)];
  const { gateway, instrument } = await runStand({ influx: { url: server.url } }, { env: disk.env });
  const health = async () => (await gateway.get('/healthz')).components.find(({ name }) => name === 'influx');
  await expect.poll(health).toMatchObject({ ok: true });
  disk.hang();
  await instrument.send(threePasses());
  return { server, disk, gateway, health };
}

test('while the whole data folder hangs, alarms, events and readings get out, and /healthz says so', async (context) => {
  const { server, disk, health } = await standOnHungDisk(context, '/data/');
  await until(() => server.of('alarm').join().includes(`value=${PEAK_NM}`) && server.of('event').length > 0);
  await expect.poll(health).toMatchObject(HUNG);
  await until(() => server.peaks().includes(PEAK_NM));
  disk.release();
  await expect.poll(health).toMatchObject({ ok: true });
});

test('a queue that hangs does not hold up the stop', async (context) => {
  const { server, gateway, health } = await standOnHungDisk(context, 'influx-queue');
  await expect.poll(health).toMatchObject(HUNG);
  expect(await gateway.stop()).toBe('SIGTERM');
  expect(gateway.stderr).toContain('has stopped');
  expect(server.of('heartbeat').at(-1)).toMatch(/online=F/i);
});

test('a thread that dies is reported and replaced, and no reading is lost', async () => {
  const [gateway, server] = [await rig(), await standIn(503)];
  const { output, thread } = await startWithThread(gateway, server);
  const bytes = await until(() => metric(output, 'influx_queue_bytes'));
  gateway.telemetry({ maxNm: 1 });
  await until(() => metric(output, 'influx_queue_bytes') > bytes);
  await thread.terminate();
  expect(output.health().detail).toContain('its thread has failed');
  gateway.telemetry({ maxNm: 2 });
  await until(() => !output.health().detail.includes('thread'));
  server.status = 204;
  await expect.poll(() => [server.peaks().sort(), output.health().ok]).toEqual([[1, 2], true]);
  expect(metric(output, 'influx_queue_restarts_total')).toBe(1);
  expect(gateway.logged()).toContain('The thread of the InfluxDB queue has failed');
});

test('with no disk and no server, the newest 20,000 points are held and the others counted', async () => {
  const [gateway, server] = [await rig(), await standIn(503)];
  const { output, thread } = await startWithThread(gateway, server);
  // From now on no request reaches the thread, as if it hung.
  thread.postMessage = () => {};
  gateway.telemetry({ maxNm: 0 });
  await until(() => output.health().detail.includes('has not answered'));
  for (const maxNm of upTo(25_000)) gateway.telemetry({ maxNm });
  await until(() => metric(output, 'influx_dropped_points_total') >= 5000);
  expect(metric(output, 'influx_held_points')).toBeLessThanOrEqual(20_000);
  expect(output.health().detail).toContain('old readings were dropped');
  server.status = 204;
  await until(() => server.peaks().includes(25_000));
  expect(server.peaks().slice(-19_000)).toEqual(upTo(25_000, 6001));
});

test('queue files of the first release are sent and removed', async () => {
  const [dataDir, server] = [scratchFolder(), await standIn()];
  const folder = join(dataDir, 'influx-queue');
  const line = (n) => `{"measurement":"torque","tags":{"drive":"top"},"fields":{"maxNm":${n}},"timestamp":177${n}}\n`;
  mkdirSync(folder);
  writeFileSync(join(folder, '000000000007.jsonl.gz'), Buffer.concat([gzipSync(line(1)), gzipSync(line(2))]));
  await start(await rig({ dataDir }), server);
  await expect
    .poll(() => [server.of('torque'), readdirSync(folder)])
    .toEqual([['torque,drive=top maxNm=1 1771000', 'torque,drive=top maxNm=2 1772000'], []]);
});

test('a folder that cannot be used is named at the start', async () => {
  const [gateway, server] = [await rig(), await standIn()];
  writeFileSync(join(gateway.dataDir, 'influx-queue'), 'a file');
  await expect(start(gateway, server)).rejects.toThrow(/cannot use the folder .*influx-queue/);
});
