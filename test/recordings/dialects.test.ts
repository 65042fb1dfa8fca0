/** Headers of TwinCAT Scope and of LAS well logs. */
import { expect, test } from 'vitest';
import { near, readTable, series } from './tables.js';

const setting = (key, ...values) => values.map((value) => `${key}\t${value}`).join('\t');
const scope = (...more) =>
  [
    'Name\tPress\nStarttime of export\t133500000000000000\tWednesday, 17 January 2024\t21:20:00.000\n',
    setting('Name', 'fTorque', 'fSpeedSet', 'fSpeed'),
    setting('SampleTime[ms]', 4, 1, 8),
    setting('Unit', 'kNm (Torque)', 'rpm (None)', 'rpm (None)'),
    ...more,
    '',
  ].join('\n');
const scopeRow = (time) => (i) =>
  [i < 20 ? `${time(4 * i)}\t${i},5` : ' \t ', `${time(i)}\t900`, ...(i < 10 ? [`${time(8 * i)}\t${i}`] : [])].join(
    '\t',
  );
const inMs = scopeRow((ms) => ms);

test.each([
  ['milliseconds', inMs, null],
  ['full time stamps', scopeRow((ms) => 133_500_000_000_000_000n + BigInt(ms) * 10_000n), '2024-01-17T21:20:00.000Z'],
])('a TwinCAT export in %s needs no flags, though the torque ends higher up', async (_, row, start) => {
  const found = await readTable(scope(), 80, row);
  expect(found.timeS).toEqual(near(series(20, (i) => 0.004 * i)));
  expect(found.torqueNm).toEqual(series(20, (i) => 1000 * i + 500));
  expect(found.speedRpm).toEqual(series(20, (i) => i >> 1));
  expect([found.recordings[0].start, found.warnings]).toEqual([start, []]);
});

test("the time of another channel is not taken for the torque's", async () => {
  const found = await readTable(scope(), 80, inMs, { time: '3' });
  expect([found.timeS[1], found.warnings]).toEqual([0.004, [expect.stringContaining('belongs to other channels')]]);
});

test('the unit of a channel with a scale factor is asked for', async () => {
  await expect(readTable(scope(setting('ScaleFactor', '0,1', 1, 1)), 80, inMs)).rejects.toThrow('Add --torque-unit');
});

test('an export with only its row of names is in milliseconds too', async () => {
  const found = await readTable('Name,Torque_Nm,Name,Speed_rpm', 30, (i) => `${10 * i},${i},${10 * i},60`);
  expect(found.timeS).toEqual(near(series(30, (i) => i / 100)));
});

const las = (wrap, first) =>
  [
    '# Exported by the mud logger\n~VERSION INFORMATION\nVERS. 2.0 : CWLS',
    `WRAP. ${wrap} :\n~WELL\nNULL. -9999.0 : Null value\nDATE. 13/05/2024 10:30:00 : Log date\n~CURVE`,
    `#MNEM.UNIT  API : DESCRIPTION\n${first}\nSPM1 .C/MIN : 2 Pump 1\nTQL .KFT.LBF : 3 Torque limit`,
    'TDT .KFT.LBF  00 000 00 : 4 Top drive torque\nTDS .C/S : 5 Top drive speed\n~PARAMETER\nBS .IN 8.5 : Bit size\n~ASCII',
  ].join('\n');
const KIP_FT_NM = 4448.2216152605 * 0.3048;

test.each([
  ['NO', ' '],
  ['YES', '\n'],
])('a well log with WRAP %s gives its names, units, time and code for no value', async (wrap, joint) => {
  const row = (i) => `${i / 2}${joint}80 30${joint}${i === 3 ? '-9999.00' : i} 2`;
  const found = await readTable(las(wrap, 'INDEX.MIN : 1'), 12, row);
  expect(found.timeS).toEqual(near(series(12, (i) => 30 * i)));
  expect(found.torqueNm).toEqual(near(series(12, (i) => (i === 3 ? null : i * KIP_FT_NM))));
  expect([found.speedRpm, found.warnings]).toEqual([series(12, () => 120), []]);
});

test('a wrapped row that has lost a line does not shift those after it', async () => {
  const found = await readTable(las('YES', 'T.S :'), 12, (i) => (i === 5 ? '5\n80 30' : `${i}\n80 30\n1 2`));
  expect(found.torqueNm).toEqual(near(series(12, (i) => (i === 5 ? null : KIP_FT_NM))));
});

test('a log by depth has no time', async () => {
  await expect(readTable(las('NO', 'DEPT.M :'), 12, (i) => `${900 + i} 80 30 5 2`)).rejects.toThrow('marked as time');
});
