/**
 * Follows each guide as a reader would, in an empty folder, with free ports in place of 8080 and 4001.
 *
 * - A block whose first line is a comment with a file's name is saved as that file.
 * - A `diff` block adds its + lines to the file that the text named last, each after the line above it.
 * - An `sh` block is run. Its last line is left running if it says `# keeps running`.
 * - A `text` block holds lines that the commands before it must print, in that order; … stands for anything.
 */
import { chmodSync, cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { expect, test, vi } from 'vitest';
import { needProgram } from '../support/needs.js';
import { BIN, freePort, scratchFolder, startProcess, until } from '../support/processes.js';
import { some } from '../support/some.js';

const KEEPS_RUNNING = /^(.*?) +# keeps running\n$/m;
const OF_A_CLONE = ['src', 'scripts', 'dashboards', 'package.json', 'tsconfig.json'];

function blocksOf(page) {
  return Array.from(page.matchAll(/^```(\w*)\n(.*?)^```$/gms), ({ 1: kind, 2: text, index }) => ({
    kind,
    text,
    file: /^(?:#|\/\/) (\S+\.\w+)\n/.exec(text)?.[1],
    lastNamed: [...page.slice(0, index).matchAll(/`(src\/\S+\.ts)`/g)].at(-1)?.[1],
  }));
}

function patternOf(expected) {
  const literal = (text) => text.replace(/[.*+?^${}()|[\]\\]/g, '\\$&').replace(/ +/g, ' +');
  const lines = expected.trim().split('\n');
  return new RegExp(lines.map((line) => line.split(/ *… */).map(literal).join('.*')).join('[^]*'));
}

function addLines(file, diff) {
  const lines = readFileSync(file, 'utf8').split('\n');
  let at = -1;
  for (const line of diff.trimEnd().split('\n')) {
    if (line.startsWith('+')) lines.splice(++at, 0, line.slice(1));
    else at = lines.indexOf(line.slice(1));
    expect(at, `${file} has no line "${line}"`).toBeGreaterThanOrEqual(0);
  }
  writeFileSync(file, lines.join('\n'));
}

/** A guide's gateway takes the usual ports by leaving them out. */
function giveFreePorts(folder, httpPort) {
  for (const file of readdirSync(folder).flatMap((name) => (name.endsWith('.yaml') ? join(folder, name) : []))) {
    const text = readFileSync(file, 'utf8');
    if (!/^http:/m.test(text))
      writeFileSync(file, `http: { port: ${httpPort} }\nmqtt: { embedded: { port: 0 } }\n${text}`);
  }
}

function pathWithCommand() {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'shaftwatch'), `#!/bin/sh\nexec '${process.execPath}' '${BIN}' "$@"\n`);
  chmodSync(join(folder, 'shaftwatch'), 0o755);
  return folder + delimiter + process.env.PATH;
}

test.for(some(readdirSync('docs/guides').filter((name) => name.endsWith('.md'))))(
  'the commands of %s do what it says',
  { timeout: 600_000 },
  async (guide, context) => {
    for (const program of ['curl', 'jq', 'awk']) needProgram(context, program);
    const ports = { 8080: await freePort(), 4001: await freePort() };
    const page = readFileSync(join('docs/guides', guide), 'utf8').replace(/\b(?:8080|4001)\b/g, (port) => ports[port]);
    const folder = scratchFolder();
    if (page.includes('npm run build')) {
      for (const name of OF_A_CLONE) cpSync(name, join(folder, name), { recursive: true });
      symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
    }
    const env = { PATH: pathWithCommand(), no_proxy: '127.0.0.1' };
    const start = (script) =>
      startProcess('bash', ['-e', '-o', 'pipefail', '-c', `exec 2>&1\n${script}`], { cwd: folder, env });

    async function run(script, expected) {
      const shell = start(script);
      expect(await shell.exited, `${script}\n${shell.stdout}`).toBe(0);
      if (expected) expect(shell.stdout).toMatch(patternOf(expected));
    }

    const blocks = blocksOf(page);
    for (const [i, { kind, text, file, lastNamed }] of blocks.entries()) {
      if (file) writeFileSync(join(folder, file), text);
      else if (kind === 'diff') addLines(join(folder, lastNamed), text);
      else if (kind === 'text') expect(blocks[i - 1].kind).toBe('sh');
      else {
        expect(kind).toBe('sh');
        giveFreePorts(folder, ports[8080]);
        const [line = '', lasting] = KEEPS_RUNNING.exec(text) ?? [];
        const expected = blocks[i + 1]?.kind === 'text' ? blocks[i + 1].text : undefined;
        const attempt = () => run(text.replace(line, ''), expected);
        // A reader takes longer over a step than a signal takes to arrive. A step that edits a file is not repeated.
        const mayWait = expected && /curl|test\.sh|probe/.test(text) && !text.includes('>>');
        await (mayWait ? vi.waitFor(attempt, { timeout: 90_000, interval: 500 }) : attempt());
        if (!lasting) continue;
        const shell = start(`exec ${lasting}`);
        await until(() => /Dashboard: |Playing /.test(shell.stdout) || shell.child.exitCode !== null, 90_000);
        expect(shell.child.exitCode, shell.stdout).toBeNull();
      }
    }
  },
);
