import { existsSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { UserError } from '../signal/user-error.js';
import { checkWhole, explainingTrouble, moveIntoPlace, openReadOnly, PAGE_BYTES, storePath } from './file.js';
import { MIGRATIONS } from './migrations/migrations.js';
import { troubleOf } from './sqlite.js';

/**
 * Copies the store as it was at one moment, while a gateway goes on writing to it. `target` only appears once the copy
 * is whole. Returns its size in bytes.
 */
export function backUp(dataDir: string, target: string): number {
  const path = storePath(dataDir);
  if (existsSync(target))
    throw new UserError(`${target} exists already, and a backup overwrites nothing. Give a new name.`);
  const source = explainingTrouble(path, () => openReadOnly(path, MIGRATIONS.length));
  const draft = `${resolve(target)}.${process.pid}.part`;
  try {
    // A copy is rebuilt row by row, so it would look sound even where the store is not.
    explainingTrouble(path, () => checkWhole(source, path, MIGRATIONS));
    mkdirSync(dirname(draft), { recursive: true });
    source.exec(`PRAGMA page_size = ${PAGE_BYTES}`);
    source.prepare('VACUUM INTO ?').run(draft);
    moveIntoPlace(draft, target);
    return statSync(target).size;
  } catch (cause) {
    if (!troubleOf(cause)) throw cause;
    const problem = `Cannot write the backup ${target}: ${(cause as Error).message}.`;
    throw new UserError(`${problem} Check the free space there, and this user's rights.`, { cause });
  } finally {
    source.close();
    if (existsSync(draft)) rmSync(draft);
  }
}
