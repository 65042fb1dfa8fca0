import { expect, test } from 'vitest';
import { readPeriod } from '../../../src/store/history/period-figures.js';
import { HOUR_MS, rig, START_MS } from './rig.js';

const hours = (from, to) => ({ fromMs: START_MS + from * HOUR_MS, toMs: START_MS + to * HOUR_MS });
const swing =
  (meanNm, amplitudeNm, hz = 5) =>
  (t) =>
    meanNm + amplitudeNm * Math.sin(2 * Math.PI * hz * t);
const sum = (values) => values.flat().reduce((total, value) => total + value, 0);
const relative = (value) => expect.closeTo(value, Math.floor(5 - Math.log10(value)));

/** A minute of each load, each in an hour of its own. */
function threeHours() {
  const plant = rig();
  for (const load of [swing(10_000, 4000), (t) => (t === 30 ? 400_000 : 50_000), () => [20_000, 0, 120]]) {
    plant.run(60, load, 5);
    plant.wait(1);
    plant.wait(3539);
  }
  return plant;
}

test('a period has its own figures, spectra and checks, and not those of the lifetime', () => {
  const { writer } = threeHours();
  const [first, second, third] = [0, 1, 2].map((hour) => readPeriod(writer, 'top', hours(hour, hour + 1)));
  expect(first.torque).toMatchObject({ minNm: 6000, maxNm: 14_000 });
  expect(first.rainflow).toMatchObject({
    cycles: expect.closeTo(300, -0.5),
    equivalentRangeNm: expect.closeTo(8000, -2),
  });
  expect(third).toMatchObject({
    samples: { used: 6000 },
    coveredS: relative(60),
    torque: { maxNm: 20_000, meanNm: relative(20_000) },
    load: { equivalentTorqueNm: relative(20_000), equivalentSpeedRpm: relative(120), revolutions: relative(120) },
  });
  const [{ fromNm, toNm, timeS }, ...others] = third.loadSpectrum.torqueClasses;
  expect([fromNm <= 20_000 && toNm > 20_000, timeS, others]).toEqual([true, relative(60), []]);
  const peakOk = ({ parts }) => parts[0].checks.find(({ rule }) => rule === 'peak-torque').ok;
  expect([first, second, third, readPeriod(writer, 'top', hours(0, 24))].map(peakOk)).toEqual([
    true,
    false,
    true,
    false,
  ]);
  expect(readPeriod(writer, 'top', hours(3, 9))).toBeNull();
});

test.each([hours(0, 3), hours(-30, 30), hours(-9000, 9000)])('all periods add up to the lifetime', (span) => {
  const { writer, top } = threeHours();
  const [period, lifetime] = [readPeriod(writer, 'top', span), top.summary()];
  expect(period.samples).toEqual(lifetime.samples);
  expect(period.load.equivalentTorqueNm).toEqual(relative(lifetime.load.equivalentTorqueNm));
  expect(period.parts[0].bearingLifeUsed).toEqual(relative(lifetime.parts[0].bearingLife.consumed));
  expect(period.rainflowMatrix).toEqual(top.monitor.rainflowMatrix({ closedOnly: true }));
  expect(sum(period.loadSpectrum.timeS)).toEqual(relative(lifetime.coveredS));
  expect(period.loadSpectrum.torqueClasses.length).toBe(period.loadSpectrum.timeS.length);
});

test('load that a crash left unbooked goes to its own hour', () => {
  const before = rig();
  before.run(100, swing(10_000, 4000), 5);
  const { used } = before.top.summary().samples;
  expect(readPeriod(before.writer, 'top', hours(0, 1)).samples.used).toBeLessThan(used);
  before.store.close();
  const { writer } = rig({ folder: before.folder, wallMs: START_MS + 5 * HOUR_MS });
  expect(readPeriod(writer, 'top', hours(0, 1)).samples.used).toBe(used);
});

test('spectra are kept for each period, and the Campbell map over a restart', async () => {
  const before = rig();
  before.run(30, swing(10_000, 4000, 5), 5);
  before.wait(2 * 3600);
  before.run(30, (t) => [swing(10_000, 300, 20)(t), 0, 200], 5);
  before.history.flush();
  before.store.close();
  const { get } = rig({ folder: before.folder, wallMs: START_MS + 3 * HOUR_MS });
  const highest = async ({ fromMs, toMs }) =>
    Math.max(...(await get('vibration', { from: fromMs, to: toMs })).spectrum.amplitudeNm);
  expect([await highest(hours(0, 1)), await highest(hours(2, 3))]).toEqual([
    expect.closeTo(4000, -1),
    expect.closeTo(300, 0),
  ]);
  expect((await get('vibration')).campbell.rows.map(({ speedRpm }) => Math.floor(speedRpm))).toEqual([60, 200]);
});
