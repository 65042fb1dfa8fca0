import { once } from 'node:events';
import { readdirSync, renameSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Thread } from '../../src/runtime/thread.js';
import { runGateway, tcpInstrument, writeConfig } from '../support/gateway.js';
import { freePort, portOpen, scratchFolder, until } from '../support/processes.js';
import { peerCertificate, startPeer } from './peer.js';

const SLOW = { timeout: 120_000, interval: 200 };
const UNKNOWN = { status: 'BadNoCommunication', value: null };
const good = (type, value) => ({ status: 'Good', type, value });

async function millWith(settings) {
  const [instrument, port] = [
    await tcpInstrument({ fields: ['torque', 'speed', 'coil'], rate: '100 Hz' }),
    await freePort(),
  ];
  const drive = {
    torque: { from: 'rig.torque', unit: 'kNm' },
    speed: { from: 'rig.speed', unit: 'rpm' },
    product: { from: 'rig.coil' },
    parts: { spindle: { model: 'voith R 390.8', angle: '4 deg' } },
  };
  const config = { sources: { rig: instrument.source }, drives: { f1: drive }, opcuaServer: { port, ...settings } };
  return { instrument, port, drive, config, url: `opc.tcp://127.0.0.1:${port}` };
}

const healthOf = (gateway) => async () =>
  (await gateway.get('/healthz')).components.find(({ name }) => name === 'opcuaServer');

test('it serves the figures, never an old one, and takes no write', { timeout: 300_000 }, async (context) => {
  const client = startPeer(context);
  const { instrument, port, drive, config, url } = await millWith();
  const squatter = createServer().listen(port, '127.0.0.1');
  await once(squatter, 'listening');
  const gateway = await runGateway(config);
  await expect.poll(healthOf(gateway)).toMatchObject({ ok: false, detail: expect.stringContaining('another program') });
  squatter.close();
  await expect.poll(healthOf(gateway), SLOW).toMatchObject({ ok: true });
  await expect(once(connect(port, '127.0.0.2'), 'connect')).rejects.toThrow('ECONNREFUSED');
  expect(await client('endpoints', url)).toEqual([[url, 'None_', 'None']]);

  await client('connect', url);
  await client('subscribe', 'f1.torqueNm');
  const figures = async () => {
    const read = {};
    for (const [name, id] of Object.entries(await client('browse', 'plant', 'f1')))
      read[name] = await client('read', id);
    return read;
  };
  const unknown = { torqueNm: UNKNOWN, peakNm: UNKNOWN, speedRpm: UNKNOWN, remainingLifeH: UNKNOWN, product: UNKNOWN };
  expect(await figures()).toMatchObject({ ...unknown, signalGood: good('Boolean', false) });
  await until(async () => (await client('heard')).length > 0);

  const silence = instrument.stream(() => '-50,60,4711', 100);
  await expect.poll(figures, SLOW).toEqual({
    signalGood: good('Boolean', true),
    alarmPriority: good('UInt16', expect.any(Number)),
    torqueNm: good('Double', expect.closeTo(-50e3)),
    peakNm: good('Double', 50e3),
    speedRpm: good('Double', expect.closeTo(60)),
    remainingLifeH: good('Double', expect.any(Number)),
    product: good('String', '4711'),
  });
  await expect(client('write', 'f1.torqueNm', 1)).rejects.toThrow(/BadNotWritable|BadUserAccessDenied/);
  const { type, value: beat } = await client('read', 'heartbeat');
  expect(type).toBe('UInt16');
  await until(async () => (await client('read', 'heartbeat')).value > beat);

  silence();
  const lost = { ...unknown, signalGood: good('Boolean', false), alarmPriority: good('UInt16', 3) };
  await expect.poll(figures, SLOW).toMatchObject(lost);
  await until(async () => (await client('heard')).at(-1).status === UNKNOWN.status);
  expect((await client('heard')).slice(0, 2)).toMatchObject([UNKNOWN, { status: 'Good' }]);

  const reload = (changed) => writeConfig({ ...config, ...changed }, gateway.folder) && gateway.post('/api/reload');
  await reload({ drives: { '2:ü;x': drive } });
  await expect.poll(async () => Object.keys(await client('browse', 'plant'))).toEqual(['heartbeat', '2:ü;x']);
  expect(await client('read', '2:ü;x.signalGood')).toEqual(good('Boolean', false));
  expect(await client('read', 'f1.signalGood')).toMatchObject({ status: 'BadNodeIdUnknown' });
  await reload({});
  await expect.poll(() => client('read', 'f1.signalGood')).toEqual(good('Boolean', false));
  expect((await reload({ opcuaServer: undefined })).json.needsRestart).toEqual([]);
  await until(async () => !(await portOpen(port)));
  expect(await gateway.stop()).toBe(0);
});

test('with users it takes only an encrypted login, from a client that has been trusted', {
  timeout: 300_000,
}, async (context) => {
  const client = startPeer(context);
  const login = { username: 'scada', password: 'right-word' };
  const { config, url } = await millWith({ users: [login] });
  const gateway = await runGateway(config);
  await expect.poll(healthOf(gateway), SLOW).toMatchObject({ ok: true });
  expect(await client('endpoints', url)).toEqual([[url, 'SignAndEncrypt', 'Basic256Sha256']]);
  await expect(client('connect', url)).rejects.toThrow('BadSecurityModeRejected');

  const certificate = peerCertificate(context);
  await expect(client('connect', url, { ...certificate, ...login })).rejects.toThrow();
  const folder = join(gateway.folder, 'data/opcua/server');
  const name = await until(() => readdirSync(join(folder, 'rejected'))[0]);
  renameSync(join(folder, 'rejected', name), join(folder, 'trusted/certs', name));
  await until(() => client('connect', url, { ...certificate, ...login }).then(() => true));
  expect(await client('read', 'f1.signalGood')).toEqual(good('Boolean', false));
  await expect(client('connect', url, { ...certificate, ...login, password: 'wrong' })).rejects.toThrow(
    'BadUserAccessDenied',
  );
  await expect(client('connect', url, certificate)).rejects.toThrow(/BadIdentityToken|BadUserAccessDenied/);
});

test('figures that the gateway has stopped renewing become unknown', { timeout: 300_000 }, async (context) => {
  const client = startPeer(context);
  const thread = new Thread(new URL('../../dist/outputs/opcua/thread.js', import.meta.url));
  onTestFinished(() => thread.stop());
  await thread.call('prepare', { host: '127.0.0.1', port: 0, users: [] }, 'plant', scratchFolder());
  await client('connect', `opc.tcp://127.0.0.1:${await thread.call('listen')}`);
  const f1 = {
    signalGood: true,
    alarmPriority: 0,
    torqueNm: 5,
    peakNm: 5,
    speedRpm: 5,
    remainingLifeH: 5,
    product: 'C',
  };
  const read = async () => [await client('read', 'f1.signalGood'), await client('read', 'f1.torqueNm')];
  const renew = () => thread.call('show', { heartbeat: 1, timeMs: Date.now(), drives: new Map([['f1', f1]]) });
  await expect.poll(() => renew().then(read), SLOW).toEqual([good('Boolean', true), good('Double', 5)]);
  await expect.poll(read, SLOW).toMatchObject([good('Boolean', false), UNKNOWN]);
});
