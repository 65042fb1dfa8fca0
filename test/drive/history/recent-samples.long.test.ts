import { expect, test } from 'vitest';
import { rig, START_MS } from './rig.js';

const ripple = (t) => 1000 + Math.round(100 * Math.sin(7 * t));
const at = (seconds) => START_MS + 1000 * seconds;
const keptS = ({ kept }) => (kept.toMs - kept.fromMs) / 1000;

test('with no trigger, the last five minutes keep every sample, and a view of any size keeps the peak', async () => {
  const { run, get } = rig();
  const torqueAt = (t) => (t === 123.45 ? -9000.5 : ripple(t));
  run(330, torqueAt, 2);
  expect(await get('waveforms')).toEqual([]);
  for (const points of [2, 77, 5000]) {
    const { trace } = await get('samples', { points });
    expect([trace.timeMs.length <= points, Math.min(...trace.minNm)]).toEqual([true, -9000.5]);
  }
  const close = await get('samples', { from: at(123.44), to: at(123.47) });
  expect(keptS(close)).toBeGreaterThanOrEqual(300);
  expect(keptS(close)).toBeLessThan(303);
  const times = [123.44, 123.45, 123.46];
  expect(close.trace).toMatchObject({ timeMs: times.map(at), minNm: times.map(torqueAt), maxNm: times.map(torqueAt) });
  expect(await get('samples/csv', { from: at(123.44), to: at(123.47) })).toBe(
    `time [s],torque [Nm],speed [rpm]\n0,${ripple(123.44)},60\n0.01,-9000.5,60\n0.02,${ripple(123.46)},60\n`,
  );
  expect((await get('samples', { from: at(1), to: at(2) })).trace.timeMs).toEqual([]);
  await expect(get('samples/csv', { from: at(1), to: at(2) })).rejects.toThrow('top has no sample of that time');
});

test('the memory limits how far back they reach, but never takes the seconds before a trigger', async () => {
  // At 1 kHz a second is 1,000 torques and 1,000 speeds of 4 bytes, in four pieces of 412 bytes more.
  const limited = rig({ rateHz: 1000, history: { samples: { memory: '200 kB' } } });
  limited.run(30, ripple);
  expect(Math.abs(keptS(await limited.get('samples')) - 200_000 / 9648)).toBeLessThan(1.5);
  const none = rig({ history: { samples: { memory: '0 MB' } } });
  none.run(30, ripple);
  expect(Math.abs(keptS(await none.get('samples')) - 6)).toBeLessThan(1);
});

test('of many drives, the one that is looked at keeps more, for two minutes', async () => {
  const drive = { torque: { from: 'stator.top', unit: 'Nm' } };
  const drives = Object.fromEntries(['top', 'b', 'c', 'd', 'e', 'f'].map((id) => [id, drive]));
  // At 100 Hz a second takes 2,448 bytes: 10 s in a sixth of the memory, and 30 s in half of it.
  const { run, get } = rig({ drives, history: { samples: { memory: '147 kB' } } });
  const reaches = async (seconds) => {
    run(seconds, ripple, 2);
    return 10 * Math.round(keptS(await get('samples')) / 10);
  };
  expect([await reaches(40), await reaches(40), await reaches(130)]).toEqual([10, 30, 10]);
});

test('a gap shows as one, also in a view that begins within it', async () => {
  const { run, wait, get } = rig();
  run(10, ripple);
  wait(20);
  run(10, ripple);
  const { trace } = await get('samples', { from: at(9.5), to: at(30.5), points: 21 });
  expect(trace.maxNm.map((value) => value !== null)).toEqual([true, false, true]);
  expect((await get('samples', { from: at(15), to: at(16) })).trace.maxNm).toEqual([null]);
});

test.each([-3600, 3600])('a step of the wall clock by %i s hides no sample', async (stepS) => {
  const { run, get, time } = rig();
  run(10, (t) => (t === 5 ? 7000 : 0));
  time.offsetMs += 1000 * stepS;
  run(10, (t) => (t === 5 ? 8000 : 0));
  const { timeMs, maxNm } = (await get('samples', { points: 5000 })).trace;
  expect(maxNm.filter(Boolean)).toEqual([7000, 8000]);
  expect(timeMs).toEqual(timeMs.toSorted((a, b) => a - b));
  expect(timeMs[maxNm.indexOf(8000)]).toBe(at(15 + stepS));
});

test('a stall that the backlog makes up for moves no sample, and leaves no gap', async () => {
  const { run, get, time } = rig();
  run(5, (t) => (t === 2 ? 7000 : 0));
  time.offsetMs += 3000;
  run(1, () => 0);
  time.offsetMs -= 3000;
  run(2, () => 0);
  const { timeMs, maxNm } = (await get('samples', { points: 5000 })).trace;
  expect(maxNm).not.toContain(null);
  expect(timeMs[maxNm.indexOf(7000)]).toBe(at(2));
});
