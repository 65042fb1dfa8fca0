/** The writing half of a store. It waits for the disk, so it lives on the store's thread. */
import { closeSync, existsSync, fdatasyncSync, mkdirSync, openSync } from 'node:fs';
import {
  bytesOnDisk,
  checkWhole,
  createStoreFile,
  explainingTrouble,
  inodeOf,
  openReadOnly,
  storePath,
} from './file.js';
import { lockFolder } from './lock.js';
import { formatOf, MIGRATIONS, migrate } from './migrations/migrations.js';
import { StoreReader } from './reader.js';
import { Reserve } from './reserve.js';
import { type Database, DatabaseSync, pragma, troubleOf } from './sqlite.js';

/**
 * SQLite's log is folded into the store at this many times the size of the patches, within these bounds. A page that
 * is written many times meanwhile goes into the store only once.
 */
const LOG = { times: 12, leastBytes: 16 * 2 ** 20, mostBytes: 64 * 2 ** 20 };

/** Samples are written once, so nothing is won by letting them gather, and folding many would hold up an overload. */
const MOST_SAMPLE_BYTES = 1.5 * 2 ** 20;

/** How a write ended. A commit whose sync failed is both committed and in trouble. */
export interface WriteEnd {
  committed: boolean;
  trouble: string | null;
}

/** Opens the store of a data folder for writing, and makes or upgrades it as needed. Throws a UserError. */
export function openWriter(dataDir: string, migrations = MIGRATIONS): StoreWriter {
  const path = storePath(dataDir);
  return explainingTrouble(path, () => {
    mkdirSync(dataDir, { recursive: true });
    const unlock = lockFolder(dataDir);
    let reserve: Reserve | undefined;
    try {
      const fresh = !existsSync(path);
      if (fresh) createStoreFile(path, migrations);
      reserve = new Reserve(dataDir);
      if (fresh) reserve.clear();
      return new StoreWriter(connectOnFullDisk(path, migrations, reserve), reserve, path, unlock);
    } catch (error) {
      reserve?.close();
      unlock();
      throw error;
    }
  });
}

function connectOnFullDisk(path: string, migrations: readonly string[], reserve: Reserve): Database {
  try {
    return connect(path, migrations);
  } catch (error) {
    if (troubleOf(error) !== 'disk') throw error;
    reserve.dropBallast();
    return connect(path, migrations);
  }
}

function connect(path: string, migrations: readonly string[]): Database {
  // A connection that may write would fold the log into a damaged file as it closes.
  const inspection = openReadOnly(path, migrations.length);
  try {
    checkWhole(inspection, path, migrations);
  } finally {
    inspection.close();
  }
  const database = new DatabaseSync(path, { timeout: 5000 });
  try {
    // The change to WAL must leave no rollback journal: after a crash, the inspection could not read past it.
    if (pragma(database, 'journal_mode') !== 'wal') database.exec('PRAGMA journal_mode = MEMORY');
    database.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL');
    migrate(database, migrations, formatOf(database));
    // From here on the writer syncs the log itself, and an alarm must not wait for another program's lock.
    database.exec('PRAGMA synchronous = NORMAL; PRAGMA busy_timeout = 0');
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

function describeTrouble(error: unknown): string {
  const { message } = error as Error;
  return {
    disk: `the disk is full or failing (${message})`,
    busy: 'another program holds a lock on the store',
    denied: `the store has become read-only (${message})`,
    damaged: `the store is damaged (${message})`,
  }[troubleOf(error) ?? 'disk'];
}

export class StoreWriter extends StoreReader {
  private readonly inode: bigint | undefined;
  /** SQLite holds no lock on its log, so a second descriptor is safe. */
  private readonly logFile: number;
  private logBytes = 0;
  /** Of waveforms, since they were last folded in. */
  sampleBytes = 0;

  constructor(
    database: Database,
    readonly reserve: Reserve,
    private readonly path: string,
    private readonly unlock: () => void,
  ) {
    super(database);
    this.inode = inodeOf(path);
    this.logFile = openSync(`${path}-wal`, 'r+');
    // What a killed gateway had committed and not synced is about to be published.
    this.syncLog();
    this.boundLog();
  }

  get bytes(): number {
    return bytesOnDisk(this.path);
  }

  /** Runs `work` as one transaction, which is on the disk when this returns. Throws only for a fault of the program. */
  write(work: () => void): WriteEnd {
    try {
      this.prepare('BEGIN').run();
      work();
      this.states.writePatches();
      this.prepare('COMMIT').run();
    } catch (error) {
      if (this.database.isTransaction) this.database.exec('ROLLBACK');
      this.states.endWrite(false);
      if (!troubleOf(error)) throw error;
      // A log that is folded into the store starts again from its beginning, in space that it already has.
      if (troubleOf(error) === 'disk') this.foldLog('PASSIVE');
      return { committed: false, trouble: describeTrouble(error) };
    }
    this.states.endWrite(true);
    this.boundLog();
    // Writes to a file that has lost its name go on succeeding, and are gone when it is closed.
    const isNameless = inodeOf(this.path) !== this.inode;
    const trouble =
      this.syncLog() ?? (isNameless ? 'its file has been deleted or replaced; restart the gateway' : null);
    return { committed: true, trouble };
  }

  /** From inside a write. `state` is plain JSON. */
  saveState(key: string, state: unknown): void {
    this.states.save(key, state);
  }

  /** From inside a write that saves none of these records. */
  renameStates(keyFor: (key: string) => string): void {
    this.states.rename(keyFor);
  }

  /** Between writes, when no alarm waits for the answer. */
  foldSamples(): void {
    if (this.sampleBytes < MOST_SAMPLE_BYTES) return;
    this.sampleBytes = 0;
    this.foldLog('PASSIVE');
  }

  override close(): void {
    if (!this.database.isOpen) return;
    // With no gateway running, the one file holds everything, and each record is whole.
    this.write(() => this.states.fold());
    this.foldLog('TRUNCATE');
    closeSync(this.logFile);
    super.close();
    this.reserve.close();
    this.unlock();
  }

  /** It only grows, since a fold forgets for a moment which records change. */
  private boundLog(): void {
    const steps = Math.ceil((LOG.times * this.states.foldAtBytes) / LOG.leastBytes);
    const bytes = Math.min(LOG.mostBytes, steps * LOG.leastBytes);
    if (bytes <= this.logBytes) return;
    this.logBytes = bytes;
    const pages = Math.floor((0.97 * bytes) / (pragma(this.database, 'page_size') as number));
    this.database.exec(`PRAGMA wal_autocheckpoint = ${pages}; PRAGMA journal_size_limit = ${bytes}`);
  }

  /** SQLite would use fsync, which also writes the file's times through the file system's journal and wears the flash. */
  private syncLog(): string | null {
    try {
      fdatasyncSync(this.logFile);
      return null;
    } catch (error) {
      return describeTrouble(error);
    }
  }

  private foldLog(mode: 'PASSIVE' | 'TRUNCATE'): void {
    try {
      this.database.exec(`PRAGMA wal_checkpoint(${mode})`);
    } catch (error) {
      // What could not be folded stays in the log, where it is just as safe.
      if (!troubleOf(error)) throw error;
    }
  }
}
