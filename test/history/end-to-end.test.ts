import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import mqtt from 'mqtt';
import { expect, onTestFinished, test } from 'vitest';
import { passes } from '../analysis/transients/bites.js';
import { runGateway, tcpInstrument } from '../support/gateway.js';
import { shaftwatch, until } from '../support/processes.js';

test('a hard bite goes out over MQTT, and `analyze` finds the same in the CSV of its waveform', async () => {
  const instrument = await tcpInstrument();
  const gateway = await runGateway({
    sources: { stator: instrument.source },
    drives: {
      f1: {
        torque: { from: 'stator.torque', unit: 'Nm' },
        speed: { from: 'stator.speed', unit: 'rpm' },
        parts: { spindle: { model: 'voith R 390.8', angle: '4 deg' } },
      },
    },
  });
  const client = await mqtt.connectAsync(gateway.mqttUrl);
  onTestFinished(() => client.end(true));
  const events = [];
  client.on('message', (_, payload) => events.push(JSON.parse(payload)));
  await client.subscribeAsync('shaftwatch/plant/f1/events', { qos: 1 });
  const torque = passes([[6, 9, 200_000]], { seconds: 14, noise: 300 });
  await instrument.send(Array.from(torque, (torqueNm) => `${torqueNm.toFixed(1)},60\n`).join(''));

  const bite = await until(() => events.find(({ kind }) => kind === 'bite'));
  expect(bite.taf).toBeCloseTo(1.854, 1);
  const [{ id, maxNm }] = await until(async () => {
    const waveforms = await gateway.get('/api/drives/f1/waveforms');
    return waveforms[0]?.durationS > 9.9 && waveforms;
  });
  const file = join(gateway.folder, 'waveform.csv');
  writeFileSync(file, await (await fetch(new URL(`/api/drives/f1/waveforms/${id}/csv`, gateway.url))).text());
  const analysis = JSON.parse((await shaftwatch(['analyze', file, '--json'])).stdout);
  expect(analysis).toMatchObject({ gapS: 0, torque: { maxNm }, events: [{ taf: expect.closeTo(bite.taf, 3) }] });
  expect(maxNm).toBe(Number(Math.max(...torque).toFixed(1)));
  expect((await gateway.get('/api/drives/f1/trend')).maxNm).toContain(maxNm);
  expect((await gateway.request('/api/drives/f1/trend?points=1')).status).toBe(400);
  expect((await gateway.post('/api/drives/f1/passes/baseline')).json).toEqual({ taf: null, ringingHz: null });
});
