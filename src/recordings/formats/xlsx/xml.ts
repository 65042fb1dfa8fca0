import { Parser } from 'saxen';
import { detectEncoding } from '../../../text/encoding.js';
import type { BinaryFile } from '../binary/file.js';
import { type Entry, unpacked } from './zip.js';

/** Names come without their prefix, which some writers use and others do not. */
export interface XmlReader {
  open(name: string, attribute: (name: string) => string | undefined): void;
  close?(name: string): void;
  text?(text: string): void;
}

/** Excel's longest cell has 32,767 characters. */
const LONGEST_TOKEN = 1 << 22;

const withoutPrefix = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Feeds a part to `reader`, and stops after each piece to say how much has been read, from 0 to 1. */
export async function* readXml(file: BinaryFile, entry: Entry, reader: XmlReader): AsyncGenerator<number, void> {
  let sinceTag = 0;
  const parser = new Parser()
    .on('openTag', (name, attributes, decode) => {
      sinceTag = 0;
      reader.open(withoutPrefix(name), (wanted) => {
        const all = attributes() || {};
        const value = wanted.startsWith(':')
          ? Object.entries(all).find(([key]) => key.endsWith(wanted))?.[1]
          : all[wanted];
        return value?.includes('&') ? decode(value) : value;
      });
    })
    .on('closeTag', (name) => reader.close?.(withoutPrefix(name)))
    .on('text', (text, decode) => reader.text?.(text.includes('&') ? decode(text) : text))
    .on('cdata', (text) => reader.text?.(text))
    .on('error', () => {
      throw file.damaged(`its part ${entry.name} is not well-formed XML`);
    });
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let done = 0;
  for await (const piece of unpacked(file, entry)) {
    decoder ??= new TextDecoder(detectEncoding(piece).form.replace('8-bit', 'utf-8'));
    sinceTag += piece.length;
    if (sinceTag > LONGEST_TOKEN) throw file.damaged(`its part ${entry.name} has a cell of more than 4 MB`);
    parser.write(decoder.decode(piece, { stream: true }));
    done += piece.length;
    yield done / entry.size;
  }
  parser.end();
}
