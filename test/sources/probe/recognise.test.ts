import fc from 'fast-check';
import { expect, test } from 'vitest';
import { recognise } from '../../../src/sources/probe/recognise.js';
import { POLLED, STREAMS, torqueTrakBlock } from '../formats/documented.js';

/** Forty arrivals, 20 ms apart, which begin in mid-piece. */
const arrivals = (pieceAt) =>
  Array.from({ length: 40 }, (_, i) => ({ bytes: Buffer.from(pieceAt(i)).subarray(i ? 0 : 2), atS: 0.02 * i }));
const bytesOf = (wanted) => [...STREAMS, ...POLLED].find(({ name }) => name === wanted).bytes;
const both = ['torque', 'speed'];

test.each([
  ['-12.5,60', { fields: both }, [-12.5, 60]],
  ['12.5, 60, 7', { fields: [...both, 'value3'] }, [12.5, 60, 7]],
  ['  12.5\t60', { fields: both }, [12.5, 60]],
  ['-12,5;60,25', { fields: both, decimal: 'comma' }, [-12.5, 60.25]],
  ['12.5|60', { fields: both, separator: '|' }, [12.5, 60]],
  ['HX711 reading: -12345', { fields: ['torque'], prefix: 'HX711 reading:' }, [-12_345]],
  ['M=12.5 Nm (n=60)', { fields: both, pattern: expect.any(String) }, [12.5, 60]],
  ['T12.5N60', { fields: both, prefix: 'T', separator: 'N' }, [12.5, 60]],
])('lines such as %j', (line, keys, values) => {
  const found = recognise(arrivals(() => `${line}\r\n`));
  expect(found.keys).toEqual({ format: 'lines', rate: '50 Hz', ...keys });
  expect(found.channels.map((channel) => channel.values.last)).toEqual(values);
});

test('a first field is a time stamp, a counter or a value, by how it rises', () => {
  const keysWith = (step) => recognise(arrivals((i) => `${5000 + step * i},12.5\n`)).keys;
  expect(keysWith(20_000)).toEqual({
    format: 'lines',
    fields: ['time', 'torque'],
    time: { field: 'time', unit: 'us' },
  });
  expect([keysWith(1).fields, keysWith(3).fields]).toEqual([['_', 'torque'], both]);
});

test('a time stamp that repeats is not taken for the torque', () => {
  const found = recognise(arrivals((i) => `${5000 + 20 * i},12.5\n`.repeat(3)));
  expect(found.keys).toMatchObject({ fields: ['time', 'torque'], time: { unit: 'ms' } });
});

test.each([
  [() => bytesOf('DYN-200'), undefined, { format: 'dyn-200', rate: '250 Hz' }],
  [() => bytesOf('Datum M425'), undefined, { format: 'datum-m425', rate: '800 Hz' }],
  [(i) => torqueTrakBlock(i, Array(100).fill(5)), undefined, { format: 'torquetrak-20k' }],
  [() => bytesOf('Magtrol'), 'OD2', { format: 'magtrol', channel: 2 }],
  [() => bytesOf('ADAM'), '#01', { format: 'lines', pollCommand: '#01', prefix: '>', separator: 'sign', fields: both }],
])('an instrument by its documented bytes (%#)', (pieceAt, command, keys) => {
  expect(recognise(arrivals(pieceAt), command).keys).toEqual(keys);
});

test('noise is no format', () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 500, maxLength: 2000 }), (noise) => {
      expect(recognise([{ bytes: Buffer.from(noise), atS: 0 }])).toBeUndefined();
    }),
    { numRuns: 30 },
  );
});
