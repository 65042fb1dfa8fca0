import { afterEach, expect, test, vi } from 'vitest';
import { Routine } from '../../src/gateway/routine.js';

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

test.each([100, 250])('with %i ms between timers, a minute has 120 saves and 60 readings', async (apartMs) => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'setImmediate'] });
  const now = vi.spyOn(performance, 'now').mockReturnValue(0);
  const drive = {
    ...Object.fromEntries(['watchSilence', 'judge', 'save', 'takeTelemetry', 'summary'].map((job) => [job, vi.fn()])),
    takeTrace: () => ({ timeMs: [] }),
    needsSaving: true,
  };
  const others = { alarms: { tick() {} }, history: { tick() {} }, readings: { emit() {} } };
  const runners = { store: { writeInBackground: (work) => work() }, faults: { contain: (_, work) => work() } };
  new Routine({ drives: [drive], ...others, ...runners }).start();
  for (let ms = apartMs; ms <= 60_000; ms += apartMs) {
    now.mockReturnValue(ms);
    vi.advanceTimersByTime(ms === apartMs ? 101 : 100);
  }
  expect([drive.save, drive.judge, drive.takeTelemetry].map(({ mock }) => mock.calls.length)).toEqual([120, 60, 60]);
});
