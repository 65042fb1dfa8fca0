import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readInThread } from '../../dist/recordings/read-in-thread.js';
import { fileWith, samplesOf } from './samples.js';

const ROWS = 300_000;
const torqueOf = (i) => (i % 1000 === 7 ? null : ((i * 7919) % 80_001) / 4 - 10_000);
const indices = Array.from({ length: ROWS }, (_, i) => i);
const firstWrong = (values, wanted) =>
  indices.find((i) => values[i] !== wanted(i) && !(Math.abs(values[i] - wanted(i)) < 1e-7 && values[i] !== null));
const longTable = (timeOf) =>
  `Time,Torque [N·m],Speed [rpm]\r\n${indices.map((i) => `${timeOf(i)},${torqueOf(i) ?? ''},${i % 97}\r\n`).join('')}`;

function expectEveryRow({ timeS, torqueNm, speedRpm, warnings }) {
  expect([torqueNm.length, warnings]).toEqual([ROWS, []]);
  expect(firstWrong(timeS, (i) => i / 100)).toBeUndefined();
  expect(firstWrong(torqueNm, torqueOf)).toBeUndefined();
  expect(firstWrong(speedRpm, (i) => i % 97)).toBeUndefined();
}

test('no row is lost between the chunks of a long file in gzip and UTF-16, with stamps across a new year', async () => {
  const text = longTable((i) => new Date(Date.UTC(2024, 11, 31, 23, 30) + 10 * i).toISOString());
  expectEveryRow(await samplesOf([fileWith(gzipSync(Buffer.from(`\ufeff${text}`, 'utf16le'), { level: 1 }))]));
});

test('the reading thread hands over more rows than its ring holds, and a refusal', async () => {
  const text = longTable((i) => i / 100);
  expectEveryRow(await samplesOf([fileWith(text)], {}, readInThread));
  const changed = fileWith(`${text}Time,Torque [kNm],Speed [rpm]\n`);
  await expect(readInThread([changed], {}, () => {})).rejects.toMatchObject({
    name: 'UserError',
    message: expect.stringContaining(`:${ROWS + 2}: a new header`),
  });
});

test('an endless line is refused', async () => {
  await expect(samplesOf([fileWith('1.5,'.repeat(300_000))])).rejects.toThrow('a line of more than 1 MB');
});

test('any number, however it is written, is read as JavaScript reads it', async () => {
  const forms = [
    String,
    (x) => x.toFixed(4),
    (x) => x.toExponential(18),
    (x) => x.toPrecision(17),
    (x) => x.toExponential(5).toUpperCase(),
  ];
  const value = fc.oneof(
    fc.double({ min: -1e8, max: 1e8, noNaN: true }),
    fc.integer().map((whole) => whole / 977),
  );
  const cells = fc.array(
    fc.tuple(value, fc.constantFrom(...forms)).map(([x, form]) => form(x)),
    { minLength: 50, maxLength: 200 },
  );
  await fc.assert(
    fc.asyncProperty(cells, fc.constantFrom(',', ';', '\t', '   '), fc.boolean(), async (torques, separator, comma) => {
      const rows = torques.map((torque, i) => `${i}.5${separator}${torque}\n`).join('');
      const file = fileWith(`t${separator}torque_Nm\n${comma && separator !== ',' ? rows.replaceAll('.', ',') : rows}`);
      expect((await samplesOf([file])).torqueNm).toEqual(torques.map(Number));
    }),
    { numRuns: 40 },
  );
});

test('a damaged byte spoils no row but those it touches', async () => {
  const rows = Array.from({ length: 60 }, (_, i) => `${i}.5,${1000 + i}.25,${200 + i}\n`).join('');
  const damage = fc.tuple(fc.integer({ min: 60, max: rows.length - 60 }), fc.constantFrom(...'x"#;, \n\0é', ''));
  await fc.assert(
    fc.asyncProperty(damage, async ([at, byte]) => {
      const file = fileWith(`t,torque_Nm,rpm\n${rows.slice(0, at)}${byte}${rows.slice(at + 1)}`);
      const { torqueNm } = await samplesOf([file]);
      const sound = torqueNm.filter((torque) => torque % 1 === 0.25 && torque > 1000 && torque < 1060);
      expect(sound.length).toBeGreaterThanOrEqual(58);
    }),
    { numRuns: 150 },
  );
});
