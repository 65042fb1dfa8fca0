/** What all binary formats share: channels at different times, several files, pipes, progress, and refusals. */
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { listChannels } from '../../../src/recordings/list-channels.js';
import { readRecordings } from '../../../src/recordings/read.js';
import { samplesOf } from '../samples.js';
import { listed, read, refusalOf, saved, saying, valuesOf } from './rig.js';
import { group4, join, mdf4, numbers, series, tdms } from './writers.js';

const twoRates = (torqueS, speedS) =>
  mdf4([
    group4('Fast', torqueS, ['Torque', 'Nm', torqueS.map(() => 1)]),
    group4('Slow', speedS, ['Speed', 'rpm', series(speedS.length, Number)]),
  ]);
const waveform = (unit, stepS, start) => ({
  unit_string: unit,
  wf_increment: stepS,
  ...(start && { wf_start_time: new Date(`2024-05-01T${start}Z`) }),
});

test.for([
  [3, 1],
  [1, 3],
])('over many blocks, torque every %i ms takes the last speed of every %i ms', async ([torqueMs, speedMs]) => {
  const times = (stepMs) => series(27_000 / stepMs, (i) => i * (stepMs * 0.001));
  const { speedRpm, warnings } = await read(twoRates(times(torqueMs), times(speedMs)));
  expect([speedRpm, warnings]).toEqual([series(27_000 / torqueMs, (i) => Math.floor((i * torqueMs) / speedMs)), []]);
});

test('the speed is unknown long before its first sample, in a dropout and after its end', async () => {
  const found = await read(twoRates([0, 9.5, 10, 12, 40, 50, 90], [10, 11, 12, 13, 50]));
  expect(found).toMatchObject({
    speedRpm: [null, 0, 0, 2, null, 4, null],
    warnings: saying('no sample near the time of 3 torque samples'),
  });
});

test('a speed whose time runs backwards is refused', async () => {
  expect(await refusalOf(twoRates([0, 100, 200], [100, 101, 102, 0]))).toContain('runs backwards');
});

test('waveforms are matched by their start times', async () => {
  const torque = ['Fast/Torque', [1, 2, 3, 4], waveform('Nm', 0.5, '08:00:02')];
  const speed = (start) => ['Slow/Speed', [10, 20, 30, 40], waveform('rpm', 1.25, start)];
  expect((await read(tdms(torque, speed('08:00:00')))).speedRpm).toEqual([20, 30, 30, 30]);
  expect(await read(tdms(torque, speed()))).toMatchObject({
    speedRpm: [10, 10, 10, 20],
    warnings: saying('taken to start together'),
  });
});

test('groups with no time are matched row by row, but only if they are equally long', async () => {
  const file = (speeds) =>
    tdms(['A/Torque', [1, 2], { unit_string: 'Nm' }], ['B/Speed', speeds, { unit_string: 'rpm' }]);
  expect(await read(file([5, 6]), { rate: '1' })).toMatchObject({ speedRpm: [5, 6], warnings: saying('row by row') });
  expect(await refusalOf(file([5, 6, 7]), { rate: '1' })).toContain('does not have the rows of the torque');
  expect(await refusalOf(file([5, 6, 7]), { time: 'Speed', speed: 'none' })).toContain('does not have the rows of');
});

test('a sample with no time is left out, with a warning', async () => {
  const found = await read(mdf4([group4('Fast', [0, Number.NaN, 2], ['Torque', 'Nm', [5, 6, 7]])]));
  expect(found).toMatchObject({
    timeS: [0, 2],
    torqueNm: [5, 7],
    warnings: saying('run.dat:2: this sample has no time'),
  });
});

test('GROUP/NAME picks one channel, whatever the names', async () => {
  const file = mdf4([
    group4('a/b', [0], ['c', '', [1]]),
    group4('a', [0], ['b/c', '', [2]]),
    group4('a', [0], ['b/c', '', [3]]),
  ]);
  const names = (await listed(file)).channels
    .filter(({ name }) => name !== 'time')
    .map(({ group, name }) => `${group}/${name}`);
  expect(await Promise.all(names.map((name) => valuesOf(file, name)))).toEqual([[1], [2], [3]]);
});

test('the time between two files with start times is a gap, and a wrong order draws a warning', async () => {
  const files = ['08:00:00', '08:01:00'].map((start) => saved(tdms(['Rig/Torque', [1, 2], waveform('Nm', 2, start)])));
  expect(await samplesOf(files)).toMatchObject({ timeS: [0, 2, 60, 62], warnings: [] });
  expect((await samplesOf(files.reverse())).warnings).toEqual(saying('Are the files in order'));
});

test('gzip is unpacked first', async () => {
  expect((await read(gzipSync(twoRates([0, 1], [0, 1])))).speedRpm).toEqual([0, 1]);
});

test('progress rises in steps to the size of the file, though only one channel of three is read', async () => {
  const values = series(20_000, Number);
  const bytes = tdms(['Rig/a', values], ['Rig/Torque', values, waveform('Nm', 0.1)], ['Rig/b', values]);
  for (const run of [
    (...rest) => readRecordings([saved(bytes)], {}, () => {}, ...rest),
    (...rest) => listChannels(saved(bytes), {}, ...rest),
  ]) {
    const steps = [];
    await run((count) => steps.push(count));
    expect([steps.length, steps.reduce((sum, step) => sum + step)]).toEqual([3, bytes.length]);
  }
});

test.for([
  [
    join('MATLAB 7.3 MAT-file'.padEnd(124), '\0\x02IM'),
    "MAT 7.3 file, which is HDF5; load it in MATLAB, and save it again with save(NAME, '-v7')",
  ],
  [join(numbers('u32', [0, 5, 1, 0, 2]), 'x\0', Buffer.alloc(40)), 'a MAT 4 file'],
  [
    join('PDA2', Buffer.alloc(60), 'clk:0.01\r\n'),
    "iba's closed format; export it as text or Parquet with ibaAnalyzer",
  ],
  [join('LOGG', numbers('u32', [144, 0])), 'a Vector BLF bus log; decode it with its database'],
  [
    join('date Wed May 1 08:00:00 2024\r\nbase hex  timestamps absolute\r\n0.1 1 7E8 Rx d 2 00 01\r\n'),
    'a Vector ASC bus log',
  ],
  [join('TDSh', Buffer.alloc(24)), 'use the .tdms file beside it'],
  [Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'Excel 97-2003 workbook'],
])('what is not read is named, with the way to export it (%#)', async ([bytes, refusal]) => {
  expect(await refusalOf(bytes)).toContain(refusal);
});

test.for([
  [
    'with a time',
    'Time [ms];torque_kNm;State;n\n0;1,5;on;\n20;2,5;on;7\n40;;off;9\n',
    [
      ['Time', 'ms', 3, 0.02, 20],
      ['torque_kNm', 'kNm', 2, 0.02, 2],
      ['n', null, 2, 0.02, 8],
    ],
  ],
  ['with stamps', 'Date,Load [kN]\n2024-05-01 08:00:00,1\n2024-05-01 08:00:05,3\n', [['Load', 'kN', 2, 5, 2]]],
  [
    'with no time or header',
    '1\t4\n2\t8\n',
    [
      [null, null, 2, null, 1.5],
      [null, null, 2, null, 6],
    ],
  ],
  [
    'with a time for each channel',
    'Time [s],Torque,Time [s],Speed\n0,1,0,10\n1,2,2,20\n2,3,,\n3,4,,\n',
    [
      ['Time', 's', 4, 1, 1.5],
      ['Torque', null, 4, 1, 2.5],
      ['Time', 's', 2, 2, 1],
      ['Speed', null, 2, 2, 15],
    ],
  ],
])('the channels of text %s', async ([, text, wanted]) => {
  const { format, channels } = await listed(text);
  expect([
    format,
    channels.map(({ name, unit, count, intervalS, mean }) => [name, unit, count, intervalS, mean]),
  ]).toEqual(['text', wanted]);
});
