import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { mqttSchema } from '../../src/config/mqtt.js';
import { UNKNOWN_FIGURES } from '../../src/outputs/figures.js';
import { startSparkplug } from '../../src/outputs/sparkplug/sparkplug.js';
import { startMosquitto, subscribe } from '../support/mosquitto.js';
import { needProgram } from '../support/needs.js';
import { freePort, until } from '../support/processes.js';
import { metric, rig, upTo } from './rig.js';
import { runStand } from './stand.js';

/** Written out by hand: one metric (field 2) with a name (1) and a boolean (14). */
const command = (name, value) =>
  Buffer.from([0x12, name.length + 4, 0x0a, name.length, ...Buffer.from(name), 0x70, Number(value)]);
const double = (value) => `0x${Buffer.from(Float64Array.of(value).buffer).reverse().toString('hex')}`;

/** Hears everything. `line` is protoc's reading of a payload, with T for a time within ten minutes of now. */
async function host(context, url) {
  const protoc = needProgram(context, 'protoc');
  const { client } = await subscribe(url, 'spBv1.0/#');
  const heard = [];
  const line = ({ payload }) =>
    execFileSync(protoc, ['--decode_raw'], { input: payload, encoding: 'utf8' })
      .replace(/\s+/g, ' ')
      .replace(/\b\d{13}\b/g, (ms) => (Math.abs(ms - Date.now()) < 600_000 ? 'T' : ms))
      .trim();
  client.on('message', (topic, payload, { qos }) => {
    // A goodbye that a busy broker confirms late is followed by the will.
    const isRepeat = topic.includes('/NDEATH/') && heard.at(-1)?.payload.equals(payload);
    if (!isRepeat && !topic.includes('/NCMD/')) heard.push({ topic, payload, qos });
  });
  let read = 0;
  async function next() {
    const message = await until(() => heard[read]);
    read++;
    return `${message.topic} q${message.qos} ${line(message)}`;
  }
  return { client, heard, line, next };
}

const nbirth = (bdSeq) =>
  `spBv1.0/Mill/NBIRTH/mill q0 1: T 2 { 1: "bdSeq" 3: T 4: 4 11: ${bdSeq} } 2 { 1: "Node Control/Rebirth" 3: T 4: 11 14: 0 } 3: 0`;
const ndeath = (bdSeq) => `spBv1.0/Mill/NDEATH/mill q1 2 { 1: "bdSeq" 4: 4 11: ${bdSeq} }`;
const GOOD = { ...UNKNOWN_FIGURES, signalGood: true, torqueNm: 0, peakNm: 2.5, speedRpm: 60, product: 'C-17' };

async function edgeNode(url, plant = rig()) {
  let [follower, drives] = [undefined, { top: GOOD, bottom: UNKNOWN_FIGURES }];
  const renew = (next = drives) => {
    drives = next;
    follower?.({ drives: new Map(Object.entries(drives)) });
  };
  const follow = (given) => {
    follower = given;
    renew();
    return () => {
      follower = undefined;
    };
  };
  const deps = { ...plant.deps, figures: { follow } };
  return { plant, renew, output: await plant.start(startSparkplug(mqttSchema.parse({ url }).external, 'Mill', deps)) };
}

test('births, changes, deaths and a rebirth are what protoc reads by the numbers of the specification', async (context) => {
  const { url } = await startMosquitto(context);
  const { next, client, heard, line } = await host(context, url);
  const { renew, plant } = await edgeNode(url);
  expect(await next()).toBe(nbirth(0));
  const figures = [
    '"signalGood" 3: T 4: 11 14: 1',
    '"alarmPriority" 3: T 4: 6 10: 0',
    `"torqueNm" 3: T 4: 10 13: ${double(0)}`,
    `"peakNm" 3: T 4: 10 13: ${double(2.5)}`,
    `"speedRpm" 3: T 4: 10 13: ${double(60)}`,
    '"remainingLifeH" 3: T 4: 10 7: 1',
    '"product" 3: T 4: 12 15: "C-17"',
  ];
  const dbirth = (drive, seq) =>
    `spBv1.0/Mill/DBIRTH/${drive} q0 1: T ${figures.map((each) => `2 { 1: ${each} }`).join(' ')} 3: ${seq}`;
  expect(await next()).toBe(dbirth('mill/top', 1));
  renew();
  renew({ top: { ...GOOD, speedRpm: null } });
  expect(await next()).toBe('spBv1.0/Mill/DDATA/mill/top q0 1: T 2 { 1: "speedRpm" 3: T 4: 10 7: 1 } 3: 2');
  renew({ top: UNKNOWN_FIGURES, bottom: GOOD });
  expect([await next(), await next()]).toEqual(['spBv1.0/Mill/DDEATH/mill/top q0 1: T 3: 3', dbirth('mill/bottom', 4)]);

  const ignored = [command('Node Control/Rebirth', false), command('Node Control/Reboot', true), Buffer.of(0xff)];
  for (const each of [...ignored, command('Node Control/Rebirth', true)])
    client.publish('spBv1.0/Mill/NCMD/mill', each);
  expect([await next(), await next()]).toEqual([nbirth(0), dbirth('mill/bottom', 1)]);

  for (const torqueNm of upTo(256)) renew({ bottom: { ...GOOD, torqueNm } });
  await plant.close();
  await until(() => heard.at(-1).topic.includes('NDEATH'));
  expect(heard).toHaveLength(7 + 256 + 1);
  expect(heard.slice(-4, -1).map((message) => line(message).split(' ').at(-1))).toEqual(['255', '0', '1']);
  const late = await subscribe(url, 'spBv1.0/#');
  await late.client.publishAsync('spBv1.0/marker', '');
  expect(await until(() => late.messages[0]?.topic)).toBe('spBv1.0/marker');
});

test('bdSeq rises with each CONNECT and not with a refused port, wraps, and is kept', async (context) => {
  const [{ url }, plant] = [await startMosquitto(context), rig()];
  const { next } = await host(context, url);
  plant.store.include(plant.store.saverOf('sparkplug/nextBdSeq', {}, () => 255));
  await plant.store.stored();
  const { output } = await edgeNode([`mqtt://127.0.0.1:${await freePort()}`, url], plant);
  expect(await next()).toBe(nbirth(255));
  await next();
  expect([output.health().ok, metric(output, 'output_failures_total')]).toEqual([true, 1]);

  // A second client of its name makes the broker drop it.
  await subscribe(url, 'none', { clientId: 'shaftwatch-mill-sparkplug', reconnectPeriod: 0 }).catch(() => {});
  expect([await next(), await next()]).toEqual([ndeath(255), nbirth(0)]);
  await next();
  await plant.close();
  expect(await next()).toBe(ndeath(0));
  await edgeNode(url, rig({ dataDir: plant.dataDir }));
  expect(await next()).toBe(nbirth(1));
});

test('a gateway that is killed is dead to a host, and sounds the horn', async (context) => {
  const { url } = await startMosquitto(context);
  const { heard, line } = await host(context, url);
  const { messages } = await subscribe(url, 'shaftwatch/mill/horn');
  const mqtt = { url, horn: true, sparkplug: { group: 'Mill' } };
  const { gateway, instrument } = await runStand({ gateway: 'mill', mqtt });
  await until(() => messages.length > 0);
  expect(messages[0].json).toMatchObject({ sound: false, online: true });
  instrument.stream((n) => `${1000 + (n % 7)},60`);
  const birth = await until(() => heard.find(({ topic }) => topic === 'spBv1.0/Mill/DBIRTH/mill/top'));
  expect(line(birth)).toContain('"signalGood" 3: T 4: 11 14: 1');
  await gateway.stop('SIGKILL');
  await until(() => heard.at(-1).topic.includes('NDEATH') && !messages.at(-1).json.online);
  expect(ndeath(0)).toContain(line(heard.at(-1)));
  const late = await subscribe(url, 'shaftwatch/mill/horn');
  expect(await until(() => late.messages[0])).toMatchObject({ retain: true, json: { sound: true, online: false } });
});
