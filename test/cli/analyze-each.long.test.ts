import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { writeConfig } from '../support/gateway.js';
import { BIN, scratchFolder, shaftwatch } from '../support/processes.js';

const SPINDLE = ['--part', 'voith R 390.8', '--angle', '4'];
const HEADER = 'time_s,torque_kNm,speed_rpm';

/** 20 s at 60 rpm, with a swing of 2 kN·m at 1.3 Hz. */
function run(meanKnm, rateHz = 200, header = HEADER, more = '') {
  const row = (t) => `${t},${(meanKnm + 2 * Math.sin(2.6 * Math.PI * t)).toFixed(5)},60${more}`;
  return `${header}\n${Array.from({ length: 20 * rateHz }, (_, i) => row(i / rateHz)).join('\n')}\n`;
}

function campaign(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

test('each file of a folder has its row and its own figures, and bad ones do not stop the rest', async () => {
  const folder = campaign({
    'run10.csv': run(400),
    'run2.csv': run(40),
    'run3.csv': Buffer.alloc(500, 1),
    'spare/run1.csv': run(20),
    '.hidden': '',
    'run2.tdms_index': '',
  });
  symlinkSync(folder, join(folder, 'circle'));
  const { status, stdout } = await shaftwatch(['analyze', '--each', folder, 'gone.csv', ...SPINDLE, '--json']);
  const rows = JSON.parse(stdout).map(({ file, result, error, torque }) => [
    basename(file),
    torque?.meanNm ?? error,
    result,
  ]);
  expect(rows).toEqual([
    ['circle', expect.stringContaining('is a link to a folder'), 'not-read'],
    ['run2.csv', expect.closeTo(40e3, 1), expect.not.stringMatching(/failed|not-read/)],
    ['run3.csv', expect.stringContaining('is a binary file'), 'not-read'],
    ['run10.csv', expect.closeTo(400e3, 1), 'failed'],
    ['run1.csv', expect.closeTo(20e3, 1), expect.not.stringMatching(/failed|not-read/)],
    ['gone.csv', 'gone.csv: no such file', 'not-read'],
  ]);
  expect(status).toBe(2);
});

test('only a signal that can show it is ok, and --strict fails for one file', async () => {
  const folder = campaign({
    'a.csv': run(40),
    'b.csv': run(40, 10),
    'c.csv': run(40).replace(/\n5,[^,]*/, '\n5,oops'),
    'd.csv': run(400),
  });
  const parts = { spindle: { model: 'voith R 390.8', angle: '4 deg', ratings: { maxSpeed: '500 rpm' } } };
  const config = writeConfig({
    sources: { rig: { type: 'tcp', host: '127.0.0.1', port: 9, format: 'lines', fields: ['torque'], rate: '200 Hz' } },
    drives: { rig: { torque: { from: 'rig.torque', unit: 'kNm' }, speed: '60 rpm', parts } },
  });
  const { status, stdout, stderr } = await shaftwatch(['analyze', '--each', folder, '--config', config, '--strict']);
  expect(stdout).toMatch(/a\.csv +ok +good +20 s +38 kN·m +42 kN·m .* 20 /);
  expect(stdout).toMatch(/b\.csv +not rated: peak-torque.* unfit: slow-sampling/);
  expect(stdout).toMatch(/c\.csv +doubtful +good/);
  expect(stdout).toMatch(/d\.csv +FAILED: peak-torque/);
  expect(stdout).toContain('In 4 files:\n  torque  column 2 "torque_kNm", in kNm');
  expect([status, stderr]).toEqual([1, expect.stringMatching(/c\.csv:1002: "oops".*FAILED: 1 of 4 files/s)]);
});

test('the CSV has the same cells in every row, and a name stays text', async () => {
  const cwd = campaign({ '=1+1.csv': run(40), 'empty.csv': '' });
  const { stdout } = await shaftwatch(['analyze', '--each', '--csv', '=1+1.csv', 'empty.csv', ...SPINDLE], { cwd });
  const [names, ...rows] = stdout
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  expect(rows.map(({ length }) => length)).toEqual([names.length, names.length]);
  const [good, bad] = rows.map((cells) => Object.fromEntries(names.map((name, i) => [name, cells[i]])));
  expect(good).toMatchObject({ file: "'=1+1.csv", validity: 'good', torqueColumn: 'torque_kNm [kNm]', error: '' });
  expect([good.revolutions, good.maxNm].map(Number)).toEqual([expect.closeTo(20, 6), expect.closeTo(42e3, 0)]);
  expect(bad).toMatchObject({ result: 'not-read', maxNm: '', error: 'empty.csv: is empty' });
});

test.skipIf(process.platform === 'win32')('the first command that is offered runs as it is printed', async () => {
  const header = 'time_s,Top torque [kNm],Top speed [rpm],Bottom torque [kNm],Bottom speed [rpm]';
  const folder = campaign({ "Bob's $run.csv": run(40, 10, header, ',1,30') });
  for (const args of [[join(folder, "Bob's $run.csv")], ['--each', folder]]) {
    const { status, stderr } = await shaftwatch(['analyze', ...args]);
    expect(status).toBe(2);
    const [command] = /(?<=^ {2})shaftwatch .*/m.exec(stderr);
    const script = `shaftwatch() { "${process.execPath}" "${BIN}" "$@"; }; ${command}`;
    expect(execFileSync('sh', ['-c', script], { encoding: 'utf8' })).toMatch(/"Top torque", in kNm\n.*"Top speed"/);
  }
});

test.each([
  [['--each', '--torque-unit', 'kN'], '--torque-unit: "kN" is a force'],
  [['--each', '--export', 'out'], 'cannot be used with'],
  [['--csv'], 'needs --each'],
])('%j is refused before any file is read', async (flags, message) => {
  const { status, stdout, stderr } = await shaftwatch(['analyze', 'a.csv', 'b.csv', ...flags]);
  expect([status, stdout, stderr.trim().split('\n')]).toEqual([2, '', [expect.stringContaining(message)]]);
});
