// Compiles the gateway and its kernels into dist/, and bundles the dashboard into dist/dashboard/.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const path = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));

rmSync(path('dist'), { recursive: true, force: true });
execFileSync(process.execPath, [path('node_modules/typescript/bin/tsc'), '-p', path('tsconfig.json')], {
  stdio: ['ignore', 2, 2],
});
await import('./build-kernels.js');
await import('./bundle.js');
chmodSync(path('dist/cli/main.js'), 0o755);

await build({
  absWorkingDir: path('dashboards/web'),
  entryPoints: [
    { in: 'main.tsx', out: 'dashboard' },
    { in: 'styles/main.css', out: 'dashboard' },
    'index.html',
    'view.html',
    'icon.svg',
  ],
  loader: { '.html': 'copy', '.svg': 'copy', '.woff2': 'file' },
  outdir: path('dist/dashboard'),
  bundle: true,
  minify: true,
  define: { VERSION: JSON.stringify(JSON.parse(readFileSync(path('package.json'), 'utf8')).version) },
  target: ['chrome110', 'firefox115', 'safari16'],
});

const licences = ['preact', 'uplot', '@fontsource-variable/inter'].map(
  (name) => `${name}\n\n${readFileSync(path(`node_modules/${name}/LICENSE`), 'utf8')}`,
);
writeFileSync(path('dist/dashboard/licences.txt'), licences.join('\n\n'));
