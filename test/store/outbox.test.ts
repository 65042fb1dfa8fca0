import { cpSync } from 'node:fs';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readStore } from '../../src/store/reader.js';
import { insertInJournal, readJournal } from '../../src/store/tables/journal.js';
import { heat, testAlarms } from '../support/alarms.js';
import { scratchFolder } from '../support/processes.js';

const BITE = { drive: 'mill', time: '2026-03-01T06:00:00Z', kind: 'bite', peakNm: 9, taf: null, energyKj: 1, wear: [] };

const range = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
const seqs = (messages) => messages.map(({ seq }) => seq);

function raise({ alarms, outbox }, count = 1, more = {}) {
  const names = range(outbox.lastSeq + 1, outbox.lastSeq + count).map((n) => `part${n}.temperature`);
  alarms.report(
    'mill',
    names.map((alarm) => heat(90, { alarm, ...more })),
  );
}

/** The data folder as a kill would leave it. */
function afterKill({ folder }, options) {
  const copy = scratchFolder();
  cpSync(folder, copy, { recursive: true });
  return testAlarms({ folder: copy, ...options });
}

test('a subscriber hears of a message only when another process could read it from the store', async () => {
  const rig = testAlarms();
  const stored = [];
  rig.outbox.subscribe(() => {
    const reader = readStore(rig.folder);
    stored.push(reader.prepare('SELECT count(*) AS n FROM outbox').get().n);
    reader.close();
  });
  raise(rig);
  const answer = rig.stall();
  raise(rig);
  rig.outbox.appendEvent(BITE);
  raise(rig);
  expect(await rig.outbox.read(0, 10)).toHaveLength(1);
  answer();
  expect(stored).toEqual([1, 2, 4, 4]);
});

test('every subscriber hears the same order, although one of them answers a message with another', () => {
  const rig = testAlarms();
  const later = [];
  rig.outbox.subscribe(
    ({ message }) => message.seq === 1 && rig.alarms.acknowledge('mill', message.alarm, { user: 'a' }),
  );
  rig.outbox.subscribe(({ message }) => later.push(message));
  raise(rig, 2);
  expect(seqs(later)).toEqual([1, 2, 3]);
});

test('ids, seq, cursors and the latest message of each alarm outlast a restart', async () => {
  const rig = testAlarms();
  raise(rig, 2);
  rig.outbox.appendEvent(BITE);
  rig.alarms.acknowledge('mill', 'part1.temperature', { user: 'a' });
  rig.outbox.advance('mqtt', 3);
  const { outbox } = rig.restart();
  expect([outbox.cursor('mqtt'), outbox.cursor('influx'), outbox.lastId, outbox.lastSeq]).toEqual([3, 0, 4, 3]);
  expect(await outbox.read(3, 10)).toMatchObject([{ id: 4, kind: 'alarm', message: { seq: 3 } }]);
  expect(outbox.latestAlarms().map(({ id }) => id)).toEqual([2, 4]);
  expect(outbox.appendEvent(BITE).id).toBe(2);
});

test('events never push an alarm out, and what a consumer loses is counted', async () => {
  const rig = testAlarms({ limits: { kept: 5, waiting: 5 } });
  rig.outbox.advance('mqtt', 1);
  raise(rig, 8);
  for (const _ of range(1, 20)) rig.outbox.appendEvent(BITE) && rig.store.commit();
  expect(seqs(await rig.outbox.alarmsAfter(0, 100))).toEqual(range(4, 8));
  expect(await rig.outbox.read(0, 100)).toHaveLength(10);
  expect(rig.outbox.metrics().find(({ name }) => name === 'outbox_dropped_total').value).toBe(2 + 15);
  expect(rig.restart().alarms.list()).toHaveLength(8);
});

test('while the disk refuses, alarms go out, say so, and are stored afterwards', async () => {
  const rig = testAlarms();
  raise(rig);
  const unblock = rig.refuse();
  raise(rig, 2);
  rig.alarms.note({ drive: 'mill', action: 'zeroed', message: 'Zero set', user: 'a' });
  rig.wait(1);
  expect(rig.heard.at(-1)).toMatchObject({ seq: 4, drive: 'gateway', alarm: 'store.failing', active: true });
  expect((await rig.outbox.read(0, 10)).map(({ message }) => message)).toEqual(rig.heard);
  unblock();
  // With no signal, nothing else is written.
  rig.wait(4);
  expect(rig.heard.slice(4)).toMatchObject([{ alarm: 'store.failing', active: false }]);
  const { outbox, alarms } = rig.restart();
  expect(await outbox.alarmsAfter(0, 10)).toEqual(rig.heard);
  expect(await alarms.journal({ action: 'zeroed' }, 10)).toHaveLength(1);
});

test.each([
  [3, 1],
  [300, 45],
])('a kill after %i alarms that the disk refused keeps those from %i on, and repeats no seq', async (count, first) => {
  const rig = testAlarms();
  const unblock = rig.refuse();
  raise(rig, count - 1);
  raise(rig, 1, { message: () => 'é'.repeat(5000) });
  const next = afterKill(rig);
  unblock();
  raise(next);
  expect(seqs(await next.outbox.alarmsAfter(0, 1000))).toEqual(range(first, count + 1));
});

test('memory stays bounded while the disk refuses, and the state of every alarm is kept all the same', async () => {
  const rig = testAlarms({ limits: { kept: 100, waiting: 4 } });
  const unblock = rig.refuse();
  raise(rig, 10);
  expect([seqs(rig.heard), seqs(await rig.outbox.alarmsAfter(0, 100))]).toEqual([range(1, 10), range(7, 10)]);
  unblock();
  expect(rig.restart().alarms.list()).toHaveLength(10);
});

test('through any run of refusals, slow writes and kills, a consumer gets each alarm as it was first told', async () => {
  const step = fc.constantFrom('alarm', 'alarm', 'event', 'slow', 'toggle disk', 'deliver', 'tick', 'kill');
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 25 }), async (steps) => {
      let rig = testAlarms();
      let unblock = null;
      const [told, delivered] = [[], new Map()];
      for (const what of [...steps, 'kill', 'deliver']) {
        if (what === 'alarm') raise(rig);
        if (what === 'event') rig.outbox.appendEvent(BITE);
        if (what === 'tick') rig.wait(1);
        if (what === 'slow') {
          const answer = rig.stall();
          for (const _ of range(1, 3)) raise(rig);
          answer();
        }
        if (what === 'toggle disk') unblock = unblock ? unblock() : rig.refuse();
        if (what === 'kill') {
          told.push(...rig.heard.filter(({ seq }) => seq));
          rig = afterKill(rig);
          unblock = unblock?.();
        }
        for (const { id, message } of what === 'deliver' ? await rig.outbox.read(rig.outbox.cursor('mqtt'), 100) : []) {
          if (message.seq) delivered.set(message.seq, message);
          rig.outbox.advance('mqtt', id);
        }
      }
      expect(seqs(told)).toEqual(range(1, told.length));
      expect([...delivered.values()]).toEqual(told);
    }),
    { numRuns: 30 },
  );
});

test('the journal is bounded, and alarms never push a note out', () => {
  const rig = testAlarms();
  raise(rig);
  const enter = (seq, message) =>
    insertInJournal(rig.writer, { ...rig.heard[0], seq, message }, { alarms: 3, notes: 2 });
  rig.writer.write(() => {
    for (const n of range(1, 3)) enter(null, `note ${n}`);
    for (const n of range(2, 9)) enter(n, `alarm ${n}`);
  });
  const kept = readJournal(rig.writer, {}, 100).map(({ message }) => message);
  expect(kept).toEqual(['alarm 9', 'alarm 8', 'alarm 7', 'note 3', 'note 2']);
});

test('a pass waits for the next write, but not for over 0.9 s or for someone who asks; an overload does not wait', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  const { outbox, store } = testAlarms();
  const heard = vi.fn();
  outbox.subscribe(heard);
  const endings = [() => store.commit(), () => vi.advanceTimersByTime(1), () => outbox.announced()];
  for (const [count, end] of endings.entries()) {
    outbox.appendEvent(BITE);
    await vi.advanceTimersByTimeAsync(899);
    expect(heard).toHaveBeenCalledTimes(count);
    await end();
    expect(heard).toHaveBeenCalledTimes(count + 1);
  }
  outbox.appendEvent({ ...BITE, kind: 'overload' });
  await null;
  expect(heard).toHaveBeenCalledTimes(4);
});
