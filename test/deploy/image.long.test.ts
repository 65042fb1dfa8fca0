import { cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder, startProcess } from '../support/processes.js';

const DOCKERFILE = readFileSync('Dockerfile', 'utf8');

test('the image ends as a user that is not root', () => {
  expect(
    DOCKERFILE.split(/^FROM /m)
      .at(-1)
      .match(/^USER .*/gm),
  ).toEqual(['USER node']);
});

test('the files that Docker is given build, and those that the image keeps run', async () => {
  const [build, image] = [scratchFolder(), scratchFolder()];
  for (const [, path] of readFileSync('.dockerignore', 'utf8').matchAll(/^!(.+)/gm)) {
    cpSync(path, join(build, path), { recursive: true });
  }
  symlinkSync(resolve('node_modules'), join(build, 'node_modules'));
  const building = startProcess(process.execPath, ['scripts/build.js'], { cwd: build });
  expect(await building.exited, building.stderr).toBe(0);

  for (const [, path] of DOCKERFILE.matchAll(/ \/build\/(\S+)/g)) {
    cpSync(join(build, path), join(image, path), { recursive: true });
  }
  expect(readdirSync(join(image, 'dist/dashboard'))).toContain('index.html');
  const command = join(image, /ln -s \/opt\/shaftwatch\/(\S+)/.exec(DOCKERFILE)[1]);
  const validating = startProcess(command, ['validate', resolve('config/rolling-mill.yaml')], { cwd: image });
  expect(await validating.exited, validating.stderr).toBe(0);
});
