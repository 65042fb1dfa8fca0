import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { needProgram } from '../support/needs.js';
import { scratchFolder } from '../support/processes.js';

/** Start the gateway with `env`. Between `hang()` and `release()`, the files with `part` in their path do not answer. */
export function hungFolder(context, part) {
  const folder = scratchFolder();
  const [library, flag] = [join(folder, 'hung-folder.so'), join(folder, 'hang')];
  const source = fileURLToPath(new URL('hung-folder.c', import.meta.url));
  execFileSync(needProgram(context, 'gcc'), ['-shared', '-fPIC', '-o', library, source, '-ldl']);
  return {
    env: { LD_PRELOAD: library, HANG_PATH: part, HANG_WHILE: flag },
    hang: () => writeFileSync(flag, ''),
    release: () => rmSync(flag),
  };
}
