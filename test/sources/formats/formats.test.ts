/** What every format must do. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { WIRE_FORMATS } from '../../../src/sources/formats/formats.js';
import { until } from '../../support/processes.js';
import { decode, decoderOf, loadOf, repeated, serialDevice, startSource } from '../rig.js';
import { POLLED, STREAMS } from './documented.js';

const cutInto = (bytes, cuts) => {
  const ends = [0, ...cuts.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
  return ends.slice(1).map((end, i) => bytes.subarray(ends[i], end));
};

test('every format has documented bytes', () => {
  const covered = new Set([...STREAMS, ...POLLED].map(({ settings }) => settings.format ?? 'lines'));
  expect(covered).toEqual(new Set(WIRE_FORMATS.map(({ name }) => name)));
});

describe.each([...STREAMS, ...POLLED])('$name', ({ settings, bytes, rows }) => {
  test('gives the same samples when cut at every byte', () => {
    for (let cut = 0; cut <= bytes.length; cut++) {
      expect(decode(settings, ...cutInto(bytes, [cut])).rows).toEqual(rows);
    }
    expect(decode(settings, ...[...bytes].map((byte) => [byte])).rows).toEqual(rows);
  });

  test('a disconnect at any byte gives no value that was not sent', () => {
    const sent = new Set(rows.map(String));
    for (let cut = 0; cut <= bytes.length; cut++) {
      const seen = decoderOf(settings);
      seen.decoder.write(bytes.subarray(0, cut), 0);
      seen.decoder.interrupt();
      seen.decoder.write(bytes, 1);
      seen.decoder.interrupt();
      expect(loadOf(seen).filter((row) => !sent.has(String(row)))).toEqual([]);
      expect(loadOf(seen).length).toBeGreaterThan(0);
    }
  });

  test('survives any damage and any split, with finite values and stamps that fall only at a restart', () => {
    const edit = fc.tuple(fc.nat(), fc.nat(20), fc.uint8Array({ maxLength: 40 }));
    fc.assert(
      fc.property(fc.array(edit, { maxLength: 12 }), fc.array(fc.nat()), (edits, cuts) => {
        const damaged = [...repeated(bytes, 4)];
        for (const [at, dropped, added] of edits) damaged.splice(at % (damaged.length + 1), dropped, ...added);
        const seen = decode(settings, ...cutInto(Buffer.from(damaged), cuts));
        expect(seen.rows.flat().filter((value) => typeof value === 'number' && !Number.isFinite(value))).toEqual([]);
        expect(seen.timesS.filter((timeS, i) => !(timeS >= (seen.timesS[i - 1] ?? 0))).length).toBeLessThanOrEqual(
          seen.restarts,
        );
      }),
      { numRuns: 300 },
    );
  });

  test('finds its way back after noise', () => {
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 1, maxLength: 3000, size: 'max' }), (noise) => {
        expect(loadOf(decode(settings, noise, repeated(bytes, 3))).slice(-rows.length)).toEqual(rows);
      }),
    );
  });

  test('holds nothing of bytes that have no end', () => {
    const seen = decoderOf(settings);
    const chunk = Buffer.alloc(65_536, '7');
    for (let i = 0; i < 32; i++) seen.decoder.write(chunk, i);
    expect(loadOf(seen)).toEqual([]);
    expect(32 * chunk.length - seen.skippedBytes).toBeLessThanOrEqual(1025);
  });
});

test.for(STREAMS)('$name through a pseudo-terminal', async ({ settings, bytes, rows }, context) => {
  const device = await serialDevice(context);
  const seen = await startSource({ type: 'serial', ...device.link, ...settings });
  await until(() => seen.source.status().state !== 'connecting');
  device.port.write(bytes);
  await expect.poll(() => seen.rows).toEqual(rows);
  expect(seen.source.status()).toMatchObject({ samples: { good: rows.length, rejected: 0, lost: 0 } });
});

test.for(POLLED)('$name is asked through a pseudo-terminal', async ({ settings, command, bytes, rows }, context) => {
  const device = await serialDevice(context);
  let asked = '';
  device.port.on('data', (received) => {
    asked += received;
    if (asked.endsWith(command)) device.port.write(bytes);
  });
  const seen = await startSource({ type: 'serial', ...device.link, ...settings });
  await until(() => seen.rows.length >= 5);
  expect(seen.rows.slice(0, 5)).toEqual(Array(5).fill(rows[0]));
  expect(asked.slice(0, 5 * command.length)).toBe(command.repeat(5));
  expect(seen.timesS[4]).toBeGreaterThan(seen.timesS[0]);
});
