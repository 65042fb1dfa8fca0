import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readTrend } from '../../../src/store/history/torque-trend.js';
import { HOUR_MS, rig, START_MS } from './rig.js';

const YEAR_MS = 365 * 24 * HOUR_MS;
const known = (column) => column.filter((value) => value !== null);

test('each second has its lowest, mean, highest and RMS torque, and a gap has none', async () => {
  const { run, wait, get } = rig();
  run(2, (t) => 1000 + 100 * Math.sin(2 * Math.PI * 5 * t));
  wait(2);
  run(2, () => [-50, 0, -30]);
  wait(1);
  const near = (...values) => values.map((value) => value && expect.closeTo(value, 0));
  expect(await get('trend', { from: START_MS, to: START_MS + 6000 })).toMatchObject({
    stepS: 1,
    coveredS: near(1, 1, 0, 0, 1, 1),
    minNm: [900, 900, null, null, -50, -50],
    maxNm: [1100, 1100, null, null, -50, -50],
    meanNm: near(1000, 1000, null, null, -50, -50),
    rmsNm: near(1002.5, 1002.5, null, null, 50, 50),
    speedRpm: [60, 60, null, null, 30, 30],
  });
});

test('a slow sample fills every second that it holds for', async () => {
  const { run, get } = rig({ rateHz: 0.2 });
  run(20, (t) => 100 + t, 5);
  expect((await get('trend', { from: START_MS, to: START_MS + 10_000 })).meanNm).toEqual(
    [100, 105].flatMap((nm) => Array(5).fill(nm)),
  );
});

test('a peak of one sample shows in any view that holds it, with no more points than were asked for', async () => {
  const { run, top, history, writer } = rig();
  run(200, (t) => (t === 77.77 ? 123_456.7 : 1000), 10);
  history.flush();
  const length = fc.oneof(...[1e4, 1e7, 10 * YEAR_MS].map((max) => fc.integer({ min: 20, max })));
  await fc.assert(
    fc.asyncProperty(length, length, fc.integer({ min: 2, max: 1500 }), async (before, after, points) => {
      const view = { fromMs: START_MS + 77_770 - before, toMs: START_MS + 77_770 + after, points };
      const trend = readTrend(writer, 'top', view);
      expect(Math.max(...known(trend.maxNm))).toBe(123_456.7);
      expect(trend.timeMs.length).toBeLessThanOrEqual(points);
      expect(trend.timeMs[0]).toBeLessThanOrEqual(view.fromMs);
      expect(trend.timeMs.at(-1) + 1000 * trend.stepS).toBeGreaterThanOrEqual(view.toMs);
      expect((await top.history.read.trend(view)).stepS).toBe(trend.stepS);
    }),
  );
});

test('expired seconds fall back to minutes, also after a restart, and a jump of the wall clock erases nothing', async () => {
  const settings = { rateHz: 1, history: { seconds: '10 min' } };
  const before = rig(settings);
  before.run(1800, (t) => (t === 90 ? 5000 : 1000), 60);
  before.time.offsetMs += 20 * YEAR_MS;
  before.run(60, () => 2000, 60);
  before.history.flush();
  before.store.close();
  const { get, writer } = rig({ ...settings, folder: before.folder });
  expect(writer.prepare('SELECT count(*) AS kept FROM trends WHERE step_s = 1').get().kept).toBe(11);
  expect(await get('trend', { from: START_MS, to: START_MS + 180_000 })).toMatchObject({
    stepS: 60,
    maxNm: [1000, 5000, 1000],
  });
  expect(await get('trend', { from: START_MS + 1_700_000, to: START_MS + 1_702_000 })).toMatchObject({
    stepS: 1,
    maxNm: [1000, 1000],
  });
});

test('what a failed write held is written once by the next', async () => {
  const { run, history, writer, wait, refuse } = rig();
  run(10, () => 1000);
  wait(1);
  const accept = refuse();
  expect(await history.flush()).toBe(false);
  accept();
  history.flush();
  const { coveredS } = readTrend(writer, 'top', { fromMs: START_MS, toMs: START_MS + 120_000, points: 2 });
  expect(coveredS).toEqual([expect.closeTo(10, 4), 0]);
});

test('a span that ends before it begins is refused', async () => {
  await expect(rig().get('trend', { from: 2000, to: 1000 })).rejects.toThrow('from: must be before to');
});
