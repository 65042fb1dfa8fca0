import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { makeCertificates } from '../../support/certificates.js';
import { startMosquitto, subscribe } from '../../support/mosquitto.js';
import { needProgram } from '../../support/needs.js';
import { freePort, scratchFolder, until } from '../../support/processes.js';
import { firstSightings, metric, rig, upTo } from '../rig.js';

/** A network between the gateway and a broker: `up`, `down` (refuses), or `deaf` (swallows all the gateway says). */
async function cableTo(port, state = 'up') {
  const cable = { state, sockets: new Set() };
  const server = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    cable.sockets.add(near);
    for (const end of [near, far]) end.on('error', () => {}).on('close', () => near.destroy() && far.destroy());
    near.on('close', () => cable.sockets.delete(near));
    if (cable.state === 'down') near.destroy();
    near.on('data', (bytes) => cable.state === 'up' && far.write(bytes));
    far.pipe(near);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const cut = () => {
    for (const socket of cable.sockets) socket.destroy();
  };
  onTestFinished(() => cut() ?? server.close());
  return Object.assign(cable, { cut, url: `mqtt://127.0.0.1:${server.address().port}` });
}

test('alarms and events of an outage arrive in order, and its readings are not hoarded', async (context) => {
  const broker = await startMosquitto(context);
  const reader = await subscribe(broker.url);
  const cable = await cableTo(broker.port, 'down');
  const gateway = rig();
  const output = await gateway.mqtt({ url: cable.url });
  gateway.alarmMessages(200);
  gateway.event();
  gateway.alarmMessages(1);
  for (let i = 0; i < 10_000; i++) gateway.telemetry();
  expect(output.health()).toMatchObject({ ok: false, detail: expect.stringContaining('waiting: 202') });

  cable.state = 'up';
  await until(() => reader.messages.length === 203);
  expect(reader.messages.map(({ json, text }) => json?.seq ?? json?.kind ?? text)).toEqual([
    'online',
    ...upTo(200),
    'bite',
    201,
  ]);
  expect(metric(output, 'mqtt_skipped_messages_total')).toBe(10_000);
  await expect.poll(() => output.health()).toEqual({ ok: true, detail: `connected to ${cable.url}` });
});

test('what a stopped gateway still owed goes out after its restart, and delivered events do not', async (context) => {
  const broker = await startMosquitto(context);
  const reader = await subscribe(broker.url);
  const dataDir = scratchFolder();
  const first = rig({ dataDir });
  await first.mqtt({ url: broker.url });
  first.event();
  await until(() => reader.on('/events').length > 0);
  // Two later confirmations settle the event, however slow this machine is at stopping.
  await settle(first, reader);
  await first.close();

  const second = rig({ dataDir });
  await second.mqtt({ url: `mqtt://127.0.0.1:${await freePort()}` });
  second.alarmMessages(3);
  await second.close();

  await rig({ dataDir }).mqtt({ url: broker.url });
  await expect.poll(() => firstSightings(reader.messages)).toEqual([1, 2, 3]);
  expect(reader.on('/events')).toHaveLength(1);
});

async function settle(gateway, reader) {
  await until(() => {
    gateway.skip(3);
    gateway.readings.emit('life', 'top', { coveredS: 7 });
    return gateway.outbox.cursor('mqtt') === gateway.outbox.lastId && reader.on('/life').length > 0;
  });
}

test('a broker that restarts with nothing retained gets every retained topic again', async (context) => {
  const broker = await startMosquitto(context);
  const gateway = rig();
  await gateway.mqtt({ url: broker.url });
  gateway.overload('spindle.angle');
  gateway.overload();
  gateway.alarms.acknowledge('top', 'spindle.angle', { user: 'shift B' });
  const before = await subscribe(broker.url);
  await settle(gateway, before);

  await broker.stop('SIGKILL');
  gateway.overload('signal.lost');
  await startMosquitto(context, { port: broker.port });
  const retained = async () => {
    const { messages, client } = await subscribe(broker.url);
    await client.subscribeAsync('after/the/retained');
    await client.endAsync();
    return Object.fromEntries(messages.map(({ topic, json, text }) => [topic, json?.state ?? json?.coveredS ?? text]));
  };
  await expect.poll(retained).toEqual({
    'shaftwatch/mill/status': 'online',
    'shaftwatch/mill/top/life': 7,
    'shaftwatch/mill/top/alarms/spindle.angle': 'acknowledged',
    'shaftwatch/mill/top/alarms/spindle.peak-torque': 'unacknowledged',
    'shaftwatch/mill/top/alarms/signal.lost': 'unacknowledged',
  });
});

test('a standing alarm is published although a long outage has pushed its message out of the outbox', async (context) => {
  const broker = await startMosquitto(context);
  const reader = await subscribe(broker.url);
  const gateway = rig({ limits: { kept: 5, waiting: 5 } });
  gateway.event();
  gateway.overload();
  gateway.alarmMessages(9, { alarm: 'signal.lost' });
  await gateway.mqtt({ url: broker.url });
  await until(() => firstSightings(reader.messages).includes(10));
  expect(firstSightings(reader.messages)).toEqual([1, ...upTo(10, 6)]);
});

test('what a broker confirmed just before it died is sent to the next one', async (context) => {
  const [a, b] = [await startMosquitto(context), await startMosquitto(context)];
  const reader = await subscribe(b.url);
  const gateway = rig();
  const output = await gateway.mqtt({ url: [a.url, b.url] });
  await until(() => output.health().ok);
  gateway.event();
  await until(() => metric(output, 'mqtt_waiting_messages') === 0);
  await a.stop('SIGKILL');
  await until(() => reader.on('/events').length > 0);
  expect(output.url).toBe(b.url);
});

test('a link that goes silent shows as ill, makes the broker say offline, and loses nothing', async (context) => {
  const broker = await startMosquitto(context);
  const reader = await subscribe(broker.url);
  const cable = await cableTo(broker.port);
  const gateway = rig();
  const output = await gateway.mqtt({ url: cable.url, keepAlive: '1 s' });
  await until(() => reader.on('/status').length > 0);
  cable.state = 'deaf';
  gateway.alarmMessages(5);
  await until(() => !output.health().ok && reader.on('/status').at(-1).text === 'offline');
  cable.state = 'up';
  await expect.poll(() => firstSightings(reader.messages)).toEqual(upTo(5));
  await expect.poll(() => reader.on('/status').at(-1).text).toBe('online');
});

test('stopping closes the socket although a message is never confirmed', async (context) => {
  const cable = await cableTo((await startMosquitto(context)).port);
  const gateway = rig();
  const output = await gateway.mqtt({ url: cable.url, keepAlive: '10 min' });
  await until(() => output.health().ok);
  cable.state = 'deaf';
  gateway.alarmMessages(1);
  expect(cable.sockets.size).toBeGreaterThan(0);
  await gateway.close();
  await until(() => cable.sockets.size === 0);
});

test('a refused login is tried again, and the password shows nowhere', async (context) => {
  const broker = await startMosquitto(context, { settings: 'allow_anonymous false' });
  const gateway = rig();
  const output = await gateway.mqtt({ url: broker.url.replace('//', '//mill:s3cret%2Fword@') });
  await until(() => /Not authorized/.test(output.health().detail));
  const shown = [output.url, output.health().detail];

  await broker.stop();
  const passwords = join(scratchFolder(), 'passwords');
  execFileSync(needProgram(context, 'mosquitto_passwd'), ['-c', '-b', passwords, 'mill', 's3cret/word']);
  await startMosquitto(context, { port: broker.port, settings: `password_file ${passwords}` });
  await until(() => output.health().ok);
  expect([...shown, gateway.logged(), JSON.stringify(output.metrics())].join()).not.toContain('s3cret');
});

test('a retained request acknowledges nothing', async (context) => {
  const broker = await startMosquitto(context);
  const reader = await subscribe(broker.url);
  const [topic, options] = ['shaftwatch/mill/top/ack', { qos: 1, retain: true }];
  await reader.client.publishAsync(topic, '{"alarm":"spindle.peak-torque"}', options);
  const gateway = rig();
  gateway.overload();
  await gateway.mqtt({ url: broker.url, acknowledge: true });
  await until(() => reader.on('/status').length > 0);
  await reader.client.publishAsync(topic, 'a later request', { qos: 1 });
  await until(() => reader.on('/ack/result').length > 0);
  expect(gateway.alarms.list()[0].state).toBe('unacknowledged');
});

test("TLS with the plant's own authority and a client certificate", async (context) => {
  const { ca, server, client, stranger } = makeCertificates(context);
  const settings = `cafile ${ca}\ncertfile ${server.cert}\nkeyfile ${server.key}\nrequire_certificate true\nuse_identity_as_username true`;
  const url = (await startMosquitto(context, { settings })).url.replace('mqtt:', 'mqtts:');
  const healthWith = async (gateway, tls) => {
    const output = await rig({ gateway }).mqtt({ url, tls });
    await until(() => !output.health().detail.includes('no answer yet'));
    return output.health();
  };
  expect(await healthWith('a', { ca, ...client })).toMatchObject({ ok: true });
  expect(await healthWith('b', { ca })).toMatchObject({ ok: false });
  expect(await healthWith('c', { ...client, ca: stranger.ca })).toMatchObject({
    ok: false,
    detail: expect.stringContaining('certificate'),
  });
  await expect(rig().mqtt({ url, tls: { ca: `${ca}.gone` } })).rejects.toThrow(/mqtt.tls.ca: cannot read/);
  await expect(rig().mqtt({ url, tls: { ca: client.key } })).rejects.toThrow(/not a certificate/);
  await expect(rig().mqtt({ url, tls: { ...client, key: server.key } })).rejects.toThrow(/is not the key of/);
});

test('MQTT over WebSocket', async (context) => {
  const port = await freePort();
  const settings = `allow_anonymous true\nlistener ${port} 127.0.0.1\nprotocol websockets\nsocket_domain ipv4`;
  const reader = await subscribe((await startMosquitto(context, { settings })).url);
  const gateway = rig();
  await gateway.mqtt({ url: `ws://127.0.0.1:${port}/mqtt` });
  gateway.overload();
  await expect.poll(() => firstSightings(reader.messages)).toEqual([1]);
});
