// Compiles each file or folder of src/kernels/assembly/ to dist/kernels/NAME.wasm. The compiler takes seconds to start, so a
// kernel is compiled again only when its source or the compiler has changed.
import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const path = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));

const SOURCES = path('src/kernels/assembly');
const CACHE = path('node_modules/.cache/shaftwatch-kernels');
const FLAGS = ['-O3', '--enable', 'simd', '--runtime', 'stub', '--use', 'abort=', '--noAssert'];

async function compile(name, target) {
  const { main } = await import('assemblyscript/asc');
  const unfinished = `${target}.${process.pid}.wasm`;
  const { error } = await main([name, '--baseDir', SOURCES, '--outFile', unfinished, ...FLAGS], {
    stderr: process.stderr,
  });
  if (error) throw new Error(`The kernel ${name} does not compile: ${error.message}`);
  renameSync(unfinished, target);
}

const { version } = JSON.parse(readFileSync(path('node_modules/assemblyscript/package.json'), 'utf8'));
mkdirSync(CACHE, { recursive: true });
mkdirSync(path('dist/kernels'), { recursive: true });
for (const name of readdirSync(SOURCES)) {
  const isFolder = !name.endsWith('.ts');
  const hash = createHash('sha256').update(`${version} ${FLAGS}`);
  for (const file of isFolder ? readdirSync(join(SOURCES, name)) : [''])
    hash.update(readFileSync(join(SOURCES, name, file)));
  const compiled = join(CACHE, `${hash.digest('hex')}.wasm`);
  if (!existsSync(compiled)) await compile(isFolder ? `${name}/index.ts` : name, compiled);
  copyFileSync(compiled, path(`dist/kernels/${basename(name, '.ts')}.wasm`));
}
