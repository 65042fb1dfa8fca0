/** Reports of a live drive on a clock that the test turns. */

import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { periodAround } from '../../src/report/calendar.js';
import { reportOfPeriod } from '../../src/report/of-period.js';
import { renderReport } from '../../src/report/page/page.js';
import { ReportSchedule } from '../../src/report/schedule.js';
import { reportJobs } from '../../src/report/thread.js';
import { driveVerdict } from '../../src/report/verdict.js';
import { silentLog } from '../../src/runtime/log.js';
import { driveOnBench } from '../support/bench-drive.js';
import { driveSamples } from '../support/signals.js';

const HOUR_MS = 3600_000;
const DAY_MS = 24 * HOUR_MS;
const MONDAY = Date.UTC(2026, 2, 2);
const day = (n) => ({ fromMs: MONDAY + n * DAY_MS, toMs: MONDAY + (n + 1) * DAY_MS });
/** On an R 390.8 at 60 rpm and 4°. */
const wear = (seconds, torqueNm) => ((seconds / 3600) * 60 * 4 * (torqueNm / 67_100) ** (10 / 3)) / 1.5e7;

beforeEach(() => vi.stubEnv('TZ', 'UTC'));
afterEach(() => vi.unstubAllEnvs());

function bench(drive = {}, options = {}) {
  const rig = driveOnBench(drive, { wallMs: MONDAY + 8 * HOUR_MS, ...options });
  const report = async (request) => {
    rig.history.flush();
    const config = { gateway: 'bench', drives: { f1: rig.live.config } };
    return reportOfPeriod(rig.writer, config, request, rig.time.wallMs);
  };
  /** The gateway stops, and starts again so many days later. */
  const restart = (days) => {
    rig.history.flush();
    rig.store.close();
    return bench(drive, { folder: rig.folder, wallMs: rig.time.wallMs + days * DAY_MS });
  };
  return { ...rig, report, restart };
}

const driveOf = async (rig, request = {}) => (await rig.report(request)).drives[0];
const textsOf = (drive) => driveVerdict(drive).findings.map(({ text }) => text);

describe('the figures are those of the period', () => {
  function twoDays() {
    const monday = bench();
    monday.run(20, (i) => [i === 1000 ? 400_000 : 0, 0]);
    monday.run(30, () => [80_000, 60]);
    const tuesday = monday.restart(1);
    tuesday.run(60, () => [40_000, 60]);
    return tuesday;
  }

  test('for load and life used', async () => {
    const rig = twoDays();
    for (const [n, seconds, torqueNm] of [
      [0, 30, 80_000],
      [1, 60, 40_000],
    ]) {
      const { figures } = await driveOf(rig, day(n));
      expect(figures.load.equivalentTorqueNm).toBeCloseTo(torqueNm, 3);
      expect(figures.parts[0].bearingLifeUsed / wear(seconds, torqueNm)).toBeCloseTo(1, 6);
    }
  });

  test("for the verdict: Monday's overload is not Tuesday's, but its unacknowledged alarm is", async () => {
    const rig = twoDays();
    const [monday, tuesday] = [await driveOf(rig, day(0)), await driveOf(rig, day(1))];
    expect(textsOf(monday)).toContain('spindle fails on peak torque: peak 400 kN·m, above M_Z 325 kN·m.');
    expect(monday.events[0]).toMatchObject({ kind: 'overload', peakNm: 400_000 });
    expect(Math.max(...monday.waveform.trace.maxNm)).toBe(400_000);
    expect(monday.journal.alarms[0]).toMatchObject({ alarm: 'spindle.peak-torque', raised: 1 });

    expect(tuesday.figures.parts[0].checks[0]).toMatchObject({ rule: 'peak-torque', demand: 40_000, ok: true });
    expect(tuesday.counts.overload).toBe(0);
    expect(textsOf(tuesday).join()).toContain('spindle peak torque (from before)');
  });
});

describe('the verdict', () => {
  const spindle = { model: 'voith R 390.8', angle: '4 deg', ratings: { maxSpeed: '400 rpm' } };
  const sinceStart = { fromMs: MONDAY + 8 * HOUR_MS };

  test.each([
    ['ok', spindle, 40_000, undefined],
    ['watch', spindle, 270_000, 'near its limit on peak torque', 0],
    ['watch', { ...spindle, bearingLifeConsumed: '99.9 %' }, 40_000, 'near its limit on bearing life'],
    ['not-rated', { model: 'voith R 390.8' }, 40_000, 'spindle is not rated for bearing life, angle, speed.'],
  ])('is %s', async (level, part, torqueNm, words, rpm = 60) => {
    const rig = bench({ parts: { spindle: part } });
    rig.run(70, (i) => [torqueNm + (i % 2), rpm]);
    const verdict = driveVerdict(await driveOf(rig, sinceStart));
    expect([verdict.level, verdict.findings[0]?.text]).toEqual([level, words && expect.stringContaining(words)]);
  });

  test('asks for the spare after a day of running, by the date and the duty of the summary', async () => {
    const rig = bench({ parts: { spindle: { ...spindle, bearingLifeConsumed: '99.9 %' } } });
    rig.live.monitor.add(driveSamples({ torque: Array(24).fill(40_000), speed: 60, rateHz: 1 / 3600 }));
    rig.run(5, (i) => [40_000 + (i % 2), 60]);
    const report = await rig.report(sinceStart);
    // 0.1 % of 350,554 h, less a day, are 13.6 days.
    expect(rig.live.summary().parts[0].bearingLife.due).toMatchObject({ date: '2026-03-15', duty: 'lifetime' });
    expect(driveVerdict(report.drives[0]).findings[0]).toEqual({
      level: 'act',
      text: 'spindle: order the spare. Its rated bearing life ends in 13.6 days, on 2026-03-15, at the lifetime duty.',
    });
    expect([...renderReport(report)].join('')).toContain('2026-03-15 (lifetime duty)');
  });

  test('asks for no speed where it was measured', async () => {
    const rig = bench({ parts: { coupling: { model: 'reich TOK 410 F2.14', temperature: '70 °C' } } });
    rig.run(12, () => [1000, 1500]);
    const { checks } = (await driveOf(rig, sinceStart)).figures.parts[0];
    expect(checks.find(({ rule }) => rule === 'misalignment').missing).toBe('axialOffset and radialOffset and angle');
  });

  test('never passes over time that was not measured', async () => {
    const rig = bench({ parts: { spindle } });
    rig.run(30, (i) => [40_000 + (i % 2), 60]);
    rig.run(30);
    expect(textsOf(await driveOf(rig, sinceStart))).toContainEqual(
      expect.stringContaining('Measured for 50 % of the time'),
    );
    expect(driveVerdict(await driveOf(rig, day(-1))).level).toBe('no-data');
  });
});

test.each([
  [day(1), 'begins in the future'],
  [{ fromMs: MONDAY, toMs: MONDAY }, 'must end after its start'],
  [{ fromMs: 1772409600 }, 'the earliest year is 2000'],
  [{ drive: 'f2' }, 'there is no drive "f2"'],
])('%o is refused', async (request, message) => {
  await expect(bench().report(request)).rejects.toThrow(message);
});

test('no odd signal puts NaN or undefined on the page', async () => {
  for (const row of [() => [0, 0], () => [-5, Number.NaN], (i) => [i === 7 ? 9e8 : 1e-9 * i, 1]]) {
    const rig = bench();
    rig.run(12, row);
    expect([...renderReport(await rig.report({}))].join('')).not.toMatch(/NaN|undefined|Infinity|null|\bfalse/);
  }
});

test('a day on which the clocks change has 23 hours, and a week begins on Monday', () => {
  vi.stubEnv('TZ', 'Europe/Berlin');
  const [sunday, toMs] = ['2026-03-29T12:00Z', '2026-03-29T22:00Z'].map(Date.parse);
  expect(periodAround(sunday, 'day')).toEqual({ fromMs: toMs - 23 * HOUR_MS, toMs });
  expect(periodAround(sunday, 'week')).toEqual({ fromMs: Date.parse('2026-03-22T23:00Z'), toMs });
});

describe('a schedule', () => {
  function scheduled(rig, config) {
    const clock = { wallMs: () => rig.time.wallMs };
    const subject = { gateway: 'bench', drives: { f1: rig.live.config }, dataDir: rig.folder };
    const reporter = {
      file: async (period, folder, keep) => reportJobs.file(subject, period, clock.wallMs(), folder, keep),
    };
    const uses = { dataDir: rig.folder, store: rig.store, clock, log: silentLog, reporter };
    const schedule = new ReportSchedule({ keep: 100, ...config }, uses);
    const folder = join(rig.folder, 'reports');
    const after = async (days) => {
      rig.time.wallMs += days * DAY_MS;
      await schedule.look();
      return existsSync(folder) ? readdirSync(folder).sort() : [];
    };
    return { schedule, folder, after };
  }

  test('writes each day when it has ended, and deletes only its own oldest', async () => {
    const { folder, after } = scheduled(bench(), { every: 'day', keep: 2 });
    expect(await after(0)).toEqual([]);
    expect(await after(0.5)).toEqual([]);
    expect(await after(0.5)).toEqual(['bench-2026-03-02.html']);
    writeFileSync(join(folder, 'bench-2-2020-01-01.html'), 'of another gateway');
    await after(1);
    expect(await after(1)).toEqual(['bench-2-2020-01-01.html', 'bench-2026-03-03.html', 'bench-2026-03-04.html']);
  });

  test("a start with the clock at its firmware's date does not cost the report of the day before", async () => {
    const rig = bench();
    await scheduled(rig, { every: 'day' }).after(0);
    const { after } = scheduled(rig.restart(-800), { every: 'day' });
    await after(0);
    expect(await after(801)).toContain('bench-2026-03-02.html');
  });

  test('a report that is still being written at the next look is ill health until it is done', async () => {
    const { schedule, after } = scheduled(bench(), { every: 'day' });
    await after(0);
    const looks = [after(1), after(0)];
    expect(schedule.health()).toEqual({ ok: false, detail: expect.stringContaining('still being written') });
    await Promise.all(looks);
    expect(schedule.health().ok).toBe(true);
  });

  test('makes up for the week in which the gateway was stopped, and for no empty one', async () => {
    const rig = bench();
    await scheduled(rig, { every: 'week' }).after(0);
    rig.run(5, () => [12_340, 60]);
    const { folder, after } = scheduled(rig.restart(30), { every: 'week' });
    await after(0);
    expect(await after(0)).toEqual(['bench-2026-03-02-to-2026-03-08.html']);
    expect(readFileSync(join(folder, 'bench-2026-03-02-to-2026-03-08.html'), 'utf8')).toContain('12.34 kN·m');
  });

  test('goes on after a clock in 1970, or years ahead, and what that clock dated does not push out a true report', async () => {
    const rig = bench();
    const { schedule, after } = scheduled(rig, { every: 'day', keep: 1 });
    rig.save('reports/open', 5000);
    const days = rig.time.wallMs / DAY_MS;
    await after(-days);
    expect(schedule.health()).toEqual({ ok: false, detail: "the computer's clock says 1970-01-01; set it" });
    await after(days);
    expect([await after(1), schedule.health().ok]).toEqual([['bench-2026-03-02.html'], true]);
    for (const step of [3652, 1, -3653]) await after(step);
    expect(await after(1)).toEqual(['bench-2026-03-03.html']);
  });

  test('that cannot write is unhealthy, and tries again', async () => {
    const { schedule, folder, after } = scheduled(bench(), { every: 'day' });
    const obstacle = join(folder, 'bench-2026-03-02.html');
    await after(0);
    mkdirSync(obstacle, { recursive: true });
    await after(1);
    expect(schedule.health()).toEqual({ ok: false, detail: expect.stringContaining('cannot be written') });
    rmSync(obstacle, { recursive: true });
    expect(await after(0)).toEqual(['bench-2026-03-02.html']);
    expect(schedule.health().ok).toBe(true);
  });
});
