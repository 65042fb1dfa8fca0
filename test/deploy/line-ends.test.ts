import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needProgram } from '../support/needs.js';
import { scratchFolder } from '../support/processes.js';
import { some } from '../support/some.js';

test('a checkout by Git for Windows keeps LF in scripts and deployment files', (context) => {
  const [program, cwd] = [needProgram(context, 'git'), scratchFolder()];
  const git = (...args) => execFileSync(program, ['-c', 'core.autocrlf=true', ...args], { cwd, stdio: 'pipe' });
  const paths = ['.ci', 'deploy', 'Dockerfile', 'docker-compose.yml', 'src/cli/main.ts'];
  for (const path of ['.gitattributes', ...paths]) cpSync(path, join(cwd, path), { recursive: true });
  git('init');
  git('add', '.');
  for (const path of paths) rmSync(join(cwd, path), { recursive: true });
  git('checkout-index', '--all');
  const files = git('ls-files').toString().trim().split('\n');
  expect(some(files).filter((file) => readFileSync(join(cwd, file)).includes('\r'))).toEqual([]);
});
