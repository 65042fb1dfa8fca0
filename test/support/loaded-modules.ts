import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { scratchFolder } from './processes.js';

/** Give `env` to the built command. Once it has ended, `modules()` has the path of all that it loaded, in or out of a bundle. */
export function watchLoading() {
  const folder = scratchFolder();
  const [list, hooks, preload] = ['list', 'hooks.mjs', 'preload.mjs'].map((name) => join(folder, name));
  const note = `import { appendFileSync } from 'node:fs';
    const note = (file) => appendFileSync(${JSON.stringify(list)}, file + '\\n');`;
  writeFileSync(hooks, `${note} export const load = (url, context, next) => (note(url), next(url, context));`);
  writeFileSync(
    preload,
    `${note} import { createRequire, register } from 'node:module';
    register('${pathToFileURL(hooks)}');
    process.on('exit', () => Object.keys(createRequire(import.meta.url).cache).forEach(note));`,
  );
  const within = (file) =>
    /^file:.*\/dist\/bundled\//.test(file)
      ? (readFileSync(fileURLToPath(file), 'utf8').match(/(?<=^\/\/ )\S+\.js$/gm) ?? [])
      : file;
  return {
    env: { NODE_OPTIONS: `--import ${pathToFileURL(preload)}` },
    modules: () => [...new Set(readFileSync(list, 'utf8').trim().split('\n').flatMap(within))],
  };
}
