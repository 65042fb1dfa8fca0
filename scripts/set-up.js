// Installs what is missing and builds, so that `npm start` and `npm test` work in a fresh clone.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const readJson = (path) => JSON.parse(readFileSync(new URL(path, root), 'utf8'));

function installed(name, lock) {
  const manifest = `node_modules/${name}/package.json`;
  if (!existsSync(new URL(manifest, root))) return false;
  // Some packages write their version as v1.2.3, and the lock file has it without the v.
  return readJson(manifest).version.replace(/^v/, '') === lock.packages[`node_modules/${name}`]?.version;
}

const { dependencies, devDependencies } = readJson('package.json');
const lock = readJson('package-lock.json');
if (!Object.keys({ ...dependencies, ...devDependencies }).every((name) => installed(name, lock))) {
  // Every native module carries its binary in its package, so no install script is needed.
  execSync('npm ci --include=dev --ignore-scripts', { cwd: root, stdio: ['ignore', 2, 2] });
}
await import('./build.js');
