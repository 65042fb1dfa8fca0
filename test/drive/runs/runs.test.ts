import { cpSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { runSchema } from '../../../src/messages/run.js';
import { driveOnBench } from '../../support/bench-drive.js';
import { scratchFolder } from '../../support/processes.js';
import { configOf, rig } from '../history/rig.js';

const swinging = (levelNm) => (t) => levelNm * (1 + 0.1 * Math.sin(2 * Math.PI * 2 * t));
const start = (plant, name = 'Test', more = {}) => plant.runs.start({ name, ...more }, 'tester');
const stop = async (plant, id) => runSchema.parse(await plant.runs.stop(id, 'tester'));
const rowsOf = async (plant, id) => (await text((await plant.runs.csv(id, 'top')).text)).trimEnd().split('\n');

async function runOf(plant, name, seconds, signal, more) {
  const { id } = await start(plant, name, more);
  plant.run(seconds, signal);
  return stop(plant, id);
}

describe('a run', () => {
  test('has exactly its own samples, and says what they cost', async () => {
    const plant = rig();
    plant.run(1.37, () => 400e3, 0.01);
    const run = await runOf(plant, 'Steady', 4, (t) => 100e3 + (t < 2 ? t : 4 - t));
    plant.run(1, () => -400e3);
    expect(await plant.runs.get(run.id)).toEqual(run);
    expect(run).toMatchObject({
      id: 1,
      name: 'Steady',
      verdict: 'pass',
      results: { top: { reasons: [], csv: 'whole' } },
    });
    expect(run.drives.top).toMatchObject({ samples: { used: 400 }, gapS: 0, torque: { minNm: 100e3, maxNm: 100_002 } });
    // L_h = 1.5e7 / (n · β) · (CR / M)^(10/3), with CR = 67.1 kN·m from the catalogue.
    const lifeH = (1.5e7 / (60 * 4)) * (67_100 / 100_001) ** (10 / 3);
    expect(run.results.top.cost[0].used / (4 / 3600 / lifeH)).toBeCloseTo(1, 6);
    const rows = await rowsOf(plant, run.id);
    expect([rows.length, rows[0], rows[1], rows[2]]).toEqual([
      401,
      'time [s],torque [Nm],speed [rpm]',
      '0,100000,60',
      '0.01,100000.01,60',
    ]);
    expect((await plant.runs.details(run.id, 'top')).loadSpectrum.torqueClasses).toHaveLength(1);
  });

  test("fails on a part's rule or a threshold, with its delay, and is found by that", async () => {
    const thresholds = {
      hot: { figure: 'meanNm', above: '60 kNm', onDelay: '2 s' },
      spike: { figure: 'peakNm', above: '90 kNm' },
    };
    const plant = rig({ drive: { thresholds } });
    const second = (levelNm) => {
      plant.run(1, swinging(levelNm));
      plant.top.publishTelemetry();
    };
    const verdicts = [];
    for (const levels of [[70e3, 70e3, 50e3, 70e3], [70e3, 70e3, 70e3], [50e3, 85e3], [400e3]]) {
      const { id } = await start(plant, `Level ${levels.at(-1)}`, { tags: { serial: `A-${levels.length}` } });
      for (const levelNm of levels) second(levelNm);
      const { verdict, results } = await stop(plant, id);
      verdicts.push([verdict, results.top.reasons[0]?.split(':')[0]]);
    }
    expect(verdicts).toEqual([
      ['pass', undefined],
      ['fail', 'threshold.hot'],
      ['fail', 'threshold.spike'],
      ['fail', 'spindle.peak-torque'],
    ]);
    const found = async (filter) => (await plant.runs.list(filter, 50)).map(({ id }) => id);
    expect(await found({ verdict: 'fail', before: 4 })).toEqual([3, 2]);
    expect(await found({ text: 'level 7' })).toEqual([2, 1]);
    expect(await found({ text: 'a-3', drive: 'top' })).toEqual([2]);
  });

  test('never passes on no sample, a slow signal, or a link that died', async () => {
    const plant = rig();
    const empty = await stop(plant, (await start(plant)).id);
    const { id } = await start(plant);
    plant.run(2, swinging(50e3));
    plant.wait(20);
    const slow = await runOf(rig({ rateHz: 1 }), 'Slow', 5, swinging(50e3));
    const told = [empty, await stop(plant, id), slow].map(
      ({ verdict, results }) => `${verdict}: ${results.top.reasons[0]}`,
    );
    expect(told).toEqual([
      'inconclusive: It had no sample.',
      expect.stringMatching(/^inconclusive: No sample came for 20.* at its end/),
      expect.stringMatching(/^inconclusive: slow-sampling/),
    ]);
  });

  test('has none of the silence before its first sample, and all of one within it', async () => {
    const bench = driveOnBench();
    const load = (i) => [50e3 + 100 * (i % 7), 60];
    bench.run(1, load);
    bench.run(3);
    const { id } = await start(bench);
    bench.run(2, load);
    expect((await bench.runs.get(id)).drives.f1.gapS).toBe(0);
    bench.run(2);
    bench.run(0.2, load);
    const { verdict, drives } = await stop(bench, id);
    expect([verdict, drives.f1.samples.used]).toEqual(['inconclusive', 220]);
    expect(drives.f1.gapS).toBeCloseTo(2, 1);
  });

  test('gives a measured force its own unit, as the signal does', async () => {
    const bearing = { model: 'rolling-bearing', elements: 'ball', radialLoad: { from: 'stator.bottom', unit: 'kN' } };
    const plant = rig({ drive: { parts: { bearing } } });
    const run = await runOf(plant, 'Pressed', 1, () => [100, 12]);
    expect((await rowsOf(plant, run.id)).slice(0, 2)).toEqual([
      'time [s],torque [Nm],speed [rpm],stator.bottom [N]',
      '0,100,60,12000',
    ]);
    expect(plant.top.signal().inputs).toEqual([{ from: 'stator.bottom', value: 12_000, unit: 'N' }]);
  });

  test('outlasts a kill, with the gap shown in its figures and its samples', async () => {
    const plant = rig();
    const { id } = await start(plant);
    plant.run(2, swinging(50e3));
    plant.top.monitor.settle();
    plant.top.save();
    plant.store.commit();
    const folder = scratchFolder();
    cpSync(plant.folder, folder, { recursive: true });
    const next = rig({ folder, wallMs: plant.clock.wallMs() + 30_000 });
    next.run(1, swinging(70e3));
    const run = await stop(next, id);
    expect(run).toMatchObject({ verdict: 'inconclusive', drives: { top: { samples: { used: 300, rejected: 0 } } } });
    expect(run.drives.top.gapS).toBeCloseTo(30, 1);
    const rows = await rowsOf(next, id);
    expect([rows.length, rows[201]]).toEqual([302, '2,,']);
    expect((await start(next)).id).toBe(2);
  });

  test('gives up the samples of the oldest run for want of room, and never its figures', async () => {
    const plant = rig({ rateHz: 1000, history: { runs: { quota: '100 kB' } } });
    for (const seconds of [6, 6]) await runOf(plant, 'Short', seconds, (t) => swinging(50e3)(t * Math.SQRT2));
    const kept = async () =>
      (await plant.runs.list({}, 9)).map(({ results, drives }) => [results.top.csv, drives.top.samples.used]);
    expect(await kept()).toEqual([
      ['whole', 6000],
      ['cut', 6000],
    ]);
    await runOf(plant, 'Long', 12, (t) => swinging(50e3)(t * Math.SQRT2));
    expect(await kept()).toEqual([
      ['cut', 12_000],
      ['none', 6000],
      ['none', 6000],
    ]);
    const times = (await rowsOf(plant, 3)).slice(1).map((row) => Number.parseFloat(row));
    expect(times).toEqual(times.map((_, i) => i / 1000));
    await expect(plant.runs.csv(1, 'top')).rejects.toThrow('history.runs.quota');
  });

  test('is refused beyond the most at once, and stops only once', async () => {
    const plant = rig();
    for (let i = 0; i < 4; i++) await start(plant);
    await expect(start(plant)).rejects.toThrow('top is in 4 runs');
    await expect(start(plant, 'Test', { drives: ['tpo'] })).rejects.toThrow('top');
    await expect(plant.runs.csv(2, 'top')).rejects.toThrow('Stop it first');
    await stop(plant, 2);
    await expect(stop(plant, 2)).rejects.toThrow('Run 2 ended at');
    await expect(stop(plant, 9)).rejects.toThrow('There is no run 9');
  });
});

describe('a channel', () => {
  const samplesOf = async (plant) =>
    (await plant.runs.list({}, 9)).map(({ name, user, drives }) => [
      name,
      user,
      drives.top.samples.used,
      drives.top.torque.minNm,
    ]);

  test('starts and stops a run at the very sample of its bit', async () => {
    const plant = rig({ drive: { runs: { from: 'stator.bottom', name: 'Cycle' } } });
    const isOn = (t) => (t > 0.495 && t < 1.725) || (t > 2.105 && t < 2.305);
    plant.run(3, (t) => [isOn(t) ? 50e3 : 0, Number(isOn(t))]);
    expect(await samplesOf(plant)).toEqual([
      ['Cycle', null, 20, 50e3],
      ['Cycle', null, 123, 50e3],
    ]);
    expect(plant.top.summary().samples.used).toBe(299);
  });

  test('of speed does so either way, and bridges a dip', async () => {
    const plant = rig({ drive: { runs: { speedAbove: '30 rpm' } } });
    plant.run(6, (t) => [50e3, 0, t < 0.995 || t > 3.995 || (t > 1.995 && t < 2.495) ? 10 : -60]);
    expect(await samplesOf(plant)).toEqual([['Test', null, 400, 50e3]]);
  });

  test.each([
    [{ runs: {} }, 'give either from or speedAbove'],
    [{ runs: { from: 'stator.running' } }, 'running'],
    [{ runs: { speedAbove: '30 rpm' }, speed: '60 rpm' }, 'needs a speed that comes from a channel'],
  ])('is refused as %j', (drive, message) => {
    expect(() => configOf({ drive })).toThrow(message);
  });
});
