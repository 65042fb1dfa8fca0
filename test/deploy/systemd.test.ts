import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { needProgram } from '../support/needs.js';

test('systemd finds nothing wrong with the unit', (context) => {
  const args = ['verify', '--recursive-errors=no', 'deploy/systemd/shaftwatch.service'];
  const { status, stdout, stderr } = spawnSync(needProgram(context, 'systemd-analyze'), args, { encoding: 'utf8' });
  expect([status, stdout + stderr]).toEqual([0, '']);
});
