/** What the built gateway sends for the simulator's mill stand: two drives at 1 kHz, each with one spindle. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import mqtt from 'mqtt';
import { startBroker, startGateway } from './gateway.js';
import { atEnd, BIN, freePort, start, tidily } from './processes.js';
import { SPINDLE } from './signal.js';

export const DRIVES = 2;
export const RECORDED_S = 120;
/** A gateway writes its totals more often just after its start. */
const WARM_UP_S = 70;

async function startSimulator() {
  const port = await freePort();
  await start(process.execPath, [BIN, 'simulate', '--format', 'stator', '--tcp', `${port}`]).prints(/Playing/);
  const drive = (channel) => ({
    torque: { from: `stand.${channel}`, unit: 'Nm' },
    speed: { from: 'stand.speed', unit: 'rpm' },
    parts: { spindle: SPINDLE },
  });
  const fields = ['torque', 'speed', 'bottomTorque'];
  return {
    sources: { stand: { type: 'tcp', host: '127.0.0.1', port, format: 'stator', fields } },
    drives: { top: drive('torque'), bottom: drive('bottomTorque') },
  };
}

async function listenAsInflux(onBody) {
  const server = createServer(async (incoming, answer) => {
    onBody(await text(incoming));
    answer.writeHead(204).end();
  }).listen(0, '127.0.0.1');
  atEnd(() => server.close());
  await once(server, 'listening');
  return { url: `http://127.0.0.1:${server.address().port}` };
}

/** Each message and write has `atS`. `queuedBytes` is what a second gateway, with no InfluxDB, put aside meanwhile. */
export const recordStand = () =>
  tidily(async () => {
    const [stand, broker] = [await startSimulator(), await startBroker()];
    const [messages, writes] = [[], []];
    const startMs = performance.now() + 1000 * WARM_UP_S;
    const note = (list, item) => {
      const atS = (performance.now() - startMs) / 1000;
      if (atS >= 0 && atS < RECORDED_S) list.push({ atS, ...item });
    };
    const reader = await mqtt.connectAsync(broker.url, { protocolVersion: 5 });
    atEnd(() => reader.endAsync(true));
    reader.on('message', (topic, payload, { qos, retain }) => note(messages, { topic, payload, qos, retain }));
    await reader.subscribeAsync('shaftwatch/#', { qos: 1, rap: true });
    await startGateway(stand, { broker, influx: await listenAsInflux((body) => note(writes, { body })) });

    const cutOff = await startGateway(stand, { influx: { url: `http://127.0.0.1:${await freePort()}` } });
    const queued = async () =>
      Number(/^\w*influx_queue_bytes\S* (\d+)/m.exec(await (await fetch(new URL('/metrics', cutOff.url))).text())[1]);
    await sleep(startMs - performance.now());
    const before = await queued();
    await sleep(1000 * RECORDED_S);
    return { messages, writes, queuedBytes: (await queued()) - before };
  });
