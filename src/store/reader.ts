import { UserError } from '../signal/user-error.js';
import { explainingTrouble, openReadOnly, readStates, storePath } from './file.js';
import { formatOf, MIGRATIONS } from './migrations/migrations.js';
import { type Database, disconnect, type SqlValue, type Statement } from './sqlite.js';
import type { States } from './tables/states.js';

/** The reading half of a store. */
export class StoreReader {
  private readonly statements = new Map<string, Statement<unknown>>();
  protected readonly states: States;

  constructor(protected readonly database: Database) {
    this.states = readStates((sql) => this.prepare(sql), database.location() as string);
  }

  /** Statements are kept by their text, so prepare where you use one, and bind every value. */
  prepare<Row = Record<string, SqlValue>>(sql: string): Statement<Row> {
    let statement = this.statements.get(sql);
    if (!statement) {
      statement = this.database.prepare(sql);
      this.statements.set(sql, statement);
    }
    return statement as Statement<Row>;
  }

  /** Not yet checked; see `readSaved`. */
  loadState(key: string): unknown {
    return this.states.load(key);
  }

  stateKeys(): string[] {
    return this.states.keys();
  }

  close(): void {
    disconnect(this.database);
  }
}

/** One consistent view of a store, as it was at this moment, whether or not a gateway is running on it. */
export function readStore(dataDir: string): StoreReader {
  const path = storePath(dataDir);
  return explainingTrouble(path, () => {
    const database = openReadOnly(path, MIGRATIONS.length);
    database.exec('BEGIN');
    if (formatOf(database) === MIGRATIONS.length) return new StoreReader(database);
    disconnect(database);
    throw new UserError(`The store ${path} has an older format. Run the gateway on it once, which upgrades it.`);
  });
}

export function readingStore<Result>(dataDir: string, read: (store: StoreReader) => Result): Result {
  const store = readStore(dataDir);
  try {
    return read(store);
  } finally {
    store.close();
  }
}
