import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { StatorRing } from '../../src/simulator/stator-ring.js';
import { needProgram } from '../support/needs.js';
import { scratchFolder } from '../support/processes.js';
import { decode, encodeVector, numbers, vectors } from './stator-frames.js';

const PROTOCOL = fileURLToPath(new URL('../../firmware-protocol', import.meta.url));
const [ENCODE, RING_INIT, RING_PUBLISH, RING_READ] = [0, 1, 2, 3];
const hex = (bytes) => bytes.toString('hex').toUpperCase();

function compile(context, source, ...flags) {
  const program = join(scratchFolder(), 'program');
  const strict = ['-std=c99', '-pedantic', '-Wall', '-Wextra', '-Werror', '-I', PROTOCOL, ...flags];
  execFileSync(needProgram(context, 'gcc'), [...strict, source, join(PROTOCOL, 'stator.c'), '-o', program]);
  return program;
}

function drive(context, commands) {
  const source = fileURLToPath(new URL('driver.c', import.meta.url));
  const program = compile(context, source, '-fsanitize=undefined', '-fsanitize-undefined-trap-on-error');
  return execFileSync(program, { input: commands.flat(9).join(' '), encoding: 'ascii' })
    .split('\n')
    .slice(0, -1);
}

const encode = (frame, capacity = 16_384) => [
  [ENCODE, capacity, frame.bootId, frame.rateMillihertz, frame.channels.length, frame.sequence, frame.clockUs],
  [frame.status, frame.linkQuality, frame.supplyMv, frame.temperatureDeciC, frame.samples],
  frame.channels.map(({ width, flags, exponent, unit, fullScale, counts }) => [
    [width, flags, exponent, unit, fullScale],
    numbers(0, frame.samples).map((i) => counts[i % counts.length] ?? -(2 ** 31)),
  ]),
];

const frames = vectors.flatMap((vector) => vector.frames);

test('both encoders write the bytes of every vector', (context) => {
  const expected = frames.map((frame) => frame.hex);
  expect(frames.map((frame) => hex(encodeVector(frame)))).toEqual(expected);
  const commands = frames.map((frame) => encode(frame));
  expect(drive(context, commands)).toEqual(expected);
});

test('the example in the specification is one of the vectors', () => {
  const [, listing] = readFileSync(join(PROTOCOL, 'README.md'), 'utf8').match(/### An example\s+```\n([^`]+)```/);
  const bytes = listing.split('\n').map((line) => line.slice(0, 38).replaceAll(' ', ''));
  expect(bytes.join('')).toBe(vectors[1].frames[0].hex);
});

test('both encoders agree on random frames, and clamp what a width cannot hold', (context) => {
  const count = fc.option(fc.oneof(fc.integer({ min: -(2 ** 31) + 1 }), fc.integer({ min: -32_770, max: 32_770 })));
  const randomFrame = fc.nat(30).chain((samples) => {
    const channel = fc.record({
      width: fc.constantFrom(2, 4),
      flags: fc.nat(15),
      exponent: fc.integer({ min: -9, max: 9 }),
      unit: fc.nat(5),
      fullScale: fc.nat(2 ** 32 - 1),
      counts: fc.array(count, { minLength: samples, maxLength: samples }),
    });
    return fc.record({
      samples: fc.constant(samples),
      bootId: fc.nat(2 ** 32 - 1),
      sequence: fc.nat(2 ** 32 - 1),
      clockUs: fc.maxSafeNat(),
      channels: fc.array(channel, { minLength: 1, maxLength: 16 }),
    });
  });
  const random = fc.sample(randomFrame, 100).map((frame) => ({ ...frames[1], ...frame }));
  const commands = random.map((frame) => encode(frame));
  expect(drive(context, commands)).toEqual(random.map((frame) => hex(encodeVector(frame))));
});

test('the C encoder refuses what breaks a limit or its buffer', (context) => {
  const [frame] = frames;
  const withChannels = (count, channel) => ({
    ...frame,
    channels: Array(count).fill({ ...frame.channels[0], ...channel }),
  });
  const refused = [
    encode(frame, 49),
    encode({ ...frame, samples: 2049 }),
    encode({ ...frame, rateMillihertz: 0 }),
    encode(withChannels(0)),
    encode(withChannels(17)),
    encode(withChannels(1, { width: 3 })),
    encode(withChannels(1, { exponent: 10 })),
    encode({ ...withChannels(2, { width: 4 }), samples: 2048 }, 20_000),
  ];
  expect(drive(context, [...refused, encode(frame, 50)])).toEqual([...refused.map(() => ''), frame.hex]);
});

test('the C ring holds the registers that the specification gives', (context) => {
  const published = [frames[1], frames[0], frames[0]];
  const lines = drive(context, [
    [RING_INIT, 2, 34],
    published.map((frame) => [encode(frame), RING_PUBLISH]),
    [RING_READ, 0, 76],
    [RING_READ, 76, 1],
    [RING_READ, 0, 126],
    [encode(frames[2]), RING_PUBLISH],
    [RING_INIT, 3, 34],
    [RING_INIT, 1024, 125],
  ]);
  const slot = (number) => `0000000${number}${published[number].hex}`.padEnd(4 * 34, '0');
  const registers = `53570001000200220000000100000003${slot(2)}${slot(1)}`;
  expect(lines.slice(7)).toEqual([registers, 'exception 2', 'exception 3', frames[2].hex, '-1', '-1', '-1']);

  const simulated = new StatorRing(1, 2, 34);
  for (const frame of published) simulated.publish(encodeVector(frame));
  expect(hex(simulated.registers)).toBe(registers);
});

test('the example compiles without a warning, and its output decodes', (context) => {
  const program = compile(context, join(PROTOCOL, 'example.c'), '-Wconversion', '-Wshadow', '-O2');
  const { decoded, decoder, intervalsS, skippedBytes, units } = decode([execFileSync(program)], 2);
  expect(decoded.values).toEqual([numbers(0, 1000).map((i) => i / 2), Array(1000).fill(1480)]);
  expect([decoded.lostS, skippedBytes, ...intervalsS]).toEqual([0, 0, 0.001]);
  expect(decoder.instrument()).toEqual({ linkQuality: 0.97, supplyV: 5.02 });
  expect(units).toEqual(['Nm', 'rpm']);
});
