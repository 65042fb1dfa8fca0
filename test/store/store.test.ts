import { cpSync, existsSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { storePath } from '../../src/store/file.js';
import { MIGRATIONS } from '../../src/store/migrations/migrations.js';
import { readStore } from '../../src/store/reader.js';
import { DatabaseSync, pragma } from '../../src/store/sqlite.js';
import { openWriter } from '../../src/store/writer.js';
import { scratchFolder } from '../support/processes.js';
import { testStore } from '../support/store.js';

function closedStore() {
  const made = testStore();
  made.save('drive', { revolutions: 123456, filler: 'x'.repeat(50_000) });
  made.store.close();
  return { ...made, path: storePath(made.folder) };
}

function withSql(path, sql) {
  const database = new DatabaseSync(path);
  database.exec(sql);
  database.close();
}

const edit = (change) => (path) => writeFileSync(path, change(readFileSync(path)));

describe('writing', () => {
  test('state comes back exactly after a restart', () => {
    const { store, save, folder } = testStore({ folder: join(scratchFolder(), 'not yet', 'there é?#%') });
    const state = { sum: 0.1 + 0.2, tiny: 5e-324, text: 'a\0b é' };
    save('__proto__', state);
    store.close();
    // A stopped gateway leaves all in the one file.
    const elsewhere = scratchFolder();
    cpSync(storePath(folder), storePath(elsewhere));
    const reopened = testStore({ folder: elsewhere }).writer;
    expect(reopened.loadState('__proto__')).toEqual(state);
    expect(reopened.loadState('other')).toBeUndefined();
  });

  test('a step with a fault of the program is left out and not hidden, and the totals beside it are stored', () => {
    const { store, writer, save } = testStore();
    store.enter('journal', { time: 'no time at all' });
    expect(save('a', 1)).toBe(true);
    expect([writer.loadState('a'), writer.prepare('SELECT * FROM journal').all()]).toEqual([1, []]);
    expect(store.health()).toEqual({
      ok: false,
      detail: expect.stringContaining('an internal error left something out'),
    });
  });

  test('a store with no room says so, and is well again once writes have passed for a while', () => {
    const { store, writer, save, clock } = testStore();
    for (const turn of [1, 2]) save('totals', turn);
    writer.prepare('PRAGMA max_page_count = 1').get();
    store.include((batch) => batch.add('state', ['small', 1]));
    expect(save('large', 'x'.repeat(1e6))).toBe(false);
    expect(writer.loadState('small')).toBeUndefined();
    expect(save('small', 1)).toBe(true);
    expect(store.health()).toEqual({ ok: false, detail: expect.stringContaining('the disk is full') });
    clock.advance(3);
    save('small', 2);
    expect(store.health().ok).toBe(true);
  });

  test("another program's lock fails a write without blocking it", () => {
    const { store, save, folder } = testStore();
    const other = new DatabaseSync(storePath(folder));
    other.exec('BEGIN IMMEDIATE');
    expect(save('a', 1)).toBe(false);
    other.close();
    expect(store.trouble).toContain('another program');
  });

  test('a store that was deleted under the gateway is not shown as healthy', () => {
    const { store, folder } = testStore();
    rmSync(storePath(folder));
    store.tick();
    expect(store.health()).toEqual({ ok: false, detail: expect.stringContaining('deleted or replaced') });
  });

  test('a reader sees one moment, while writing goes on', () => {
    const { save, folder } = testStore();
    save('n', 1);
    const reader = readStore(folder);
    expect(save('n', 2)).toBe(true);
    expect(reader.loadState('n')).toBe(1);
    expect(() => reader.prepare('DELETE FROM state').run()).toThrow('readonly');
    reader.close();
  });

  test('a log that a power cut tore at any byte gives whole transactions only', () => {
    const { store, save, folder } = testStore();
    const log = `${storePath(folder)}-wal`;
    const ends = [1, 2, 3, 4, 5].map((n) => {
      store.include((batch) => batch.add('state', ['a', Array(2000).fill(n)]));
      save('b', n);
      return statSync(log).size;
    });
    fc.assert(
      fc.property(fc.oneof(fc.constantFrom(...ends), fc.nat(ends.at(-1))), (length) => {
        const copy = scratchFolder();
        cpSync(folder, copy, { recursive: true });
        truncateSync(`${storePath(copy)}-wal`, length);
        const torn = testStore({ folder: copy }).writer;
        const whole = ends.filter((end) => end <= length).length || undefined;
        expect([torn.loadState('a')?.at(-1), torn.loadState('b')]).toEqual([whole, whole]);
      }),
      { numRuns: 25 },
    );
  });
});

describe('refusing', () => {
  test.each([
    ['text', (path) => writeFileSync(path, 'not a store\n'.repeat(999)), 'is damaged: file is not a database'],
    ['an empty file', (path) => truncateSync(path, 0), 'is damaged: the file is empty'],
    ['a file cut short', (path) => truncateSync(path, statSync(path).size - 8192), 'is damaged'],
    ['a wiped page', edit((bytes) => bytes.fill(0, 4 * 4096, 5 * 4096)), 'is damaged'],
    [
      'one changed digit',
      edit((bytes) => bytes.fill('9', bytes.indexOf('123456'), bytes.indexOf('123456') + 1)),
      'the record "drive" does not match its checksum',
    ],
    ['a lost table', (path) => withSql(path, 'DROP TABLE journal'), 'is damaged: its table journal is missing'],
    ["another program's database", (path) => withSql(path, 'PRAGMA application_id = 7'), 'not a shaftwatch store'],
    ['a newer format', (path) => withSql(path, 'PRAGMA user_version = 99'), 'has format 99, from a newer shaftwatch'],
  ])('%s is refused and left as it is', (_, spoil, words) => {
    const { folder, path } = closedStore();
    spoil(path);
    const before = readFileSync(path);
    const refusal = expect.objectContaining({ name: 'UserError', message: expect.stringContaining(words) });
    // Twice: a refusal must also give the lock back.
    for (const _attempt of [1, 2]) expect(() => testStore({ folder })).toThrow(refusal);
    expect(readFileSync(path).equals(before)).toBe(true);
  });

  test('a log whose store is missing is not started over', () => {
    const copy = scratchFolder();
    const { save, folder } = testStore();
    save('a', 1);
    cpSync(folder, copy, { recursive: true });
    rmSync(storePath(copy));
    expect(() => testStore({ folder: copy })).toThrow('it is missing, but its log');
    expect(existsSync(storePath(copy))).toBe(false);
  });

  test('a data folder that is a file is named', () => {
    const { path } = closedStore();
    expect(() => testStore({ folder: path })).toThrow(`Cannot open ${path}`);
  });

  test('a folder in use is refused until it is given back', () => {
    const { store, folder } = testStore();
    expect(() => testStore({ folder })).toThrow('in use by another gateway');
    store.close();
    expect(testStore({ folder }).store.health().ok).toBe(true);
  });
});

describe('migrations', () => {
  const next = [...MIGRATIONS, 'CREATE TABLE next (a)'];

  test('the missing steps run, and the state is kept', () => {
    const { folder } = closedStore();
    for (const _start of [1, 2]) {
      const store = openWriter(folder, next);
      expect([pragma(store, 'user_version'), store.loadState('drive').revolutions]).toEqual([next.length, 123456]);
      store.close();
    }
  });

  test('a step that fails leaves the old format whole', () => {
    const { folder } = closedStore();
    expect(() => openWriter(folder, [...next, 'DROP TABLE state; NONSENSE'])).toThrow('NONSENSE');
    expect(testStore({ folder }).writer.loadState('drive').revolutions).toBe(123456);
  });
});
