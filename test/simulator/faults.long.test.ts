import { describe, expect, test } from 'vitest';
import { until } from '../support/processes.js';
import { summaryOnce, throughCable, throughTcp, writeRecording } from './rig.js';

describe('the gateway sees', () => {
  const sixSeconds = (...flags) => ['--format', 'stator', '--duration', '6s', '--pace', '10', ...flags];
  const accounted = ({ coveredS, gapS }) => coveredS + gapS > 5.999;
  const sourceOf = async (gateway) => (await gateway.get('/api/sources'))[0];
  const journalled = (gateway, name) =>
    until(async () => JSON.stringify(await gateway.get('/api/journal')).includes(`"${name}"`));

  test.for([
    ['mill', 'top', 'spindle.peak-torque', 325_000],
    ['bench', 'bench', 'coupling.peak-torque', 4000],
  ])('an overload of the %s as a latched alarm', async ([model, drive, alarm, aboveNm]) => {
    const { gateway } = await throughTcp('tcp', sixSeconds('--model', model, '--overload', '3s'));
    expect((await summaryOnce(gateway, drive, accounted)).torque.maxNm).toBeGreaterThan(aboveNm);
    const raised = (await gateway.get('/api/alarms')).filter((each) => each.alarm === alarm);
    expect(raised).toMatchObject([{ drive, latched: true }]);
  });

  test('a dropout as lost samples and a gap', async (context) => {
    const { gateway } = await throughCable(context, sixSeconds('--dropout', '2s for 1s'));
    const summary = await summaryOnce(gateway, 'top', ({ samples }) => samples.used === 5000);
    expect(summary.gapS).toBeGreaterThan(0.999);
    expect((await sourceOf(gateway)).samples).toEqual({ good: 5000, rejected: 0, lost: 1000 });
  });

  test('corrupt bytes as frames that add no load', async (context) => {
    const flags = sixSeconds(writeRecording(Array(600).fill([100, 60])), '--corrupt', '2s for 2s');
    const { gateway } = await throughCable(context, flags);
    const { samples, bytes } = await until(async () => {
      const source = await sourceOf(gateway);
      return source.samples.good + source.samples.lost === 600 && source;
    });
    // Each of 100 frames has 72 bytes, so 1 − 0.99^72 = 52 % of them are hit.
    expect(samples.lost / 2).toBeGreaterThan(35);
    expect(samples.lost / 2).toBeLessThan(69);
    expect(bytes.skipped).toBe((72 * samples.lost) / 2);
    expect((await gateway.get('/api/drives/recorded')).torque).toMatchObject({ minNm: 100, maxNm: 100 });
  });

  test('a stall as a lost signal, and then every sample after all', async (context) => {
    const flags = ['--format', 'lines', '--duration', '4s', '--stall', '0.5s for 3s'];
    const { gateway } = await throughCable(context, flags);
    await journalled(gateway, 'signal.lost');
    const summary = await summaryOnce(gateway, 'top', ({ samples }) => samples.used === 4000);
    expect(summary.coveredS).toBeCloseTo(4, 6);
  });

  test('a restart as a new connection, and no run of lost samples', async () => {
    const { gateway } = await throughTcp('tcp', ['--format', 'stator', '--restart', '0.5s for 0.5s']);
    const summary = await summaryOnce(gateway, 'top', ({ samples, gapS }) => samples.used > 1000 && gapS > 0);
    expect(summary.samples.rejected).toBe(0);
    expect(await sourceOf(gateway)).toMatchObject({ reconnects: 1, samples: { lost: 0 } });
  });

  test('drift as a zero that moves', async () => {
    const flags = sixSeconds(writeRecording(Array(600).fill([100, 60])), '--drift', '-0.6kNm');
    const { gateway } = await throughTcp('tcp', flags);
    const { torque } = await summaryOnce(gateway, 'recorded', accounted);
    expect([torque.maxNm, torque.minNm]).toEqual([100, expect.closeTo(100 - 10 * 5.99, 3)]);
  });

  test('a frozen value as a warning, while it still counts', async () => {
    const { gateway } = await throughTcp('tcp', ['--pace', '30', '--freeze', '4s for 1h']);
    expect(await until(() => gateway.alarm('signal.frozen'))).toMatchObject({ drive: 'top', active: true });
    expect((await gateway.get('/api/drives/top')).samples.rejected).toBe(0);
  });

  test.for([
    ['stator', 'shunt', 'signal.shunt', 1000],
    ['stator', 'broken-gauge', 'signal.error-code', 1000],
    ['torquetrak-20k', 'shunt', 'signal.shunt', 500],
    ['torquetrak-20k', 'broken-gauge', 'signal.error-code', 500],
  ])('--format %s --%s as %s, with no load', async ([format, fault, alarm, rateHz]) => {
    const { gateway } = await throughTcp('tcp', sixSeconds('--format', format, `--${fault}`, '1s for 1s'));
    const { samples } = await summaryOnce(gateway, 'top', ({ samples }) => samples.used === 5 * rateHz);
    expect(samples.rejected).toBe(rateHz);
    await journalled(gateway, alarm);
  });
});
