import { expect, test } from 'vitest';
import { stepResponse } from '../../analysis/transients/bites.js';
import { configOf, HOUR_MS, rig, START_MS } from './rig.js';

/** A pass of 3 s every 6 s. */
const rolling = (steadyNm) => (t) => steadyNm * (stepResponse((t % 6) - 2) - stepResponse((t % 6) - 5, { zeta: 0.3 }));

test('passes reach the outbox and the store with their cost, and can be sorted and followed over time', async () => {
  const { run, get, outbox, top, folder, history, store } = rig({ rateHz: 500 });
  for (const steadyNm of [40_000, 60_000, 50_000]) run(6, rolling(steadyNm));
  run(3, () => 0);
  const steady = async (query) =>
    (await get('events', query)).events.map(({ steadyNm }) => Math.round(steadyNm / 1000));
  expect([
    await steady(),
    await steady({ sort: 'bearingLife' }),
    await steady({ sort: 'peak', offset: 1, limit: 1 }),
  ]).toEqual([[50, 60, 40], [60, 50, 40], [50]]);
  expect((await outbox.read(0, 100)).filter(({ kind }) => kind === 'event')).toHaveLength(3);
  const cost = (await get('events')).events.reduce((sum, { wear }) => sum + wear[0].bearingLife, 0);
  expect(cost / top.summary().parts[0].bearingLife.consumed).toBeCloseTo(1, 2);
  expect(await get('passes')).toMatchObject({ stepS: 0, meanTaf: Array(3).fill(expect.closeTo(1.854, 1)) });
  expect(await get('passes', { points: 2 })).toMatchObject({ passes: [3], ringingHz: [expect.closeTo(15, 1)] });
  history.flush();
  store.close();
  expect(rig({ folder }).top.monitor.transients.events()).toHaveLength(3);
});

test('old passes are thinned, but the worst of them stay and the trend counts them all', async () => {
  const { run, get, top, history } = rig({ rateHz: 500, history: { events: 1000 } });
  run(9, (t) => (t < 6 ? rolling(40_000)(t) : 0));
  const [pass] = top.monitor.transients.events();
  for (let i = 1; i < 3000; i++) {
    top.history.addEvent(
      { ...pass, taf: i === 10 ? 3 : 1.5, peakNm: i === 20 ? 200_000 : 60_000 },
      START_MS + i * 10_000,
    );
    if (i % 100 === 99) history.flush();
  }
  const span = { from: START_MS, to: START_MS + 9 * HOUR_MS };
  expect((await get('events')).total).toBeLessThan(1800);
  expect([
    (await get('events', { sort: 'taf' })).events[0].taf,
    (await get('events', { sort: 'peak' })).events[0].peakNm,
  ]).toEqual([3, 200_000]);
  expect((await get('passes', { ...span, points: 5000 })).passes.reduce((sum, passes) => sum + passes)).toBe(3000);
});

const loadSharing = { stand: { drives: ['top', 'bottom'] } };

test('a pair alarms when one drive carries too much under load, and not while it idles', async () => {
  const { run, alarm, get } = rig({ loadSharing });
  const shared = (topNm, bottomNm) =>
    run(15, (t) => [topNm + (t % 1), bottomNm + (t % 1)]) ?? alarm('load-sharing.stand');
  expect([shared(59_000, -41_000), shared(3000, 100)]).toEqual([undefined, undefined]);
  expect(shared(-39_000, -61_000)).toMatchObject({ drive: 'top', active: true, limit: 0.4 });
  expect((await get('waveforms'))[0].triggers).toMatchObject([{ name: 'load-sharing.stand' }]);
  expect([shared(0, 0).active, shared(50_000, 50_000).active]).toEqual([true, false]);
});

test.each([
  [{ loadSharing: { stand: { drives: ['top', 'botom'] } } }, /loadSharing.stand.drives: .*bottom/],
  [{ loadSharing: { stand: { drives: ['top', 'top'] } } }, /two different drives/],
  [{ loadSharing, drive: { parts: {} } }, /loadSharing.stand.minTorque: is missing/],
  [{ drive: { vibration: { bands: { b: { order: 2, frequency: '5 Hz' } } } } }, /either frequency or order/],
  [{ drive: { vibration: { bands: { b: { frequency: ['9 Hz', '5 Hz'] } } } } }, /lower end first/],
  [{ drive: { triggers: { t: {} } } }, /either torqueAbove or speedAbove/],
  [{ history: { waveforms: { quota: 500 } } }, /history.waveforms.quota/],
])('a wrong setting is refused with its cause: %j', (settings, message) => {
  expect(() => configOf(settings)).toThrow(message);
});
