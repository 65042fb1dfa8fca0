/** The store as a file: making it, and deciding whether one that is there can be trusted. */
import { type BigIntStats, closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { UserError } from '../signal/user-error.js';
import { APPLICATION_ID, formatOf, migrate } from './migrations/migrations.js';
import { type Database, DatabaseSync, type Prepare, pragma, troubleOf } from './sqlite.js';
import { States } from './tables/states.js';

/** A write costs every page that it touches, whole. Smaller ones than these would slow the saving of waveforms. */
export const PAGE_BYTES = 1024;

export const storePath = (dataDir: string): string => join(dataDir, 'shaftwatch.db');

/** A failing disk may refuse even this, and the gateway must go on. */
function statusOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}

const sizeOf = (path: string): number => Number(statusOf(path)?.size ?? 0);

export const inodeOf = (path: string): bigint | undefined => statusOf(path)?.ino;

export const bytesOnDisk = (path: string): number => sizeOf(path) + sizeOf(`${path}-wal`);

function sync(path: string, flags: string): void {
  const file = openSync(path, flags);
  try {
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

/** After a power cut, `path` is either whole or absent. */
export function moveIntoPlace(draft: string, path: string): void {
  sync(draft, 'r+');
  renameSync(draft, path);
  // Windows cannot open a folder.
  if (process.platform !== 'win32') sync(dirname(path), 'r');
}

/** The store only gets its name when it is whole, so an empty file of that name is always damage. */
export function createStoreFile(path: string, migrations: readonly string[]): void {
  if (sizeOf(`${path}-wal`) > 0) throw damaged(path, `it is missing, but its log ${path}-wal is there`);
  const draft = `${path}.new`;
  rmSync(draft, { force: true });
  const database = new DatabaseSync(draft);
  try {
    database.exec(`PRAGMA page_size = ${PAGE_BYTES}; PRAGMA journal_mode = MEMORY`);
    migrate(database, migrations);
  } finally {
    database.close();
  }
  moveIntoPlace(draft, path);
}

/** Opens a store without the right to change it. Refuses a file that is no store, or is of a later format. */
export function openReadOnly(path: string, newestFormat: number): Database {
  if (!existsSync(path)) throw new UserError(`There is no store at ${path}. The gateway makes it when it first runs.`);
  if (sizeOf(path) === 0) throw damaged(path, 'the file is empty');
  const database = new DatabaseSync(path, { readOnly: true, timeout: 5000 });
  try {
    const format = formatOf(database);
    if (format > newestFormat) {
      throw new UserError(
        `The store ${path} has format ${format}, from a newer shaftwatch; this version reads formats up to ${newestFormat}. It was left as it is. Upgrade shaftwatch, or restore a backup that this version made.`,
      );
    }
    if (pragma(database, 'application_id') !== APPLICATION_ID || format < 1) {
      throw damaged(path, 'it is a database, but not a shaftwatch store');
    }
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

function tablesOf(database: Database): string[] {
  return database
    .prepare("SELECT name FROM sqlite_schema WHERE type = 'table'")
    .all()
    .map(({ name }) => name);
}

/** Reads every page. */
export function checkWhole(database: Database, path: string, migrations: readonly string[]): void {
  const verdict = String(pragma(database, 'quick_check(1)'));
  if (verdict !== 'ok') throw damaged(path, verdict.replace(/^\*\*\*.*\n/, '').split('\n')[0]);
  const model = new DatabaseSync(':memory:');
  migrate(model, migrations.slice(0, formatOf(database)));
  const missing = tablesOf(model).find((table) => !tablesOf(database).includes(table));
  model.close();
  if (missing) throw damaged(path, `its table ${missing} is missing`);
  for (const { key, crc, json } of database.prepare('SELECT key, crc, json FROM state').iterate()) {
    if (crc32(json) !== crc) throw damaged(path, `the record "${key}" does not match its checksum`);
  }
  readStates((sql) => database.prepare(sql), path);
}

export function readStates(prepare: Prepare, path: string): States {
  try {
    return new States(prepare);
  } catch (error) {
    if (troubleOf(error)) throw error;
    throw damaged(path, `the latest changes of its records cannot be read (${(error as Error).message})`);
  }
}

function damaged(path: string, finding: string): UserError {
  return new UserError(
    `The store ${path} is damaged: ${finding}. It was left as it is. Move the data folder aside, then restore a backup, or start again with an empty folder.`,
  );
}

/** Runs `open`, and turns what the disk or the file did wrong into words for the user. */
export function explainingTrouble<T>(path: string, open: () => T): T {
  try {
    return open();
  } catch (cause) {
    const trouble = troubleOf(cause);
    if (!trouble) throw cause;
    const { message } = cause as Error;
    if (trouble === 'damaged') throw damaged(path, message);
    const advice = {
      busy: 'Another program is writing to it; close that program.',
      denied: 'Check that this user may read and write in its folder.',
      disk: 'Check the disk, and free some space on it.',
    }[trouble];
    throw new UserError(`Cannot open ${path}: ${message}. ${advice}`, { cause });
  }
}
