import { copyFileSync, mkdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { encodeStatorFrame } from '../../../src/simulator/stator-encoder.js';
import { gaussian, knocks, ORDERS, snapshotOf, wavOf } from '../../support/accelerometer.js';
import { runGateway, tcpInstrument, writeConfig } from '../../support/gateway.js';
import { needRecording } from '../../support/needs.js';
import { scratchFolder, shaftwatch, until } from '../../support/processes.js';

const bearing = (more) => ({
  model: 'rolling-bearing 6205',
  elements: 'ball',
  ratings: { dynamicLoad: '14.8 kN', staticLoad: '7.8 kN' },
  radialLoad: '1 kN',
  sensor: 'housing',
  faultOrders: ORDERS,
  ...more,
});
const diagnosisOf = async (gateway) => (await gateway.get('/api/drives/fan/diagnosis'))[0];
const trendOf = (gateway) => gateway.get('/api/drives/fan/parts/bearing/diagnosis?steps=1000');
const whenDiagnosis = (gateway, holds) => until(async () => holds(await diagnosisOf(gateway)), 60_000);

async function stopped(gateway) {
  gateway.child.kill('SIGTERM');
  await gateway.exited;
}

/** A stator whose speed swings by a tenth. It sends at twice the real pace what `signal` says at the time. */
async function stator() {
  const [rateHz, count] = [12_800, 256];
  const instrument = await tcpInstrument();
  const signal = { torqueNm: () => 100, housingG: gaussian(1) };
  let [sequence, turns] = [0, 0];
  const timer = setInterval(() => {
    const columns = [[], [], []];
    for (let i = 0; i < count; i++) {
      const timeS = (sequence + i) / rateHz;
      const rpm = 3000 + 150 * Math.sin(2 * timeS);
      turns += rpm / 60 / rateHz;
      for (const [at, value] of [signal.torqueNm(timeS), rpm, signal.housingG(turns, timeS)].entries())
        columns[at].push(value);
    }
    const channels = ['Nm', 'rpm', 'g'].map((unit, at) => ({ values: columns[at], width: 4, exponent: -4, unit }));
    channels[2].fullScale = 50_000;
    instrument.write(encodeStatorFrame({ bootId: 1, sequence, rateHz, channels }));
    sequence += count;
  }, 10);
  onTestFinished(() => clearInterval(timer));
  const { type, host, port } = instrument.source;
  const config = {
    sources: { stator: { type, host, port, format: 'stator', fields: ['torque', 'speed', 'housing'] } },
    drives: {
      fan: {
        torque: { from: 'stator.torque', unit: 'Nm' },
        speed: { from: 'stator.speed', unit: 'rpm' },
        accelerometers: { housing: { from: 'stator.housing', unit: 'g', every: '0.1 s' } },
        parts: { bearing: bearing() },
      },
    },
  };
  return { signal, config, fallSilent: () => clearInterval(timer) };
}

test('a live fault is named under a varying speed, keeps its snapshot over a restart, and ends with the bearing', {
  timeout: 180_000,
}, async () => {
  const { signal, config } = await stator();
  const first = await runGateway(config);
  await whenDiagnosis(first, ({ verdict }) => verdict === 'no-fault-found');
  const [noise, impacts] = [gaussian(2), knocks(ORDERS.outer, 0.6)];
  signal.housingG = (turns, timeS) => noise() + impacts(turns, timeS);
  expect(await until(() => first.alarm('bearing.outer-race'), 60_000)).toMatchObject({
    priority: 'high',
    message: expect.stringMatching(/^Outer race damage in bearing: .* N·m/),
  });
  expect((await trendOf(first)).filter(({ values }) => values['outer-race'] > 15).length).toBeGreaterThanOrEqual(3);
  await stopped(first);

  signal.housingG = noise;
  const second = await runGateway(config, { folder: first.folder });
  const { findings, snapshots } = await diagnosisOf(second);
  expect(findings).toMatchObject([{ fault: 'outer-race' }]);
  const [{ state, notes }] = await second.get('/api/maintenance');
  expect([state, notes[0]]).toEqual(['inspect', 'Found in its vibration: outer race.']);
  const csv = await fetch(new URL(`/api/drives/fan/parts/bearing/snapshots/${snapshots[0].id}`, second.url));
  const { stdout, stderr } = await shaftwatch(['diagnose', '-', '--config', second.file, '--json'], {
    input: await csv.text(),
  });
  expect(JSON.parse(stdout).findings, stderr).toMatchObject([{ part: 'bearing', fault: 'outer-race' }]);

  await second.post('/api/drives/fan/parts/bearing/replace');
  expect(await diagnosisOf(second)).toMatchObject({ findings: [], snapshots });
});

test('bites are left out, and a clipped or silent sensor is never called sound', { timeout: 180_000 }, async () => {
  const { signal, config, fallSilent } = await stator();
  const noise = gaussian(3);
  signal.torqueNm = (timeS) => (timeS % 6 < 3 ? 20 : 400);
  signal.housingG = (_, timeS) => noise() * (timeS % 3 < 0.5 ? 10 : 1);
  const gateway = await runGateway(config);
  await whenDiagnosis(
    gateway,
    ({ classes }) => classes.some(({ loadNm }) => loadNm?.[0] === 362) && classes.length > 1,
  );
  expect(Math.max(...(await trendOf(gateway)).map(({ values }) => values.rmsG))).toBeLessThan(0.11);

  signal.torqueNm = () => 400;
  signal.housingG = () => Math.min(5, 30 * noise());
  await whenDiagnosis(gateway, ({ reason }) => reason?.includes('clipped'));
  await until(async () => (await gateway.alarm('bearing.sensor'))?.active, 60_000);
  expect((await diagnosisOf(gateway)).verdict).toBe('not-rated');
  fallSilent();
  await whenDiagnosis(gateway, ({ verdict, reason }) => verdict === 'not-rated' && reason.includes('No good sample'));
});

function recorder(speed, parts) {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'drop'));
  const drives = { fan: { speed, accelerometers: { housing: { folder: 'drop', unit: 'g' } }, parts } };
  return { folder, config: { sources: {}, drives }, path: (name) => join(folder, 'drop', name) };
}

test('each file of a folder is read once, over a restart too, and bad files are told of', {
  timeout: 120_000,
}, async () => {
  const { folder, config, path } = recorder('1797 rpm', { bearing: bearing() });
  const drop = (name, seed) =>
    writeFileSync(path(name), wavOf(snapshotOf([gaussian(seed), knocks(ORDERS.inner, 1)], { seconds: 1 })));
  drop('a.wav', 1);
  drop('b.wav.part', 2);
  const first = await runGateway(config, { folder });
  await whenDiagnosis(first, ({ verdict, reason }) => verdict === 'not-rated' && reason.includes('1 of the 3'));
  await stopped(first);

  drop('c.wav', 3);
  const second = await runGateway(config, { folder });
  await whenDiagnosis(second, ({ reason }) => reason.includes('2 of the 3'));
  for (const name of ['x', 'y', 'z']) writeFileSync(path(`${name}.wav`), 'RIFF');
  expect((await until(() => second.alarm('bearing.sensor'))).message).toContain('z.wav');
  expect(await trendOf(second)).toHaveLength(2);
  drop('d.wav', 4);
  await until(() => second.alarm('bearing.inner-race'));
});

test('the run to failure is quiet while healthy, and warns over 40 hours before its end', {
  timeout: 180_000,
}, async (context) => {
  const manifest = needRecording(context, '../bearings/manifest.json');
  const { run } = JSON.parse(readFileSync(manifest, 'utf8'));
  const { folder, config, path } = recorder('2000 rpm', { bearing: bearing({ faultOrders: run[0].orders }) });
  const endMs = Date.now() - 60_000;
  for (const [i, { file, hoursBeforeEnd }] of run.entries()) {
    const [copy, time] = [path(`${100 + i}.wav`), new Date(endMs - 3.6e6 * hoursBeforeEnd)];
    copyFileSync(join(dirname(manifest), file), copy);
    utimesSync(copy, time, time);
  }
  const gateway = await runGateway(config, { folder });
  await until(async () => (await diagnosisOf(gateway)).reason?.includes('hardly moves'), 150_000);
  const { snapshots } = await diagnosisOf(gateway);
  const raised = snapshots.map(({ signs, id }) => [signs.join(), Math.round((endMs - id) / 3.6e6)]).reverse();
  expect(raised[0]).toEqual([expect.stringContaining('outer-race'), 41]);
  expect(raised.join()).not.toMatch(/inner|element|cage/);
});

test.for([
  [{ sensor: 'housng' }, 'housing'],
  [{ faultOrders: undefined }, 'needs either geometry or faultOrders'],
  [{ teeth: 20 }, 'has no such setting'],
  [
    { faultOrders: undefined, geometry: { count: 18, elementDiameter: '8 mm', pitchDiameter: '39 mm' } },
    'count one row only',
  ],
  [{ sensor: undefined, faultOrders: undefined }, 'nothing is diagnosed by it'],
])('a bearing with %j is refused', async ([change, words]) => {
  const { status, stderr } = await shaftwatch([
    'validate',
    writeConfig(recorder('1797 rpm', { bearing: bearing(change) }).config),
  ]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(words)]);
});
