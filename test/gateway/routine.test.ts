import { afterEach, expect, test, vi } from 'vitest';
import { Routine } from '../../src/gateway/routine.js';

afterEach(() => {
  // In this order, or the spy on setImmediate would put the fake one back for the worker's next file.
  vi.restoreAllMocks();
  vi.useRealTimers();
});

function startRoutine(driveCount, supervisingMs = 0) {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'setImmediate'] });
  const clock = { ms: 0 };
  vi.spyOn(performance, 'now').mockImplementation(() => clock.ms);
  const drives = Array.from({ length: driveCount }, () => ({
    ...Object.fromEntries(
      ['judge', 'listen', 'save', 'publishTelemetry', 'publishLife', 'publishTrace'].map((job) => [job, vi.fn()]),
    ),
    watchSilence: vi.fn(() => {
      clock.ms += supervisingMs;
    }),
    needsSaving: true,
  }));
  const others = { alarms: { tick() {} }, history: { tick() {} } };
  const [state, writes] = [{ isSlow: false }, []];
  const runners = { store: { commit: (done) => writes.push(done), state }, faults: { contain: (_, work) => work() } };
  new Routine({ drives: { all: () => drives }, readings: { emit() {} }, ...others, ...runners }).start();
  return { clock, drives, state, writes };
}

test.each([100, 250])('with %i ms between timers, a minute has 75 saves and 60 readings', (apartMs) => {
  const { clock, drives } = startRoutine(1);
  for (let ms = apartMs; ms <= 60_000; ms += apartMs) {
    clock.ms = ms;
    vi.advanceTimersByTime(ms === apartMs ? 101 : 100);
  }
  const [{ save, judge, publishTelemetry }] = drives;
  expect([save, judge, publishTelemetry].map(({ mock }) => mock.calls.length)).toEqual([60 / 0.8, 60, 60]);
});

test('no drive goes unsaved for over 0.8 s, or 0.5 s while writes are slow, whenever that changes', () => {
  const { clock, drives, state } = startRoutine(100);
  const savedMs = drives.map(() => 0);
  for (const [i, { save }] of drives.entries()) save.mockImplementation(() => savedMs.fill(clock.ms, i, i + 1));
  vi.advanceTimersByTime(1);
  for (let tick = 1; tick <= 300; tick++) {
    state.isSlow = tick % 23 < 11;
    clock.ms = 100 * tick;
    vi.advanceTimersByTime(100);
    expect(clock.ms - Math.min(...savedMs)).toBeLessThan(state.isSlow && tick > 5 ? 500 : 800);
  }
});

test.each([
  [5, [5, 8, 11]],
  [30, [5, 11]],
])('nine recording drives and two others, at %i ms a write, are saved in parts up to %j', (writeMs, expected) => {
  const { clock, drives, writes } = startRoutine(11);
  for (const drive of drives.slice(2)) drive.isRecording = true;
  vi.advanceTimersByTime(101);
  const saved = [];
  while (writes.length > 0) {
    saved.push(drives.filter(({ save }) => save.mock.calls.length === 1).length);
    clock.ms += writeMs;
    writes.shift()(true);
    vi.advanceTimersByTime(1);
  }
  expect(saved).toEqual(expected);
});

/** Slow drives, with the pieces of work that the routine has put off held back in `waiting`. */
function startSlowRoutine() {
  const { drives } = startRoutine(3, 5);
  const waiting = [];
  vi.spyOn(globalThis, 'setImmediate').mockImplementation((work) => waiting.push(work));
  return { waiting, supervised: () => drives.map(({ watchSilence }) => watchSilence.mock.calls.length) };
}

test('a slow tick lets other work in between its drives', () => {
  const { waiting, supervised } = startSlowRoutine();
  vi.advanceTimersByTime(101);
  waiting.shift()();
  expect(supervised()).toEqual([1, 0, 0]);
  waiting.shift()();
  expect(supervised()).toEqual([1, 1, 0]);
});

test('a tick that other work crowds out is finished before the next begins', () => {
  const { waiting, supervised } = startSlowRoutine();
  vi.advanceTimersByTime(101);
  waiting.shift()();
  vi.advanceTimersByTime(100);
  waiting.pop()();
  expect(supervised()).toEqual([2, 1, 1]);
  waiting.shift()();
  expect(supervised()).toEqual([2, 1, 1]);
});
