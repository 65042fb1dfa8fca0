import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { modbusUnits } from '../sources/modbus/units.js';
import { runGateway, tcpInstrument, writeConfig } from '../support/gateway.js';
import { shaftwatch, until } from '../support/processes.js';

const spindle = { model: 'voith R 390.8', angle: '4 deg' };
const driveOn = (source, more = {}) => ({
  torque: { from: `${source}.torque`, unit: 'Nm' },
  speed: '60 rpm',
  parts: { spindle },
  ...more,
});

async function twoStands(root = {}) {
  const [a, b] = [await tcpInstrument(), await tcpInstrument()];
  const config = { sources: { a: a.source, b: b.source }, drives: { f1: driveOn('a'), f2: driveOn('b') }, ...root };
  for (const drive of Object.values(config.drives)) drive.torque.lostAfter = '1 h';
  const gateway = await runGateway(config, { env: { SECRET: 'sesame-sesame-sesame' } });
  const used = async (id) => (await gateway.get(`/api/drives/${id}`)).samples.used;
  async function feed(instrument, id, text) {
    const wanted = (await used(id)) + text.split('\n').length - 1;
    await instrument.send(text);
    await until(async () => (await used(id)) === wanted);
  }
  const reload = (body) => writeConfig(config, gateway.folder) && gateway.post('/api/reload', body);
  return { a, b, config, gateway, used, feed, reload };
}

test('a reload applies a new calibration and threshold, loses no sample of either drive, and is in the journal', async () => {
  const { a, b, config, gateway, used, feed, reload } = await twoStands();
  await Promise.all([feed(a, 'f1', '1000,60\n'), feed(b, 'f2', '1000,60\n')]);
  let sent = 1;
  const timer = setInterval(() => {
    for (const { write } of [a, b]) write('1000,60\n'.repeat(5));
    sent += 5;
  }, 5);
  Object.assign(config.drives.f1, { thresholds: { high: { figure: 'meanNm', above: '1500 Nm' } } }).torque.scale = 2;
  config.logLevel = 'debug';
  const answer = await reload({ note: 'New gauge' });
  await until(() => gateway.alarm('threshold.high'));
  clearInterval(timer);
  expect(answer).toMatchObject({ status: 200, json: { needsRestart: ['logLevel'] } });
  expect(answer.json.changes).toContainEqual({ key: 'drives.f1.torque.scale', from: null, to: '2' });
  await until(async () => (await used('f1')) === sent && (await used('f2')) === sent);
  expect(await gateway.get('/api/drives')).toMatchObject([
    { torque: { minNm: 1000, maxNm: 2000 } },
    { torque: { maxNm: 1000 } },
  ]);
  expect((await gateway.get('/api/sources')).map(({ reconnects }) => reconnects)).toEqual([0, 0]);

  config.drives.f1.torque.scale = 3;
  writeConfig(config, gateway.folder);
  gateway.child.kill('SIGHUP');
  const journal = (running) => running.get('/api/journal?action=configuration-changed');
  await until(async () => (await journal(gateway)).length === 2);
  await gateway.stop('SIGKILL');
  config.http = { port: 0, token: 'open-sesame-open-sesame', readToken: ['$', '{SECRET}'].join(''), anonymous: 'read' };
  const again = await runGateway(config, { folder: gateway.folder, env: { SECRET: 'sesame-sesame-sesame' } });
  expect((await again.get('/api/drives/f1')).samples.used).toBe(sent);
  const entries = await until(async () => ((await journal(again)).length === 3 ? journal(again) : null));
  expect(entries).toMatchObject([
    {
      drive: 'gateway',
      user: null,
      message: expect.stringMatching(/http.token was added: \[redacted].*logLevel was added: debug/),
    },
    { drive: 'f1', user: 'SIGHUP', message: 'drives.f1.torque.scale changed from 2 to 3.' },
    { drive: 'f1', note: 'New gauge' },
  ]);
  expect(JSON.stringify(entries)).not.toContain('sesame');
});

test('a file with mistakes is refused whole, with each of them, and the old one goes on', async () => {
  const { a, config, gateway, feed, reload } = await twoStands();
  config.drives.f1.torque.scale = 2;
  config.drives.f2.torque.unit = 'kN';
  config.drives.f2.speed = 'fast';
  const { status, json } = await reload();
  expect([status, json.error]).toEqual([
    400,
    expect.stringMatching(/plant.yaml:\d+ drives.f2.torque.unit.*\n.*drives.f2.speed/),
  ]);
  writeFileSync(gateway.file, 'drives: [');
  gateway.child.kill('SIGHUP');
  await until(async () => (await gateway.get('/api/journal?action=reload-refused')).length === 2);
  await feed(a, 'f1', '1000,60\n');
  expect((await gateway.get('/api/drives/f1')).torque.maxNm).toBe(1000);
  await until(() => gateway.stderr.includes('not valid YAML'));
});

test('sources and drives come and go, while another unit on the same bus is polled on', async (context) => {
  const bus = await modbusUnits(context, 'modbus-rtu');
  const unit = (unitId, address = 0) => ({ ...bus.link, unitId, registers: { torque: { address, type: 'int16' } } });
  const config = { sources: { one: unit(1), two: unit(2) }, drives: { f1: driveOn('one'), f2: driveOn('two') } };
  const gateway = await runGateway(config);
  const torques = async () =>
    Object.fromEntries((await gateway.get('/api/drives')).map(({ id, signal }) => [id, signal.torqueNm]));
  const reload = async () =>
    expect((await (writeConfig(config, gateway.folder) && gateway.post('/api/reload'))).status).toBe(200);
  await expect.poll(torques).toEqual({ f1: 1000, f2: 2000 });

  Object.assign(config.sources, { two: unit(2, 7), three: unit(3) });
  config.drives = { f3: driveOn('three'), ...config.drives };
  await reload();
  await expect.poll(torques).toEqual({ f1: 1000, f2: 2007, f3: 3000 });
  expect(Object.keys(await torques())).toEqual(['f3', 'f1', 'f2']);
  expect((await gateway.get('/api/sources'))[0]).toMatchObject({ source: 'one', reconnects: 0 });

  Object.assign(config, { sources: { one: { ...unit(1, 5), baudRate: 38_400 } }, drives: { f1: driveOn('one') } });
  await reload();
  await expect.poll(torques).toEqual({ f1: 1005 });
  await until(async () => (await gateway.request('/healthz')).status === 200);
  expect(await gateway.get('/api/journal?action=drive-left')).toHaveLength(2);
});

test('formerly hands a drive and a part their totals, history and standing alarm, also after a false start', async () => {
  const { a, config, gateway, feed, reload } = await twoStands();
  await feed(a, 'f1', `${'80000,60\n'.repeat(2000)}400000,60\n${'0,60\n'.repeat(2000)}`);
  await gateway.post('/api/drives/f1/parts/spindle/replace', { what: 'bearings', bearingLifeConsumed: 0.25 });
  const { f1, f2 } = config.drives;

  config.drives = { top: f1, f2 };
  await reload();
  await until(() => gateway.stderr.includes('formerly: f1'));
  await feed(a, 'top', '1000,60\n');
  f1.formerly = 'f1';
  await reload();
  f1.parts = { shaft: { ...spindle } };
  await reload();
  await until(() => gateway.stderr.includes('formerly: spindle'));
  f1.parts.shaft.formerly = 'spindle';
  expect((await reload()).status).toBe(200);

  await gateway.stop('SIGKILL');
  const again = await runGateway(config, { folder: gateway.folder });
  expect(await again.get('/api/drives/top')).toMatchObject({
    samples: { used: 4001 },
    parts: [{ id: 'shaft', bearingLife: { consumed: 0.25 }, changes: [] }],
  });
  const { events } = await again.get('/api/drives/top/events?kind=overload');
  expect(events).toMatchObject([{ drive: 'top', peakNm: 400_000 }]);
  expect(await again.get(`/api/drives/top/waveforms/${events[0].waveform}`)).toMatchObject({
    drive: 'top',
    maxNm: 400_000,
  });
  expect((await again.get('/api/drives/top/trend')).maxNm).toContain(400_000);
  expect(await again.get('/api/drives/top/parts/shaft/history')).toMatchObject([{ drive: 'top', part: 'shaft' }]);
  const overloads = (await again.get('/api/alarms')).filter(({ alarm }) => alarm.endsWith('peak-torque'));
  expect(overloads).toMatchObject([
    { drive: 'top', alarm: 'shaft.peak-torque', state: 'unacknowledged', value: 400_000 },
  ]);
  expect((await again.get('/api/journal?text=taken over'))[1].message).toContain('are kept as top~1');
});

test.each([
  [{ f1: driveOn('a', { formerly: 'f2' }), f2: driveOn('a') }, 'drives.f1.formerly'],
  [
    { f1: driveOn('a', { parts: { one: { ...spindle, formerly: 'x' }, two: { ...spindle, formerly: 'x' } } }) },
    'drives.f1.parts.two.formerly',
  ],
])('one record for two is refused', async (drives, key) => {
  const a = { type: 'tcp', host: '127.0.0.1', port: 1, format: 'lines', fields: ['torque'], rate: '1 Hz' };
  const { status, stderr } = await shaftwatch(['validate', writeConfig({ sources: { a }, drives })]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(`${key}: the record of`)]);
});
