/** One stator with torque, speed and an accelerometer at 25.6 kHz: the same gateway with and without its diagnosis. */
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import mqtt from 'mqtt';
import { Gearbox } from '../dist/simulator/gearbox.js';
import { MODELS } from '../dist/simulator/models.js';
import { record } from '../dist/simulator/plant.js';
import { encodeStatorFrame } from '../dist/simulator/stator-encoder.js';
import { median, quantile, rounded, show, verdict } from './support/figures.js';
import { startBroker, startGateway, startInflux } from './support/gateway.js';
import { atEnd, until } from './support/processes.js';

const RATE_HZ = 25_600;
const FRAME_S = 0.02;
const [WARM_UP_S, MEASURED_S] = [70, 180];
const [OVERLOADS, OVERLOAD_EVERY_MS] = [60, 1370];

/** Sends the same frames to every reader. `overload` puts a torque into the next, and resolves when that has gone. */
async function startStator() {
  const sockets = [];
  const server = createServer({ noDelay: true }, (socket) => sockets.push(socket.on('error', () => {}))).listen(
    0,
    '127.0.0.1',
  );
  await once(server, 'listening');
  const plant = new Gearbox({ seed: 1, rateHz: RATE_HZ });
  const startMs = performance.now();
  let [frames, waiting] = [0, undefined];
  const timer = setInterval(() => {
    for (; frames * FRAME_S * 1000 < performance.now() - startMs; frames++) {
      const columns = record(plant, FRAME_S);
      if (waiting) columns[0].fill(waiting.torqueNm, 100, 400);
      const channels = columns.map((values, i) => ({
        values,
        width: 4,
        exponent: i < 2 ? -1 : -4,
        unit: plant.channels[i].unit,
      }));
      const frame = encodeStatorFrame({ bootId: 1, sequence: frames * FRAME_S * RATE_HZ, rateHz: RATE_HZ, channels });
      for (const socket of frames % 2 ? sockets : sockets.toReversed()) socket.write(frame);
      waiting?.resolve(performance.now());
      waiting = undefined;
    }
  }, 5);
  atEnd(() => {
    clearInterval(timer);
    server.close();
  });
  const overload = (torqueNm) =>
    new Promise((resolve) => {
      waiting = { torqueNm, resolve };
    });
  return { port: server.address().port, overload };
}

function plantOf(port, isDiagnosed) {
  const unheard = ({ sensor, geometry, teeth, ...part }) => part;
  const parts = Object.entries(MODELS.gearbox.parts).map(([id, part]) => [id, isDiagnosed ? part : unheard(part)]);
  const fan = {
    torque: { from: 'stator.torque', unit: 'Nm' },
    speed: { from: 'stator.speed', unit: 'rpm' },
    parts: Object.fromEntries(parts),
    // So that the overloads cut no snapshot short.
    passes: false,
    ...(isDiagnosed && { accelerometers: { housing: { from: 'stator.housing', unit: 'g' } } }),
  };
  const stator = { type: 'tcp', host: '127.0.0.1', port, format: 'stator', fields: ['torque', 'speed', 'housing'] };
  return { sources: { stator }, drives: { fan } };
}

/** Of the main thread alone. */
const mainCpuS = ({ pid }) => Number(readFileSync(`/proc/${pid}/task/${pid}/schedstat`, 'utf8').split(' ')[0]) / 1e9;

export async function diagnosis() {
  const [stator, influx] = [await startStator(), await startInflux()];
  const gateways = [];
  for (const isDiagnosed of [false, true])
    gateways.push(await startGateway(plantOf(stator.port, isDiagnosed), { broker: await startBroker(), influx }));
  const snapshots = async () => (await gateways[1].get('/api/drives/fan/parts/pinion/diagnosis')).length;
  const used = () => gateways.map((gateway) => [gateway.cpuS(), mainCpuS(gateway)]);
  await sleep(1000 * WARM_UP_S);
  const [snapshotsBefore, before] = [await snapshots(), used()];
  await sleep(1000 * MEASURED_S);
  const [plain, diagnosed] = used().map((times, i) =>
    times.map((time, j) => (100 * (time - before[i][j])) / MEASURED_S),
  );
  const cost = diagnosed[0] - plain[0];
  show('snapshots of a bearing and a gear', `${(await snapshots()) - snapshotsBefore} in ${MEASURED_S} s`);
  show('the gateway without diagnosis', `${rounded(plain[0])} % of a core, ${rounded(gateways[0].memoryMb())} MB`);
  show('with it', `${rounded(diagnosed[0])} % of a core, ${rounded(gateways[1].memoryMb())} MB`);
  show(
    'the diagnosis',
    `${rounded(cost)} %, of which ${rounded(diagnosed[1] - plain[1])} % on the main thread ${verdict('under 2 %', cost < 2)}`,
  );

  const sentMs = new Map();
  const delaysMs = gateways.map(() => new Map());
  for (const [i, { broker }] of gateways.entries()) {
    const subscriber = await mqtt.connectAsync(broker.url);
    atEnd(() => subscriber.endAsync(true));
    subscriber.on('message', (_, payload) => {
      const value = Math.round(JSON.parse(payload).value);
      if (sentMs.has(value) && !delaysMs[i].has(value)) delaysMs[i].set(value, performance.now() - sentMs.get(value));
    });
    await subscriber.subscribeAsync('shaftwatch/bench/fan/alarms/pinion.peak-torque', { qos: 1 });
  }
  for (let number = 0; number < OVERLOADS; number++) {
    // A latched alarm tells of a peak that is clearly higher than the last.
    const torqueNm = Math.round(3000 * 1.12 ** number);
    sentMs.set(torqueNm, await stator.overload(torqueNm));
    await sleep(OVERLOAD_EVERY_MS);
  }
  await until(() => delaysMs.every(({ size }) => size === OVERLOADS), 10);
  for (const [i, name] of ['overload to MQTT without diagnosis', 'with it'].entries()) {
    const delays = [...delaysMs[i].values()];
    show(
      name,
      `median ${rounded(median(delays))} ms, p90 ${rounded(quantile(delays, 0.9))} ms, worst ${rounded(Math.max(...delays))} ms`,
    );
  }
}
