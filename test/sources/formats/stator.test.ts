import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { StatorRing } from '../../../src/simulator/stator-ring.js';
import { StatorDecoder } from '../../../src/sources/formats/stator-decoder.js';
import { StatorRingReader } from '../../../src/sources/formats/stator-ring.js';
import { collect, countingFrame, decode, numbers, vectors } from '../../firmware-protocol/stator-frames.js';
import { some } from '../../support/some.js';

const bytesOf = ({ frames }) => Buffer.from(frames.map(({ hex }) => hex).join(''), 'hex');
const withCrc = (frame) => {
  frame.writeUInt32LE(crc32(frame.subarray(0, -4)), frame.length - 4);
  return frame;
};

test.each(some(vectors))('vector: $name, cut at every byte', (vector) => {
  const bytes = bytesOf(vector);
  const channels = vector.decoded.values.length;
  for (let cut = 0; cut <= bytes.length; cut++) {
    expect(decode([bytes.subarray(0, cut), bytes.subarray(cut)], channels).decoded).toEqual(vector.decoded);
  }
  const singly = [...bytes].map((byte) => Buffer.of(byte));
  expect(decode(singly, channels).decoded).toEqual(vector.decoded);
});

test('samples in two units never share a block', () => {
  const frameIn = (unit, sequence) => countingFrame(sequence, 1, { channels: [{ width: 4, unit, values: [5] }] });
  const blocks = [];
  const decoder = new StatorDecoder(['torque'], { block: ({ count, units }) => blocks.push([count, ...units]) });
  decoder.write(Buffer.concat(['Nm', 'Nm', 'mV/V'].map(frameIn)));
  expect(blocks).toEqual([
    [2, 'Nm'],
    [1, 'mV/V'],
  ]);
});

describe('damage', () => {
  const frames = numbers(0, 5).map((frame) => countingFrame(4 * frame, 4));
  const allButTheThird = [...numbers(0, 8), ...numbers(12, 20)];
  const withThird = (third) => decode([Buffer.concat(frames.with(2, third))]);

  test('any wrong bit costs its own frame only, and is booked as lost time', () => {
    for (let bit = 0; bit < 8 * frames[2].length; bit++) {
      const { decoded, skippedBytes } = withThird(
        frames[2].map((byte, i) => (i === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte)),
      );
      expect([decoded.values[0], decoded.lostS, skippedBytes]).toEqual([allButTheThird, 0.004, frames[2].length]);
    }
  });

  test('so does a frame cut short at any byte', () => {
    for (let length = 0; length < frames[2].length; length++) {
      expect(withThird(frames[2].subarray(0, length)).decoded.values[0]).toEqual(allButTheThird);
    }
  });

  test('a frame that waits behind a long cut one comes out in the next silence', () => {
    const { decoder, decoded } = collect();
    decoder.write(Buffer.concat([countingFrame(0, 500).subarray(0, 100), countingFrame(500, 2)]));
    decoder.idle();
    expect(decoded.values[0]).toEqual([500, 501]);
  });

  test('a silence in the middle of a frame loses nothing, and a lost link never joins two halves', () => {
    const halves = (between) => {
      const { decoder, decoded } = collect();
      decoder.write(frames[0].subarray(0, 30));
      decoder[between]();
      decoder.write(frames[0].subarray(30));
      return decoded.values[0];
    };
    expect([halves('idle'), halves('interrupt')]).toEqual([[0, 1, 2, 3], []]);
  });

  test('junk of any kind between frames loses no sample, and every byte of it is counted', () => {
    const falseStart = fc
      .integer({ min: 11, max: 16_384 })
      .map((n) => [0xf5, 0x53, n & 255, n >> 8, ~n & 255, (~n >> 8) & 255]);
    const junk = fc
      .array(fc.oneof(fc.nat(255), falseStart, fc.constant([0xf5, 0x53])))
      .map((bytes) => Buffer.from(bytes.flat()));
    fc.assert(
      fc.property(fc.array(junk, { minLength: 5, maxLength: 5 }), (pieces) => {
        const { decoded, skippedBytes } = decode(frames.flatMap((frame, i) => [pieces[i], frame]));
        expect(decoded.values[0]).toEqual(numbers(0, 20));
        expect(skippedBytes).toBe(Buffer.concat(pieces).length);
      }),
    );
  });

  test('wrong fields under a right CRC never throw, and never give a value that is not finite', () => {
    const original = bytesOf(vectors[1]);
    const edit = fc.tuple(fc.integer({ min: 6, max: original.length - 5 }), fc.nat(255));
    fc.assert(
      fc.property(fc.array(edit, { maxLength: 4 }), (edits) => {
        const frame = Buffer.from(original);
        for (const [at, byte] of edits) frame[at] = byte;
        const { decoded, decoder } = decode([original, withCrc(frame), original], 2);
        decoder.instrument();
        expect(decoded.lostS).toBeGreaterThanOrEqual(0);
        expect(decoded.values[0].every((value, i) => decoded.quality[0][i] !== 'good' || Number.isFinite(value))).toBe(
          true,
        );
      }),
      { numRuns: 1000 },
    );
  });

  test.each([
    [6, 2, 'protocol version 2'],
    [7, 17, '17 channels'],
    [8, 5, 'shorter than its header says'],
    [9, 9, 'more than 2048'],
    [36, 3, 'samples of 3 bytes'],
    [38, 10, 'exponent 10'],
  ])('byte %i set to %i is refused by name', (at, byte, reason) => {
    const { decoded, reasons } = decode([withCrc(Buffer.from(frames[0]).fill(byte, at, at + 1))]);
    expect(decoded.values[0]).toEqual([]);
    expect([...reasons]).toEqual([expect.stringContaining(reason)]);
  });
});

describe('the sample clock', () => {
  test('the largest frames pass in one chunk', () => {
    const chunk = Buffer.concat(numbers(0, 9).map((frame) => countingFrame(2048 * frame, 2048)));
    expect(decode([chunk]).decoded.values[0]).toEqual(numbers(0, 9 * 2048));
  });

  test('with frames lost, repeated and overlapping, each sample counts once or is lost', () => {
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(200), fc.nat(20))), (spans) => {
        const { decoded } = decode([[0, 1], ...spans, [300, 1]].map(([first, count]) => countingFrame(first, count)));
        const [values] = decoded.values;
        expect(values.every((value, i) => i === 0 || value > values[i - 1])).toBe(true);
        expect(values.length + decoded.lostS * 1000).toBeCloseTo(301, 6);
      }),
    );
  });

  test.each([
    ['an outage that takes the counter right round', 2, (2 ** 32 + 2) * 1000, 2 ** 32 / 1000],
    ['an outage that looks like a step back', 2 ** 32 - 5, (2 ** 32 - 5) * 1000, (2 ** 32 - 7) / 1000],
    ['a pause that the counter missed', 2, 5_002_000, 5],
    ['a clock that is a little late', 2, 90_000, 0],
  ])('%s', (_, sequence, clockUs, lostS) => {
    const { decoded } = decode([countingFrame(0, 2), countingFrame(sequence, 2, { clockUs })]);
    expect([decoded.values[0].length, decoded.restarts]).toEqual([4, 0]);
    expect(decoded.lostS).toBeCloseTo(lostS, 6);
  });

  test.each([60_000, 3e9])('a restart that keeps the boot id is seen after %i samples', (before) => {
    const { decoded } = decode([countingFrame(before, 2), countingFrame(0, 2)]);
    expect([decoded.values[0].slice(2), decoded.restarts, decoded.lostS]).toEqual([[0, 1], 1, 0]);
  });

  test('a new rate starts a new block', () => {
    const { intervalsS } = decode([Buffer.concat([countingFrame(0, 2), countingFrame(2, 2, { rateHz: 500 })])]);
    expect([...intervalsS]).toEqual([0.001, 0.002]);
  });
});

test("the rotor's status says what to inspect", () => {
  expect(decode([bytesOf(vectors[3])]).decoder.instrument()).toEqual({
    linkQuality: 0.31,
    supplyV: 4.1,
    linkProblem: expect.stringContaining('weak'),
    supplyProblem: expect.stringContaining('too low'),
  });
  expect(decode([bytesOf(vectors[4])], 3).decoder.instrument().fault).toMatch(/wiring fault on channel1$/);
  const { decoder, decoded } = decode([countingFrame(0, 1)], 2);
  expect([decoder.instrument().fault, decoded.quality[1]]).toEqual([
    'frames carry no channel for channel1',
    ['missing'],
  ]);
});

describe('the Modbus ring', () => {
  function bench() {
    const seen = collect(1, StatorRingReader);
    let [bootId, sequence] = [0, 0];
    const device = {
      restart() {
        device.ring = new StatorRing(++bootId, 8, 40);
        sequence = 0;
      },
      publish(frames) {
        for (let i = 0; i < frames; i++, sequence += 5) device.ring.publish(countingFrame(sequence, 5, { bootId }));
      },
      readOnce() {
        const { address, count } = seen.decoder.request();
        return seen.decoder.accept(device.ring.registers.subarray(2 * address, 2 * (address + count)));
      },
      catchUp() {
        for (let round = 0; round < 3; round++) while (device.readOnce());
      },
      samples: () => sequence,
    };
    device.restart();
    return Object.assign(seen, { device });
  }

  test('starts with the next frame, and loses nothing while fewer than all slots wait', () => {
    const { device, decoded, skippedBytes } = bench();
    device.publish(3);
    for (const frames of [0, 1, 7, 0, 7, 2]) {
      device.publish(frames);
      device.catchUp();
    }
    expect([decoded.values[0], decoded.lostS, skippedBytes]).toEqual([numbers(15, 100), 0, 0]);
  });

  test('however reads, timeouts and overruns mix, each sample counts once or is lost', () => {
    fc.assert(
      fc.property(
        fc.array(fc.oneof(fc.nat(12), fc.constantFrom('read', 'read', 'timeout')), { size: 'medium' }),
        (steps) => {
          const { device, decoder, decoded } = bench();
          device.catchUp();
          device.publish(1);
          device.catchUp();
          for (const step of steps) {
            if (step === 'read') device.readOnce();
            else if (step === 'timeout') decoder.interrupt();
            else device.publish(step);
          }
          device.catchUp();
          const [values] = decoded.values;
          expect(values.every((value, i) => i === 0 || value > values[i - 1])).toBe(true);
          expect(values.length + decoded.lostS * 1000).toBeCloseTo(device.samples(), 6);
        },
      ),
    );
  });

  test('takes the first frames of a restarted device', () => {
    const { device, decoded } = bench();
    device.catchUp();
    device.publish(2);
    device.catchUp();
    device.restart();
    device.publish(3);
    device.catchUp();
    expect([decoded.values[0], decoded.restarts]).toEqual([[...numbers(0, 10), ...numbers(0, 15)], 1]);
  });

  test('survives any registers, and names a unit that is no stator', () => {
    const { decoder, reasons } = collect(1, StatorRingReader);
    decoder.accept(Buffer.alloc(16));
    expect([...reasons]).toEqual([expect.stringContaining('does not hold the stator directory')]);
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(175), fc.nat(255)), { maxLength: 6 }), (edits) => {
        const { device, decoded } = bench();
        device.catchUp();
        device.publish(2);
        for (const [at, byte] of edits) device.ring.registers[at] = byte;
        device.catchUp();
        expect(numbers(0, 10)).toEqual(expect.arrayContaining(decoded.values[0]));
      }),
    );
  });
});
