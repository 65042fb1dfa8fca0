import { expect, test } from 'vitest';
import { runGateway, tcpInstrument } from '../../support/gateway.js';
import { until } from '../../support/processes.js';

/** A sensor with ±1 N·m of noise, which reads whatever the test puts into `shaft`. */
async function bench(torque = {}) {
  const instrument = await tcpInstrument();
  const shaft = { torqueNm: 120, speedRpm: 0 };
  instrument.stream((n) => `${shaft.torqueNm + (n % 2 ? 1 : -1)},${shaft.speedRpm}`);
  const configWith = (keys) => ({
    sources: { stator: instrument.source },
    drives: {
      f1: {
        torque: { from: 'stator.torque', unit: 'Nm', ...keys },
        speed: { from: 'stator.speed', unit: 'rpm' },
        parts: { shaft: { model: 'voith S 180.5', angle: '3 deg' } },
      },
    },
  });
  const gateway = await runGateway(configWith(torque));
  await reads(gateway, 120);
  return { gateway, shaft, configWith };
}

const reads = (gateway, torqueNm) =>
  until(async () => Math.abs(((await gateway.get('/api/drives/f1/signal')).torqueNm ?? Number.NaN) - torqueNm) < 2.5);

test('a zero is refused on a turning or loaded shaft; once taken it is on record, and holds until the calibration changes', async () => {
  const { gateway, shaft, configWith } = await bench();
  const zero = async (torqueNm, speedRpm) => {
    Object.assign(shaft, { torqueNm, speedRpm });
    await reads(gateway, torqueNm);
    return gateway.post('/api/drives/f1/zero', { note: 'cold start' });
  };
  expect(await zero(300, 5)).toMatchObject({
    status: 409,
    json: { error: expect.stringContaining('turns at 5 rpm') },
  });
  expect(await zero(5000, 0)).toMatchObject({
    status: 409,
    json: { error: expect.stringContaining('reads 5000 N·m') },
  });
  const record = {
    kind: 'zero',
    zeroNm: expect.closeTo(120, 1),
    previousZeroNm: 0,
    noiseNm: expect.closeTo(1, 1),
    note: 'cold start',
  };
  expect(await zero(120, 0)).toMatchObject({ status: 200, json: record });
  await reads(gateway, 0);
  await gateway.stop('SIGKILL');

  const again = await runGateway(configWith({}), { folder: gateway.folder });
  await reads(again, 0);
  await again.stop();
  const rescaled = await runGateway(configWith({ scale: 2 }), { folder: gateway.folder });
  await reads(rescaled, 240);
  expect(await rescaled.get('/api/drives/f1/calibrations')).toMatchObject([record]);
  expect((await rescaled.get('/api/journal')).map(({ action }) => action)).toEqual(
    expect.arrayContaining(['zeroed', 'zero-dropped']),
  );
});

test('a shunt check measures the step, judges it, and keeps it out of the load', async () => {
  const { gateway, shaft } = await bench({ shunt: { expected: '25 kNm' } });
  async function check(stepNm) {
    const usedBefore = (await gateway.get('/api/drives/f1')).samples.used;
    const answer = gateway.post('/api/drives/f1/shunt-check');
    await until(async () => (await gateway.get('/api/drives/f1/signal')).awaitsShunt);
    shaft.torqueNm = 120 + stepNm;
    const { json } = await answer;
    const { used } = (await gateway.get('/api/drives/f1')).samples;
    expect(used).toBeGreaterThan(usedBefore);
    shaft.torqueNm = 120;
    await until(async () => (await gateway.get('/api/drives/f1')).samples.used > used);
    return json;
  }
  expect(await check(25_100)).toMatchObject({
    ok: true,
    measuredNm: expect.closeTo(25_100, 1),
    deviation: expect.closeTo(0.004, 5),
  });
  expect(await check(24_000)).toMatchObject({ ok: false, deviation: expect.closeTo(-0.04, 5) });
  expect((await gateway.get('/api/drives/f1')).torque.maxNm).toBe(121);
  expect(await gateway.alarm('shaft.peak-torque')).toBeUndefined();
  expect(await gateway.alarm('signal.shunt')).toBeDefined();
  expect(await gateway.post('/api/drives/f1/shunt-check', { waitS: 1 })).toMatchObject({ status: 409 });
  expect(await gateway.get('/api/drives/f1/calibrations')).toHaveLength(2);
});
