import { once } from 'node:events';
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { schemaCheck } from '../../support/json-schema.js';
import { startMosquitto, subscribe } from '../../support/mosquitto.js';
import { scratchFolder, shaftwatch, until } from '../../support/processes.js';
import { firstSightings, metric, rig } from '../rig.js';
import { PEAK_NM, runStand } from '../stand.js';

/** The state of each alarm as a new reader finds it. */
async function retainedStates(url) {
  const { messages, client } = await subscribe(url, 'shaftwatch/+/+/alarms/#');
  await client.subscribeAsync('after/the/retained');
  await client.endAsync();
  return Object.fromEntries(messages.map(({ topic, json, text }) => [topic.slice(11), json?.state ?? text]));
}

/** Leaves on the broker what `act` raises, from a store of its own. */
async function leaveOnBroker(url, options, act) {
  const gateway = await rig(options);
  const output = await gateway.mqtt({ url });
  await act(gateway);
  await until(() => output.health().ok && output.waiting === 0);
  await gateway.close();
}

test("after a restore, alarms of the lost time end; the backup's own and other gateways' stay", async (context) => {
  const { url } = await startMosquitto(context);
  await leaveOnBroker(url, { gateway: 'plant-2' }, (other) => other.overload());
  const reader = await subscribe(url, 'shaftwatch/plant/+/alarms/#');
  const thresholds = {
    early: { figure: 'peakNm', above: '10 kNm', latching: true },
    lasting: { figure: 'peakNm', above: '100 kNm' },
  };
  const { gateway, instrument, again } = await runStand({ mqtt: { url } }, { settings: { thresholds } });
  await instrument.send('50000,60\n'.repeat(3000));
  await until(() => gateway.alarm('threshold.early'));
  const [backup, data] = [join(scratchFolder(), 'backup.db'), join(gateway.folder, 'data')];
  expect((await shaftwatch(['backup', gateway.file, backup])).status).toBe(0);
  const endLoad = instrument.stream((n) => `${n === 500 ? PEAK_NM : 150_000 + (n % 7)},60`);
  await until(() => reader.on('peak-torque').length > 0 && reader.on('lasting').at(-1)?.json.active);
  await gateway.stop('SIGKILL');
  endLoad();

  rmSync(data, { recursive: true });
  mkdirSync(data);
  copyFileSync(backup, join(data, 'shaftwatch.db'));
  const restored = await again();
  await expect
    .poll(() => retainedStates(url))
    .toMatchObject({
      'plant/top/alarms/spindle.peak-torque': 'normal',
      'plant/top/alarms/threshold.lasting': 'normal',
      'plant/top/alarms/threshold.early': 'unacknowledged',
      'plant-2/top/alarms/spindle.peak-torque': 'unacknowledged',
    });
  // The reader that stayed connected is told in a message like any other.
  await until(() => reader.on('peak-torque').at(-1).json?.state === 'normal');
  expect(reader.on('peak-torque').at(-1).json).toMatchObject({ action: 'retired', active: false, latched: false });
  expect(reader.messages.flatMap(({ json }) => schemaCheck('docs/schemas/alarm.schema.json')(json))).toEqual([]);
  expect(await restored.get('/api/journal')).toContainEqual(
    expect.objectContaining({ alarm: 'spindle.peak-torque', action: 'retired', value: PEAK_NM }),
  );
  expect(restored.stderr).toContain('spindle.peak-torque stood on the broker');
});

test('a new store ends the alarms of the old one, those of drives that have left too, and ignores junk', async (context) => {
  const { url } = await startMosquitto(context);
  await leaveOnBroker(url, { drives: ['top', 'gone'] }, (old) => {
    old.overload('spindle.angle', 'top');
    old.overload('spindle.angle', 'gone');
    old.alarmMessages(1, { alarm: 'signal.lost', state: 'shelved' });
    old.alarmMessages(1, { alarm: 'signal.frozen', state: 'normal' });
    old.overload();
  });
  const { client, on } = await subscribe(url);
  const { text } = await until(() => on('peak-torque')[0]);
  await client.publishAsync('shaftwatch/mill/top/alarms/junk', 'junk', { qos: 1, retain: true });
  await client.publishAsync('shaftwatch/mill/top/alarms/copy', text.replace('peak-', ''), { qos: 1, retain: true });

  const gateway = await rig();
  gateway.overload();
  await gateway.mqtt({ url });
  await expect
    .poll(() => retainedStates(url))
    .toEqual({
      'mill/top/alarms/spindle.angle': 'normal',
      'mill/gone/alarms/spindle.angle': 'normal',
      'mill/top/alarms/signal.lost': 'normal',
      'mill/top/alarms/signal.frozen': 'normal',
      'mill/top/alarms/spindle.peak-torque': 'unacknowledged',
      'mill/top/alarms/junk': 'junk',
      'mill/top/alarms/copy': 'unacknowledged',
    });
  // The highest that stood was the old store's third message, and a reader takes lower numbers for repeats.
  expect(gateway.outbox.lastSeq).toBe(3 + 3);
});

test('an alarm that the store knows as normal, and that stood later, ends with a new message', async (context) => {
  const { url } = await startMosquitto(context);
  await leaveOnBroker(url, {}, (lost) => lost.alarmMessages(2));
  const reader = await subscribe(url);
  const gateway = await rig();
  gateway.alarmMessages(1, { state: 'normal' });
  await gateway.mqtt({ url });
  await expect.poll(() => reader.on('peak-torque').at(-1)?.json).toMatchObject({ state: 'normal', action: 'retired' });
});

test('an ordinary restart ends nothing, also where the broker has not heard the last change', async (context) => {
  const [{ url }, dataDir] = [await startMosquitto(context), scratchFolder()];
  await leaveOnBroker(url, { dataDir }, (first) => first.alarmMessages(1));
  const gateway = await rig({ dataDir });
  gateway.alarmMessages(1, { state: 'normal' });
  await gateway.mqtt({ url });
  await expect.poll(() => retainedStates(url)).toEqual({ 'mill/top/alarms/spindle.peak-torque': 'normal' });
  await gateway.close();
  expect(gateway.outbox.lastSeq).toBe(2);
});

/** Stands before a broker, and hands each SUBSCRIBE packet to `refuse` instead. */
async function refusing(port, refuse) {
  const server = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    for (const end of [near, far]) end.on('error', () => {}).on('close', () => near.destroy() && far.destroy());
    near.on('data', (bytes) => {
      const length = bytes[0] === 0x82 ? 2 + bytes[1] : 0;
      if (length > 0) refuse(near, bytes.subarray(2, 4));
      if (!near.destroyed) far.write(bytes.subarray(length));
    });
    far.pipe(near);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => server.close());
  await once(server, 'listening');
  return `mqtt://127.0.0.1:${server.address().port}`;
}

test.for([
  ['refuses', (socket, id) => socket.write(Buffer.from([0x90, 3, ...id, 0x80])), 1, true],
  ['hangs up on', (socket) => socket.destroy(), 3, true],
  ['never answers', () => {}, 1, false],
])('alarms get out and the link is well, with a broker that %s the subscription', async (row, context) => {
  const [, refuse, connections, warns] = row;
  const broker = await startMosquitto(context);
  const reader = await subscribe(broker.url);
  const gateway = await rig();
  gateway.overload();
  const output = await gateway.mqtt({ url: await refusing(broker.port, refuse) });
  await until(() => firstSightings(reader.messages).length === 1 && output.waiting === 0);
  expect([output.health().ok, metric(output, 'mqtt_connections_total')]).toEqual([true, connections]);
  expect(gateway.logged().includes('does not let us read shaftwatch/mill/+/alarms/#')).toBe(warns);
});

test('a login that may only write works as before', async (context) => {
  const rules = join(scratchFolder(), 'rules');
  writeFileSync(rules, 'topic read shaftwatch/#\nuser mill\ntopic write shaftwatch/mill/#\n');
  const { url } = await startMosquitto(context, { settings: `allow_anonymous true\nacl_file ${rules}` });
  const reader = await subscribe(url);
  const gateway = await rig();
  const output = await gateway.mqtt({ url, username: 'mill', password: 'unchecked' });
  gateway.overload();
  await until(() => firstSightings(reader.messages).length === 1);
  expect([output.health().ok, metric(output, 'mqtt_connections_total')]).toEqual([true, 1]);
});
