import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { preloaded } from './preload.js';

/** Start the gateway with `env`. Between `hang()` and `release()`, the files with `part` in their path do not answer. */
export function hungFolder(context, part, { syncsOnly = false } = {}) {
  const { folder, library } = preloaded(context, 'hung-folder');
  const flag = join(folder, 'hang');
  return {
    env: { LD_PRELOAD: library, HANG_PATH: part, HANG_WHILE: flag, ...(syncsOnly && { HANG_SYNCS_ONLY: '1' }) },
    hang: () => writeFileSync(flag, ''),
    release: () => rmSync(flag),
  };
}
