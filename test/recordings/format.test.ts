/** A binary format of the test's own goes through the seam, and gets all that the core does for text. */
import { execFileSync } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { RECORDING_FORMATS } from '../../src/recordings/formats/formats.js';
import { readRecordings } from '../../src/recordings/read.js';
import { BLOCK_ROWS, RowBlock } from '../../src/recordings/row-block.js';
import { scratchFolder } from '../support/processes.js';
import { fileWith, samplesOf } from './samples.js';

const ROWS = 20_000;
const INDEX_BYTES = 1024;
const rows = (value) => Array.from({ length: ROWS }, (_, i) => value(i));

/** A signature, an index of the channels in JSON, and then all doubles of one channel after those of another. */
function tinyFile(...channels) {
  const index = `\0TINY${JSON.stringify(channels.map(({ value, ...channel }) => channel))}`.padEnd(INDEX_BYTES);
  const data = channels.map(({ value }) => Buffer.from(Float64Array.from(rows(value)).buffer));
  return Buffer.concat([Buffer.from(index), ...data]);
}

const tinyFormat = {
  recognises: (head) => head.toString('latin1', 0, 5) === '\0TINY',
  async open({ name: file, head, read }) {
    const channels = JSON.parse(head.toString('latin1', 5, INDEX_BYTES));
    async function valuesAt(index, row, values) {
      await read(
        Buffer.from(values.buffer, values.byteOffset, values.byteLength),
        INDEX_BYTES + 8 * (index * ROWS + row),
      );
      return values;
    }
    const columns = [];
    for (const [index, { group, name, unit }] of channels.entries()) {
      const examples = Array.from(await valuesAt(index, 0, new Float64Array(5)), String);
      columns.push({ index, heading: `${group}/${name}`, name, unit, kind: 'number', examples });
    }
    async function* blocks(measured) {
      const block = new RowBlock(measured.length);
      for (let row = 0; row < ROWS; row += BLOCK_ROWS) {
        block.count = Math.min(BLOCK_ROWS, ROWS - row);
        for (let i = 0; i < block.count; i++) block.lines[i] = row + i + 1;
        for (const [place, each] of measured.entries())
          if (each) await valuesAt(each.column.index, row, block.valuesOf(place).subarray(0, block.count));
        yield block;
      }
    }
    const stepOf = ({ index }) => channels[index].stepS;
    return { file, columns, stepOf, read: ({ measured }) => ({ blocks: () => blocks(measured) }) };
  },
};

function read(files, options = {}, onBytesRead = undefined) {
  const formats = [tinyFormat, ...RECORDING_FORMATS];
  return samplesOf(files, options, (...first) => readRecordings(...first, onBytesRead, formats));
}

const TORQUE = { group: 'Shaft', name: 'Torque', unit: 'kNm', stepS: 0.25, value: (i) => i % 8 };
const SPEED = { group: 'Shaft', name: 'Speed', unit: 'rev/s', stepS: 0.25, value: (i) => i % 5 };
const OIL = { group: 'Slow', name: 'Oil', unit: 'degC', stepS: 1, value: () => 40 };

test('its columns are chosen, converted and timed, and only their bytes are read and counted', async () => {
  let bytesRead = 0;
  const file = fileWith(tinyFile(OIL, SPEED, TORQUE), 'named-like-text.csv');
  const found = await read([file], { missing: ['7'] }, (count) => (bytesRead += count));
  expect(found.torqueNm).toEqual(rows((i) => (i % 8 === 7 ? null : 1000 * (i % 8))));
  expect(found.speedRpm).toEqual(rows((i) => 60 * (i % 5)));
  expect(found.timeS).toEqual(rows((i) => i / 4));
  expect(found.recordings).toMatchObject([{ rows: ROWS, intervalS: 0.25, torque: { column: 3, unit: 'kNm' } }]);
  expect(bytesRead).toBe(8 * (2 * ROWS + 3 * 5));
});

test('a channel is named with its group, and doubts are refused as for text', async () => {
  const file = fileWith(tinyFile(TORQUE, { ...TORQUE, group: 'Slow', stepS: 1, value: () => 2 }, SPEED));
  await expect(read([file])).rejects.toThrow('2 columns could be the torque');
  await expect(read([file], { torque: 'Slow/Torque' })).rejects.toThrow('a step of 1 s and the speed one of 0.25 s');
  const found = await read([file], { torque: 'Slow/Torque', speed: 'none' });
  expect([found.torqueNm[0], found.timeS[1]]).toEqual([2000, 1]);
});

test('its time channel gives the start, and a text file continues it on the same clock', async () => {
  const startS = Date.UTC(2024, 4, 1) / 1000;
  const time = { group: 'Shaft', name: 'Time', unit: 's', value: (i) => startS + i };
  const text = fileWith('Time,Torque [Nm]\n2024-05-01T06:00:00Z,5\n2024-05-01T06:00:01Z,6\n');
  const found = await read([fileWith(tinyFile(time, TORQUE)), text]);
  expect(found.recordings[0].start).toBe('2024-05-01T00:00:00.000Z');
  expect(found.timeS.slice(ROWS - 1)).toEqual([ROWS - 1, 6 * 3600, 6 * 3600 + 1]);
  expect(found.warnings).toEqual([]);
});

test('it cannot seek backwards in gzip, and is refused while it is not in the list', async () => {
  const bytes = tinyFile(SPEED, OIL, OIL, OIL, TORQUE);
  await expect(read([fileWith(gzipSync(bytes))])).rejects.toThrow('cannot be read from a pipe or gzip');
  await expect(samplesOf([fileWith(bytes)])).rejects.toThrow('is a binary file');
});

test.skipIf(process.platform === 'win32')('text comes through a named pipe, in gzip too', async () => {
  const pipe = join(scratchFolder(), 'pipe');
  execFileSync('mkfifo', [pipe]);
  const text = `t,torque_Nm\n${rows((i) => `${i},${i % 8}.000000000000\n`).join('')}`;
  for (const content of [text, gzipSync(text)]) {
    const [found] = await Promise.all([read([pipe]), writeFile(pipe, content)]);
    expect(found.torqueNm).toEqual(rows((i) => i % 8));
  }
});
