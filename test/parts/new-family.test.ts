import { afterAll, expect, test, vi } from 'vitest';
import { readPart } from '../../src/config/duty.js';
import { DriveMonitor } from '../../src/drive/analysis/drive-monitor.js';
import { lifetimeSums } from '../../src/drive/history/lifetime-sums.js';
import { driveMetrics } from '../../src/drive/live/drive-metrics.js';
import { checkPart, listModels } from '../../src/index.js';
import { monitorStateSchema } from '../../src/messages/saved-state.js';
import { driveSummarySchema } from '../../src/messages/summary.js';
import { Points } from '../../src/outputs/influx/points.js';
import { livesOf } from '../../src/report/report.js';
import { growthOf, LOAD } from '../../src/store/history/load-sums.js';
import { driveSamples, sampled } from '../support/signals.js';

// A worker keeps its modules from file to file, and these must be loaded with the longer list.
vi.hoisted(() => vi.resetModules());
afterAll(() => {
  vi.doUnmock('../../src/parts/families/families.js');
  vi.resetModules();
});

// The one line in the list.
vi.mock('../../src/parts/families/families.js', async (original) => ({
  FAMILIES: [...(await original()).FAMILIES, (await import('./ball-screw.js')).ballScrews],
}));

const SCREW = { model: 'acme BS 40' };
const monitorOf = (part) => new DriveMonitor({ parts: { screw: readPart(part) }, signal: { dynamics: 'steady' } });
const part = (monitor, nowMs?) => monitor.summary(nowMs).parts[0];
const consumed = (monitor) => part(monitor).otherLives.map((life) => life.consumed);
const near = (...values) => values.map((value) => expect.closeTo(value, 10));
const active = (conditions) =>
  Object.fromEntries(conditions.filter((c) => c.active).map((c) => [c.alarm, c.message()]));

/** At 200 N·m the nut lasts 1e6 / 2³ turns, and at 100 rpm each hour uses 6000 of them: 4.8 %. */
function run(monitor, hours, torqueNm = 200) {
  monitor.add(driveSamples({ torque: sampled(3600 * hours, 1 / 60, () => torqueNm), speed: 100, rateHz: 1 / 60 }));
  return monitor;
}

function restarted(monitor, written) {
  const next = monitorOf(written);
  next.restore(monitorStateSchema.parse(JSON.parse(JSON.stringify(monitor.save()))));
  return next;
}

test('its own ratings are listed, read with their units, and refused on other parts', () => {
  expect(listModels('acme')[0].ratings[0]).toEqual({ name: 'dynamicTorque', symbol: 'M_a', value: 100, unit: 'Nm' });
  expect(consumed(run(monitorOf({ ...SCREW, ratings: { dynamicTorque: '0.2 kNm' } }), 1))).toEqual(near(0.006, 0.001));
  expect(() => readPart({ model: 'custom', ratings: { dynamicTorque: '1 Nm' } })).toThrow('has no such rating');
});

test('it gets its checks, lives and dates, while M_E keeps the exponent 10/3', () => {
  const summary = run(run(monitorOf(SCREW), 12), 12, 100).summary(Date.UTC(2030, 0, 1));
  expect(driveSummarySchema.parse(summary)).toEqual(summary);
  const [{ checks, otherLives, bearingLife }] = summary.parts;
  expect(checks.map(({ rule }) => rule)).toEqual(['buckling', 'nut-wear', 'grease']);
  expect(checks.map(({ utilisation }) => utilisation)).toEqual(near(0.4, 0.576 + 0.072, 0.024));
  expect(otherLives).toMatchObject([
    { rule: 'nut-wear', lifeH: expect.closeTo(24 / 0.648, 8), dueDate: '2030-01-01' },
    { rule: 'grease', remainingH: expect.closeTo(976, 8), dueDate: '2030-02-10' },
  ]);
  expect(bearingLife).toBeNull();
  expect(summary.load.equivalentTorqueNm).toBeCloseTo(((200 ** (10 / 3) + 100 ** (10 / 3)) / 2) ** 0.3, 9);
});

test('a gear ratio counts by its exponent: twice the torque at half the speed wears four times as fast', () => {
  expect(consumed(run(monitorOf({ ...SCREW, ratio: 2 }), 1))[0]).toBeCloseTo(4 * 0.048, 10);
});

test('its rules raise alarms under their own names', () => {
  const monitor = run(monitorOf({ ...SCREW, leadTime: '10 d' }), 24, 100);
  expect(active(monitor.conditions())).toEqual({
    'screw.nut-wear-due': expect.stringMatching(/14.4 % of the nut life is consumed, and it ends in 5.94 days/),
  });
  expect(active(run(monitor, 18).conditions())['screw.nut-wear']).toMatch(/100.8 % .* Replace the nut/);
  monitor.add(driveSamples({ torque: [-501], speed: 100 }));
  expect(Object.keys(active(monitor.parts.urgentConditions()))).toEqual(['screw.buckling']);
  expect(monitor.openOverload().peakNm).toBe(-501);
});

test('its lives outlast a restart in the middle of a frame, and a spell under another model', () => {
  const monitor = run(monitorOf(SCREW), 1);
  monitor.add(driveSamples({ torque: [200], speed: 100, rateHz: 2 }));
  expect(restarted(monitor, SCREW).summary()).toEqual(monitor.summary());
  const back = restarted(restarted(monitor, { model: 'voith S 180.5' }), SCREW);
  expect(consumed(run(back, 1))).toEqual(near(0.048 * (2 + 0.5 / 3600), 0.001 * (2 + 0.5 / 3600)));
});

const fitting = { date: '2030-01-01T00:00:00Z', serial: null, note: null };

test('a replacement starts its lives again', () => {
  const monitor = run(monitorOf(SCREW), 3);
  monitor.parts.replace('screw', { what: 'part', fitting, fatigueConsumed: 0.5 });
  expect(consumed(run(monitor, 1))).toEqual(near(0.048, 0.001));
});

test("a life named bearing-life is the part's bearing life, in events too, and is replaced on its own", () => {
  const monitor = run(monitorOf({ ...SCREW, nutRule: 'bearing-life' }), 1);
  expect(part(monitor).bearingLife.consumed).toBeCloseTo(0.048, 10);
  monitor.parts.replace('screw', { what: 'bearings', fitting, bearingLifeConsumed: 0.25 });
  monitor.add(driveSamples({ torque: [1000], speed: 60, rateHz: 1 }));
  // One turn at ten times the rating is worth 1000 of the million.
  monitor.finish();
  expect(monitor.transients.events().at(-1).wear[0].bearingLife).toBeCloseTo(0.001, 10);
  expect([part(monitor).bearingLife.consumed, ...consumed(monitor)]).toEqual(near(0.251, 0.001 + 1 / 3.6e6));
});

test('it is sized from data-sheet figures, without the life that only a signal can rate', () => {
  const { checks, assumptions } = checkPart(SCREW, {
    torque: '200 Nm',
    peak: '250 Nm',
    speed: '100 rpm',
    life: '10 h',
  });
  expect(checks.map(({ utilisation }) => utilisation)).toEqual(near(0.5, 0.48));
  expect(assumptions).toEqual(['The nut wears by the cube law.']);
});

test('its lives reach period reports, InfluxDB and the metrics', () => {
  const monitor = monitorOf(SCREW);
  const [first, second, third] = [1, 2, 3].map((hours) => lifetimeSums(run(monitor, hours), 0));
  const period = LOAD.sum([growthOf(first, second), growthOf(second, third)].map(LOAD.encode).map(LOAD.decode));
  expect(livesOf(period.parts[0]).map(({ used }) => used)).toEqual(near(5 * 0.048, 0.005));

  const points = new Points('plant').summary(0, 'lift', monitor.summary());
  expect(points.filter(({ measurement }) => measurement === 'life')).toMatchObject([
    { tags: { wear: 'nut-wear' }, fields: { provisional: true, lifeLowH: expect.closeTo(1 / 0.048 / 1.02 ** 3, 3) } },
    { tags: { wear: 'grease' }, fields: { consumed: expect.closeTo(0.006, 10) } },
  ]);
  const metrics = driveMetrics('lift', monitor.summary(), {}).filter(({ name }) => name === 'part_life_consumed_ratio');
  expect(metrics.map(({ labels, value }) => [labels.rule, value])).toEqual([
    ['nut-wear', ...near(6 * 0.048)],
    ['grease', ...near(0.006)],
  ]);
});
