import { expect, test } from 'vitest';
import { decodeText } from '../../src/text/encoding.js';

const text = 'angle: 4° – 2,5 kN·m €\r\n';
const utf16 = (written) => Buffer.from(written, 'utf16le');

test.each([
  ['UTF-8', Buffer.from(text)],
  ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
  ['UTF-16 LE with a mark', utf16(`\ufeff${text}`)],
  ['UTF-16 BE with a mark', utf16(`\ufeff${text}`).swap16()],
  ['UTF-16 LE with no mark', utf16(text)],
  ['UTF-16 BE with no mark', utf16(text).swap16()],
  ['Windows-1252', Buffer.from('angle: 4\xb0 \x96 2,5 kN\xb7m \x80\r\n', 'latin1')],
])('decodes %s', (_, bytes) => {
  expect(decodeText(bytes)).toBe(text);
});

test('an empty file is empty text', () => {
  expect(decodeText(new Uint8Array())).toBe('');
});
