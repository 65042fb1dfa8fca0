import { join } from 'node:path';
import { UserError } from '../signal/user-error.js';
import { DatabaseSync, troubleOf } from './sqlite.js';

/**
 * Takes the data folder for this process, and returns the function that gives it back.
 * The lock is the operating system's, on an empty file, so it ends with the process however that ends.
 */
export function lockFolder(dataDir: string): () => void {
  // A gateway that was killed a moment ago may still be dying.
  const lock = new DatabaseSync(join(dataDir, 'shaftwatch.lock'), { timeout: 500 });
  try {
    lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
  } catch (error) {
    lock.close();
    if (troubleOf(error) !== 'busy') throw error;
    throw new UserError(
      `The data folder ${dataDir} is in use by another gateway that is already running. Stop that one, or give this one its own dataDir.`,
    );
  }
  return () => lock.close();
}
