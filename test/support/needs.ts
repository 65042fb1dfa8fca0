import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

function findProgram(name) {
  const folders = [...process.env.PATH.split(delimiter), '/usr/sbin', '/usr/bin'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** Skips the test and says why; in CI, where no skip is allowed, fails it. */
export function need(context, found, reason) {
  if (found) return found;
  if (process.env.SHAFTWATCH_NO_SKIP) throw new Error(reason);
  return context.skip(reason);
}

/** The path of an outside program. */
export const needProgram = (context, name) => need(context, findProgram(name), `${name} is not installed`);

/** The path of a Python that has these modules. */
export function needPython(context, ...modules) {
  const python = ['/usr/bin/python3', findProgram('python3')].find(
    (path) => path && spawnSync(path, ['-c', `import ${modules.join(', ')}`]).status === 0,
  );
  return need(context, python, `no python3 with ${modules.join(', ')} is installed`);
}

/** The path of one of the real recordings, which are other people's and not part of the project. */
export function needRecording(context, file) {
  const path = process.env.SHAFTWATCH_RECORDINGS && join(process.env.SHAFTWATCH_RECORDINGS, file);
  return need(context, path && existsSync(path) && path, `SHAFTWATCH_RECORDINGS does not name a folder with ${file}`);
}
