import { existsSync, mkdirSync } from 'node:fs';
import type { Clock } from '../runtime/clock.js';
import type { Component, Health, Metric } from '../runtime/component.js';
import type { Log } from '../runtime/log.js';
import { formatNumber } from '../signal/format.js';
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
import { LogSync } from './log-sync.js';
import { formatOf, MIGRATIONS, migrate } from './migrations/migrations.js';
import { StoreReader } from './reader.js';
import { Reserve } from './reserve.js';
import { type Database, DatabaseSync, pragma, troubleOf } from './sqlite.js';

/** On a nearly full disk small writes pass while large ones fail, so one good write proves little. */
const RECOVERED_AFTER_S = 3;
const STALLED_AFTER_S = 5;

interface Surroundings {
  clock: Clock;
  log: Log;
}

/** Opens the store of a data folder for writing, and makes or upgrades it as needed. Throws a UserError. */
export function openStore(dataDir: string, surroundings: Surroundings, migrations = MIGRATIONS): Store {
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
      return new Store(connectOnFullDisk(path, migrations, reserve), reserve, { ...surroundings, path, unlock });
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
    // From here on LogSync syncs the commits, and acquisition must not wait for another program's lock.
    database.exec('PRAGMA synchronous = NORMAL; PRAGMA busy_timeout = 0');
    // A page that is written many times between two checkpoints goes into the store only once.
    database.exec('PRAGMA wal_autocheckpoint = 2000; PRAGMA journal_size_limit = 16777216');
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

export class Store extends StoreReader implements Component {
  readonly kind = 'store';
  readonly name = 'store';
  private readonly inode: bigint | undefined;
  private failure: { cause: string; lastS: number } | null = null;
  /** The listeners of the write that is under way, if there is one. */
  private listeners: ((committed: boolean) => void)[] | null = null;
  private mustWait = false;
  private readonly sync: LogSync;
  private readonly riders: (() => void)[] = [];
  private readonly lastWrites: (() => void)[] = [];
  private readonly counts = { commits: 0, failures: 0, writingS: 0 };

  constructor(
    database: Database,
    readonly reserve: Reserve,
    private readonly own: Surroundings & { path: string; unlock(): void },
  ) {
    super(database);
    this.inode = inodeOf(own.path);
    this.sync = new LogSync(own.path, own.clock, (error) => this.noteFailure(error, own.clock.monotonicS()));
    // What a killed gateway had committed and not synced is about to be published.
    this.sync.now();
  }

  /**
   * Runs `work` as one transaction that is on the disk when this returns. `false`: the disk refused, nothing of it was
   * kept, and `health()` says why. A write inside another is part of that one; see `afterWrite`.
   */
  write(work: () => void): boolean {
    if (!this.listeners) return this.outermostWrite(work, true);
    work();
    return true;
  }

  /**
   * The same for periodic work: the disk takes the transaction in the background, so a slow one holds up no alarm.
   * Writes inside it do not wait either, unless one calls `waitForDisk`.
   */
  writeInBackground(work: () => void): boolean {
    return this.listeners ? this.write(work) : this.outermostWrite(work, false);
  }

  /** From inside a write: it is on the disk before `afterWrite` tells of it. */
  waitForDisk(): void {
    this.mustWait = true;
  }

  /** From inside a write: `listener` learns how the outermost write ended. */
  afterWrite(listener: (committed: boolean) => void): void {
    if (!this.listeners) throw new Error('afterWrite needs a write that is under way');
    this.listeners.push(listener);
  }

  /** `state` is plain JSON. */
  saveState(key: string, state: unknown): boolean {
    return this.write(() => this.states.save(key, state));
  }

  /** `work` becomes the end of every write, for what must never be older on the disk than anything else. */
  withEachWrite(work: () => void): void {
    this.riders.push(work);
  }

  beforeClose(lastWrite: () => void): void {
    this.lastWrites.push(lastWrite);
  }

  override close(): void {
    if (!this.database.isOpen) return;
    for (const lastWrite of this.lastWrites) lastWrite();
    // With no gateway running, the one file holds everything, and each record is whole.
    this.write(() => this.states.fold());
    this.foldLog('TRUNCATE');
    this.sync.close();
    super.close();
    this.reserve.close();
    this.own.unlock();
  }

  /** Only a write ends a failure, and with no signal there may be no other. */
  watchForRecovery(): void {
    if (this.failure) this.writeInBackground(() => {});
  }

  /** Why the store cannot write; null while it can. */
  get trouble(): string | null {
    // Writes to a file that has lost its name go on succeeding, and are gone when it is closed.
    if (inodeOf(this.own.path) !== this.inode) return 'its file has been deleted or replaced; restart the gateway';
    if (this.sync.waitingS > STALLED_AFTER_S) return `the disk has not answered for ${STALLED_AFTER_S} s`;
    return this.failure?.cause ?? null;
  }

  health(): Health {
    const { trouble } = this;
    if (trouble) return { ok: false, detail: `cannot write: ${trouble}` };
    return { ok: true, detail: `writing; ${formatNumber(bytesOnDisk(this.own.path) / 1e6, 3)} MB` };
  }

  metrics(): Metric[] {
    const { commits, failures, writingS } = this.counts;
    return [
      { name: 'store_bytes', help: 'Size of the store and its log', type: 'gauge', value: bytesOnDisk(this.own.path) },
      { name: 'store_commits_total', help: 'Transactions on the disk', type: 'counter', value: commits },
      { name: 'store_failed_writes_total', help: 'Transactions the disk refused', type: 'counter', value: failures },
      { name: 'store_write_seconds_total', help: 'Time spent in writes', type: 'counter', value: writingS },
    ];
  }

  private outermostWrite(work: () => void, wait: boolean): boolean {
    const listeners: ((committed: boolean) => void)[] = [];
    let committed = false;
    this.listeners = listeners;
    this.mustWait = wait;
    try {
      committed = this.database.isOpen && this.transact(work);
      return committed;
    } finally {
      this.listeners = null;
      this.states.endWrite(committed);
      for (const listener of listeners) listener(committed);
    }
  }

  private transact(work: () => void): boolean {
    const startS = this.own.clock.monotonicS();
    try {
      // Deferred, so that `work` always starts and can ask how it ended.
      this.prepare('BEGIN').run();
      work();
      for (const rider of this.riders) rider();
      this.states.writePatches();
      this.prepare('COMMIT').run();
    } catch (error) {
      if (this.database.isTransaction) this.database.exec('ROLLBACK');
      if (!troubleOf(error)) throw error;
      this.noteFailure(error as Error, startS);
      return false;
    }
    if (this.mustWait) this.sync.now();
    else this.sync.inBackground();
    this.counts.commits++;
    this.counts.writingS += this.own.clock.monotonicS() - startS;
    if (this.failure && startS - this.failure.lastS >= RECOVERED_AFTER_S) {
      this.failure = null;
      this.own.log.info({ path: this.own.path }, 'The store is writing again');
    }
    return true;
  }

  private noteFailure(error: Error, nowS: number): void {
    const cause = {
      disk: `the disk is full or failing (${error.message})`,
      busy: 'another program holds a lock on the store',
      denied: `the store has become read-only (${error.message})`,
      damaged: `the store is damaged (${error.message})`,
    }[troubleOf(error) ?? 'disk'];
    if (!this.failure) this.own.log.error({ path: this.own.path }, `The store cannot write: ${cause}`);
    this.failure = { cause, lastS: nowS };
    this.counts.failures++;
    // A log that is folded into the store starts again from its beginning, in space that it already has.
    if (troubleOf(error) === 'disk') this.foldLog('PASSIVE');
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
