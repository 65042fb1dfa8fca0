import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sourceSchema } from '../../../src/sources/settings.js';
import { readFields } from '../../../src/sources/text/line-syntax.js';
import { decode, decoderOf, loadOf } from '../rig.js';

const two = { fields: ['torque', 'speed'], rate: '1000 Hz' };
const BAD = ['malformed', 'malformed'];
/** A line end first shows that the first line is whole. */
const read = (settings, text) => decode({ ...two, ...settings }, `\n${text}`);

test.each([
  'junk',
  'NaN,60',
  'Infinity,60',
  '0x10,60',
  '0b1,60',
  '9000abc,60',
  '9000,60abc',
  '1_000,60',
  '1e999,60',
  '9.9e37,60',
  '1e,60',
  '--5,60',
  '1.2.3,60',
  '1 234,60',
  ',60',
  '5,',
  '5',
  '5,60,7',
  '5\0,60',
  '\xff\xfe5,60',
])('%j adds no load, and keeps its place in time', (line) => {
  const seen = read({}, `1,2\n${line}\n3,4\n`);
  expect(seen.rows).toEqual([[1, 2], BAD, [3, 4]]);
  expect(seen.reasons.size).toBe(1);
});

test.each([
  [{}, ' 1.5 , -2 \r\n\r\n  \n.5,6.,\n', [1.5, -2, 0.5, 6]],
  [{ separator: 'tab' }, '1\t2\n1,2\n', [1, 2, ...BAD]],
  [{ separator: '|' }, '1|2\n1 2\n', [1, 2, ...BAD]],
  [{ separator: 'sign' }, '+1e-3-2\n', [0.001, -2]],
  [{ decimal: 'comma' }, '1,5;2\n1,5 2,5\n1.5;2\n', [1.5, 2, 1.5, 2.5, ...BAD]],
  [{ fields: ['_', 'torque', '_'] }, 'T,5,Nm\n', [5]],
  [{ pattern: 'M=(\\S+) N·m n=(\\S+)' }, Buffer.from('M=5 N·m n=6\nM=x N·m n=6\n').toString('latin1'), [5, 6, ...BAD]],
  [{ noValue: -999.25 }, '-999.25,6\n5,-999.25\n', ['missing', 6, 5, 'missing']],
])('with %j', (settings, text, values) => {
  expect(read(settings, text).rows.flat()).toEqual(values);
});

test('a line beyond 1024 bytes is bad, whatever it holds', () => {
  expect(read({}, `${'0'.repeat(1020)}5,60\n${'0'.repeat(1021)}5,60\n`).rows).toEqual([[5, 60], BAD]);
});

test('every number is the double that Number gives', () => {
  const digits = (minLength, maxLength) => fc.string({ unit: fc.constantFrom(...'0123456789'), minLength, maxLength });
  const exponent = fc.oneof(
    fc.constant(''),
    fc.integer({ min: -40, max: 1 }).map((power) => `e${power}`),
  );
  const number = fc
    .tuple(fc.constantFrom('', '-', '+'), digits(1, 18), digits(0, 25), exponent)
    .map(([sign, whole, fraction, power]) => `${sign}${whole}.${fraction}${power}`);
  fc.assert(
    fc.property(fc.array(number, { minLength: 50, maxLength: 50 }), (numbers) => {
      expect(read({ fields: ['torque'] }, `${numbers.join('\n')}\n`).rows.flat()).toEqual(numbers.map(Number));
    }),
  );
});

test('the fast scanner takes exactly the lines that the written rule takes', () => {
  const line = fc.string({ unit: fc.constantFrom(...'1279 \t,,;.-+e'), minLength: 1, maxLength: 7 });
  const separator = fc.constantFrom(undefined, ';', 'space', 'tab', 'sign');
  fc.assert(
    fc.property(
      fc.array(line, { minLength: 400, maxLength: 400 }),
      separator,
      fc.boolean(),
      (all, separator, comma) => {
        const lines = all.filter((text) => text.trim() !== '');
        const syntax = { fieldCount: 2, ignored: new Set(), separator, decimalMark: comma ? ',' : '.' };
        const expected = lines
          .map((text) => readFields(text, syntax))
          .map((fields) => (Array.isArray(fields) ? fields.map((field) => Number(field.replace(',', '.'))) : BAD));
        const { rows } = read({ separator, decimal: comma ? 'comma' : 'point' }, `${lines.join('\n')}\n`);
        expect(rows.map((row, i) => [lines[i], row])).toEqual(expected.map((row, i) => [lines[i], row]));
      },
    ),
  );
});

test('more lines than a block holds arrive in order', () => {
  const rows = Array.from({ length: 5000 }, (_, i) => (i % 1024 === 1023 ? BAD : [i, 60]));
  const text = `${rows.join('\r\n')}\r\n`;
  expect(read({}, text).rows).toEqual(rows);
  const stamped = `${rows.map((row, i) => [i, row]).join('\n')}\n`;
  expect(read({ fields: ['t', 'torque', 'speed'], time: { field: 't', unit: 'ms' } }, stamped).rows).toEqual(rows);
});

describe('a cut number still parses', () => {
  test.each(['1234.5,60', '-1234.5,60', '12.3456,60', '1.2345e3,60'])('joining %s at any byte', (line) => {
    const whole = line.split(',').map(Number);
    for (let cut = 1; cut <= line.length; cut++) {
      expect(decode(two, `${line.slice(cut)}\n${line}\n${line}\n`).rows, line.slice(cut)).toEqual([whole, whole]);
    }
  });

  test('a first line that is whole counts, also when it is the overload', () => {
    expect(decode(two, '326,60\n', '40,60\n').rows.flat()).toEqual([326, 60, 40, 60]);
  });

  test('the first line of a slow instrument does not wait for the second', () => {
    const seen = decoderOf(two);
    seen.decoder.idle(0.25);
    seen.decoder.write(Buffer.from('40,60\n'));
    seen.decoder.idle(0.25);
    expect(seen.rows).toEqual([[40, 60]]);
  });

  test('a lone first line counts once the next is overdue, since it may be the overload', () => {
    const seen = decoderOf({ ...two, rate: '1 Hz' });
    seen.decoder.write(Buffer.from('326,60\n'));
    const counts = [2, 3].map((silentS) => seen.decoder.idle(silentS) ?? seen.rows.length);
    expect(counts).toEqual([0, 1]);
  });

  test('two halves around a pulled cable are not one line, but a stalled line is', () => {
    const around = (rest) => {
      const seen = decoderOf(two);
      seen.decoder.write(Buffer.from('\n41.5,60\n41'));
      seen.decoder.idle(3);
      seen.decoder.write(Buffer.from(`${rest}\n42.5,60\n`));
      return seen.rows[1];
    };
    expect([around('41.5,60'), around('.7,60')]).toEqual([BAD, [41.7, 60]]);
  });
});

describe('time stamps', () => {
  const stamped = (stamps, time) =>
    decode(
      { fields: ['t', 'torque'], time: { field: 't', unit: 'ms', ...time }, rate: '100 Hz' },
      ...['', ...stamps.map((stamp) => `${stamp},1`)].map((line) => `${line}\n`),
    );
  const timesMs = ({ timesS }) => timesS.map((timeS) => Math.round(timeS * 1000));

  test('keep a gap, also as the last line, and the place of a bad line', () => {
    expect(timesMs(stamped([500, 510, 'x', 530, 5000, 5010, 9000]))).toEqual([0, 10, 20, 30, 4500, 4510, 8500]);
  });

  test('go on across a wrap, and start again after a restart', () => {
    expect(timesMs(stamped([65_520, 65_530, 4, 14], { wrapsAt: 65_536 }))).toEqual([0, 10, 20, 30]);
    const restarted = stamped([9000, 9010, 5, 15]);
    expect([timesMs(restarted), restarted.restarts]).toEqual([[0, 10, 0, 10], 2]);
  });

  test.each([20, 920_020])('one damaged to %d makes neither a gap nor a restart', (damaged) => {
    const seen = stamped([120_000, 120_010, damaged, 120_030]);
    expect([timesMs(seen), loadOf(seen).length, seen.restarts]).toEqual([[0, 10, 20, 30], 3, 1]);
  });

  test('tell the rate where none is given', () => {
    const text = Array.from({ length: 50 }, (_, i) => `${1_700_000_000_000 + 4 * i},1\n`).join('');
    expect(decode({ fields: ['t', 'torque'], time: { field: 't', unit: 'ms' } }, text).intervalS).toBe(0.004);
  });
});

test('half an answer is not joined to the answer to the next poll', () => {
  const seen = decoderOf({ pollCommand: 'DC', fields: ['torque'] });
  seen.decoder.write(Buffer.from('12'), 0);
  seen.decoder.timedOut();
  seen.decoder.write(Buffer.from('1234.5\r1234.5\r'), 1);
  expect(seen.rows).toEqual([['malformed'], [1234.5]]);
});

test.each([
  [{ rate: undefined }, 'the lines have no clock'],
  [{ fields: ['a', 'a'] }, 'named twice'],
  [{ pattern: '(\\d+' }, 'Invalid regular expression'],
  [{ pattern: '(\\d+)' }, '1 groups for 2 fields'],
  [{ separator: ',', decimal: 'comma' }, 'already the decimal mark'],
  [{ separator: '-' }, 'cannot part numbers'],
  [{ time: { field: 't', unit: 's' } }, 'not a named field'],
  [{ pollCommand: 'DC' }, 'use pollEvery'],
])('%j is refused', (settings, message) => {
  const { error } = sourceSchema.safeParse({ type: 'tcp', host: 'stator', port: 1, ...two, ...settings });
  expect(error.issues.map((issue) => issue.message)).toEqual([expect.stringContaining(message)]);
});
