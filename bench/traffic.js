/** Records what the gateway of one simulated mill stand sends, and plays that to real servers as a whole plant. */
import { readdirSync, statSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import mqtt from 'mqtt';
import { DASHBOARDS, fillIn, queriesOf } from '../scripts/grafana/queries.js';
import { rounded, show } from './support/figures.js';
import { startBroker, startInflux } from './support/gateway.js';
import { atEnd, scratchFolder, until } from './support/processes.js';
import { DRIVES, RECORDED_S, recordStand } from './support/recorded-stand.js';

const STANDS = 1000 / DRIVES;
const PLAYED_S = 60;
const DAY_S = 86_400;

const sum = (values) => values.reduce((total, value) => total + value, 0);

function showShares(title, sizesByKind) {
  const all = Object.values(sizesByKind).flat();
  for (const [kind, sizes] of [...Object.entries(sizesByKind), ['in all', all]]) {
    const [perMinute, bytesPerS] = [60 * sizes.length, sum(sizes)].map((total) => total / DRIVES / RECORDED_S);
    const text = `${rounded(perMinute)} a minute of ${rounded(sum(sizes) / sizes.length)} B, ${rounded(bytesPerS)} B/s`;
    show(`${title} of a drive: ${kind}`, text);
  }
}

function sizesBy(items, kindOf, textOf) {
  const sizes = {};
  for (const item of items) sizes[kindOf(item)] = [...(sizes[kindOf(item)] ?? []), Buffer.byteLength(textOf(item))];
  return sizes;
}

async function ask({ url }, q) {
  const answer = await fetch(`${url}/query`, { method: 'POST', body: new URLSearchParams({ db: 'shaftwatch', q }) });
  const [{ error, series }] = (await answer.json()).results;
  if (error) throw new Error(error);
  return series;
}

const write = ({ url }, body, agent) =>
  new Promise((resolve, reject) => {
    const answered = (answer) =>
      answer.resume().statusCode === 204 ? resolve() : reject(new Error(`InfluxDB answered ${answer.statusCode}`));
    request(`${url}/write?db=shaftwatch&precision=u`, { method: 'POST', agent }, answered)
      .on('error', reject)
      .end(body);
  });

/** The recording over and over, until it fills a day. */
async function diskOfADay(lines) {
  const influx = await startInflux(undefined, scratchFolder(), {
    INFLUXDB_DATA_CACHE_SNAPSHOT_WRITE_COLD_DURATION: '3s',
  });
  await ask(influx, 'CREATE DATABASE shaftwatch');
  for (let backS = 0; backS < DAY_S; backS += RECORDED_S) {
    await write(influx, lines.map((line) => line.replace(/\d+$/, (time) => time - 1e6 * (DAY_S - backS))).join('\n'));
  }
  const bytes = (ending) =>
    sum(
      readdirSync(influx.folder, { recursive: true })
        .filter((name) => name.endsWith(ending))
        .map((name) => statSync(join(influx.folder, name), { throwIfNoEntry: false })?.size ?? 0),
    );
  await until(() => bytes('.wal') === 0);
  show('InfluxDB disk of a drive', `${rounded(bytes('.tsm') / DRIVES / 1e6)} MB a day`);
  await influx.stop();
}

/** Each stand has its own connections, and begins at its own place in the recording. */
async function playStand(stand, { client, agent }, influx, sent, counts) {
  const startMs = performance.now();
  const due = sent
    .map((item) => ({ ...item, atS: (item.atS + (stand * RECORDED_S) / STANDS) % RECORDED_S }))
    .filter(({ atS }) => atS < PLAYED_S)
    .sort((a, b) => a.atS - b.atS);
  const pending = [];
  for (const { atS, topic, payload, qos, retain, body } of due) {
    await sleep(startMs + 1000 * atS - performance.now());
    if (topic) {
      counts.messages++;
      pending.push(client.publishAsync(topic.replace('/bench/', `/stand-${stand}/`), payload, { qos, retain }));
    } else {
      counts.readings += body.match(/^torque,/gm)?.length ?? 0;
      pending.push(write(influx, body.replaceAll('gateway=bench', `gateway=stand-${stand}`), agent));
    }
  }
  await Promise.all(pending);
}

async function playPlant(sent) {
  const [broker, influx] = [await startBroker(), await startInflux()];
  await ask(influx, 'CREATE DATABASE shaftwatch');
  const connect = async () => {
    const client = await mqtt.connectAsync(broker.url, { protocolVersion: 4, writeCache: false });
    atEnd(() => client.endAsync(true));
    return client;
  };
  const counts = { messages: 0, received: 0, readings: 0 };
  await (await connect()).on('message', () => counts.received++).subscribeAsync('shaftwatch/#', { qos: 1 });
  const links = [];
  while (links.length < STANDS)
    links.push({ client: await connect(), agent: new Agent({ keepAlive: true, maxSockets: 1 }) });
  atEnd(() => links.map(({ agent }) => agent.destroy()));

  const [beforeS, startMs] = [[broker.cpuS(), influx.cpuS()], performance.now()];
  await Promise.all(links.map((link, stand) => playStand(stand, link, influx, sent, counts)));
  show(`${PLAYED_S} s of ${STANDS} stands took`, `${rounded((performance.now() - startMs) / 1000)} s`);
  for (const [i, [name, server]] of Object.entries({ Mosquitto: broker, InfluxDB: influx }).entries()) {
    const share = (server.cpuS() - beforeS[i]) / PLAYED_S;
    show(name, `${rounded(100 * share, 2)} % of one core, ${rounded(server.peakMb(), 2)} MB`);
  }
  await until(() => counts.received >= counts.messages, 10).catch(() => {});
  show('messages that reached one subscriber', `${counts.received} of ${counts.messages}`);
  const [{ values }] = await ask(influx, 'SELECT count(maxNm) FROM torque');
  show('readings in InfluxDB', `${values[0][1]} of ${counts.readings}`);

  const plant = DASHBOARDS.find(({ uid }) => uid === 'shaftwatch-plant');
  const askedS = influx.cpuS();
  for (const { query } of queriesOf(plant)) await ask(influx, fillIn(query, plant));
  show("one refresh of Grafana's plant dashboard", `${rounded(influx.cpuS() - askedS, 2)} s of InfluxDB's CPU time`);
}

export async function traffic() {
  const { messages, writes, queuedBytes } = await recordStand();
  const lines = writes.flatMap(({ body }) => body.trim().split('\n'));
  showShares(
    'MQTT',
    sizesBy(
      messages,
      ({ topic }) => topic.split('/')[3],
      ({ topic, payload }) => topic + payload,
    ),
  );
  showShares(
    'InfluxDB',
    sizesBy(
      lines,
      (line) => line.split(',')[0],
      (line) => `${line}\n`,
    ),
  );
  show(
    'queue of a drive while InfluxDB is away',
    `${rounded(((queuedBytes / DRIVES / RECORDED_S) * DAY_S) / 1e6)} MB a day`,
  );
  await diskOfADay(lines);
  await playPlant([...messages, ...writes]);
}
