import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { simulate } from '../../simulator/rig.js';
import { watchLoading } from '../../support/loaded-modules.js';
import { shaftwatch } from '../../support/processes.js';
import { fileWith } from '../samples.js';
import { saved } from './rig.js';
import { group4, mat, mdf4, numbers, series, wav } from './writers.js';

const timeS = series(200, (i) => i / 100);
const torqueNm = series(200, (i) => 1000 + 100 * (i % 4));
const MDF = mdf4([
  group4('Fast', timeS, ['Torque', 'Nm', torqueNm]),
  group4('Slow', [0, 1], ['Speed', 'rpm', [600, 900]]),
]);
const CSV = `t,Torque [Nm],Speed [rpm]\n${timeS.map((time, i) => `${time},${torqueNm[i]},${time < 1 ? 600 : 900}\n`).join('')}`;

async function json(args, options) {
  const { stdout, stderr } = await shaftwatch([...args, '--json'], options);
  expect(stdout, stderr).not.toBe('');
  return JSON.parse(stdout);
}

test('channels prints a table, or JSON, also from standard input', async () => {
  const { status, stdout } = await shaftwatch(['channels', saved(MDF)]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/mdf4, 4 channels\n.*\n.*\n +2 +Fast\/Torque +Nm +200 +10 ms +1000 +1300 +1150\n/);
  const { format, channels } = await json(['channels', '-'], { input: MDF });
  expect([format, channels[3]]).toEqual([
    'mdf4',
    { column: 4, name: 'Speed', group: 'Slow', unit: 'rpm', count: 2, intervalS: 1, min: 600, max: 900, mean: 750 },
  ]);
});

test('a file that is not read ends with status 2, and says how to export it', async () => {
  const { status, stderr } = await shaftwatch(['channels', saved(mat({ T: { object: 'timetable' } }))]);
  expect([status, stderr]).toEqual([2, expect.stringContaining('of the class timetable; save plain vectors')]);
});

test('analyze needs no flag', async () => {
  const { load, coveredS } = await json(['analyze', saved(MDF)]);
  expect([load.revolutions, coveredS]).toEqual([expect.closeTo(600 / 60 + 900 / 60), expect.closeTo(2)]);
});

test.for([[['check', 'voith', 'S', '180.5']], [['select', 'voith', 'S']]])(
  '%j judges a binary file as it does the same samples in text',
  async ([command]) => {
    const [binary, plain] = await Promise.all(
      [saved(MDF), fileWith(CSV)].map((file) => json([...command, '--angle', '4', '--recording', file])),
    );
    expect(binary).toEqual(plain);
  },
);

test('a configuration gives the scale of a WAV channel', async () => {
  const sources = {
    rig: { type: 'tcp', host: '127.0.0.1', port: 9, format: 'lines', fields: ['ch1', 'ch2'], rate: '1 kHz' },
  };
  const drives = { rig: { torque: { from: 'rig.ch2', unit: 'kNm', scale: 8 }, speed: '60 rpm' } };
  const file = saved(wav(numbers('i16', [0, 16_384, 0, -8192]), { channels: 2 }));
  const { torque } = await json([
    'analyze',
    file,
    '--config',
    fileWith(JSON.stringify({ gateway: 'bench', sources, drives }), 'rig.yaml'),
  ]);
  expect(torque).toMatchObject({ minNm: -2000, maxNm: 4000 });
});

test('the simulator replays it', async () => {
  const { port } = await simulate([saved(MDF), '--tcp', '0', '--format', 'lines', '--pace', 'max']);
  const lines = (await text(connect(port, '127.0.0.1'))).trim().split('\n');
  const played = lines.map((line) => line.split(',').map(Number)).filter(([torque]) => torque > 0);
  expect(played).toEqual(torqueNm.map((torque, i) => [torque, i < 100 ? 600 : 900]));
});

test('a text file loads no reader of another format, and no library of one', async () => {
  const loaded = async (file) => {
    const { env, modules } = watchLoading();
    await shaftwatch(['analyze', file], { env });
    return modules().join('\n');
  };
  const foldersIn = (urls) =>
    [...new Set(urls.match(/(?<=recordings\/formats\/)(?!formats|foreign)\w+|hyparquet|saxen/g))].sort();
  expect(foldersIn(await loaded(fileWith(CSV)))).toEqual(['text']);
  expect(foldersIn(await loaded(saved(MDF)))).toEqual(['binary', 'mdf', 'text']);
});
