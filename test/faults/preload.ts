import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { needProgram } from '../support/needs.js';
import { scratchFolder } from '../support/processes.js';

/** Compiles NAME.c of this folder for LD_PRELOAD. `folder` is for the files that steer it. */
export function preloaded(context, name) {
  const folder = scratchFolder();
  const library = join(folder, `${name}.so`);
  const source = fileURLToPath(new URL(`${name}.c`, import.meta.url));
  execFileSync(needProgram(context, 'gcc'), ['-shared', '-fPIC', '-o', library, source, '-ldl']);
  return { folder, library };
}
