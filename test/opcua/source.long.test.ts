import { expect, test } from 'vitest';
import { runGateway } from '../support/gateway.js';
import { freePort, until } from '../support/processes.js';
import { peerCertificate, startPeer } from './peer.js';

const SLOW = { timeout: 120_000, interval: 200 };
const node = (name, more) => ({ id: `nsu=urn:plc;s=${name}`, ...more });
const sourceOf = (gateway, name) => async () =>
  (await gateway.get('/api/sources')).find(({ source }) => source === name);

test('it reads every numeric type, rejects what is not Good, and follows a namespace that moves', {
  timeout: 300_000,
}, async (context) => {
  const [plc, port] = [startPeer(context), await freePort()];
  const numbers = {
    SByte: -5,
    Byte: 200,
    Int16: -300,
    UInt16: 60_000,
    Int32: -70_000,
    UInt32: 4e9,
    Int64: -5e12,
    UInt64: 5e12,
    Float: 1.5,
  };
  const values = {
    ...Object.fromEntries(Object.entries(numbers).map(([type, value]) => [type, [type, value]])),
    '"DB1"."Torque";A': ['Double', 12.5],
    Coil: ['String', 'C-1'],
    Serial: ['UInt64', '18446744073709551615'],
  };
  const link = { type: 'opcua', url: `opc.tcp://127.0.0.1:${port}`, security: 'none', silenceLimit: '5 s' };
  const texts = { coil: node('Coil', { type: 'text' }), serial: node('Serial', { type: 'text' }) };
  const gateway = await runGateway({
    sources: {
      plc: { ...link, nodes: { torque: node('"DB1"."Torque";A', { scale: 2 }), ...texts } },
      types: {
        ...link,
        nodes: Object.fromEntries(Object.keys(numbers).map((type) => [type, { id: `ns=2;s=${type}` }])),
      },
      wrong: { ...link, nodes: { late: node('Late') } },
    },
    drives: { f1: { torque: { from: 'plc.torque', unit: 'Nm' }, product: { from: 'plc.coil' } } },
  });
  const [source, types, wrong] = ['plc', 'types', 'wrong'].map((name) => sourceOf(gateway, name));
  await expect.poll(source, SLOW).toMatchObject({ ok: false, line: expect.stringContaining('connection was refused') });

  await plc('serve', port, ['urn:plc'], values);
  const reading = { ok: true, channels: [{ value: 25 }], texts: [{ value: 'C-1' }, { value: '18446744073709551615' }] };
  await expect.poll(source, SLOW).toMatchObject(reading);
  await expect.poll(types, SLOW).toMatchObject({ channels: Object.values(numbers).map((value) => ({ value })) });
  await expect.poll(wrong, SLOW).toMatchObject({ ok: false, line: expect.stringContaining('status BadNodeIdUnknown') });
  await plc('add', { Late: ['Double', 1] });
  await expect.poll(wrong).toMatchObject({ ok: true });
  // A value that never changes is no silence.
  await until(async () => (await source()).samples.good > 10);

  for (const status of ['UncertainLastUsableValue', 'BadSensorFailure']) {
    await plc('set', '"DB1"."Torque";A', 'Double', 9999, status);
    await expect.poll(source, SLOW).toMatchObject({ ok: false, line: expect.stringContaining(status) });
  }
  expect(await gateway.get('/api/drives/f1')).toMatchObject({ torque: { maxNm: 25 } });

  await plc('halt');
  await expect.poll(source, SLOW).toMatchObject({ state: 'disconnected' });
  await plc('serve', port, ['urn:other', 'urn:plc'], values);
  await expect.poll(source, SLOW).toMatchObject(reading);
  expect(await gateway.stop()).toBe(0);
  expect(gateway.stdout + gateway.stderr).not.toMatch('NODE-OPCUA');
});

test('it encrypts and signs in, and talks to no server but the pinned one', { timeout: 300_000 }, async (context) => {
  const [plc, port] = [startPeer(context), await freePort()];
  const [own, other] = [peerCertificate(context), peerCertificate(context)];
  const login = { username: 'gateway', password: 'right-word' };
  const link = { type: 'opcua', url: `opc.tcp://127.0.0.1:${port}`, ...login, nodes: { torque: node('Torque') } };
  await plc('serve', port, ['urn:plc'], { Torque: ['Float', 7] }, own);
  const gateway = await runGateway({
    sources: {
      plc: { ...link, serverCert: own.cert },
      impostor: { ...link, serverCert: other.cert },
      wrong: { ...link, serverCert: own.cert, password: 'wrong-word' },
    },
    drives: { f1: { torque: { from: 'plc.torque', unit: 'Nm' } } },
  });
  const failing = (words) => ({ ok: false, samples: { good: 0 }, line: expect.stringContaining(words) });
  await expect.poll(sourceOf(gateway, 'plc'), SLOW).toMatchObject({ ok: true, channels: [{ value: 7 }] });
  await expect.poll(sourceOf(gateway, 'impostor'), SLOW).toMatchObject(failing('check serverCert'));
  await expect.poll(sourceOf(gateway, 'wrong'), SLOW).toMatchObject(failing('check username and password'));
  expect(gateway.stdout + gateway.stderr).not.toMatch('-word');
});
