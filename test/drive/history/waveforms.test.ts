import { expect, test } from 'vitest';
import { rig, START_MS } from './rig.js';

const ripple = (t) => 1000 + Math.round(100 * Math.sin(7 * t));
const withPeaks = (peaks) => (t) => peaks[t] ?? ripple(t);
const triggers = { high: { torqueAbove: '50 kNm' } };
const secondsOf = ({ time, durationS }) => [
  (Date.parse(time) - START_MS) / 1000,
  (Date.parse(time) - START_MS) / 1000 + durationS,
];
const rowsOf = (csv) =>
  csv
    .trim()
    .split('\n')
    .slice(1)
    .map((row) => row.split(','));

test('an overload records every sample from 5 s before it to 5 s after, and its alarm and event lead there', async () => {
  const { run, get, alarm } = rig();
  const torqueAt = withPeaks({ 20.5: -400_000.5 });
  run(40, torqueAt);
  const [record, ...others] = await get('waveforms');
  expect([record, others]).toMatchObject([{ priority: 'critical', minNm: -400_000.5, recording: false }, []]);
  expect(record.triggers.map(({ name }) => name)).toEqual(expect.arrayContaining(['overload', 'spindle.peak-torque']));
  const [fromS, toS] = secondsOf(record);
  expect([fromS <= 15.5 && fromS > 14.5, toS >= 25.5 && toS < 27]).toEqual([true, true]);
  const rows = rowsOf(await get('waveforms/:id/csv', { id: record.id }));
  const sampleTimes = Array.from({ length: record.samples }, (_, i) => (Math.round(100 * fromS) + i) / 100);
  expect(rows).toEqual(sampleTimes.map((t, i) => [i / 100, torqueAt(t), 60].map(String)));
  expect(await get('waveforms', { at: alarm('spindle.peak-torque').raisedAt })).toEqual([record]);
  expect(await get('waveforms', { at: START_MS + 35_000 })).toEqual([]);
  expect((await get('events')).events).toMatchObject([{ kind: 'overload', waveform: record.id }]);
});

test('a view keeps the peak within its points, and a close one has each sample', async () => {
  const { run, get } = rig({ drive: { triggers } });
  run(30, withPeaks({ 20: 60_000 }));
  const { trace } = await get('waveforms/:id', { id: 1, points: 50 });
  expect([trace.timeMs.length, Math.max(...trace.maxNm)]).toEqual([50, 60_000]);
  const close = (await get('waveforms/:id', { id: 1, from: START_MS + 19_985, to: START_MS + 20_015.5 })).trace;
  expect(close).toMatchObject({
    timeMs: [-10, 0, 10].map((ms) => START_MS + 20_000 + ms),
    maxNm: [ripple(19.99), 60_000, ripple(20.01)],
  });
  await expect(get('waveforms/:id', { id: 2 })).rejects.toThrow('top has no waveform "2"');
});

test.each([1, 20])('triggers whose times overlap extend one record, in blocks of %i s', async (blockS) => {
  const { run, get } = rig({ drive: { triggers } });
  run(80, withPeaks({ 10: 60_000, 13: 60_000, 21: 60_000, 50: 60_000 }), blockS);
  const [later, first] = await get('waveforms');
  expect([first.triggers.length, later.triggers.length]).toEqual([3, 1]);
  expect(secondsOf(first).map(Math.round)).toEqual([5, 26]);
  expect(first.samples).toBe(Math.round(100 * first.durationS) + 1);
});

test('triggers that never cease go on in a second record, with no sample lost between', async () => {
  const { run, get } = rig({ drive: { triggers } });
  run(200, (t) => (t % 4 === 0 ? 60_000 : ripple(t)), 4);
  const [second, first] = await get('waveforms');
  expect(secondsOf(second)[0] - secondsOf(first)[1]).toBeCloseTo(0.01, 3);
  expect(first.durationS).toBeLessThan(151);
});

test('a trigger after a step of the wall clock gets a record with the new time', async () => {
  const { run, get, time } = rig({ drive: { triggers } });
  run(10, withPeaks({ 8: 60_000 }));
  time.offsetMs += 7000;
  run(10, withPeaks({ 1: 70_000 }));
  const [{ id }] = await get('waveforms', { at: START_MS + 18_000 });
  const { timeMs, maxNm } = (await get('waveforms/:id', { id, points: 5000 })).trace;
  expect(timeMs[maxNm.indexOf(70_000)]).toBe(START_MS + 18_000);
});

test('a gap stays a gap in the view and the CSV', async () => {
  const { run, get, post } = rig();
  run(10, (t) => (t >= 7 && t < 8 ? Number.NaN : ripple(t)));
  const { id } = await post('waveforms');
  const rows = rowsOf(await get('waveforms/:id/csv', { id }));
  const gap = rows.findIndex(([, torque]) => torque === '');
  expect(rows[gap + 1][0] - rows[gap][0]).toBeCloseTo(1, 5);
  for (const points of [40, 5000]) expect((await get('waveforms/:id', { id, points })).trace.maxNm).toContain(null);
});

test('a request records at once, and the record ends even if no more samples come', async () => {
  const { run, get, post, wait } = rig();
  await expect(post('waveforms')).rejects.toThrow('no sample to record');
  run(10, ripple);
  expect(await post('waveforms')).toMatchObject({ recording: true, triggers: [{ cause: 'manual', name: 'operator' }] });
  wait(3);
  wait(20);
  expect(await get('waveforms')).toMatchObject([{ recording: false, priority: 'medium' }]);
});

test('the quota gives up the least severe records first, and of those the oldest', async () => {
  const levels = { high: { torqueAbove: '50 kNm' }, higher: { torqueAbove: '70 kNm', priority: 'high' } };
  const { run, get, history } = rig({ drive: { triggers: levels }, history: { waveforms: { quota: '100 kB' } } });
  const peak = (torqueNm) => run(20, withPeaks({ 10: torqueNm }), 5);
  const kept = async () => (await get('waveforms')).map(({ id }) => id).reverse();
  for (const torqueNm of [80_000, ...Array(11).fill(60_000)]) peak(torqueNm);
  const room = (await kept()).length;
  const newest = (last, count) => Array.from({ length: count }, (_, i) => last - count + 1 + i);
  expect([room < 12, await kept()]).toEqual([true, [1, ...newest(12, room - 1)]]);
  for (let i = 0; i < room + 1; i++) peak(80_000);
  const severe = await kept();
  peak(60_000);
  expect((await kept()).filter((id) => severe.includes(id))).toEqual(newest(13 + room, severe.length));
  expect(history.metrics()[0].value).toBeLessThanOrEqual(100_000);
});

test('a record that the disk refused is whole once it writes again', async () => {
  const { run, get, store, top, refuse } = rig();
  run(10, ripple);
  top.history.record({ cause: 'manual', name: 'operator', priority: 'medium' });
  const accept = refuse();
  expect(await store.stored()).toBe(false);
  accept();
  run(10, ripple);
  const [{ id, samples, durationS }] = await get('waveforms');
  expect([rowsOf(await get('waveforms/:id/csv', { id })).length, samples]).toEqual(
    Array(2).fill(Math.round(100 * durationS) + 1),
  );
  expect(durationS).toBeGreaterThan(9.9);
});
