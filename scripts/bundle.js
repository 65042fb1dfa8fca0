// Node takes about a millisecond to load each module, and a command has hundreds. So the command and each of its threads
// are bundled into dist/bundled/, and their entry files only point there. What `import()` loads stays a file of its own.
// The library and the other modules of dist/ are left as the compiler wrote them.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const DIST = join(ROOT, 'dist');
const BUNDLED = join(DIST, 'bundled');
/** Every other package is loaded from node_modules, so that an update mends what faces the network. */
const BUNDLED_PACKAGES = ['commander', 'yaml', 'zod'];
const THREAD = /new URL\('(\.[^']+\.js)', import\.meta\.url\)/g;

const pathFrom = (folder, file) => relative(folder, file).replaceAll(sep, '/');
const nameOf = (entry) => pathFrom(DIST, entry).slice(0, -'.js'.length).replaceAll('/', '-');

const modules = new Map(
  readdirSync(DIST, { recursive: true })
    .filter((file) => file.endsWith('.js'))
    .map((file) => [join(DIST, file), readFileSync(join(DIST, file), 'utf8')]),
);
const threads = [...modules].flatMap(([file, code]) =>
  Array.from(code.matchAll(THREAD), ([, thread]) => join(dirname(file), thread)),
);
const entries = new Set([join(DIST, 'cli/main.js'), ...threads]);

const ownModules = {
  name: 'own modules',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^[^.]/ }, ({ path, kind }) =>
      kind === 'entry-point' || BUNDLED_PACKAGES.includes(path) ? undefined : { external: true },
    );
    onLoad({ filter: /\.js$/ }, ({ path }) => {
      const contents = modules
        .get(path)
        // Each module still finds its files from where it was.
        ?.replaceAll('import.meta.url', `new URL('${pathFrom(BUNDLED, path)}', import.meta.url).href`)
        // Only in this form does esbuild leave out what is not used of Zod, such as its fifty languages.
        .replace("import { z } from 'zod'", "import * as z from 'zod'");
      return contents === undefined ? undefined : { contents };
    });
  },
};

await Promise.all(
  Array.from(entries, (entry) =>
    build({
      absWorkingDir: ROOT,
      entryPoints: [{ in: entry, out: nameOf(entry) }],
      outdir: BUNDLED,
      chunkNames: `${nameOf(entry)}-[name]-[hash]`,
      bundle: true,
      splitting: true,
      format: 'esm',
      platform: 'node',
      // For the bundled packages that are CommonJS.
      banner: { js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);" },
      plugins: [ownModules],
    }),
  ),
);

for (const entry of entries) {
  const [shebang = ''] = /^#!.*\n/.exec(modules.get(entry)) ?? [];
  writeFileSync(entry, `${shebang}import './${pathFrom(dirname(entry), join(BUNDLED, nameOf(entry)))}.js';\n`);
}
const licences = BUNDLED_PACKAGES.map(
  (name) => `${name}\n\n${readFileSync(join(ROOT, 'node_modules', name, 'LICENSE'), 'utf8')}`,
);
writeFileSync(join(BUNDLED, 'licences.txt'), licences.join('\n\n'));
