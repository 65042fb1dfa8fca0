// Fails when an import in src/ runs against the layers of docs/architecture.md.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A folder may import from its own line and from the lines above it. */
const LAYERS = [
  ['kernels'],
  ['signal', 'text', 'messages'],
  ['analysis', 'runtime', 'settings'],
  ['parts'],
  ['sources', 'recordings'],
  ['config', 'store'],
  ['drive/analysis', 'alarms'],
  ['drive'],
  ['outputs', 'report', 'api'],
  ['gateway', 'viewer'],
  ['simulator'],
  ['cli', 'library', 'index.ts'],
];
/** These do no I/O and have no clock. From anywhere else they take types alone. */
const PURE = ['signal', 'text', 'analysis', 'parts', 'drive/analysis'];
/** The kernels read no file but their own code. */
const PURE_PACKAGES = ['node:buffer', 'kernels'];
const IMPORTS = /^(?:import|export)( type)?\b[^;'=]*?'([^']+)';|\bimport\('([^']+)'\)/gm;

const root = resolve(process.argv[2] ?? fileURLToPath(new URL('../src', import.meta.url)));
const ASSEMBLY = join(root, 'kernels', 'assembly');
const layerOf = (folder) => LAYERS.findIndex((layer) => layer.includes(folder));

function folderOf(path) {
  const [first, second] = relative(root, path).split(sep);
  return layerOf(`${first}/${second}`) >= 0 ? `${first}/${second}` : first.replace(/\.js$/, '.ts');
}

function* problemsOf(file) {
  const folder = folderOf(file);
  if (layerOf(folder) < 0) yield `${folder} is in no layer`;
  for (const [, typesOnly, named, loaded] of readFileSync(file, 'utf8').matchAll(IMPORTS)) {
    const specifier = named ?? loaded;
    const target = specifier.startsWith('.') ? folderOf(resolve(dirname(file), specifier)) : specifier;
    if (file.startsWith(ASSEMBLY + sep)) {
      // The build knows a compiled kernel by the hash of its own file or folder.
      if (dirname(file) === ASSEMBLY || !/^\.\/[^/]+$/.test(specifier)) yield `a kernel must not import ${specifier}`;
    } else if (layerOf(target) > layerOf(folder)) yield `${folder} must not import from ${target} (${specifier})`;
    else if (PURE.includes(folder) && !typesOnly && ![...PURE, ...PURE_PACKAGES].includes(target))
      yield `${folder} is pure, and may take only types from ${specifier}`;
  }
}

for (const name of readdirSync(root, { recursive: true }).filter((name) => name.endsWith('.ts'))) {
  for (const problem of problemsOf(join(root, name))) {
    console.error(`${name}: ${problem}`);
    process.exitCode = 1;
  }
}
