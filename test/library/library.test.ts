import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { scratchFolder, startProcess } from '../support/processes.js';

const { countCycles, DriveAnalysis, equivalentLoad, UserError } = library;
const ROOT = fileURLToPath(new URL('../..', import.meta.url));

test("the manual's example passes a strict type check in another project, and prints what the manual says", async () => {
  const [, code, printed] = /```ts\n(.*?)```.*?```text\n(.*?)```/s.exec(
    readFileSync(join(ROOT, 'docs/library.md'), 'utf8'),
  );
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/shaftwatch'));
  writeFileSync(join(cwd, 'example.mts'), code);
  const flags = '--strict --module nodenext --skipLibCheck example.mts'.split(' ');
  const compiler = startProcess(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags], { cwd });
  expect([await compiler.exited, compiler.stdout]).toEqual([0, '']);
  const example = startProcess(process.execPath, ['example.mjs'], { cwd });
  expect([await example.exited, example.stdout]).toEqual([0, printed]);
});

test('exports these names and no more', () => {
  const names = 'DriveAnalysis UserError checkPart countCycles equivalentLoad listModels selectPart';
  expect(Object.keys(library).sort()).toEqual(names.split(' '));
});

test('counts the example of ASTM E1049', () => {
  const byRange = {};
  for (const { fromNm, toNm, count } of countCycles([-2, 1, -3, 5, Number.NaN, -1, 3, -4, 4, -2])) {
    byRange[Math.abs(toNm - fromNm)] = (byRange[Math.abs(toNm - fromNm)] ?? 0) + count;
  }
  expect(byRange).toEqual({ 3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5 });
});

test('a sample that is no number is a gap and not a zero, however the signal is cut', () => {
  const torque = Array.from({ length: 20_000 }, (_, i) => (i % 100 === 50 ? null : 500));
  const [whole, cut] = [0, 1].map(() => new DriveAnalysis({ rateHz: 100 }));
  whole.add(torque, 60);
  for (const piece of [torque.slice(0, 51), torque.slice(51)])
    cut.add(
      piece,
      piece.map(() => 60),
    );
  expect(whole.summary()).toMatchObject({ samples: { used: 19_800, rejected: 200 }, torque: { minNm: 500 } });
  expect(cut.summary()).toEqual(whole.summary());
});

test.each([
  [() => new DriveAnalysis({ rateHz: 0 }), 'rateHz must be above 0'],
  [() => new DriveAnalysis({ rateHz: 1, parts: { a: { model: 'voith R 390.8', angle: 4 } } }), 'angle: 4 has no unit'],
  [() => new DriveAnalysis({ rateHz: 1 }).add([1, 2], [1]), '2 torque samples came with 1 of speed'],
  [() => countCycles([1], { gateNm: -1 }), 'gateNm must be 0 or more'],
  [() => equivalentLoad([{ share: 1, torqueNm: 1 }]), 'steps[0] needs'],
])('bad input %# is a UserError', (call, message) => {
  expect(call).toThrow(UserError);
  expect(call).toThrow(message);
});
