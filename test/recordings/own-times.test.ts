/** Channels that are sampled at other moments than the torque. */
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { listChannels } from '../../src/recordings/list-channels.js';
import { fileWith, samplesOf } from './samples.js';
import { near, readTable, refusalOf, series, two } from './tables.js';

/** Two columns of a channel that has `count` samples. */
const pair = (i, count, time, value) => (i < count ? [time, value] : ['', '']);

test('each torque gets the last speed before it, whichever channel is the faster', async () => {
  const steps = fc.integer({ min: 1, max: 9 });
  const property = fc.asyncProperty(steps, steps, fc.boolean(), async (ofTorque, ofSpeed, isTorqueFirst) => {
    const [torques, speeds] = [Math.ceil(200 / ofTorque), Math.ceil(200 / ofSpeed)];
    const inOrder = (both) => (isTorqueFirst ? both : both.reverse()).join();
    const found = await readTable(
      inOrder(['t [ms],Torque [Nm]', 't [ms],Speed [rpm]']),
      Math.max(torques, speeds),
      (i) => inOrder([pair(i, torques, i * ofTorque, i), pair(i, speeds, i * ofSpeed, 100 + i)]),
    );
    expect(found.timeS).toEqual(near(series(torques, (i) => (i * ofTorque) / 1000)));
    expect(found.torqueNm).toEqual(series(torques, (i) => i));
    expect(found.speedRpm).toEqual(series(torques, (i) => 100 + Math.floor((i * ofTorque) / ofSpeed)));
    expect(found.warnings).toEqual([]);
  });
  await fc.assert(property, { seed: 18, numRuns: 12 });
});

test('the join holds beyond the first megabyte, in gzip too', async () => {
  const row = (i) => `${pair(i, 20_000, 2 * i, 100 + (i % 50))},${i},${i % 9},${'x'.repeat(20)}\n`;
  const text = `Time [ms],Speed [rpm],Time [ms],Torque [Nm],Comment\n${series(40_000, row).join('')}`;
  for (const content of [text, gzipSync(text)]) {
    const { speedRpm } = await samplesOf([fileWith(content)]);
    expect(speedRpm.length).toBe(40_000);
    expect(speedRpm.findIndex((speed, i) => speed !== 100 + ((i >> 1) % 50))).toBe(-1);
  }
});

const stamp = (s) => `2024-02-01 10:${two(s / 60)}:${two(s % 60)}`;

test.each([
  ['stamps', 'Torque Time;Torque [Nm];Speed Time;Speed [rpm]', (i) => [stamp(i), i, ...pair(i, 20, stamp(4 * i), i)]],
  ['other units', 'Time [s];Torque [Nm];Time [ms];Speed [rpm]', (i) => [i, i, ...pair(i, 20, 4000 * i, i)]],
  ['times on the right', 'Torque [Nm];Time;Speed [rpm];Time', (i) => [i, i, ...pair(i, 20, i, 4 * i)]],
  ['times in front', 't_speed;t_torque;speed_rpm;torque_Nm', (i) => [i < 20 ? 4 * i : '', i, i < 20 ? i : '', i]],
])('channels are joined by %s', async (_, header, cells) => {
  const found = await readTable(header, 80, (i) => cells(i).join(';'));
  expect(found.timeS).toEqual(near(series(80, (i) => i)));
  expect(found.speedRpm).toEqual(series(80, (i) => i >> 2));
  expect(found.recordings[0].speed.note).toContain('its own time');
});

const TWO_TIMES = 'Time [s],Torque [Nm],Time [s],Speed [rpm]';

test('a speed holds through a long interval, and is not known well before its first stamp or after its last', async () => {
  const stamps = [3, 4, 5, 6, 50];
  const found = await readTable(TWO_TIMES, 80, (i) => `${i},1,${pair(i, 5, stamps[i], 60 + i)}`);
  expect([1, 3, 49, 51, 79].map((row) => found.speedRpm[row])).toEqual([null, 60, 63, 64, null]);
  expect(found.warnings).toEqual([expect.stringContaining('is unknown there')]);
});

test('the list of channels gives each its own samples and interval', async () => {
  const rows = series(60, (i) => `${pair(i, 6, 10 * i, 60)},${i},${i}\n`);
  const { channels, warnings } = await listChannels(
    fileWith(`Time [s],Speed [rpm],Time [s],Torque [Nm]\n${rows.join('')}`),
    {},
  );
  expect(channels.map(({ count, intervalS, max }) => [count, intervalS, max])).toEqual([
    [6, 10, 50],
    [6, 10, 60],
    [60, 1, 59],
    [60, 1, 59],
  ]);
  expect(warnings).toEqual([]);
});

test('clocks with different origins are asked about, and --time pairs their rows', async () => {
  const read = (options) => readTable(TWO_TIMES, 40, (i) => `${i},1,${i + 20},${i}`, options);
  expect((await refusalOf(read())).answers).toEqual([{ time: '1' }, { speed: 'none' }]);
  expect((await read({ time: '1' })).speedRpm).toEqual(series(40, (i) => i));
});

test('a clock that starts again cannot be joined', async () => {
  const reading = readTable(TWO_TIMES, 40, (i) => `${i % 30},1,${pair(i, 20, 1.25 * i, 60)}`);
  await expect(reading).rejects.toThrow('the time of the torque runs backwards');
});

test('channels in rows of their own each hold until their next, whether they are read or not', async () => {
  const row = (i) => `${i},${[`${i},,`, `,${i},`, `${i},,`, ',,40'][i % 4]}`;
  const header = 'Time [s],Torque [Nm],Speed [rpm],Oil [°C]';
  const found = await readTable(header, 9000, row);
  expect(found.torqueNm).toEqual(series(4500, (i) => 2 * i));
  expect(found.speedRpm).toEqual(series(4500, (i) => (i === 0 ? null : 4 * ((i - 1) >> 1) + 1)));
  expect((await readTable(header, 40, row, { speed: 'none' })).torqueNm).toEqual(series(20, (i) => 2 * i));
});

test('among such rows, one with no value is still rejected, and a speed that falls silent draws a warning', async () => {
  const row = (i) => `${i},${i === 10 ? ',' : i % 2 === 1 && i < 20 ? ',60' : '5,'}`;
  const found = await readTable('Time [s],Torque [Nm],Speed [rpm]', 100, row);
  expect(found.timeS[found.torqueNm.indexOf(null)]).toBe(10);
  expect(found.warnings).toEqual([expect.stringContaining('has had no row for long')]);
});

test('a torque that is blank beside a speed or a fault code stays a rejected sample', async () => {
  const row = (i) => (i % 5 === 4 ? `${i},,60,17` : `${i},5,60,`);
  const { torqueNm } = await readTable('Time [s],Torque [Nm],Speed [rpm],Error', 20, row);
  expect(torqueNm).toEqual(series(20, (i) => (i % 5 === 4 ? null : 5)));
});
