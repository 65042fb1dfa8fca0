import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { schemaCheck } from '../../support/json-schema.js';
import { startMosquitto, subscribe } from '../../support/mosquitto.js';
import { needProgram } from '../../support/needs.js';
import { freePort, until } from '../../support/processes.js';
import { firstSightings, upTo } from '../rig.js';
import { PEAK_NM, runStand, threePasses } from '../stand.js';

const TOPICS = {
  status: /\/status$/,
  telemetry: /\/top\/telemetry$/,
  life: /\/top\/life$/,
  alarm: /\/top\/alarms\/[^/]+$/,
  event: /\/top\/events$/,
  ack: /\/top\/ack$/,
  'ack-result': /\/top\/ack\/result$/,
};

test.for(['embedded', 'Mosquitto'])(
  'on the %s broker, every message fits the schema of its topic',
  async (kind, context) => {
    const broker = kind === 'embedded' ? { embedded: { port: 0 } } : { url: (await startMosquitto(context)).url };
    const startMs = Date.now();
    const { gateway, instrument } = await runStand({ mqtt: { ...broker, acknowledge: true } });
    const reader = await subscribe(gateway.mqttUrl);
    await until(() => reader.on('/status').length > 0);
    await instrument.send(threePasses());
    await until(() => reader.on('/events').length > 0 && reader.on('peak-torque').length > 0);
    await reader.client.publishAsync('shaftwatch/plant/top/ack', '{"alarm":"spindle.peak-torque"}', { qos: 1 });
    expect((await until(() => reader.on('/ack/result')[0])).json.ok).toBe(true);
    await until(async () => (await gateway.get('/api/drives/top')).samples.used >= 21_999);
    expect(await gateway.stop()).toBe(0);
    await until(() => reader.messages.at(-1).text === 'offline');

    for (const [name, pattern] of Object.entries(TOPICS)) {
      const problems = schemaCheck(`docs/schemas/${name}.schema.json`);
      const payloads = reader.messages.flatMap(({ topic, json, text }) => (pattern.test(topic) ? (json ?? text) : []));
      expect(payloads, name).not.toEqual([]);
      expect(payloads.flatMap(problems), name).toEqual([]);
      expect(problems({}), name).not.toEqual([]);
    }
    expect(reader.messages.filter(({ topic }) => !Object.values(TOPICS).some((each) => each.test(topic)))).toEqual([]);
    const life = reader.on('/life').at(-1).json;
    expect(life).toMatchObject({ drive: 'top', samples: { used: 22_000 }, torque: { maxNm: PEAK_NM } });
    expect(Date.parse(life.time)).toBeGreaterThan(startMs);
  },
);

test('an overload from before a kill reaches a broker that starts after it, and another kill says offline', async (context) => {
  needProgram(context, 'mosquitto');
  const port = await freePort();
  const { gateway, instrument, again } = await runStand({ mqtt: { url: `mqtt://127.0.0.1:${port}` } });
  await instrument.send(threePasses());
  await until(() => gateway.alarm('spindle.peak-torque'));
  await gateway.stop('SIGKILL');

  const reader = await subscribe((await startMosquitto(context, { port })).url);
  const second = await again();
  expect((await until(() => reader.on('peak-torque')[0])).json.value).toBe(PEAK_NM);
  await second.stop('SIGKILL');
  await until(() => reader.on('/status').at(-1).text === 'offline');
  const seen = firstSightings(reader.messages);
  expect(seen).toEqual(upTo(seen.length));
});

test.for([
  ['never answers', ''],
  ['accepts the login and then confirms nothing', '\x20\x02\x00\x00'],
])('SIGTERM runs to its orderly end with a broker that %s, and a mute InfluxDB', { retry: 3 }, async ([, answer]) => {
  let requests = 0;
  async function mute(firstAnswer) {
    const server = createServer({ allowHalfOpen: true }, (socket) =>
      socket.on('error', () => {}).once('data', () => ++requests && socket.write(firstAnswer)),
    ).listen(0, '127.0.0.1');
    onTestFinished(() => server.close());
    await once(server, 'listening');
    return `127.0.0.1:${server.address().port}`;
  }
  const { gateway, instrument } = await runStand({
    mqtt: { url: `mqtt://${await mute(answer)}` },
    influx: { url: `http://${await mute('')}` },
  });
  await instrument.send(threePasses());
  await until(async () => requests >= 2 && (await gateway.alarm('spindle.peak-torque')));
  expect(await gateway.stop()).toBe(0);
  // The command's own deadline, which lies below 2 s, would end it without this line. A starved computer can miss
  // that deadline once; a stop that waits for an output misses it at every try.
  expect(gateway.stderr).toContain('has stopped');
});
