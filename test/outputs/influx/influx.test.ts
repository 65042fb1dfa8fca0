import { once } from 'node:events';
import { createServer } from 'node:net';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
// The queue's thread needs built JavaScript.
import { startInflux } from '../../../dist/outputs/influx/influx.js';
import { influxSchema } from '../../../src/config/influx.js';
import { name } from '../../../src/settings/fields.js';
import { startInfluxDb } from '../../support/influxdb.js';
import { freePort, scratchFolder, until } from '../../support/processes.js';
import { metric, rig, TIME, upTo } from '../rig.js';

const start = (gateway, config, drives = []) =>
  gateway.start(startInflux(influxSchema.parse(config), { ...gateway.deps, drives: { all: () => drives } }));

/** A query can see some fields of a batch before the others, so the rows are read again once it has been answered. */
async function rowsOnceThereAre(count, output, ask) {
  const waiting = () => metric(output, 'influx_queue_bytes') + metric(output, 'influx_held_points');
  await until(async () => (await ask()).length >= count && waiting() === 0);
  return ask();
}

test('an outage and a restart lose nothing, and points keep their own time', async (context) => {
  const [port, dataDir] = [await freePort(), scratchFolder()];
  const config = { url: `http://127.0.0.1:${port}` };
  const first = rig({ dataDir });
  const output = await start(first, config);
  const timesMs = upTo(2500).map((second) => Date.parse(TIME) + second * 1000 + 123);
  for (const [i, ms] of timesMs.entries()) first.telemetry({ time: new Date(ms).toISOString(), maxNm: i });
  first.alarmMessages(300);
  first.event();
  await until(() => output.health().detail.includes('ECONNREFUSED'));
  expect(output.health().ok).toBe(false);
  await first.close();

  const second = await start(rig({ dataDir }), config);
  const influx = await startInfluxDb(context, { port });
  const torque = await rowsOnceThereAre(2500, second, () => influx.query('SELECT * FROM torque'));
  expect(torque.map(({ time, maxNm }) => [time, maxNm])).toEqual(timesMs.map((ms, i) => [ms, i]));
  expect(torque[0]).toMatchObject({
    gateway: 'mill',
    drive: 'top',
    minNm: -5,
    meanNm: 100,
    rmsNm: 120,
    speedRpm: 60,
    powerKw: 0.63,
  });
  // All 300 are of one alarm and one millisecond.
  expect((await influx.query('SELECT seq FROM alarm')).map(({ seq }) => seq)).toEqual(upTo(300));
  expect(await influx.query('SELECT * FROM event')).toMatchObject([
    { time: Date.parse(TIME), kind: 'bite', taf: 1.8, bearingLife: 1e-7 },
  ]);
  await until(() => second.health().ok && metric(second, 'influx_queue_bytes') === 0);
});

test('any name and any note arrive intact', async (context) => {
  const influx = await startInfluxDb(context);
  const awkward = fc.string({ unit: fc.constantFrom(...' ,="\'\\é°ß漢😀a1;'), minLength: 1, maxLength: 8 });
  const drives = [
    ...new Set([
      '__proto__',
      ...fc.sample(
        awkward.filter((text) => name.safeParse(text).success),
        150,
      ),
    ]),
  ];
  const notes = [String.raw`it\'s C:\logs\ `.trim(), ...fc.sample(awkward, drives.length - 1)];
  const db = 'Werk "Süd", Halle 2';
  const gateway = rig({ gateway: 'cage "n°2", été', drives });
  for (const [i, drive] of drives.entries()) gateway.alarmMessages(1, { drive, note: notes[i], message: 'two\nlines' });
  const output = await start(gateway, { url: influx.url, database: db });
  const rows = await rowsOnceThereAre(drives.length, output, () => influx.query('SELECT * FROM alarm', { db }));
  expect(rows.map((row) => [row.gateway, row.drive, row.note, row.message])).toEqual(
    drives.map((drive, i) => ['cage "n°2", été', drive, notes[i], 'two lines']),
  );
});

test('unknown figures are left out, round ones stay floats, and refused points block nothing', async (context) => {
  const influx = await startInfluxDb(context);
  await influx.query('CREATE DATABASE shaftwatch');
  const body = `event taf="taken by another program" ${Date.parse(TIME)}`;
  await fetch(`${influx.url}/write?db=shaftwatch&precision=ms`, { method: 'POST', body });
  const gateway = rig();
  gateway.event();
  gateway.alarmMessages(1);
  const output = await start(gateway, { url: influx.url });
  gateway.telemetry({ maxNm: 1e21, rmsNm: 3, speedRpm: null, powerKw: Number.NaN });
  expect(await rowsOnceThereAre(1, output, () => influx.query('SELECT maxNm FROM torque'))).toMatchObject([
    { maxNm: 1e21 },
  ]);
  expect(await influx.query('SHOW FIELD KEYS FROM torque')).toEqual(
    ['intervalS', 'maxNm', 'meanNm', 'minNm', 'rmsNm', 'samples'].map((fieldKey) => ({ fieldKey, fieldType: 'float' })),
  );
  expect(await influx.query('SELECT seq FROM alarm')).toHaveLength(1);
  expect(metric(output, 'influx_refused_points_total')).toBe(1);
  await expect
    .poll(() => output.health())
    .toMatchObject({ ok: false, detail: expect.stringContaining('type conflict') });
  gateway.skip(61);
  expect(output.health().ok).toBe(true);
});

test('points wait while the login may not write or create the database', async (context) => {
  const influx = await startInfluxDb(context, { auth: true });
  const admin = { u: 'admin', p: 'admin' };
  await influx.query("CREATE USER admin WITH PASSWORD 'admin' WITH ALL PRIVILEGES");
  const gateway = rig();
  const output = await start(gateway, { url: influx.url, username: 'mill', password: 's3cret:é' });
  gateway.telemetry();
  await until(() => output.health().detail.includes('HTTP 401'));
  await influx.query("CREATE USER mill WITH PASSWORD 's3cret:é'", admin);
  await until(() => output.health().detail.includes('is missing and cannot be created'));
  await influx.query('CREATE DATABASE shaftwatch; GRANT WRITE ON shaftwatch TO mill', admin);
  await rowsOnceThereAre(1, output, () => influx.query('SELECT * FROM torque', admin));
  expect(gateway.logged()).not.toContain('s3cret');
});

test('stopping does not wait for a server that never answers', async () => {
  const sockets = [];
  const mute = createServer((socket) => sockets.push(socket.resume())).listen(0, '127.0.0.1');
  onTestFinished(() => mute.close());
  await once(mute, 'listening');
  const gateway = rig();
  const output = await start(gateway, { url: `http://127.0.0.1:${mute.address().port}` });
  await until(() => sockets.length > 0);
  await gateway.close();
  expect(metric(output, 'influx_failed_writes_total')).toBe(0);
  expect(metric(output, 'influx_queue_bytes')).toBeGreaterThan(0);
  await until(() => sockets.every(({ destroyed }) => destroyed));
});
