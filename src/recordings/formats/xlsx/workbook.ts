/** What the sheets of a workbook share, after ECMA-376: their list, the texts, and which styles are dates. */
import { posix } from 'node:path';
import { type BinaryFile, MOST_PART_BYTES } from '../binary/file.js';
import { readXml, type XmlReader } from './xml.js';
import { type Entry, entriesOf } from './zip.js';

/** A `duration` may run past a day, as `[h]:mm:ss` does. */
export type Style = 'number' | 'date' | 'duration';

export interface Workbook {
  sheets: { name: string; entry: Entry }[];
  strings: string[];
  styles: Style[];
  /** Dates count from 1904, as on old Macintoshes. */
  from1904: boolean;
}

const MOST_SHEETS = 1000;
const MOST_STYLES = 100_000;
/** What a short text takes in memory beyond its letters. */
const STRING_BYTES = 32;

/** `code` is undefined for a built-in format. */
function styleOf(id: number, code: string | undefined): Style {
  if (code === undefined) {
    const within = (from: number, to: number): boolean => id >= from && id <= to;
    if (id === 46) return 'duration';
    return within(14, 22) || within(27, 36) || within(45, 47) || within(50, 58) ? 'date' : 'number';
  }
  const bare = code.slice(0, 256).replace(/"[^"]*"|[\\_*]./g, '');
  if (/\[(?:h+|m+|s+)\]/i.test(bare)) return 'duration';
  return /[dmyhs]/i.test(bare.replace(/\[[^\]]*\]|general|standard/gi, '')) ? 'date' : 'number';
}

function stylesReader(styles: Style[]): XmlReader {
  const codes = new Map<number, string | undefined>();
  let list = '';
  return {
    open(name, attribute): void {
      if (/^(?:numFmts|cellXfs|cellStyleXfs|dxfs)$/.test(name)) list = name;
      const id = Number(attribute('numFmtId'));
      if (name === 'numFmt' && list === 'numFmts' && codes.size < MOST_STYLES) codes.set(id, attribute('formatCode'));
      if (name === 'xf' && list === 'cellXfs' && styles.length < MOST_STYLES) styles.push(styleOf(id, codes.get(id)));
    },
  };
}

function stringsReader(file: BinaryFile, strings: string[]): XmlReader {
  let [isText, isPhonetic, bytes] = [false, false, 0];
  const count = (more: number): void => {
    bytes += more;
    if (bytes > MOST_PART_BYTES) throw file.refusal('has more than 128 MB of text; save the sheet as CSV');
  };
  return {
    open(name): void {
      if (name === 'si') count(strings.push('') && STRING_BYTES);
      if (name === 'rPh') isPhonetic = true;
      isText = name === 't' && !isPhonetic && strings.length > 0;
    },
    close(name): void {
      if (name === 'rPh') isPhonetic = false;
      isText = false;
    },
    text(text): void {
      if (!isText) return;
      count(text.length);
      strings[strings.length - 1] += text;
    },
  };
}

export async function readWorkbook(file: BinaryFile): Promise<Workbook> {
  const entries = await entriesOf(file);
  async function read(entry: Entry | undefined, reader: XmlReader): Promise<void> {
    if (entry) for await (const _ of readXml(file, entry, reader));
  }
  /** The parts that a part refers to, by their ids. */
  async function relatedTo(path: string): Promise<Map<string, { type: string; entry: Entry }>> {
    const { dir, base } = posix.parse(path);
    const related = new Map<string, { type: string; entry: Entry }>();
    await read(entries.get(posix.join(dir, '_rels', `${base}.rels`).toLowerCase()), {
      open(_, attribute): void {
        const entry = entries.get(
          posix
            .resolve('/', dir, attribute('Target') ?? '')
            .slice(1)
            .toLowerCase(),
        );
        if (entry && related.size < entries.size)
          related.set(attribute('Id') ?? '', { type: posix.basename(attribute('Type') ?? ''), entry });
      },
    });
    return related;
  }
  const find = (parts: Awaited<ReturnType<typeof relatedTo>>, wanted: string): Entry | undefined =>
    [...parts.values()].find(({ type }) => type === wanted)?.entry;

  const main = find(await relatedTo(''), 'officeDocument') ?? entries.get('xl/workbook.xml');
  if (!main) throw file.refusal('is a ZIP archive, and no Excel workbook; unpack it first');
  if (main.name.endsWith('.bin')) throw file.refusal('is a binary Excel workbook (.xlsb); save it as .xlsx');
  const parts = await relatedTo(main.name);
  const workbook: Workbook = { sheets: [], strings: [], styles: [], from1904: false };
  await read(main, {
    open(name, attribute): void {
      if (name === 'workbookPr') workbook.from1904 ||= /^(?:1|true)$/.test(attribute('date1904') ?? '');
      const part = name === 'sheet' ? parts.get(attribute(':id') ?? '') : undefined;
      if (part?.type !== 'worksheet') return;
      if (workbook.sheets.push({ name: attribute('name') ?? '', entry: part.entry }) > MOST_SHEETS)
        throw file.refusal(`has more than ${MOST_SHEETS} sheets; save the one that you need on its own`);
    },
  });
  if (workbook.sheets.length === 0)
    throw file.refusal('is an Office document with no sheet; use the workbook that holds the data');
  await read(find(parts, 'styles'), stylesReader(workbook.styles));
  await read(find(parts, 'sharedStrings'), stringsReader(file, workbook.strings));
  return workbook;
}
