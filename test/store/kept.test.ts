/** The stores are made by scripts/keep-store.js. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { backUp } from '../../src/store/backup.js';
import { storePath } from '../../src/store/file.js';
import { MIGRATIONS } from '../../src/store/migrations/migrations.js';
import { DatabaseSync } from '../../src/store/sqlite.js';
import { testAlarms } from '../support/alarms.js';
import { runGateway, tcpInstrument } from '../support/gateway.js';
import { scratchFolder, until } from '../support/processes.js';
import { some } from '../support/some.js';
import { testStore } from '../support/store.js';

describe.each(MIGRATIONS.map((_, index) => index + 1))('the kept store of format %i', (format) => {
  const read = (name) => readFileSync(new URL(`kept/format-${format}/${name}`, import.meta.url));
  const { config, alarms, answers } = JSON.parse(read('expected.json'));

  function unpack() {
    const folder = scratchFolder();
    const dataDir = join(folder, 'data');
    mkdirSync(dataDir);
    writeFileSync(storePath(dataDir), gunzipSync(read('shaftwatch.db.gz')));
    return { folder, dataDir };
  }

  test('has something in every table', () => {
    const database = new DatabaseSync(storePath(unpack().dataDir));
    const tables = database.prepare("SELECT name FROM sqlite_schema WHERE type = 'table'").all();
    const empty = tables.filter(({ name }) => !database.prepare(`SELECT 1 FROM ${name}`).get());
    database.close();
    expect(empty).toEqual([]);
  });

  test('comes to have the tables of a new store, so no released step has changed', () => {
    const schemaOf = ({ writer }) => writer.prepare('SELECT name, sql FROM sqlite_schema ORDER BY name').all();
    expect(schemaOf(testStore({ folder: unpack().dataDir }))).toEqual(schemaOf(testStore()));
  });

  test('gets pages of 1 kB from a backup, with its records as they were', () => {
    const [{ dataDir }, restored] = [unpack(), scratchFolder()];
    backUp(dataDir, storePath(restored));
    const [before, after] = [dataDir, restored].map((folder) => testStore({ folder }).writer);
    expect(after.prepare('PRAGMA page_size').get().page_size).toBe(1024);
    expect(after.loadState('drive/mill')).toEqual({ ...before.loadState('drive/mill') });
  });

  test('has its alarms as they stood, and all their messages in the outbox', async () => {
    const rig = testAlarms({ folder: unpack().dataDir });
    expect(rig.alarms.list({ withNormal: true })).toMatchObject(alarms);
    const lastSeq = Math.max(...alarms.map(({ seq }) => seq));
    expect((await rig.outbox.alarmsAfter(0, 1000)).map(({ seq }) => seq)).toEqual(
      Array.from({ length: lastSeq }, (_, index) => index + 1),
    );
  });

  test('gives the answers that it gave when it was made, and counts on', async () => {
    const instrument = await tcpInstrument({ rate: config.sources.stator.rate });
    const gateway = await runGateway({ ...config, sources: { stator: instrument.source } }, unpack());
    for (const [path, answer] of some(Object.entries(answers)))
      expect(await gateway.get(path), path).toMatchObject(answer);
    await instrument.send('1000,60\n'.repeat(100));
    const { used } = answers['/api/drives/mill'].samples;
    await until(async () => (await gateway.get('/api/drives/mill')).samples.used === used + 100);
  });
});
