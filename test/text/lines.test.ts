import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LineSplitter, linesIn } from '../../src/text/lines.js';

const LONGEST = 6;

function split(chunks) {
  const seen = { lines: [], dropped: 0 };
  const splitter = new LineSplitter(LONGEST, {
    lines: (...run) => seen.lines.push(...linesIn(...run)),
    overflow: (count) => (seen.dropped += count),
  });
  for (const chunk of chunks) {
    const lent = Buffer.from(chunk);
    splitter.write(lent);
    lent.fill('?');
    expect(splitter.held).toBeLessThanOrEqual(LONGEST + 1);
  }
  return { ...seen, held: splitter.held };
}

test('wherever the bytes are cut, the lines are the same, a long one shows as long, and every byte is counted', () => {
  const chunk = fc.string({ unit: fc.constantFrom(...'abcdefgh\r\n') });
  const shown = (line) => (line.length > LONGEST ? 'too long' : line);
  fc.assert(
    fc.property(fc.array(chunk), (chunks) => {
      const pieces = chunks.join('').split(/[\r\n]/);
      const { lines, dropped, held } = split(chunks);
      expect(lines.map(shown)).toEqual(pieces.slice(0, -1).filter(Boolean).map(shown));
      expect(lines.join('').length + dropped + held).toBe(pieces.join('').length);
    }),
  );
});
