// Builds, and writes the files that are made from code: the JSON Schemas, the Grafana dashboards and the reference.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

await import('./build.js');
const files = (await import('./generated-files.js')).generatedFiles();

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
for (const [path, json] of files) writeFileSync(path, JSON.stringify(json, null, 2));
for (const [path, text] of (await import('./reference/pages.js')).REFERENCE_PAGES) writeFileSync(path, await text());
const paths = files.map(([path]) => path);
execFileSync(process.execPath, ['node_modules/@biomejs/biome/bin/biome', 'format', '--write', ...paths]);
