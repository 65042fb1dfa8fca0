import { expect, test } from 'vitest';
import { Drives } from '../../src/drive/drives.js';
import { smallMill, steady } from '../faults/mill.js';
import { testDrives } from '../support/drives.js';
import { runGateway, tcpInstrument, writeConfig } from '../support/gateway.js';
import { shaftwatch, until } from '../support/processes.js';
import { noFaults } from '../support/store.js';
import { configOf } from './history/rig.js';

test('a drive stops and starts alone with its totals, while the other counts on', async () => {
  const config = configOf({ loadSharing: { stand: { drives: ['top', 'bottom'] } } });
  const uses = testDrives({ ...config, drives: {}, loadSharing: {} }, { drives: config.drives });
  const drives = new Drives({ ...uses, faults: noFaults });
  const values = [1000, 2000, 60].map((value) => new Float64Array(100).fill(value));
  const block = { count: 100, intervalS: 0.01, timeS: null, lostS: 0, clockRestarted: false, values };
  function second() {
    uses.clock.advance(1);
    drives.receive(uses.sources.get('stator'), { ...block, quality: values.map(() => new Uint8Array(100)) });
  }
  for (const id of ['top', 'bottom']) await drives.start(id, config.drives[id]);
  second();
  expect(await drives.stop('top')).toBe(true);
  expect(() => drives.get('top')).toThrow('there is no drive "top"');
  for (let i = 0; i < 5; i++) second();
  await drives.start('top', config.drives.top);
  second();
  expect([drives.get('top').summary(), drives.get('bottom').summary()]).toMatchObject([
    { samples: { used: 200 }, gapS: expect.closeTo(5, 6) },
    { samples: { used: 700 }, gapS: 0 },
  ]);
  await expect(drives.start('top', config.drives.top)).rejects.toThrow('is running already');
});

test('a drive that was renamed is named in the log and once in the journal, and its old name brings its totals back', async () => {
  const { config, feed } = await smallMill();
  let gateway = await runGateway(config);
  await feed(gateway, steady(100));
  const restart = async (drives) => {
    await gateway.stop();
    gateway = await runGateway({ ...config, drives }, { folder: gateway.folder });
  };
  const advice =
    'The drive mill has left the configuration. The store keeps its totals and history. If it was renamed, give the new drive the key "formerly: mill"';
  for (const _ of [1, 2]) {
    await restart({ stand: config.drives.mill });
    await until(() => gateway.stderr.includes(JSON.stringify(advice).slice(1, -1)));
    expect(await gateway.get('/api/journal?action=drive-left')).toMatchObject([
      { drive: 'mill', message: expect.stringContaining(advice) },
    ]);
  }
  await restart(config.drives);
  expect((await gateway.get('/api/drives/mill')).samples.used).toBe(100);
});

const hot = { from: 'plc.oil', unit: '°C', above: '80 °C' };

test('a drive with no torque watches its speed and thresholds, claims no load, and shows a dead link', async () => {
  const plc = await tcpInstrument({ fields: ['oil', 'speed'], rate: '100 Hz' });
  const fan = { speed: { from: 'plc.speed', unit: 'rpm' }, thresholds: { hot } };
  const gateway = await runGateway({ sources: { plc: plc.source }, drives: { fan } });
  const stop = plc.stream(() => '95,1480', 100);
  expect(await until(() => gateway.alarm('threshold.hot'))).toMatchObject({ drive: 'fan', value: 95 });
  await until(async () => (await gateway.request('/healthz')).status === 200);
  expect(await gateway.get('/api/drives')).toMatchObject([
    { signal: { ok: true, speedRpm: 1480, torqueNm: null }, samples: { used: 0 }, torque: { maxNm: null }, parts: [] },
  ]);
  expect(await gateway.post('/api/drives/fan/zero')).toMatchObject({
    status: 409,
    json: { error: 'fan has no torque channel to calibrate.' },
  });
  const report = await (await fetch(`${gateway.url}/api/report`)).text();
  expect(report).toContain('threshold.hot');
  expect(report).toContain('It has no torque channel');
  stop();
  await until(async () => (await gateway.alarm('signal.lost'))?.active);
  expect((await gateway.request('/healthz')).status).toBe(503);
});

test.each([
  [
    { parts: { spindle: { model: 'voith R 390.8' } }, thresholds: { hot } },
    'is missing, and parts.spindle cannot be judged',
  ],
  [
    { thresholds: { high: { figure: 'meanNm', above: '1 Nm' } } },
    'is missing, and thresholds.high.figure cannot be judged',
  ],
  [{ speed: '60 rpm' }, 'is missing; give it, or else a speed channel or a threshold on a channel'],
])('without a torque, %j is refused', async (fan, words) => {
  const sources = { plc: { type: 'tcp', host: '127.0.0.1', port: 1, format: 'lines', fields: ['oil'], rate: '1 Hz' } };
  expect(await shaftwatch(['validate', writeConfig({ sources, drives: { fan } })])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`drives.fan.torque: ${words}`),
  });
});
