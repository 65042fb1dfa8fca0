import { cpSync, statSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../src/simulator/random.js';
import { storePath } from '../../src/store/file.js';
import { readStore } from '../../src/store/reader.js';
import { DatabaseSync } from '../../src/store/sqlite.js';
import { scratchFolder } from '../support/processes.js';
import { testStore } from '../support/store.js';

/** The folder as a kill would leave it. */
function killed(folder) {
  const copy = scratchFolder();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

const random = new Random(1);
const noise = (count) => Array.from({ length: count }, () => random.between(0, 1));
const patchBytes = (store) => store.prepare('SELECT total(length(patches)) AS bytes FROM state_patches').get().bytes;

test('through saves, undone writes, folds, stops and kills, each key holds what was last committed', () => {
  const saves = fc.array(fc.tuple(fc.constantFrom('a', 'b'), fc.constantFrom(1, 2, 4000)), { maxLength: 3 });
  const step = fc.tuple(saves, fc.constantFrom('go on', 'go on', 'go on', 'go on', 'go on', 'undo', 'kill', 'stop'));
  fc.assert(
    fc.property(fc.array(step, { minLength: 15, maxLength: 25 }), (steps) => {
      let { writer: store, folder } = testStore();
      let committed = {};
      for (const [saves, then] of steps) {
        const next = { ...committed };
        const write = () =>
          store.write(() => {
            for (const [key, count] of saves) {
              next[key] = { list: [...noise(count), ...(next[key]?.list.slice(0, 3) ?? [])] };
              store.saveState(key, next[key]);
              expect(store.loadState(key)).toEqual(next[key]);
            }
            if (then === 'undo') throw new Error('undone');
          });
        if (then === 'undo') expect(write).toThrow('undone');
        else if (write().committed) committed = next;
        if (then === 'kill') folder = killed(folder);
        if (then === 'kill' || then === 'stop') {
          store.close();
          ({ writer: store } = testStore({ folder }));
        }
        expect({ a: store.loadState('a'), b: store.loadState('b') }).toEqual(committed);
      }
    }),
    { numRuns: 4 },
  );
});

test('a small change of a large record is a small write, and the patches stay bounded', () => {
  const { writer: store, folder, save } = testStore();
  const state = { cells: noise(1000) };
  save('drive', state);
  const logBytes = () => statSync(`${storePath(folder)}-wal`).size;
  const before = logBytes();
  for (let turn = 0; turn < 1000; turn++) {
    // The caller goes on changing the very object that it saved.
    state.cells.splice((turn * 37) % 950, 50, ...noise(50));
    store.write(() => store.saveState('drive', state));
    expect(patchBytes(store)).toBeLessThanOrEqual((256 + 16) * 1024);
  }
  // 50 random numbers are 0.5 kB in zlib, so they touch one page of 1 kB or two. The folds add a little.
  expect((logBytes() - before) / 1000).toBeLessThan(2500);
  const reader = readStore(folder);
  expect(reader.loadState('drive')).toEqual(state);
  reader.close();
});

test('the patches that a killed gateway left in format 1 are read, and the log goes on from them', () => {
  const { save, folder } = testStore();
  save('drive', { revolutions: 1, peakNm: 5 });
  const copy = killed(folder);
  const database = new DatabaseSync(storePath(copy));
  const [first, second] = [{ revolutions: 2 }, { peakNm: 6 }].map((patch) => JSON.stringify([['drive', patch]]));
  for (const row of [deflateSync(first), deflateSync(second, { dictionary: Buffer.from(first) })])
    database.prepare('INSERT INTO state_patches VALUES (NULL, ?)').run(row);
  database.close();
  const reopened = testStore({ folder: copy });
  expect(reopened.writer.loadState('drive')).toEqual({ revolutions: 2, peakNm: 6 });
  reopened.save('drive', { revolutions: 3, peakNm: 6 });
  expect(testStore({ folder: killed(copy) }).writer.loadState('drive')).toEqual({ revolutions: 3, peakNm: 6 });
});

test.each([
  [
    'a changed byte',
    "UPDATE state_patches SET patches = unhex(substr(hex(patches), 1, 8) || '00' || substr(hex(patches), 11))",
  ],
  ['a wiped patch', 'UPDATE state_patches SET patches = zeroblob(length(patches))'],
  ['a lost row', 'UPDATE state_patches SET id = 2'],
  ['a lost record', 'DELETE FROM state'],
])('%s is damage', (_, sql) => {
  const { save, folder } = testStore();
  for (const revolutions of [1, 2, 3]) save('drive', { revolutions });
  const copy = killed(folder);
  const database = new DatabaseSync(storePath(copy));
  database.exec(sql);
  database.close();
  expect(() => testStore({ folder: copy })).toThrow('is damaged: the latest changes of its records cannot be read');
});
