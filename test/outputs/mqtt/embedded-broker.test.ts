import { once } from 'node:events';
import { cpSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import mqtt from 'mqtt';
import { expect, onTestFinished, test } from 'vitest';
import { makeCertificates } from '../../support/certificates.js';
import { subscribe } from '../../support/mosquitto.js';
import { needProgram } from '../../support/needs.js';
import { scratchFolder, startProcess, until } from '../../support/processes.js';
import { firstSightings, metric, rig, upTo } from '../rig.js';

const USERS = [
  { username: 'scada', password: 'read-s3cret' },
  { username: 'desk', password: 'operate-s3cret', role: 'operate' },
];
const login = ({ username, password }) => ({ username, password });

async function started(embedded = {}, more = {}, options = {}) {
  const gateway = rig(options);
  const output = await gateway.mqtt({ embedded: { port: 0, ...embedded }, ...more });
  return { gateway, output, url: output.url, port: Number(new URL(output.url).port) };
}

async function visit(url, options = {}) {
  const client = await mqtt.connectAsync(url, { protocolVersion: 4, reconnectPeriod: 0, ...options }, false);
  onTestFinished(() => client.endAsync(true));
  return client;
}

const closing = (client) => new Promise((resolve) => client.once('close', resolve));

/** A subscriber with a persistent session, which listens from its first byte. */
async function recorder(url, options = {}) {
  const client = mqtt.connect(url, {
    protocolVersion: 4,
    reconnectPeriod: 0,
    clean: false,
    clientId: 'log',
    ...options,
  });
  onTestFinished(() => client.endAsync(true));
  const messages = [];
  client.on('message', (topic, payload) => messages.push({ topic, json: JSON.parse(payload) }));
  const [{ sessionPresent }] = await once(client, 'connect');
  if (!sessionPresent) await client.subscribeAsync(['shaftwatch/+/+/alarms/#', 'shaftwatch/+/+/life'], { qos: 1 });
  return { client, messages, sessionPresent };
}

test('two gateways that leave mqtt out both start, on loopback, and the second says where it is', async () => {
  const first = await rig().mqtt({});
  const gateway = rig();
  let second = await gateway.mqtt({});
  // Another program may have held the port at the first start, and let go of it since.
  if (second.url.endsWith(':1883')) second = await gateway.mqtt({});
  expect(second.url).toMatch(/^mqtt:\/\/127\.0\.0\.1:\d+$/);
  expect(second.url).not.toBe(first.url);
  expect(second.health()).toMatchObject({ ok: true, detail: expect.stringContaining('port 1883 was busy') });
  expect(gateway.logged()).toContain(`Port 1883 is busy, so the embedded MQTT broker listens at ${second.url}`);
});

test('a busy port that the user chose is an error', async () => {
  const other = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => other.close());
  await once(other, 'listening');
  await expect(started({ port: other.address().port })).rejects.toMatchObject({
    name: 'UserError',
    message: expect.stringContaining('mqtt.embedded.port'),
    cause: { code: 'EADDRINUSE' },
  });
});

test("Mosquitto's own client reads it", async (context) => {
  const { gateway, port } = await started();
  gateway.overload();
  const args = ['-h', '127.0.0.1', '-p', port, '-t', 'shaftwatch/+/+/alarms/#', '-q', '2', '-C', '1'];
  const reader = startProcess(needProgram(context, 'mosquitto_sub'), args);
  await reader.exited;
  expect(JSON.parse(reader.stdout)).toMatchObject({ seq: 1, alarm: 'spindle.peak-torque' });
});

test("no client can forge or clear the gateway's topics, with a will either", async () => {
  const { gateway, output, url } = await started({}, { acknowledge: true });
  gateway.overload();
  const reader = await subscribe(url, '#');
  await until(() => reader.messages.length === 2);
  const topics = ['status', 'top/alarms/spindle.peak-torque', 'top/life', 'top/ack/result', 'new/events'];
  for (const topic of [...topics.map((level) => `shaftwatch/mill/${level}`), '$SYS/x/new/clients']) {
    for (const payload of ['forged', '']) {
      const client = await visit(url);
      client.publish(topic, payload, { retain: true });
      await closing(client);
    }
  }
  for (const topic of ['shaftwatch/mill/status', 'shaftwatch/+/status', 'shaftwatch/mill/top/ack', 'own/will']) {
    const will = { topic, payload: '{"alarm":"spindle.peak-torque"}', retain: true, qos: 1 };
    (await visit(url, { will })).stream.destroy();
  }
  await until(() => reader.on('own/will').length > 0);
  expect(reader.messages).toHaveLength(3);
  expect(gateway.alarms.list()[0].state).toBe('unacknowledged');
  expect(metric(output, 'mqtt_broker_refusals_total')).toBe(12);
  const late = await subscribe(url);
  await expect.poll(() => late.messages.map(({ json, text }) => json?.seq ?? text)).toEqual(['online', 1]);
});

test('other topics are free, at every QoS', async () => {
  const { url } = await started();
  const reader = await subscribe(url, 'bench/#');
  for (const qos of [0, 1, 2]) await reader.client.publishAsync('bench/oil', `${qos}`, { qos });
  await expect.poll(() => reader.messages.map(({ text }) => text)).toEqual(['0', '1', '2']);
});

test('users need their password, and only an operator may acknowledge', async () => {
  const { gateway, output, url } = await started({ users: USERS }, { acknowledge: true });
  gateway.overload();
  const wrong = [
    {},
    { username: 'scada' },
    { username: 'scada', password: 'operate-s3cret' },
    { username: 'toString' },
  ];
  await Promise.all(wrong.map((options) => expect(visit(url, options)).rejects.toThrow('Not authorized')));

  const request = ['shaftwatch/mill/top/ack', '{"alarm":"spindle.peak-torque"}'];
  await closing((await visit(url, login(USERS[0]))).publish(...request));
  expect(gateway.alarms.list()[0].state).toBe('unacknowledged');
  (await visit(url, login(USERS[1]))).publish(...request);
  await expect.poll(() => gateway.alarms.list()[0]).toMatchObject({ state: 'acknowledged', user: 'mqtt:desk' });
  expect(gateway.logged() + output.health().detail).not.toContain('s3cret');
});

test('anonymous: read lets a client subscribe and nothing else', async () => {
  const { url } = await started({ users: USERS, anonymous: 'read' });
  const reader = await subscribe(url, '#', { reconnectPeriod: 0 });
  await until(() => reader.on('/status').length > 0);
  await closing(reader.client.publish('bench/oil', '1'));
  expect(reader.messages).toHaveLength(1);
});

test('with a client authority, only its certificates get in, and the journal has their name', async (context) => {
  const { ca, server, client, stranger } = makeCertificates(context);
  const { gateway, url } = await started({ tls: { ...server, clientCa: ca } }, { acknowledge: true });
  const pems = (files) => Object.fromEntries(Object.entries(files).map(([role, path]) => [role, readFileSync(path)]));
  expect(url).toMatch(/^mqtts:/);
  await expect(visit(url, pems({ ca }))).rejects.toThrow();
  await expect(visit(url, pems({ ...stranger, ca }))).rejects.toThrow();
  await expect(visit(url.replace('mqtts', 'mqtt'))).rejects.toThrow();
  gateway.overload();
  (await visit(url, pems({ ca, ...client }))).publish('shaftwatch/mill/top/ack', '{"alarm":"spindle.peak-torque"}');
  await expect.poll(() => gateway.alarms.list()[0].user).toBe('mqtt:client');
});

test('a persistent session gets all it missed, in order, also across a restart of the gateway', async () => {
  const dataDir = scratchFolder();
  const first = await started({}, {}, { dataDir });
  const before = await recorder(first.url);
  first.gateway.alarmMessages(2);
  await until(() => before.messages.length === 2);
  await before.client.subscribeAsync('after/the/confirmations');
  await before.client.endAsync();
  first.gateway.alarmMessages(300);
  first.gateway.event();
  for (let i = 0; i < 50; i++) first.gateway.readings.emit('life', `drive ${i}`, {});
  await first.gateway.close();

  const second = await started({}, {}, { dataDir });
  second.gateway.alarmMessages(1);
  const after = await recorder(second.url);
  second.gateway.alarmMessages(1);
  expect(after.sessionPresent).toBe(true);
  await expect.poll(() => after.messages.map(({ json }) => json.seq)).toEqual(upTo(304, 3));
});

test('a persistent session misses no alarm after a kill that lost events, whose places are given out again', async () => {
  const first = await started();
  const before = await recorder(first.url);
  await until(() => first.gateway.writer.loadState('mqtt.sessions'));
  // The disk has room for a small record, and none for these.
  first.gateway.writer.prepare('PRAGMA max_page_count = 1').get();
  for (const _ of upTo(3)) first.gateway.event({ padding: 'x'.repeat(100_000) });
  await before.client.subscribeAsync('after/the/events');
  await first.output.stop();
  const dataDir = scratchFolder();
  cpSync(first.gateway.dataDir, dataDir, { recursive: true });

  const second = await started({}, {}, { dataDir });
  second.gateway.alarmMessages(4);
  const after = await recorder(second.url);
  expect(after.sessionPresent).toBe(true);
  await until(() => after.messages.some(({ json }) => json.seq === 4));
  expect(firstSightings(after.messages)).toEqual(upTo(4));
});

test('a session belongs to its user, ends with a clean login, and the oldest of 65 makes way', async () => {
  const { output, url } = await started({ users: USERS });
  await (await recorder(url, login(USERS[1]))).client.endAsync();
  await expect(visit(url, { ...login(USERS[0]), clientId: 'log' })).rejects.toThrow('Identifier rejected');
  await (await visit(url, { ...login(USERS[1]), clientId: 'log' })).endAsync();
  expect(metric(output, 'mqtt_broker_sessions')).toBe(0);

  const come = async (i) => {
    const { client, sessionPresent } = await recorder(url, { ...login(USERS[0]), clientId: `log ${i}` });
    await client.endAsync();
    return sessionPresent;
  };
  for (const i of upTo(65)) await come(i);
  expect([metric(output, 'mqtt_broker_sessions'), await come(2), await come(1)]).toEqual([64, true, false]);
});

test('a frozen subscriber holds up nobody', async () => {
  const { gateway, url } = await started();
  const frozen = await subscribe(url);
  frozen.client.stream.unpipe();
  frozen.client.stream.pause();
  const reader = await subscribe(url, 'shaftwatch/+/+/alarms/#');
  for (let i = 0; i < 400; i++) gateway.telemetry({ padding: 'x'.repeat(50_000) });
  gateway.alarmMessages(200);
  await expect.poll(() => firstSightings(reader.messages)).toEqual(upTo(200));
  expect(firstSightings(frozen.messages)).toEqual([]);
});

test('a client that breaks a limit is dropped, and the broker goes on', async () => {
  const { gateway, url, port } = await started();
  const headerOfAHugeLogin = Buffer.from([0x10, 0xff, 0xff, 0xff, 0x7f]);
  for (const bytes of [headerOfAHugeLogin, 'POST / HTTP/1.1\r\nHost: x\r\n\r\n'.repeat(9)]) {
    const socket = connect(port, '127.0.0.1').on('error', () => {});
    socket.write(bytes);
    await closing(socket);
  }
  await closing((await visit(url)).publish('bench/photo', Buffer.alloc(300_000)));
  const filters = upTo(1001).map((i) => `bench/${i}`);
  for (const clean of [true, false])
    await closing((await visit(url, { clean, clientId: 'greedy' })).subscribe(filters, () => {}));
  const hoarder = await visit(url);
  for (const i of upTo(70)) hoarder.publish(`bench/${i}`, Buffer.alloc(250_000), { retain: true });
  await closing(hoarder);
  for (const reason of ['more than 256 KiB', '1000 subscriptions', 'clients may retain']) {
    await until(() => gateway.logged().includes(reason));
  }
  const reader = await subscribe(url);
  gateway.overload();
  await expect.poll(() => firstSightings(reader.messages)).toEqual([1]);
});

test('connections are limited, and stopping does not wait for those that never log in', async () => {
  const { gateway, port } = await started();
  const sockets = upTo(257).map(() => connect(port, '127.0.0.1').on('error', () => {}));
  await until(() => gateway.logged().includes('256 connections already'));
  await gateway.close();
  await expect.poll(() => sockets.filter(({ destroyed }) => destroyed).length).toBe(257);
});
