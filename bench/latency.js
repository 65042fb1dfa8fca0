/** From writing the line of an overload to its alarm at an MQTT subscriber, while 40 drives send 10 kHz text. */
import { setTimeout as sleep } from 'node:timers/promises';
import mqtt from 'mqtt';
import { median, quantile, rounded, show, verdict } from './support/figures.js';
import { plantOf, startBroker, startGateway } from './support/gateway.js';
import { playLive, startInstruments } from './support/instruments.js';
import { atEnd, fromRoot, start, tidily, until } from './support/processes.js';

const DRIVES = 40;
const OVERLOADS = 400;
/** No multiple of the gateway's own periods, so that the overloads meet every part of its routine. */
const EVERY_MS = 137;
const WARM_UP_MS = 10_000;
/** Above the spindle's M_Z. Each round is higher than the last, which a latched alarm reports anew. */
const LIMIT_NM = 400_000;
const overloadNm = (number) => Math.round(LIMIT_NM * 1.2 ** Math.floor(1 + number / DRIVES)) + number;

function measure(name, startReader) {
  return tidily(async () => {
    const broker = await startBroker();
    const instruments = await startInstruments(DRIVES);
    await startReader(instruments, broker);
    await until(() => instruments.every(({ socket }) => socket));
    const subscriber = await mqtt.connectAsync(broker.url);
    atEnd(() => subscriber.endAsync(true));
    const sentMs = new Map();
    const delaysMs = [];
    subscriber.on('message', (_, payload) => {
      const { value } = JSON.parse(payload);
      if (sentMs.has(value)) delaysMs.push(performance.now() - sentMs.get(value));
      sentMs.delete(value);
    });
    await subscriber.subscribeAsync('shaftwatch/bench/+/alarms/spindle.peak-torque', { qos: 1 });
    playLive(instruments, 'lines');
    await sleep(WARM_UP_MS);
    for (let number = 0; number < OVERLOADS; number++) {
      sentMs.set(overloadNm(number), performance.now());
      instruments[number % DRIVES].socket.write(`${overloadNm(number)},50\n`);
      await sleep(EVERY_MS);
    }
    await until(() => delaysMs.length === OVERLOADS, 10);
    const [p50, p99, worst] = [median(delaysMs), quantile(delaysMs, 0.99), Math.max(...delaysMs)];
    show(name, `median ${rounded(p50)} ms, p99 ${rounded(p99)} ms, worst ${rounded(worst)} ms`);
    return { p50, p99 };
  });
}

export async function latency() {
  const ours = await measure('shaftwatch', (instruments, broker) =>
    startGateway(plantOf(instruments, 'lines'), { broker }),
  );
  const bare = await measure('script with no store', (instruments, { url }) =>
    start(process.execPath, [
      fromRoot('bench/peers/threshold.js'),
      url,
      LIMIT_NM,
      ...instruments.map(({ port }) => port),
    ]),
  );
  show('median against the script', `${rounded(ours.p50 / bare.p50)}× ${verdict('p99 under 10 ms', ours.p99 < 10)}`);
}
