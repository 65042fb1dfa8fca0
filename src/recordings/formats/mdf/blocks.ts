/** The linked blocks of an MDF file. */
import { type BinaryFile, Fields, textOf, Window } from '../binary/file.js';
import { CutOff } from './records.js';

export interface Block {
  id: string;
  at: number;
  /** In version 3 the links are among the fields. */
  links: number[];
  fields: Fields;
}

export interface BlockHeader {
  id: string;
  /** Where its data start and end. */
  start: number;
  end: number;
}

export const HEADER_BYTES = 24;
const MOST_BLOCKS = 2_000_000;
const LONGEST_TEXT = 4096;

export class Blocks {
  /** Where blocks are known to start. Data whose length is stale end at the next of these. */
  readonly starts = new Set<number>();
  private readonly window: Window;

  constructor(
    readonly file: BinaryFile,
    private readonly version: 3 | 4,
    private readonly little = true,
  ) {
    this.window = new Window(file, 1 << 14);
  }

  note(at: number): number {
    if (this.starts.add(at).size > MOST_BLOCKS)
      throw this.file.refusal(`has more than ${MOST_BLOCKS} blocks of description`);
    return at;
  }

  nextStart(after: number): number {
    let next = this.file.size;
    for (const start of this.starts) if (start > after && start < next) next = start;
    return next;
  }

  /** Several readers may be under way at once, so each brings its own window. */
  async header(at: number, window = this.window): Promise<BlockHeader> {
    const bytes = this.version === 4 ? HEADER_BYTES : 4;
    const fields = new Fields(this.file, await window.at(at, bytes), this.little);
    if (fields.left < bytes) throw new CutOff();
    const id = fields.take(this.version === 4 ? 4 : 2).toString('latin1');
    const end = at + (this.version === 4 ? fields.at(8).u64() : fields.u16());
    return { id: id.replace('##', ''), start: at + bytes, end };
  }

  /** `ids` are the kinds that may stand there. The fields of version 3 keep their offsets from the block's start. */
  async read(at: number, ids: string[], window = this.window): Promise<Block> {
    const { file } = this;
    const { id, start, end } = await this.header(at, window);
    if (!ids.includes(id) || end < start) throw file.damaged(`there is no ${ids.join(' or ')} block at byte ${at}`);
    if (end > file.size) throw new CutOff();
    if (window === this.window) this.note(at);
    const fields = new Fields(file, Buffer.from(await window.at(at, end - at)), this.little);
    if (this.version === 3) return { id, at, links: [], fields: fields.at(4) };
    const links = fields.list(fields.at(16).u64(), () => fields.u64());
    return { id, at, links, fields };
  }

  /** A list in which the first link of each block leads to the next. */
  async *list(first: number, ids: string[], window = this.window): AsyncGenerator<Block> {
    // Brent's method finds a circle without remembering the way.
    for (let at = first, mark = 0, steps = 1; at; steps++) {
      if (at === mark) throw this.file.damaged(`its ${ids[0]} blocks run in a circle`);
      if ((steps & (steps - 1)) === 0) mark = at;
      const block = await this.read(at, ids, window);
      at = this.version === 4 ? block.links[0] : block.fields.u32();
      yield block;
    }
  }

  /** Plain text, or the `TX` element of XML. */
  async text(at: number | undefined): Promise<string> {
    if (!at) return '';
    const { id, start, end } = await this.header(this.note(at));
    if (id !== 'TX' && id !== 'MD') throw this.file.damaged(`there is no text at byte ${at}`);
    if (end > this.file.size) throw new CutOff();
    const text = textOf(await this.window.at(start, Math.max(0, Math.min(end - start, LONGEST_TEXT))));
    if (id === 'TX') return text;
    const inner = /<TX(?:\s[^>]*)?>(?:<!\[CDATA\[(.*?)\]\]>|([^<]*))/s.exec(text) ?? [];
    return (inner[1] ?? unescaped(inner[2] ?? '')).trim();
  }
}

function unescaped(xml: string): string {
  const named: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };
  return xml.replace(/&(?:#(x[\da-f]{1,4}|\d{1,5})|(lt|gt|amp|quot|apos));/gi, (_, code, name) =>
    code ? String.fromCharCode(Number(`0${code}`)) : named[name.toLowerCase()],
  );
}
