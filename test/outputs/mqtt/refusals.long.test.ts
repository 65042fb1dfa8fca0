/** Brokers that hang up on some messages: Mosquitto itself, or a doorkeeper in front of it. */
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { generate, parser } from 'mqtt-packet';
import { expect, onTestFinished, test } from 'vitest';
import { startMosquitto, subscribe } from '../../support/mosquitto.js';
import { needProgram } from '../../support/needs.js';
import { startProcess, until } from '../../support/processes.js';
import { firstSightings, metric, rig, upTo } from '../rig.js';

/** Hangs up on each packet that `door.refuses`. */
async function behindDoor(context, refuses, settings = '') {
  const broker = await startMosquitto(context, { settings: `allow_anonymous true\nset_tcp_nodelay true\n${settings}` });
  const door = { refuses, hangUps: 0 };
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: broker.port, host: '127.0.0.1', noDelay: true });
    for (const end of [near, far]) end.on('error', () => {}).on('close', () => near.destroy() && far.destroy());
    const packets = parser().on('packet', (packet) => {
      if (near.destroyed) return;
      if (!door.refuses(packet)) far.write(generate(packet));
      else if (near.destroy()) door.hangUps++;
    });
    near.on('data', (bytes) => packets.parse(bytes));
    far.pipe(near);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => server.close());
  await once(server, 'listening');
  const url = `mqtt://127.0.0.1:${server.address().port}`;
  return { door, url, broker, reader: await subscribe(broker.url), gateway: await rig() };
}

const refusedCount = (output) => metric(output, 'output_refused_messages_total');
const onTopic = (ending) => (packet) => packet.cmd === 'publish' && packet.topic.endsWith(ending);

/** Moves the gateway's clock on while it waits, and sends `life` as a running drive does. */
const hurried = (gateway, check, stepS = 0.2) =>
  until(() => {
    gateway.skip(stepS);
    gateway.readings.emit('life', 'top', {});
    return check();
  });

test('a forbidden topic is passed over, counted and named, and follows once it is allowed', async (context) => {
  const { door, url, broker, reader, gateway } = await behindDoor(context, onTopic('/forbidden'));
  const output = await gateway.mqtt({ url });
  for (let i = 0; i < 5; i++) {
    gateway.alarmMessages(1);
    gateway.alarmMessages(1, { alarm: 'forbidden', note: 'x'.repeat(5 - i) });
  }
  gateway.alarmMessages(1);
  await hurried(gateway, () => firstSightings(reader.messages).includes(11), 0.05);
  expect([firstSightings(reader.messages), refusedCount(output)]).toEqual([[1, 3, 5, 7, 9, 11], 5]);
  expect(output.health()).toMatchObject({ ok: false, detail: expect.stringContaining('top/alarms/forbidden') });
  expect(gateway.logged()).toMatch(/alarm forbidden of top was refused.*"seq":2/);
  expect(await gateway.outbox.alarmsAfter(0, 20)).toHaveLength(11);

  door.refuses = () => false;
  await hurried(gateway, () => firstSightings(reader.messages).length === 11, 10);
  const late = await subscribe(broker.url, 'shaftwatch/mill/top/alarms/forbidden');
  await expect.poll(() => firstSightings(late.messages)).toEqual([10]);
  await hurried(gateway, () => output.health().ok, 10);
});

test("one message above Mosquitto's size limit costs only itself", async (context) => {
  const broker = await startMosquitto(context, { settings: 'allow_anonymous true\nmax_packet_size 1000' });
  const [reader, gateway] = [await subscribe(broker.url), await rig()];
  const output = await gateway.mqtt({ url: broker.url });
  for (const note of [null, 'x'.repeat(900), null]) gateway.alarmMessages(1, { note });
  await hurried(gateway, () => firstSightings(reader.messages).includes(3));
  expect([firstSightings(reader.messages), refusedCount(output)]).toEqual([[1, 3], 1]);
});

test.for(['life', 'status'])('a refused %s is left out, and costs no alarm', async (topic, context) => {
  const { door, url, reader, gateway } = await behindDoor(context, onTopic(`/${topic}`));
  const output = await gateway.mqtt({ url });
  gateway.alarmMessages(3);
  await hurried(gateway, () => new RegExp(`^connected.*it refuses \\S+/${topic}`).test(output.health().detail), 0);
  const { hangUps } = door;
  gateway.readings.emit('life', 'top', {});
  gateway.alarmMessages(1);
  await expect.poll(() => firstSightings(reader.messages)).toEqual(upTo(4));
  expect([door.hangUps, refusedCount(output)]).toEqual([hangUps, 0]);
});

test('a broker that hangs up on every publication has an outage, however long it lasts', async (context) => {
  const { door, url, reader, gateway } = await behindDoor(context, ({ cmd }) => cmd === 'publish');
  const output = await gateway.mqtt({ url });
  gateway.alarmMessages(3);
  await hurried(gateway, () => metric(output, 'output_failures_total') >= 5);
  door.refuses = () => false;
  await expect.poll(() => firstSightings(reader.messages)).toEqual(upTo(3));
  await expect.poll(() => output.health()).toEqual({ ok: true, detail: `connected to ${url}` });
  await expect.poll(() => reader.on('/status').at(-1).text).toBe('online');
  expect(refusedCount(output)).toBe(0);
});

test.for([
  ['Mosquitto with retain_available false', () => false, 'retain_available false'],
  ['a broker that takes a retained will but no retained message', ({ cmd, retain }) => cmd === 'publish' && retain],
])('%s gets alarms unretained, and the log says why', async ([, refuses, settings], context) => {
  const { url, reader, gateway } = await behindDoor(context, refuses, settings);
  const output = await gateway.mqtt({ url });
  gateway.alarmMessages(2);
  await expect.poll(() => firstSightings(reader.messages)).toEqual([1, 2]);
  expect(gateway.logged()).toContain('refuses retained messages');
  expect(output.health()).toMatchObject({ ok: true, detail: expect.stringContaining('retains no messages') });
});

test('a broker that turns every other login away is not taken for one that retains nothing', async (context) => {
  let logins = 0;
  const refuses = ({ cmd }) => cmd === 'connect' && [1, 2, 4, 6].includes(++logins);
  const { url, broker, gateway } = await behindDoor(context, refuses);
  const output = await gateway.mqtt({ url });
  await until(() => output.health().ok);
  const late = await subscribe(broker.url);
  await expect.poll(() => late.on('/status').at(-1)?.text).toBe('online');
  expect(output.health().detail).toBe(`connected to ${url}`);
});

test('a hang-up on the subscription to requests blocks no alarm', async (context) => {
  const refuses = ({ subscriptions }) => subscriptions?.[0].topic.endsWith('/ack');
  const { url, reader, gateway } = await behindDoor(context, refuses);
  gateway.alarmMessages(2);
  const output = await gateway.mqtt({ url, acknowledge: true });
  await expect.poll(() => firstSightings(reader.messages)).toEqual([1, 2]);
  expect(output.health()).toMatchObject({ ok: false, detail: expect.stringContaining('refuses our subscription') });
});

test.for([
  ["the manual's lasting reader", (words) => words, 30],
  ['a lasting reader of all topics', (words) => [...words, '-t', 'shaftwatch/#'], 0],
])('%s gets the alarm that follows a long time away', async ([, change, events], context) => {
  const { url, broker, reader, gateway } = await behindDoor(context, () => false, 'max_queued_messages 20');
  const [, written] = /`mosquitto_sub (-c[^`]*)`/.exec(readFileSync('docs/mqtt.md', 'utf8'));
  const words = ['-h', '127.0.0.1', '-p', `${broker.port}`, ...change(written.replaceAll("'", '').split(' '))];
  const read = (...more) => startProcess(needProgram(context, 'mosquitto_sub'), [...words, ...more]);
  await read('-E').exited;
  await gateway.mqtt({ url });
  for (const i of upTo(30)) {
    await hurried(gateway, () => reader.on('/life').length >= i, 0);
    if (i <= events) gateway.event();
  }
  // The second is retained, so only the first shows what the queue kept.
  gateway.alarmMessages(2);
  await until(() => reader.on('peak-torque').length > 1);
  const back = read();
  await expect.poll(() => back.stdout).toContain('"seq":1,');
});
