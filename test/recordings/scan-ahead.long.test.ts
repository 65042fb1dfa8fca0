import { gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { PlainRows } from '../../dist/recordings/formats/text/plain-rows.js';
import { ScanAhead } from '../../dist/recordings/formats/text/scan-ahead.js';
import { readRecordings } from '../../dist/recordings/read.js';
import { fileWith, samplesOf } from './samples.js';

const ROWS = 120_000;
/** Whole numbers at first, so that the decimal mark becomes known while later runs are being scanned. */
const torqueOf = (i) => (i % 30_011 === 30_000 ? null : i < 50_000 ? i % 977 : (i % 977) + 0.25);
const tableOf = (timeOf) =>
  `Time;Note;Torque [Nm]\r\n${Array.from({ length: ROWS }, (_, i) => `${timeOf(i)};${'-'.repeat(50)};${torqueOf(i) ?? 'ERR'}\r\n`).join('')}`;

function readWith(threads, file) {
  vi.spyOn(ScanAhead.prototype, 'wantedThreads').mockReturnValue(threads);
  return samplesOf([file], {}, readRecordings);
}

test.each([
  ['numbers', (i) => i, 1],
  ['dates', (i) => new Date(Date.UTC(2024, 11, 31, 12) + 1000 * i).toISOString(), 3],
])('other threads change nothing in a table with %s for its time', async (_, timeOf, threads) => {
  const file = fileWith(tableOf(timeOf));
  const copies = vi.spyOn(PlainRows.prototype, 'copyAhead');
  const { timeS, torqueNm, speedRpm, ...report } = await readWith(threads, file);
  expect(copies.mock.results.filter(({ value }) => value).length).toBeGreaterThan(2);
  expect(torqueNm).toHaveLength(ROWS);
  expect(torqueNm.findIndex((torque, i) => torque !== torqueOf(i) || timeS[i] !== i)).toBe(-1);
  expect(report.warnings).toEqual([expect.stringContaining(':30002: "ERR"')]);
  const { recordings, warnings } = await readWith(0, file);
  expect(report).toEqual({ recordings, warnings });
});

test('the first fault of a file is the one that is told, though a later one was met in reading ahead', async () => {
  const text = tableOf((i) => i);
  const endless = `${'1;'.repeat(600_000)}\r\n`;
  await expect(readWith(3, fileWith(text + endless))).rejects.toThrow('a line of more than 1 MB');
  const changed = text.replace('\n100000;', '\nTime;Note;Torque [kNm]\r\n100000;');
  await expect(readWith(3, fileWith(gzipSync(changed + endless, { level: 1 })))).rejects.toThrow(
    ':100002: a new header',
  );
});
