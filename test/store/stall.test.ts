/** The main thread's side of a disk that does not answer. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { heat, testAlarms } from '../support/alarms.js';
import { testStore } from '../support/store.js';

const metric = ({ store }, name) => store.metrics().find((found) => found.name === `store_${name}`).value;

test('an alarm waits 250 ms for the disk and no longer, and is stored once afterwards', async (context) => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  context.onTestFinished(() => vi.useRealTimers());
  const rig = testAlarms();
  const answer = rig.stall();
  rig.alarms.report('mill', [heat(85)]);
  const shown = vi.fn();
  rig.alarms.whenPublished().then(shown);
  await vi.advanceTimersByTimeAsync(249);
  expect([rig.heard, await rig.outbox.read(0, 9), shown.mock.calls]).toEqual([[], [], []]);
  await vi.advanceTimersByTimeAsync(1);
  expect([rig.heard, await rig.outbox.read(0, 9), shown.mock.calls]).toMatchObject([
    [{ seq: 1 }],
    [{ id: 1 }],
    [[undefined]],
  ]);
  answer();
  expect([rig.heard.length, rig.now('journal', {}, 9).length]).toEqual([1, 1]);
});

test('after 5 s it is ill health, and nobody is left waiting', async () => {
  const rig = testStore();
  const answer = rig.stall();
  const [stored, query] = [rig.store.stored(), rig.store.read('journal', {}, 1)];
  rig.clock.advance(5);
  expect(rig.store.health().ok).toBe(true);
  rig.clock.advance(0.1);
  for (const _ of [1, 2, 3]) rig.store.tick();
  expect(rig.store.health()).toEqual({ ok: false, detail: expect.stringContaining('has not answered') });
  expect(await stored).toBe(false);
  await expect(query).rejects.toMatchObject({ reason: 'unavailable' });
  expect(metric(rig, 'refused_queries_total')).toBe(1);
  answer();
  expect([rig.store.health().ok, await rig.store.read('journal', {}, 1), metric(rig, 'stalls_total')]).toEqual([
    true,
    [],
    1,
  ]);
});

test('what waits for it is bounded and counted, and however many saves are asked for, one more write follows', async () => {
  const rig = testAlarms();
  const answer = rig.stall();
  const commits = metric(rig, 'commits_total');
  for (let n = 0; n <= 1010; n++) {
    rig.alarms.note({ drive: 'mill', action: 'zeroed', message: `${n}`, user: null });
    rig.store.commit();
  }
  const queries = Promise.allSettled(Array.from({ length: 260 }, () => rig.store.read('stateKeys')));
  const names = ['waiting_entries', 'dropped_entries_total', 'waiting_queries', 'refused_queries_total'];
  expect(names.map((name) => metric(rig, name))).toEqual([1000, 10, 256, 4]);
  answer();
  expect((await queries).filter(({ status }) => status === 'fulfilled')).toHaveLength(256);
  expect([metric(rig, 'commits_total') - commits, rig.now('journal', {}, 2000).length]).toEqual([2, 1001]);
});

test('the note of whoever was second is not answered before a slow disk has it', async () => {
  const rig = testAlarms();
  rig.alarms.report('mill', [heat(85)]);
  rig.alarms.acknowledge('mill', 'coupling.temperature', { user: 'Early' });
  const answer = rig.stall();
  const notes = rig.alarms
    .whenPublished(rig.alarms.acknowledge('mill', 'coupling.temperature', { user: 'Late', note: 'Seen too' }))
    .then(() => rig.now('journal', { user: 'Late' }, 9));
  await nextTurn();
  answer();
  expect(await notes).toMatchObject([{ note: 'Seen too' }]);
});
