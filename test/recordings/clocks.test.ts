/** Times that could be read in two ways, and clocks that are spread over several columns. */
import { expect, test } from 'vitest';
import { near, readTable, refusalOf, series, two } from './tables.js';

const stopwatch = (s) => `${two((s / 60) % 60)}:${two(s % 60)}:${two(Math.round(100 * s) % 100)}`;
const clock = (s) => `${two((s / 3600) % 24)}:${two((s / 60) % 60)}:${two(s % 60)}`;

async function expectStep(reading, count, stepS) {
  const found = await reading;
  expect(found.timeS).toEqual(near(series(count, (i) => i * stepS)));
  return found;
}

test.each([
  ['its minutes wrap from 59 to 0', 'Clock', 4000, 2, (i) => stopwatch(2 * i)],
  ['its last field passes 60', 'Clock', 300, 0.25, (i) => stopwatch(0.75 + i / 4)],
  ['only hundredths make its steps even', 'Clock', 300, 0.5, (i) => stopwatch(i / 2)],
  ['its heading says so', 'Time [mm:ss:cc]', 40, 1, stopwatch],
  ['it has three digits of milliseconds', 'Time', 300, 0.25, (i) => `${stopwatch(i / 4)}0`],
  ['the header states the rate', 'Sample rate: 1 Hz\nElapsed', 40, 1, stopwatch],
])('a clock is minutes and seconds where %s', async (_, heading, count, stepS, stamp) => {
  const found = await expectStep(
    readTable(`${heading};Torque [Nm]`, count, (i) => `${stamp(i)};${i % 7}`),
    count,
    stepS,
  );
  expect(found.warnings).toEqual([]);
});

test.each([
  ['its seconds move', 'Elapsed time [s]', 200, 10, (i) => clock(10 * i)],
  ['it starts within a day', 'Time', 200, 60, (i) => clock(8 * 3600 + 60 * i)],
  ['it passes midnight', 'Elapsed', 100, 60, (i) => clock(23 * 3600 + 60 * i)],
  ['its heading says so', 'Elapsed [hh:mm:ss]', 40, 60, (i) => clock(60 * i)],
  ['its rows are a quarter of an hour apart', 'Elapsed', 40, 900, (i) => clock(900 * i)],
  ['the header states the step', 'Log interval: 1 min\nElapsed', 40, 60, (i) => clock(60 * i)],
])('a clock is hours, minutes and seconds where %s', async (_, heading, count, stepS, stamp) => {
  const found = await expectStep(
    readTable(`${heading},Torque [Nm]`, count, (i) => `${stamp(i)},${i % 7}`),
    count,
    stepS,
  );
  expect(found.warnings).toEqual([]);
});

test('a stopwatch that nothing settles is refused with both readings, and either flag is followed', async () => {
  const read = (options) => readTable('Torque [Nm]\tLaufzeit', 50, (i) => `${i % 7}\t${stopwatch(i)}`, options);
  expect((await refusalOf(read())).answers).toEqual([{ timeFormat: 'mm:ss:cc' }, { timeFormat: 'hh:mm:ss' }]);
  await expectStep(read({ timeFormat: 'mm:ss:cc' }), 50, 1);
  await expectStep(read({ timeFormat: 'hh:mm:ss' }), 50, 60);
  await expect(read({ timeFormat: 'mm:ss' })).rejects.toThrow('does not fit --time-format mm:ss');
});

test('a time of day with a row each minute from midnight is read, with a warning of the other reading', async () => {
  const { warnings } = await expectStep(
    readTable('Time,Torque [Nm]', 50, (i) => `${clock(60 * i)},${i % 7}`),
    50,
    60,
  );
  expect(warnings).toEqual([expect.stringContaining('--time-format mm:ss:cc')]);
});

test('one damaged second does not make a stopwatch of a time of day', async () => {
  const found = await readTable('Time,Torque [Nm]', 40, (i) => `${i === 9 ? '10:00:79' : clock(36_000 + i)},1`);
  expect(found.timeS).toEqual(near(series(40, (i) => i)));
  expect(found.torqueNm.indexOf(null)).toBe(9);
});

test.each([
  ['wraps after 59', 'Time', 1, (i) => stopwatch(3500 + i).slice(0, 5)],
  ['wraps after 23', 'Time', 60, (i) => clock(22 * 3600 + 60 * i).slice(0, 5)],
  ['has a stated rate', 'Sample rate: 1 Hz\nTime', 1, (i) => stopwatch(i).slice(0, 5)],
])('a clock of two fields is settled where it %s', async (_, heading, stepS, stamp) => {
  const found = await readTable(`${heading},Torque [Nm]`, 200, (i) => `${stamp(i)},${i % 7}`);
  expect(found.timeS).toEqual(near(series(200, (i) => i * stepS)));
});

test.each([
  ['the rate in the header', 'Sampling rate: 250 Hz\nTime,Torque [Nm]', (i) => `${4 * i},${i % 7}`, 'in ms'],
  ['a time of day beside it', 'Clock,Time,Torque [Nm]', (i) => `${clock(3e4 + i / 250)},${4000 * i},${i % 7}`, 'in us'],
])('a count with no unit takes the one that %s shows', async (_, header, row, said) => {
  const { warnings } = await expectStep(readTable(header, 2000, row), 2000, 0.004);
  expect(warnings).toEqual([expect.stringContaining(said)]);
});

test('a count that fits no unit is refused with the stated rate, and one in seconds is left alone', async () => {
  const header = 'Sampling rate: 250 Hz\nTime,Torque [Nm]';
  expect((await refusalOf(readTable(header, 50, (i) => `${i},5`))).answers[0]).toEqual({ rate: '250' });
  expect(
    (
      await expectStep(
        readTable(header, 50, (i) => `${(i / 250).toFixed(4)},5`),
        50,
        0.004,
      )
    ).warnings,
  ).toEqual([]);
});

test.each([
  ['a cycle time that wavers', 'Time,Cycle time [ms],Torque [Nm]', (i) => `${i},${10 + (i % 5)},1`, (i) => i, 0],
  ['the rate of stamps that repeat', 'Sample rate: 4 Hz\nTime,Torque [Nm]', (i) => `${i >> 2},1`, (i) => i >> 2, 1],
  ['the wall clock of a simulation', 'Wall,Time,Torque [Nm]', (i) => `${clock(3e4 + i)},${i / 4},1`, (i) => i / 4, 1],
])('seconds stay seconds beside %s', async (_, header, row, time, warnings) => {
  const found = await readTable(header, 60, row, { time: 'Time' });
  expect([found.timeS, found.warnings.length]).toEqual([near(series(60, time)), warnings]);
});

/** Eight rows a second, across the end of a year. */
const START = '2023-12-31T23:59:52.000';
function partsAt(i) {
  const date = new Date(Date.parse(`${START}Z`) + 125 * i);
  const [Y, M, D, h, m, s, ms] = date.toISOString().split(/\D/).map(Number);
  return { Y, M, D, h, m, s, ms, date: `${two(D)}.${two(M)}.${Y}`, time: `${two(h)}:${two(m)}:${two(s)}` };
}

test.each([
  ['Date,Time,Time (ms)', (p) => [p.date, p.time, p.ms], START],
  ['Uhrzeit,Datum,Zeit [ms]', (p) => [p.time, p.date, p.ms], START],
  ['Stamp,Frac', (p) => [`${p.date} ${p.time}`, p.ms], START],
  ['Time,t_us', (p) => [p.time, 1000 * p.ms], null],
  ['Jahr,Monat,Tag,Stunde,Minute,Sekunde,ms', (p) => [p.Y, p.M, p.D, p.h, p.m, p.s, p.ms], START],
  ['DD,MM,YY,hh,mm,ss', (p) => [p.D, p.M, p.Y % 100, p.h, p.m, p.s + p.ms / 1000], START],
  ['Year,DOY,Hour,Min,Sec,Millisecond', (p) => [p.Y, p.M === 12 ? 365 : 1, p.h, p.m, p.s, p.ms], START],
  ['Date,Hour,Minute,Second,Milliseconds', (p) => [p.date, p.h, p.m, p.s, p.ms], START],
  ['Time [ms],Time,Date', (p) => [`${p.ms}.0`, p.time, p.date], START],
  ['Millisecond,Second,Minute,Hour,Day,Month,Year', (p) => [p.ms, `${p.s}.0`, p.m, p.h, p.D, p.M, p.Y], START],
  ['h,m,s,ms', (p) => [p.h, p.m, p.s, p.ms], null],
  ['Minutes,Seconds', (p) => [p.m, p.s + p.ms / 1000], null],
])('%s are one clock', async (names, cells, start) => {
  const found = await expectStep(
    readTable(`Torque [Nm],${names}`, 130, (i) => `${i % 7},${cells(partsAt(i))}`),
    130,
    0.125,
  );
  expect([found.recordings[0].start, found.warnings]).toEqual([start, []]);
});

test.each([
  ['a counter within the second', 'Sample', 8, (i) => i % 8],
  ['a measured time', 'Latency [ms]', 1, (i) => (37 * i) % 900],
])('%s is no fraction of the clock', async (_, name, perSecond, value) => {
  const found = await readTable(`Time,${name},Torque [Nm]`, 80, (i) => `${clock(3e4 + i / perSecond)},${value(i)},1`);
  expect(found.timeS).toEqual(near(series(80, (i) => Math.floor(i / perSecond))));
});

test('a rising column named as a unit of time is the time, and one that falls too is not', async () => {
  await expectStep(
    readTable('Torque [Nm];Stunden', 30, (i) => `7;${String(i / 4).replace('.', ',')}`),
    30,
    900,
  );
  await expect(readTable('Min,Torque [Nm]', 30, (i) => `${i % 9},7`)).rejects.toThrow('no column is marked as time');
  await expect(readTable('h,Torque [Nm]', 30, (i) => `${i},7`)).rejects.toThrow('no column is marked as time');
});
