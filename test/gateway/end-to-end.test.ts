import { readFileSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runGateway, tcpInstrument, writeConfig } from '../support/gateway.js';
import { startMosquitto, subscribe } from '../support/mosquitto.js';
import { needRecording } from '../support/needs.js';
import { freePort, scratchFolder, serialCable, shaftwatch, until } from '../support/processes.js';

const spindleOn = (source, unit = 'kNm', model = 'voith R 390.8') => ({
  sources: { stator: source },
  drives: {
    f1: {
      torque: { from: 'stator.torque', unit },
      speed: { from: 'stator.speed', unit: 'rpm' },
      parts: { spindle: { model, angle: '4 deg' } },
    },
  },
});

const summaryAfter = (gateway, used) =>
  until(async () => {
    const summary = await gateway.get('/api/drives/f1');
    return summary.samples.used >= used && summary;
  });

test('the drilling recording through a pseudo-terminal gives the figures of analyze, and its overload on MQTT and the WebSocket', async (context) => {
  const rows = readFileSync(needRecording(context, 'drill_topdrive_1hz_noheader.csv'), 'utf8').trim().split('\n');
  const lines = rows
    .map((row) => row.split(','))
    .map((cells) => `${cells[8]},${cells[4]}\n`)
    .join('');
  const [cable, broker] = [await serialCable(context), await startMosquitto(context)];
  const subscriber = await subscribe(broker.url);
  const source = {
    type: 'serial',
    path: cable.gatewayEnd,
    baudRate: 921_600,
    format: 'lines',
    fields: ['torque', 'speed'],
    rate: '1000 Hz',
  };
  const gateway = await runGateway({ ...spindleOn(source, 'lbf-ft', 'voith S 180.5'), mqtt: { url: broker.url } });
  const socket = await gateway.listen();

  await writeFile(cable.deviceEnd, lines);
  const live = await summaryAfter(gateway, 24_000);

  const file = join(scratchFolder(), 'drilling.csv');
  writeFileSync(file, lines);
  const columns = ['--rate', '1000', '--torque', '1', '--torque-unit', 'lbf-ft', '--speed', '2', '--speed-unit', 'rpm'];
  const recorded = JSON.parse(
    (await shaftwatch(['analyze', file, ...columns, '--part', 'voith S 180.5', '--angle', '4', '--json'])).stdout,
  );
  const figures = ({ samples, coveredS, torque, load, rainflow, parts: [{ bearingLife, checks }] }) => ({
    ...{ samples, coveredS, torque, load, rainflow },
    life: [bearingLife.lifeH, bearingLife.consumed, bearingLife.remainingH],
    checks: checks.map(({ rule, demand, ok }) => [rule, demand, ok]),
  });
  expect(figures(live)).toEqual(figures(recorded));

  // The peak is that of the reference results; M_Z is the catalogue's.
  const overload = {
    drive: 'f1',
    alarm: 'spindle.peak-torque',
    value: expect.closeTo(23_151.9473, 3),
    limit: 22_000,
    unit: 'Nm',
  };
  const topic = 'shaftwatch/plant/f1/alarms/spindle.peak-torque';
  await expect
    .poll(() => subscriber.on(topic))
    .toContainEqual(expect.objectContaining({ qos: 1, json: expect.objectContaining(overload) }));
  await expect.poll(() => socket).toContainEqual(expect.objectContaining({ type: 'alarm', ...overload }));
  await expect.poll(() => subscriber.on('/f1/life').at(-1)?.json.samples.used).toBe(24_000);
  expect(Math.max(...subscriber.on('/f1/telemetry').map(({ json }) => json.maxNm))).toEqual(overload.value);
  expect(subscriber.on('/status').map(({ text }) => text)).toEqual(['online']);
});

test('totals and a latched overload survive a restart, and the downtime is a gap', async () => {
  const instrument = await tcpInstrument();
  const config = spindleOn(instrument.source);
  const first = await runGateway(config);
  await instrument.send(`${'40,60\n'.repeat(999)}326,0\n${'40,60\n'.repeat(1001)}`);
  const before = await summaryAfter(first, 2001);
  expect(before.parts[0].bearingLife.lifeH).toBeCloseTo(350_554, 0);
  const spectra = (gateway) =>
    Promise.all(['load-spectrum', 'rainflow'].map((path) => gateway.get(`/api/drives/f1/${path}`)));
  const spectraBefore = await spectra(first);
  expect(await first.stop()).toBe(0);
  const stoppedMs = Date.now();

  const second = await runGateway(config, { folder: first.folder });
  const downAtMostS = (Date.now() - stoppedMs) / 1000;
  const after = await second.get('/api/drives/f1');
  for (const key of ['samples', 'coveredS', 'torque', 'load', 'rainflow']) expect(after[key]).toEqual(before[key]);
  expect(after.parts[0].bearingLife.consumed).toBe(before.parts[0].bearingLife.consumed);
  expect(await spectra(second)).toEqual(spectraBefore);
  expect(after.gapS).toBeGreaterThan(0);
  expect(after.gapS).toBeLessThan(downAtMostS + 30);
  expect(await second.alarm('spindle.peak-torque')).toMatchObject({ state: 'unacknowledged', value: 326_000 });

  instrument.stream((n) => `${40 + (n % 2)},60`);
  await summaryAfter(second, 2500);
  expect((await second.post('/api/alarms/f1/spindle.peak-torque/ack')).status).toBe(200);
  await expect.poll(() => second.alarm('spindle.peak-torque')).toBeUndefined();
});

test('with the device absent and the broker down it runs, says so, and stops cleanly on SIGTERM', async () => {
  const source = {
    type: 'serial',
    path: join(scratchFolder(), 'absent'),
    baudRate: 9600,
    format: 'lines',
    fields: ['torque', 'speed'],
    rate: '100 Hz',
  };
  const gateway = await runGateway({ ...spindleOn(source), mqtt: { url: `mqtt://127.0.0.1:${await freePort()}` } });
  await expect
    .poll(() => gateway.alarm('signal.lost'))
    .toMatchObject({ active: true, message: expect.stringContaining('no such port') });
  expect((await gateway.request('/healthz')).status).toBe(503);
  expect(await gateway.get('/api/drives')).toMatchObject([
    { id: 'f1', signal: { ok: false }, telemetry: null, torque: { maxNm: null } },
  ]);
  expect((await gateway.request('/api/drives/f2')).status).toBe(404);
  expect(await gateway.stop('SIGTERM')).toBe(0);
  expect(gateway.stderr).toContain('has stopped');
});

test('a busy port is refused with its number', async () => {
  const { source } = await tcpInstrument();
  const { status, stderr } = await shaftwatch([
    'run',
    writeConfig({ ...spindleOn(source), http: { port: source.port } }),
  ]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(String(source.port))]);
});
