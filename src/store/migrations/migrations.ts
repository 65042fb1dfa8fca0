import { type Database, pragma } from '../sqlite.js';
import { sql as core } from './v1/core.js';
import { sql as history } from './v1/history.js';
import { sql as parts } from './v1/parts.js';
import { sql as diagnosis } from './v2/diagnosis.js';
import { sql as ledger } from './v2/ledger.js';

/** Entry N - 1 takes a store from format N - 1 to format N. A released entry never changes: add the next one. */
export const MIGRATIONS: readonly string[] = [[core, parts, history].join(''), ledger + diagnosis];

/** "SHFT", in the header of the file. It tells a store from any other SQLite database. */
export const APPLICATION_ID = 0x53484654;

export function formatOf(database: Database): number {
  return pragma(database, 'user_version') as number;
}

/** All steps are one transaction, so a crash leaves the store in its old format. */
export function migrate(database: Database, migrations: readonly string[], fromFormat = 0): void {
  const steps = migrations.slice(fromFormat);
  if (steps.length === 0) return;
  database.exec('BEGIN IMMEDIATE');
  try {
    for (const step of steps) database.exec(step);
    database.exec(`PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${migrations.length}; COMMIT`);
  } finally {
    if (database.isTransaction) database.exec('ROLLBACK');
  }
}
