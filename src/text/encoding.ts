import { isUtf8 } from 'node:buffer';

interface Encoding {
  /** `8-bit` is UTF-8 or Windows-1252, which agree on digits and separators. */
  form: '8-bit' | 'utf-16le' | 'utf-16be';
  markLength: number;
}

/** Bytes 0x80 to 0x9F, where Windows-1252 leaves Latin-1. Node 20's TextDecoder reads them as Latin-1. */
const WINDOWS_1252 = '€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ';

/** Goes by the byte-order mark. With none, UTF-16 shows by the zero beside each Latin letter. */
export function detectEncoding(head: Uint8Array): Encoding {
  if (head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf) return { form: '8-bit', markLength: 3 };
  if (head[0] === 0xff && head[1] === 0xfe) return { form: 'utf-16le', markLength: 2 };
  if (head[0] === 0xfe && head[1] === 0xff) return { form: 'utf-16be', markLength: 2 };
  const pairs = Math.min(head.length >> 1, 512);
  let [lowFirst, highFirst] = [0, 0];
  for (let i = 0; i < 2 * pairs; i += 2) {
    if (head[i] !== 0 && head[i + 1] === 0) lowFirst++;
    if (head[i] === 0 && head[i + 1] !== 0) highFirst++;
  }
  if (lowFirst > 0.7 * pairs) return { form: 'utf-16le', markLength: 0 };
  if (highFirst > 0.7 * pairs) return { form: 'utf-16be', markLength: 0 };
  return { form: '8-bit', markLength: 0 };
}

/** UTF-8 where the bytes are valid UTF-8, otherwise Windows-1252. */
export function decode8Bit(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (isUtf8(buffer)) return buffer.toString('utf8');
  return buffer.toString('latin1').replace(/[\u0080-\u009f]/g, (letter) => WINDOWS_1252[letter.charCodeAt(0) - 0x80]);
}

/** Undoes UTF-8 that some program read as Windows-1252, which turns `N·m` into `NÂ·m`. */
export function mendedText(text: string): string {
  return text.replace(/[ÂÃÎâï][^\0-\x7f]+/g, (letters) => {
    const codes = Array.from(letters, (letter) =>
      WINDOWS_1252.includes(letter) ? 0x80 + WINDOWS_1252.indexOf(letter) : letter.charCodeAt(0),
    );
    const bytes = Buffer.from(codes);
    return codes.every((code) => code < 256) && isUtf8(bytes) ? bytes.toString() : letters;
  });
}

/** The text of a whole file, without its byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  const { form, markLength } = detectEncoding(bytes);
  const body = bytes.subarray(markLength);
  return form === '8-bit' ? decode8Bit(body) : new TextDecoder(form).decode(body);
}
