import { expect, test } from 'vitest';
import { listed, near, read, refusalOf, saying, valuesOf } from './rig.js';
import { catman, numbers, series, wav } from './writers.js';

test.for([
  ['8 bits', Buffer.from([0, 0, 0, 192]), { bits: 8 }],
  ['16 bits, big-endian', numbers('i16', [0, -32_768, 0, 16_384], false), { form: 'RIFX' }],
  ['24 bits, extensible', Buffer.from([1, 1, 1, 0, 0, 128, 1, 1, 1, 0, 0, 64]), { bits: 24, extensible: true }],
  ['32 bits, RF64', numbers('i32', [0, -(2 ** 31), 0, 2 ** 30]), { bits: 32, form: 'RF64' }],
  [
    'floats, among odd chunks',
    numbers('f32', [0, -1, 0, 0.5]),
    { bits: 32, code: 3, before: [['JUNK', 'odd']], after: [['LIST', 'INFO and more']] },
  ],
  ['doubles, never closed', numbers('f64', [0, -1, 0, 0.5]), { bits: 64, code: 3, extensible: true, size: 0 }],
])('WAV in %s', async ([, data, form]) => {
  expect(await valuesOf(wav(data, { channels: 2, ...form }), 'ch2')).toEqual([-1, 0.5]);
});

test('WAV has its rate and start, and says that its values are shares', async () => {
  const file = wav(numbers('i16', [1, 2]), { before: [['bext', `${' '.repeat(320)}2024-05-0108:30:15`]] });
  const found = await read(file, { torqueUnit: 'Nm' });
  expect(found).toMatchObject({
    recordings: [{ intervalS: 0.001, start: '2024-05-01T08:30:15.000' }],
    warnings: saying('shares of full scale'),
  });
});

test('WAV that is cut off gives its whole frames, and compressed WAV is named', async () => {
  const cut = wav(numbers('i16', series(8, Number)), { channels: 2 }).subarray(0, -1);
  expect(await listed(cut)).toMatchObject({ channels: [{ count: 3 }, { count: 3 }], warnings: saying('cut off') });
  expect(await refusalOf(wav(Buffer.alloc(4), { bits: 8, code: 7 }))).toContain(
    'compressed with µ-law; save it as PCM',
  );
});

const torque = { name: 'Drehmoment', unit: 'N·m', stepMs: 250, values: [0, 327.67, 100, 200] };

test.for([8, 4, 2])('catman with %i bytes a value, at two rates', async (width) => {
  const speed = { name: 'Drehzahl', unit: '1/min', stepMs: 500, values: [600, 900], width };
  const found = await read(catman([speed, { ...torque, width }]));
  expect(found).toMatchObject({
    timeS: [0, 0.25, 0.5, 0.75],
    torqueNm: near(torque.values, 4),
    speedRpm: [600, 600, 900, 900],
    warnings: [],
  });
  expect(found.recordings).toMatchObject([{ format: 'catman', start: '2024-05-01T12:00:00.000' }]);
});

test("catman's overflow is no load, and a pause shows in its time channel", async () => {
  const time = { name: 'Zeit 1 - Standardmessrate', unit: 's', stepMs: 250, values: [0, 0.25, 60, 60.25] };
  const found = await read(catman([time, { ...torque, values: [1, -1e6, 3, 4] }]));
  expect(found).toMatchObject({ timeS: time.values, torqueNm: [1, null, 3, 4], warnings: saying('overflowed') });
});

test('a catman channel after one of text is read only if the sizes add up', async () => {
  const file = (textWidth) => catman([{ name: 'Note', unit: '', stepMs: 250, values: [0, 0], textWidth }, torque]);
  expect((await read(file(8))).torqueNm).toEqual(torque.values);
  expect(await refusalOf(file(12))).toContain('follows a channel of text of unknown size');
});

test('catman that is cut off gives what it has, and an older version is named', async () => {
  expect(await read(catman([torque]).subarray(0, -9))).toMatchObject({
    torqueNm: [0, 327.67],
    warnings: saying('cut off'),
  });
  expect(await refusalOf(catman([torque], { version: 5010 }))).toContain("catman's older format 5010");
});
