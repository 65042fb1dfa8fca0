/** Eight drives at 10 kHz for 20 minutes, with a fault every few seconds and a client that reads the history. */
import { setTimeout as sleep } from 'node:timers/promises';
import mqtt from 'mqtt';
import { Random } from '../dist/simulator/random.js';
import { median, rounded, show, verdict } from './support/figures.js';
import { plantOf, startBroker, startGateway, startInflux } from './support/gateway.js';
import { playLive, startInstruments } from './support/instruments.js';
import { atEnd, folderMb, until } from './support/processes.js';
import { PIECE, RATE_HZ } from './support/signal.js';

const DRIVES = 8;
const MINUTES = Number(process.env.MINUTES ?? 20);
const OUTAGE_MS = 4000;

async function followAlarms(url) {
  const client = await mqtt.connectAsync(url, { clientId: 'soak', clean: false, reconnectPeriod: 200 });
  atEnd(() => client.endAsync(true));
  const alarms = new Map();
  client.on('error', () => {});
  client.on('message', (_, payload) => alarms.set(JSON.parse(payload).seq, JSON.parse(payload)));
  await client.subscribeAsync('shaftwatch/bench/+/alarms/#', { qos: 1 });
  return alarms;
}

function faultsOf(servers, overloads) {
  const restart = (name, start) => async () => {
    const { port, folder, stop } = servers[name];
    await stop();
    await sleep(OUTAGE_MS);
    servers[name] = await start(port, folder);
  };
  return {
    async unplug(instrument) {
      instrument.unplugged = true;
      await sleep(OUTAGE_MS);
      const old = instrument.socket.destroy();
      await until(() => instrument.socket !== old);
      instrument.unplugged = false;
    },
    junk: (instrument) => instrument.socket.write(Buffer.alloc(5000, 'junk')),
    overload(instrument) {
      instrument.overloadNm = Math.round(400_000 * 1.02 ** overloads.length);
      overloads.push(instrument.overloadNm);
    },
    broker: restart('broker', startBroker),
    influx: restart('influx', startInflux),
  };
}

export async function soak() {
  const servers = { broker: await startBroker(), influx: await startInflux() };
  const alarms = await followAlarms(servers.broker.url);
  const instruments = await startInstruments(DRIVES);
  const gateway = await startGateway(plantOf(instruments, 'stator'), servers);
  await until(() => instruments.every(({ socket }) => socket));
  const player = playLive(instruments, 'stator');
  const [overloads, memoryMb, queriesMs] = [[], [], []];
  const faults = Object.values(faultsOf(servers, overloads));
  const random = new Random(1);
  const pick = (list) => list[Math.floor(random.between(0, list.length))];
  const [from, startMs] = [new Date().toISOString(), performance.now()];
  while (performance.now() - startMs < MINUTES * 60_000) {
    await sleep(3000);
    await pick(faults)(pick(instruments));
    const askedMs = performance.now();
    const trend = await gateway.get(`/api/drives/d0/trend?from=${from}`);
    if (!trend.timeMs) throw new Error(trend.error);
    queriesMs.push(performance.now() - askedMs);
    memoryMb.push(gateway.memoryMb());
  }
  await sleep(10_000);
  player.stop();
  await sleep(1000);

  const drives = await gateway.get('/api/drives');
  const offS = drives.map(({ coveredS, gapS }, i) => Math.abs(coveredS + gapS - (player.pieces[i] * PIECE) / RATE_HZ));
  const holes = Math.max(...alarms.keys()) - alarms.size;
  const reported = new Set([...alarms.values()].map(({ value }) => value));
  const missed = overloads.filter((overloadNm) => !reported.has(overloadNm)).length;
  const quarters = [0, 1, 2, 3].map((i) =>
    median(memoryMb.slice((i * memoryMb.length) / 4, ((i + 1) * memoryMb.length) / 4)),
  );
  show('faults', String(memoryMb.length));
  show('median memory of each quarter', `${quarters.map((mb) => rounded(mb)).join(', ')} MB`);
  show('alarm messages', `${alarms.size}, with ${holes} holes in seq ${verdict('none', holes === 0)}`);
  show('one-sample overloads', `${missed} of ${overloads.length} missed ${verdict('none', missed === 0)}`);
  show('covered time plus gaps, against time sent', `off by ${rounded(Math.max(...offS), 2)} s at most`);
  show(
    'slowest history query',
    `${rounded(Math.max(...queriesMs))} ms ${verdict('100 ms', Math.max(...queriesMs) < 100)}`,
  );
  show('data folder', `${rounded(folderMb(gateway.dataDir))} MB`);
}
