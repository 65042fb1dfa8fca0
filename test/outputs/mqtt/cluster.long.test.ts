import { expect, onTestFinished, test } from 'vitest';
import { subscribe } from '../../support/mosquitto.js';
import { until } from '../../support/processes.js';
import { startRabbitCluster } from '../../support/rabbitmq.js';
import { firstSightings, rig, upTo } from '../rig.js';
import { PEAK_NM, runStand, threePasses } from '../stand.js';

const DRIVES = upTo(20).map((i) => `drive-${i}`);

test('a node of a RabbitMQ cluster is killed under load, and no alarm is lost', {
  timeout: 500_000,
}, async (context) => {
  const nodes = await startRabbitCluster(context);
  const urls = nodes.map(({ url }) => url);
  const servers = urls.map((url) => ({ host: '127.0.0.1', port: Number(new URL(url).port) }));
  // The reader, the leader of its queue and two of the three gateways are on the node that dies.
  const options = { servers, clean: false, clientId: 'historian', reconnectOnConnackError: true };
  const reader = await subscribe(urls[0], 'shaftwatch/#', options);
  const stand = await runStand({ mqtt: { url: urls } });
  const gateways = ['f1', 'f2'].map((gateway) => rig({ gateway, drives: DRIVES }));
  const outputs = await Promise.all([gateways[0].mqtt({ url: urls }), gateways[1].mqtt({ url: urls.toReversed() })]);
  // Sorted, since RabbitMQ hands out what the dead node held after newer messages.
  const seen = ({ gateway }) =>
    firstSightings(reader.messages.filter(({ topic }) => topic.split('/')[1] === gateway)).sort((a, b) => a - b);

  let turn = 0;
  const load = setInterval(() => {
    const drive = DRIVES[turn++ % DRIVES.length];
    for (const gateway of gateways) {
      gateway.alarmMessages(2, { drive });
      gateway.telemetry({ drive });
    }
  }, 20);
  onTestFinished(() => clearInterval(load));
  await until(() => gateways.every((gateway) => seen(gateway).length >= 100), 60_000);
  expect(outputs[0].url).toBe(urls[0]);

  await Promise.all([stand.instrument.send(threePasses()), nodes[0].kill()]);
  const seqAtKill = gateways[0].outbox.lastSeq;
  await until(() => seen(gateways[0]).at(-1) >= seqAtKill + 100, 90_000);
  clearInterval(load);
  for (const gateway of gateways) {
    await expect.poll(() => seen(gateway), { timeout: 90_000 }).toEqual(upTo(gateway.outbox.lastSeq));
  }
  expect(outputs[0].url).not.toBe(urls[0]);
  // RabbitMQ turns the full stop of a topic into a slash.
  const overload = await until(() => reader.on('shaftwatch/plant/top/alarms/spindle/peak-torque')[0]);
  expect(overload.json).toMatchObject({ alarm: 'spindle.peak-torque', value: PEAK_NM });
});
