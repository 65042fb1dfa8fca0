import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import mqtt from 'mqtt';
import { expect, onTestFinished, test } from 'vitest';
import { expectSameFigures } from '../drive/ledger/rig.js';
import { runGateway, tcpInstrument, writeConfig } from '../support/gateway.js';
import { shaftwatch, until } from '../support/processes.js';

const DRIVE = '/api/drives/mill';
const lines = (count, torqueAt) => Array.from({ length: count }, (_, i) => `${torqueAt(i)},60\n`).join('');
const swinging = (i) => 80e3 + 40e3 * Math.sin(i / 9) + 7 * (i % 13);

async function bench(more = {}) {
  const instrument = await tcpInstrument();
  const mill = {
    torque: { from: 'stator.torque', unit: 'Nm' },
    speed: { from: 'stator.speed', unit: 'rpm' },
    parts: { spindle: { model: 'voith R 390.8', angle: '4 deg' } },
  };
  const config = { sources: { stator: instrument.source }, drives: { mill }, ...more };
  return { instrument, config, gateway: await runGateway(config) };
}

async function subscriber({ mqttUrl }) {
  const client = await mqtt.connectAsync(mqttUrl);
  onTestFinished(() => client.endAsync(true));
  const latest = {};
  client.on('message', (topic, payload) => {
    if (!topic.endsWith('status')) latest[topic.replace('shaftwatch/plant/', '')] = JSON.parse(payload);
  });
  await client.subscribeAsync('shaftwatch/plant/#');
  return { client, latest };
}

test('a strike needs the right and a note, reaches MQTT and the report, and outlasts a kill', async () => {
  const tokens = { token: 'the-operators-own-token', readToken: 'a-token-that-only-reads' };
  const { instrument, config, gateway } = await bench({ http: { port: 0, ...tokens } });
  const ask = (to, method, path, body, token = tokens.token) =>
    to.request(path, { method, headers: { authorization: `Bearer ${token}` }, body: body && JSON.stringify(body) });
  const { latest } = await subscriber(gateway);
  await instrument.send('');
  instrument.stream((i) => `${i === 1500 ? 2e6 : swinging(i)},60`);
  const { time } = await until(async () =>
    (await ask(gateway, 'GET', DRIVE)).json.validity.findings.find(({ code }) => code === 'spike'),
  );
  const strike = { kind: 'strike', from: Date.parse(time) - 500, to: Date.parse(time) + 500, note: 'Loose plug' };
  // A strike ends at the present, so the whole period must have been measured.
  await until(async () => (await ask(gateway, 'GET', DRIVE)).json.samples.used > 3000);

  const refusals = await Promise.all([
    ask(gateway, 'POST', `${DRIVE}/corrections`, strike, tokens.readToken),
    ask(gateway, 'DELETE', `${DRIVE}/corrections/1`, undefined, tokens.readToken),
    ...[{ note: ' ' }, { to: 0 }, { factor: 2 }, { kind: 'rescale' }, { kind: 'rescale', factor: 0 }].map((wrong) =>
      ask(gateway, 'POST', `${DRIVE}/corrections`, { ...strike, ...wrong }),
    ),
    ask(gateway, 'POST', `${DRIVE}/parts/spindle/inspect`, {}),
    ask(gateway, 'DELETE', `${DRIVE}/corrections/1`),
  ]);
  expect(refusals.map(({ status }) => status)).toEqual([403, 403, 400, 400, 400, 400, 400, 400, 404]);

  const { json } = await ask(gateway, 'POST', `${DRIVE}/corrections`, strike);
  expect(json).toMatchObject({ id: 1, before: { torque: { maxNm: 2e6 } }, after: { validity: { status: 'good' } } });
  await until(() => latest['mill/life']?.torque.maxNm < 130e3 && latest['mill/life'].gapS > 0.9);
  const report = await fetch(new URL('/api/report', gateway.url), {
    headers: { authorization: `Bearer ${tokens.token}` },
  });
  expect(await report.text()).toMatch(/<h3>Corrections<\/h3>.*struck.*Loose plug/s);

  await gateway.stop('SIGKILL');
  const again = await runGateway(config, { folder: gateway.folder });
  expect((await ask(again, 'GET', DRIVE)).json.torque.maxNm).toBeLessThan(130e3);
  expect((await ask(again, 'DELETE', `${DRIVE}/corrections/1`)).json.after.torque.maxNm).toBe(2e6);
});

test("a run by MQTT goes through a reload, and analyze of its CSV gives the run's figures", async () => {
  const { instrument, gateway, config } = await bench({ mqtt: { embedded: { port: 0 }, runs: true } });
  const { client, latest } = await subscriber(gateway);
  const used = async () => (await gateway.get(DRIVE)).samples.used;
  await instrument.send(lines(100, () => 400e3));
  await until(async () => (await used()) === 100);
  await client.publishAsync(
    'shaftwatch/plant/mill/run',
    JSON.stringify({ action: 'start', name: '<b>Cold', user: 'plc' }),
  );
  const { run } = await until(() => latest['mill/run/result']);
  await instrument.send(`${lines(2000, swinging)}x,60\n`);
  await until(async () => (await used()) === 2100);
  writeFileSync(
    gateway.file,
    JSON.stringify({
      gateway: 'plant',
      http: { port: 0 },
      ...config,
      drives: { mill: { ...config.drives.mill, label: 'Mill' } },
    }),
  );
  expect((await gateway.post('/api/reload')).status).toBe(200);
  await instrument.send(lines(1000, swinging));
  await until(async () => (await used()) === 3100);
  await client.publishAsync('shaftwatch/plant/gateway/run', JSON.stringify({ action: 'stop' }));
  const ended = await until(() => latest['gateway/run/ended']);
  expect(ended).toMatchObject({
    id: run.id,
    user: 'plc (mqtt)',
    drives: { mill: { samples: { used: 3000, rejected: 1 } } },
  });
  expect(await gateway.get('/api/runs?text=cold')).toEqual([ended]);

  const download = async (path) => (await fetch(new URL(`/api/runs/${run.id}/${path}`, gateway.url))).text();
  const file = join(gateway.folder, 'run.csv');
  writeFileSync(file, await download('drives/mill/csv'));
  const { stdout } = await shaftwatch(['analyze', file, '--config', gateway.file, '--json']);
  expectSameFigures(JSON.parse(stdout), ended.drives.mill);
  expect(await download('report')).toContain('Run 1: &#60;b&#62;Cold');
});

async function spiked() {
  const rig = await bench();
  await rig.instrument.send(lines(3000, (i) => (i === 1500 ? 2e6 : Math.round(swinging(i)))));
  await until(async () => (await rig.gateway.get(DRIVE)).samples.used === 3000);
  return rig;
}
const EVERYTHING = { kind: 'strike', from: 0, to: '9999-01-01', note: 'Start again' };

test('a kill at any moment of a correction leaves all of it or none', async () => {
  let { gateway, config } = await spiked();
  const startMs = performance.now();
  await gateway.post(`${DRIVE}/corrections`, { ...EVERYTHING, preview: true });
  const takesMs = performance.now() - startMs;
  const outcomes = new Set();
  // Later and later, until a kill has come after the commit.
  for (let share = 0; !outcomes.has(1); share += 0.2) {
    gateway.post(`${DRIVE}/corrections`, EVERYTHING).catch(() => {});
    await sleep(share * takesMs);
    await gateway.stop('SIGKILL');
    gateway = await runGateway(config, { folder: gateway.folder });
    const { length } = await gateway.get(`${DRIVE}/corrections`);
    const [{ samples, torque }, journal] = [
      await gateway.get(DRIVE),
      await gateway.get('/api/journal?text=Start again'),
    ];
    expect([samples.used, torque.maxNm, journal.length]).toEqual(length === 1 ? [0, null, 1] : [3000, 2e6, 0]);
    outcomes.add(length);
  }
  expect([...outcomes]).toEqual([0, 1]);
});

test('a correction reaches what a drive and its part measured under their former names', async () => {
  const { gateway, config } = await spiked();
  const { mill } = config.drives;
  const parts = { shaft: { ...mill.parts.spindle, formerly: 'spindle' } };
  writeConfig({ ...config, drives: { top: { ...mill, formerly: 'mill', parts } } }, gateway.folder);
  expect((await gateway.post('/api/reload')).status).toBe(200);
  const { json } = await gateway.post('/api/drives/top/corrections', { ...EVERYTHING, kind: 'rescale', factor: 0.5 });
  const [before, after] = [json.before, json.after].map(({ parts }) => parts[0].bearingLife.consumed);
  expect([json.after.torque.maxNm, after / before]).toEqual([1e6, expect.closeTo(0.5 ** (10 / 3), 9)]);
});
