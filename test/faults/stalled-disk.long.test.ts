import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { modbusUnits } from '../sources/modbus/units.js';
import { runGateway } from '../support/gateway.js';
import { startMosquitto, subscribe } from '../support/mosquitto.js';
import { until } from '../support/processes.js';
import { hungFolder } from './hung-folder.js';
import { smallMill, steady } from './mill.js';

/** The disk hangs until the test has seen all that it waits for, so nothing here can have waited for the disk. */
test.for([
  ['syncs', { syncsOnly: true }],
  ['writes and syncs', {}],
])(
  'while %s hang, polls go on, an overload goes out and /healthz says why; then all is stored',
  async ([, how], context) => {
    let kNm = 40;
    const plc = await modbusUnits(context, 'modbus-tcp', ({ answer, send }) => send(answer(() => kNm)));
    const polls = async (count) => {
      const wanted = plc.requests.length + count;
      await until(() => plc.requests.length >= wanted);
    };
    const broker = await startMosquitto(context);
    const subscriber = await subscribe(broker.url);
    const f1 = {
      torque: { from: 'plc.torque', unit: 'kNm' },
      speed: '60 rpm',
      parts: { spindle: { model: 'voith R 390.8', angle: '4 deg' } },
    };
    const sources = { plc: { ...plc.link, pollEvery: '10 ms', registers: { torque: { address: 0, type: 'int16' } } } };
    const config = { mqtt: { url: broker.url }, sources, drives: { f1 } };
    const disk = hungFolder(context, '/data/', how);
    const gateway = await runGateway(config, { env: disk.env });
    await until(async () => (await gateway.request('/healthz')).status === 200);

    disk.hang();
    await polls(100);
    for (kNm of [330, 700, 40]) await polls(30);
    const told = () => subscriber.on('/f1/alarms/spindle.peak-torque').map(({ json }) => json.value);
    await until(() => told().includes(700_000));
    expect(told()[0]).toBe(330_000);
    await until(() => subscriber.on('/f1/events').some(({ json }) => json.peakNm === 700_000));
    await until(() => subscriber.on('/gateway/alarms/store.failing').length > 0);
    const { status, json } = await gateway.request('/healthz');
    expect([status, json.components.find(({ name }) => name === 'store')]).toMatchObject([
      503,
      { ok: false, detail: 'cannot write: the disk has not answered for 5 s' },
    ]);
    expect((await gateway.post('/api/alarms/f1/spindle.peak-torque/ack', { note: 'seen' })).status).toBe(200);
    const refusal = { status: 503, json: { error: expect.stringContaining('the disk has not answered') } };
    for (const path of ['/api/journal', '/api/drives/f1/trend', '/api/drives/f1/waveforms', '/api/report'])
      expect(await gateway.request(path), path).toMatchObject(refusal);
    expect(await gateway.post('/api/drives/f1/parts/spindle/replace')).toMatchObject(refusal);

    disk.release();
    await until(async () => (await gateway.request('/healthz')).status === 200);
    await until(async () => (await gateway.get('/api/journal?text=seen')).length === 1);
    const metrics = await (await fetch(`${gateway.url}/metrics`)).text();
    for (const name of ['store_stalls_total', 'outbox_published_early_total', 'store_refused_queries_total'])
      expect(metrics).toMatch(new RegExp(`^shaftwatch_${name} [1-9]`, 'm'));
    await gateway.stop('SIGKILL');

    const again = await runGateway(config, { folder: gateway.folder });
    expect(await again.get('/api/drives/f1')).toMatchObject({ torque: { maxNm: 700_000 }, parts: [{ fitted: null }] });
    expect((await again.get('/api/drives/f1/events?kind=overload&sort=peak')).events[0].peakNm).toBe(700_000);
    expect((await again.get('/api/drives/f1/waveforms')).map(({ maxNm }) => maxNm)).toContain(700_000);
  },
);

test('a gateway that is told to stop during a stall waits for the disk, and loses nothing', async (context) => {
  const { config, feed } = await smallMill();
  const disk = hungFolder(context, '/data/');
  const gateway = await runGateway(config, { env: disk.env });
  disk.hang();
  await feed(gateway, [...steady(999), 200_000]);
  const stopped = gateway.stop();
  await sleep(3000);
  disk.release();
  expect(await stopped).toBe(0);
  const again = await runGateway(config, { folder: gateway.folder });
  expect(await again.get('/api/drives/mill')).toMatchObject({ samples: { used: 1000 }, torque: { maxNm: 200_000 } });
});
