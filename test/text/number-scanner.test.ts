import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NumberScanner } from '../../src/text/number-scanner.js';

/** The number at the start of a line, and what is left of the line. */
function scan(text, syntax = {}, mark = '.') {
  const scanner = new NumberScanner(syntax);
  const value = scanner.read(Buffer.from(`${text}\n`), 0, mark.charCodeAt(0));
  return Number.isNaN(value) ? 'none' : [value, text.slice(scanner.end)];
}

test('any decimal number is rounded as JavaScript rounds it, with either mark', () => {
  const digits = fc.stringMatching(/^\d{1,14}$/);
  const exponent = fc.oneof(fc.constant(''), fc.stringMatching(/^[eE][+-]?0?\d\d?$/));
  fc.assert(
    fc.property(fc.constantFrom('', '+', '-'), digits, digits, exponent, (sign, whole, decimals, power) => {
      const wanted = [Number(`${sign}${whole}.${decimals}${power}`), ';7'];
      for (const mark of '.,') expect(scan(`${sign}${whole}${mark}${decimals}${power};7`, {}, mark)).toEqual(wanted);
    }),
    { numRuns: 2000 },
  );
});

test.each([
  ['-', {}, 'none'],
  ['.', { bareMark: true }, 'none'],
  ['.5', {}, [0.5, '']],
  ['5.', {}, 'none'],
  ['5.', { bareMark: true }, [5, '']],
  ['2D3', {}, [2, 'D3']],
  ['2D3', { exponentD: true }, [2000, '']],
  ['2e+', {}, [2, 'e+']],
  ['2e100', {}, [2e10, '0']],
])('%s with %o is %o', (text, syntax, wanted) => {
  expect(scan(text, syntax)).toEqual(wanted);
});
