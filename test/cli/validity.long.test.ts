import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { pass, sine } from '../analysis/validity/rig.js';
import { runGateway, tcpInstrument } from '../support/gateway.js';
import { subscribe } from '../support/mosquitto.js';
import { scratchFolder, shaftwatch, until } from '../support/processes.js';

const SPINDLE = ['--part', 'voith R 390.8', '--angle', '4'];

function recording(seconds, rateHz, torqueAt, rpm = 60) {
  const file = join(scratchFolder(), 'run.csv');
  const rows = Array.from(
    { length: seconds * rateHz },
    (_, i) => `${i / rateHz},${torqueAt(i / rateHz).toFixed(2)},${rpm}\n`,
  );
  writeFileSync(file, `time [s],torque [Nm],speed [rpm]\n${rows.join('')}`);
  return file;
}

const analysed = async (...args) => JSON.parse((await shaftwatch(['analyze', ...args, '--json'])).stdout);

test('slow samples read "not rated" in the terminal and the report, until the load is stated to be steady', async () => {
  const file = recording(60, 1, (t) => 100e3 + 100 * t);
  const part = ['--part', 'reich TOK 835 F2D', '--temperature', '40'];
  const { stdout } = await shaftwatch(['analyze', file, ...SPINDLE, '--report', `${file}.html`]);
  expect(stdout).toMatch(/Signal +UNFIT.*\n +slow-sampling, at 0.00 s: .*only 1 Hz/);
  expect(stdout).toMatch(/peak-torque .* not rated/);
  expect(readFileSync(`${file}.html`, 'utf8')).toMatch(/To be watched[\s\S]*Signal, slow sampling: /);
  expect((await analysed(file, ...part, '--dynamics', 'steady')).validity).toEqual({ status: 'good', findings: [] });
  const refused = await shaftwatch(['analyze', file, '--dynamics', 'calm']);
  expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining('--dynamics: "calm" is not known')]);
});

test('--despike leaves a spike out and says so, and --no-passes lists no bite', async () => {
  const file = recording(10, 500, (t) => (t === 1 ? 3e6 : pass(t, 50e3)));
  const { torque, samples, warnings, events } = await analysed(file, ...SPINDLE, '--despike', '--no-passes');
  expect([torque.maxNm < 93e3, samples.rejected, events]).toEqual([true, 1, []]);
  expect(warnings).toEqual([expect.stringContaining('left out 1 sample of up to 3000 kN·m')]);
});

test('--orders states the orders that may alias, and refuses what is none', async () => {
  const file = recording(10, 50, (t) => 2000 + 800 * sine(50.1, t), 1002);
  const part = ['--part', 'reich TOK 410 F2.14', '--temperature', '50'];
  const { validity } = await analysed(file, ...part, '--orders', '1.5,3');
  expect(validity.findings).toMatchObject([{ code: 'aliasing', rules: ['vibratory-torque'] }]);
  const refused = await shaftwatch(['analyze', file, ...part, '--orders', 'three']);
  expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining('--orders: ')]);
});

test('a gateway publishes a spike on MQTT, takes one acknowledgement for it, and keeps the finding over a kill', async () => {
  const instrument = await tcpInstrument({ rate: '200 Hz' });
  const drive = {
    torque: { from: 'stator.torque', unit: 'Nm' },
    speed: { from: 'stator.speed', unit: 'rpm' },
    parts: { spindle: { model: 'voith R 390.8', angle: '4 deg' } },
  };
  const config = {
    gateway: 'mill',
    sources: { stator: instrument.source },
    drives: { f1: drive },
    mqtt: { embedded: { port: 0 }, acknowledge: true },
  };
  const folder = scratchFolder();
  const gateway = await runGateway(config, { folder });
  const reader = await subscribe(gateway.mqttUrl);
  let sample = 0;
  instrument.stream(() => `${++sample === 100 ? 3e6 : 100e3 + 500 * sine(7, sample / 200)},60`, 200);
  const names = ['spindle.peak-torque', 'spindle.endurance', 'signal.spike'];
  await until(() => names.every((name) => reader.on(name).length > 0));
  await reader.client.publishAsync('shaftwatch/mill/f1/ack', '{"alarm":"spindle.peak-torque"}', { qos: 1 });
  await until(() => names.every((name) => reader.on(name).some(({ json }) => json.action === 'acknowledged')));
  const { json } = await until(
    () => reader.on('/life').find(({ json }) => json.validity.status === 'doubtful'),
    30_000,
  );
  await gateway.stop('SIGKILL');

  const { validity } = await (await runGateway(config, { folder })).get('/api/drives/f1');
  expect(validity.findings).toMatchObject([{ code: 'spike', time: json.validity.findings[0].time }]);
});
