import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import mqtt from 'mqtt';
import { expect, onTestFinished, test } from 'vitest';
import { passes } from '../../analysis/transients/bites.js';
import { runGateway, tcpInstrument } from '../../support/gateway.js';
import { shaftwatch, until } from '../../support/processes.js';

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

test('an overload of one sample, a loud band and an uneven pair show in alarms, waveforms and the view of a year', async () => {
  const instrument = await tcpInstrument({ fields: ['top', 'bottom', 'speed'] });
  const drive = (channel, more) => ({
    torque: { from: `stator.${channel}`, unit: 'Nm' },
    speed: { from: 'stator.speed', unit: 'rpm' },
    parts: { spindle: { model: 'voith R 390.8', angle: '4 deg' } },
    ...more,
  });
  const bands = { joints: { order: 2, limit: '3 kNm' }, mode: { frequency: ['40 Hz', '50 Hz'], limit: '1 kNm' } };
  const gateway = await runGateway({
    sources: { stator: instrument.source },
    drives: { top: drive('top', { vibration: { bands } }), bottom: drive('bottom') },
    loadSharing: { stand: { drives: ['top', 'bottom'], over: '2 s' } },
    history: { waveforms: { before: '1 s', after: '1 s' } },
  });
  const spikes = { 1500: -2_000_000, 2200: 1_500_000 };
  await instrument.send('');
  instrument.stream((n) => `${70_000 + 4000 * Math.sin((2 * Math.PI * 20 * n) / 1000)},${spikes[n] ?? 30_000},600`);

  const { id, ...first } = await until(async () => {
    const oldest = (await gateway.get('/api/drives/bottom/waveforms')).findLast(({ minNm }) => minNm < 0);
    return oldest?.recording === false && oldest;
  });
  expect(first).toMatchObject({ priority: 'critical', minNm: -2_000_000, maxNm: 1_500_000 });
  const csv = await (await fetch(new URL(`/api/drives/bottom/waveforms/${id}/csv`, gateway.url))).text();
  const torques = csv
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => Number(line.split(',')[1]));
  expect(torques.indexOf(-2_000_000)).toBeGreaterThanOrEqual(999);
  expect(torques.indexOf(1_500_000) - torques.indexOf(-2_000_000)).toBe(700);
  expect(torques.length - torques.indexOf(1_500_000)).toBeGreaterThanOrEqual(1000);
  const year = await gateway.get(`/api/drives/bottom/trend?from=${Date.now() - 365 * 86_400_000}&points=50`);
  expect([Math.min(...year.minNm), Math.max(...year.maxNm)]).toEqual([-2_000_000, 1_500_000]);

  expect((await until(() => gateway.alarm('vibration.joints'))).value / 4000).toBeCloseTo(1, 2);
  expect((await until(() => gateway.alarm('load-sharing.stand'))).value).toBeCloseTo(0.7, 1);
  expect(await gateway.alarm('vibration.mode')).toBeUndefined();
});
