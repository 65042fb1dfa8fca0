import { describe, expect, test } from 'vitest';
import { modbusCrc } from '../../../src/sources/crc16.js';
import { sourceSchema } from '../../../src/sources/settings.js';
import { decode, decoderOf, hex, loadOf, repeated } from '../rig.js';
import { torqueTrakBlock } from './documented.js';

const numbers = (count, from = 0) => Array.from({ length: count }, (_, i) => from + i);
const torquesOf = ({ rows }) => rows.map(([torque]) => torque);

describe('DYN-200 stream', () => {
  const settings = { format: 'dyn-200' };
  const frame = (size, speed = 1500) => {
    const bytes = Buffer.of(size >> 8, size & 255, speed >> 8, speed & 255, 0, 0);
    bytes.writeUInt16LE(modbusCrc(bytes, 0, 4), 4);
    return bytes;
  };
  const frames = numbers(11, 100).map((size) => frame(size));

  test('needs no baud rate', () => {
    expect(sourceSchema.parse({ type: 'serial', path: 'COM3', ...settings }).baudRate).toBe(115_200);
  });

  test('starts at any byte', () => {
    for (let cut = 1; cut < 6; cut++) {
      expect(torquesOf(decode(settings, Buffer.concat(frames).subarray(cut)))).toEqual(numbers(10, 101));
    }
  });

  test('a wrong bit or a lost byte costs one frame, which keeps its place in time', () => {
    const flipped = numbers(48).map((bit) =>
      frames[5].map((byte, i) => (i === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte)),
    );
    const shortened = numbers(6).map((lost) => frames[5].filter((_, i) => i !== lost));
    for (const damaged of [...flipped, ...shortened]) {
      expect(torquesOf(decode(settings, ...frames.with(5, damaged)))).toEqual(numbers(11, 100).with(5, 'malformed'));
    }
  });

  test('two frames in junk are not believed', () => {
    expect(decode(settings, 'junk', frames[0], frames[1], 'x'.repeat(30)).rows).toEqual([]);
  });

  test('a steady reading that also passes its CRC from a wrong start is never misread', () => {
    const passesShifted = (bytes) => numbers(5, 1).some((at) => modbusCrc(repeated(bytes, 2), at, at + 6) === 0);
    let size = 0;
    while (!passesShifted(frame(size))) size++;
    for (let cut = 0; cut < 6; cut++) {
      const seen = decode(settings, repeated(frame(size), 20).subarray(cut), ...frames);
      expect(torquesOf(seen).filter((torque) => torque !== size)).toEqual(numbers(11, 100));
    }
  });

  test('the largest count is saturated', () => {
    expect(decode(settings, repeated(frame(0xffff), 3), hex('04D285DCC224')).rows.slice(2)).toEqual([
      ['saturated', 1500],
      [-1234, 1500],
    ]);
  });
});

describe('TorqueTrak 20K', () => {
  const settings = { format: 'torquetrak-20k' };
  const blocks = numbers(5).map((block) => torqueTrakBlock(block, numbers(100, 100 * block)));
  const countsOf = (seen) => torquesOf(seen).map((mvPerV) => Math.round(mvPerV * 10_000));

  test('scales by the range, and takes its rate and speed from the block', () => {
    const ranges = numbers(7, 1).map((code) => torqueTrakBlock(code, [-20_000], { trailer: [0, code, 0], rate: 0x71 }));
    const seen = decode({ ...settings, pulsesPerTurn: 10 }, ...ranges);
    expect(seen.rows).toEqual([0.2, 0.5, 1, 2, 5, 10, 20].map((range) => [-range, 125]));
    expect(seen.intervalS).toBe(0.02);
    expect(decode({ ...settings, pulsesPerTurn: 1 }, torqueTrakBlock(0, [0], { status: 32 })).rows).toEqual([
      [0, 'missing'],
    ]);
  });

  test.each([
    [[20_001, -20_001], {}, 'outOfRange', 'beyond the range'],
    [[20_002, -20_002], {}, 'errorCode', 'gauge or its wiring'],
    [[20_005, -20_005], {}, 'errorCode', 'zero'],
    [[20_010, -20_010], {}, 'errorCode', 'supply'],
    [[1, 32_000], { status: 1, trailer: [0, 0, 0] }, 'errorCode', 'no data from the transmitter'],
    [[1, 2], { status: 2 }, 'errorCode', 'damaged data'],
    [[1, 2], { status: 0x8000 }, 'testValue', ''],
    [[1, 2], { source: 3 }, 'testValue', ''],
    [[1, 2], { trailer: [0, 4, 1] }, 'shunt', ''],
    [[1, 2], { trailer: [0, 4, 2] }, 'shunt', ''],
  ])('%j with %j is %s', (samples, options, quality, fault) => {
    const seen = decode(settings, torqueTrakBlock(0, samples, options));
    expect(torquesOf(seen)).toEqual([quality, quality]);
    expect(seen.decoder.instrument().fault ?? '').toContain(fault);
  });

  test('tells of its battery while it goes on measuring', () => {
    const seen = decode(settings, torqueTrakBlock(0, [10_000], { trailer: [0x60, 4, 0] }));
    expect(seen.rows).toEqual([[1]]);
    expect(seen.decoder.instrument()).toEqual({ signalLevel: 180, supplyProblem: expect.stringContaining('Replace') });
  });

  test('a block that lost any run of bytes is booked as lost, and its neighbours count', () => {
    for (const lost of [1, 2, 7, 46, 100, 200]) {
      for (let at = 0; at + lost <= 254; at++) {
        const seen = decode(settings, ...blocks.with(2, Buffer.from([...blocks[2]].toSpliced(at, lost))));
        expect([countsOf(seen), seen.lostS], `${lost} at ${at}`).toEqual([
          [...numbers(200), ...numbers(200, 300)],
          0.02,
        ]);
      }
    }
  });

  test('a block that gained a byte before its end gives no value', () => {
    for (let at = 2; at < 248; at++) {
      const seen = decode(settings, ...blocks.with(2, Buffer.from([...blocks[2]].toSpliced(at, 0, 0))));
      expect(countsOf(seen), `at ${at}`).toEqual([...numbers(200), ...numbers(200, 300)]);
    }
  });

  test('the first block waits for a silence, and later ones do not', () => {
    const seen = decoderOf(settings);
    const counts = ['write', 'idle', 'write'].map((call, i) => seen.decoder[call](blocks[i >> 1]) ?? seen.rows.length);
    expect(counts).toEqual([0, 100, 200]);
  });
});

test('a bad Datum line takes the time of as many samples as the line before', () => {
  const line = '$ZR,1,2,3,4,5,60,00\n';
  const bad = ['$ZR,1,2,3,4,60,00\n', '$ZR,1,2,x,4,5,60,00\n', '$ZR,1,2,3,4,5,6$ZR,1,2,3,4,5,60,00\n', 'ZR,1,60,00\n'];
  const seen = decode({ format: 'datum-m425', rate: '500 Hz' }, '3,60,00\n', line, ...bad, line);
  expect(torquesOf(seen)).toEqual([...numbers(5, 1), ...Array(20).fill('malformed'), ...numbers(5, 1)]);
});

test('a Magtrol alarm is an error code, and a damaged answer is no load', () => {
  const damaged = ['S 1725T2260R', 'S 1725T22.60', '1725T22.60R', 'S 1725T22.S 1725T22.60R', 'COMMAND ERROR'];
  const seen = decode({ format: 'magtrol' }, ...['S 1725T22.60A', ...damaged, 'OD'].map((line) => `${line}\r\n`));
  expect([seen.rows[0], seen.rows.length, loadOf(seen)]).toEqual([['errorCode', 1725], 6, []]);
});

test('a Magtrol that turns left has a negative speed and the power of one that turns right', () => {
  const { rows } = decode({ format: 'magtrol' }, ...['R', 'L', 'A'].map((letter) => `S 1440T 8.25${letter}\r\n`));
  expect(rows.map(([, rpm]) => rpm)).toEqual([1440, -1440, -1440]);
  for (const [torque, rpm] of rows.slice(0, 2)) expect((torque * rpm * Math.PI) / 30_000).toBeCloseTo(1.244, 3);
});
