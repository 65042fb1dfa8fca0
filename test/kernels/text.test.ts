import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MUST_BE_EMPTY, SKIP, STAMP, scanLines, scanRows } from '../../src/kernels/text.js';

const CAPACITY = 20_000;
const byteOf = (character) => character.charCodeAt(0);

/** The rows of a file up to its first odd line, given to the kernel in these pieces. The stamp is the last cell. */
function rowsOf(pieces, { actions = [0, 1], separator = ';', mark = '.', isTimed = true } = {}) {
  const bytes = Buffer.from(pieces.join(''), 'latin1');
  const places = actions.filter((action) => action >= 0).sort();
  const columns = Int32Array.from([...actions, MUST_BE_EMPTY].flatMap((action) => [action, mark ? byteOf(mark) : -1]));
  const syntax = { columns, places, fewestCells: actions.length, separator: byteOf(separator), isTimed };
  const capacity = Math.min(CAPACITY, bytes.length);
  const stamps = actions.includes(STAMP) ? new Int32Array(2 * capacity) : undefined;
  const table = { count: 0, values: new Float64Array(3 * capacity), ends: new Int32Array(capacity), stamps };
  let [start, end] = [0, 0];
  for (const piece of pieces) {
    end += piece.length;
    for (let last = -1; last < start && start < end; )
      [last, start] = [start, scanRows({ ...syntax, mayLackTime: false }, bytes, { start, end, wordsUpTo: 0 }, table)];
    if (start < end) break;
  }
  const rows = Array.from({ length: table.count }, (_, row) => [
    ...places.map((place) => table.values[place * capacity + row]),
    ...(stamps ? [bytes.toString('latin1', stamps[2 * row], stamps[2 * row + 1])] : []),
  ]);
  return { rows, rest: bytes.toString('latin1', start) };
}

function linesOf(text, { prefix = '', mark = '.' } = {}) {
  const bytes = Buffer.from(text, 'latin1');
  const syntax = { prefix: Buffer.from(prefix), decimalMark: byteOf(mark), separators: [byteOf(';')] };
  const limits = { blanksSeparate: true, longestLine: 60, largestValue: 1e20 };
  const table = { count: 0, capacity: 100, columns: [new Float64Array(100), new Float64Array(100)] };
  const end = scanLines({ ...syntax, ...limits }, bytes, 0, bytes.length, table);
  const rows = Array.from({ length: table.count }, (_, row) => table.columns.map((column) => column[row]));
  return { rows, rest: text.slice(end) };
}

const digits = (most) =>
  fc.string({ unit: fc.constantFrom(...'0123456789'), minLength: 1, maxLength: most, size: 'max' });
const numbers = (most) =>
  fc
    .tuple(
      fc.constantFrom('', '+', '-'),
      digits(most),
      fc.oneof(
        fc.constant(''),
        digits(most).map((decimals) => `.${decimals}`),
      ),
      fc.constantFrom('', '', '', '', 'e0', 'E+03', 'e-7', 'e-021', 'e-40', 'E5'),
    )
    .map((parts) => parts.join(''));

test.each([4, 9, 14])('any number of up to %i digits on each side is rounded as JavaScript rounds it', (most) => {
  fc.assert(
    fc.property(fc.array(numbers(most), { minLength: 40, maxLength: 40 }), fc.constantFrom(...'.,'), (cells, mark) => {
      const text = (line, of = cells) => of.map((cell) => line(cell.replace('.', mark))).join('');
      const wanted = (of = cells) => ({ rows: of.map((cell) => [7, Number(cell)]), rest: '' });
      // Quotes and a prefix keep a line from being read as part of a grid.
      expect(rowsOf([text((cell) => `7;${cell}\n`)], { mark })).toEqual(wanted());
      expect(rowsOf([text((cell) => `7;"${cell}"\r\n`)], { mark })).toEqual(wanted());
      const small = cells.filter((cell) => Math.abs(Number(cell)) < 1e20);
      expect(
        linesOf(
          text((cell) => `7;${cell}\r\n`, small),
          { mark },
        ),
      ).toEqual(wanted(small));
      expect(
        linesOf(
          text((cell) => `$7 ${cell}\n`, small),
          { mark, prefix: '$' },
        ),
      ).toEqual(wanted(small));
    }),
    { numRuns: 40 },
  );
});

test('a number at or beside the middle of two doubles is rounded as JavaScript rounds it', () => {
  fc.assert(
    fc.property(fc.bigInt(2n ** 52n, 2n ** 53n), fc.integer({ min: 1, max: 12 }), (mantissa, bits) => {
      // (mantissa + 1/2) / 2^(bits - 1), written out in full.
      const middle = (2n * mantissa + 1n) * 5n ** BigInt(bits);
      const cells = [-1n, 0n, 1n].map((step) => `${middle + step}e-${bits}`);
      expect(rowsOf(cells.map((cell) => `7;${cell}\n`)).rows).toEqual(cells.map((cell) => [7, Number(cell)]));
    }),
  );
});

test.each([
  ['.5', 0.5, 0.5],
  ['-0', -0, -0],
  [' 12 ', 12, 12],
  ['5.', 'odd', 5],
  ['2D3', 2000, 'odd'],
  ['1e20', 1e20, 'odd'],
  [`${'0'.repeat(70)}1`, 1, 'odd'],
  ...['', '-', 'NaN', '-nan'].map((cell) => [cell, Number.NaN, 'odd']),
  ...['.', '+', '2e+', '2e100', '1.2.3', '1,5', '1-2', '--1', '0x10', '1:', '1/', '1\xff2', '1;2'].map((cell) => [
    cell,
    'odd',
    'odd',
  ]),
])('"%s" is %s in a file and %s on a wire', (cell, inFile, onWire) => {
  const outcome = ({ rows, rest }) => (rest.includes(`7;${cell}\n`) && rows.length === 1 ? 'odd' : rows[1][1]);
  for (const first of ['1;2\n', '1;2;\n']) {
    const text = `${first}7;${cell}\n3;4\n`;
    expect([outcome(rowsOf([text])), outcome(linesOf(text))]).toEqual([inFile, onWire]);
  }
});

test('a blank is no missing value in a row without a time, and no mark is taken before it is known', () => {
  expect(rowsOf(['1;2\n3;\n'], { isTimed: false })).toEqual({ rows: [[1, 2]], rest: '3;\n' });
  for (const cell of ['3.5', '3\xff5'])
    expect(rowsOf([`1;2\n2;${cell}\n`], { mark: null })).toEqual({ rows: [[1, 2]], rest: `2;${cell}\n` });
});

test('a damaged table gives the same rows in any pieces, as a grid and line by line', () => {
  const cell = fc.oneof(
    { arbitrary: numbers(5), weight: 30 },
    fc.constantFrom('', ' 1', 'x', '"1"', '"', '1;2', 'nan', '\t5'),
  );
  const line = fc.tuple(cell, cell, cell, cell).map((cells) => cells.join(';'));
  const ends = fc.constantFrom(['\n'], ['\r\n'], ['\r'], ['\r', '\r', '\r\n'], ['\r\n', '\r\n', '\n']);
  const options = { actions: [STAMP, SKIP, 2, 1] };
  fc.assert(
    fc.property(fc.array(line, { maxLength: 30, size: 'max' }), ends, fc.nat(30), (texts, lineEnds, cut) => {
      const lines = texts.map((text, i) => text + lineEnds[i % lineEnds.length]);
      // After a line with quotes, the rest of a piece is read line by line.
      const { rows, rest } = rowsOf([`0;"";0;0\n${lines.join('')}`], options);
      const wanted = { rows: rows.slice(1), rest };
      expect(rowsOf(lines, options)).toEqual(wanted);
      expect(rowsOf([lines.slice(0, cut).join(''), lines.slice(cut).join('')], options)).toEqual(wanted);
    }),
    { numRuns: 400 },
  );
});

test('a piece may hold more rows and cells than the kernel has room for', () => {
  const rows = Array.from({ length: 15_000 }, (_, i) => [i % 10, i % 7]);
  expect(rowsOf([rows.map((row) => `${row.join(';')}\n`).join('')]).rows.join()).toBe(rows.join());
  const actions = [0, ...Array(20_000).fill(SKIP), 1];
  expect(rowsOf([`1${';'.repeat(20_001)}2\n`.repeat(2)], { actions }).rows.join()).toBe('1,2,1,2');
});
