import { readFileSync, statSync } from 'node:fs';
import {
  type Document,
  type ErrorCode,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  type YAMLError,
} from 'yaml';
import { UserError } from '../signal/user-error.js';
import { decodeText } from '../text/encoding.js';
import { MOST_ENTRIES } from './schema.js';
import { flawsOf, QUOTE_ADVICE } from './yaml-size.js';

const MAX_BYTES = 4 * 2 ** 20;

export interface YamlFile {
  data: unknown;
  /** The line of the key at this path, or of the nearest key above it that the file has. */
  lineOf(path: readonly PropertyKey[]): number;
  /** The keys of a top-level section, as the file orders them. In `data`, names such as 2 have gone to the front. */
  keysOf(section: string): string[];
}

function readText(file: string): string {
  let bytes: Buffer;
  try {
    if (statSync(file).size > MAX_BYTES) throw new Error('it is larger than 4 MiB, so it is not a configuration');
    bytes = readFileSync(file);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    const reasons: Record<string, string> = {
      ENOENT: 'there is no such file',
      EISDIR: 'it is a folder',
      EACCES: 'permission denied',
    };
    throw new UserError(`Cannot read ${file}: ${reasons[code] ?? message}`);
  }
  const text = decodeText(bytes);
  if (text.includes('\0')) throw new UserError(`${file} is not a text file; a configuration is YAML text`);
  // Text pasted from a web page or a word processor brings no-break spaces, which YAML does not take for spaces.
  return text.replace(/\r\n?/g, '\n').replace(/[\u00a0\u202f]/g, ' ');
}

/** `{ gate: 2,5 kNm }` and `{ token: ${NAME} }` are not what they seem to YAML, which splits them at , and {. */
function quoteInlineValues(text: string): string {
  const inlineValue =
    /([{,]\s*[\w-]+: +)([+-]?\d+,\d+(?: *[^\s,{}[\]:#]+)?|[^\s,{}[\]"'#]*\$\{\w+\}[^\s,{}[\]"']*)(?= *[,}])/g;
  return text.replace(/^[^#"'\n]*(?:(?:"[^"\n]*"|'[^'\n]*')[^#"'\n]*)*/gm, (code) =>
    code
      .split(/("[^"]*"|'[^']*')/)
      .map((piece, i) => (i % 2 === 0 ? piece.replace(inlineValue, "$1'$2'") : piece))
      .join(''),
  );
}

/** The library's messages for these hold nothing from the file. Its others may quote a password. */
const SAFE_TO_SHOW: ErrorCode[] = [
  'BAD_INDENT',
  'BLOCK_AS_IMPLICIT_KEY',
  'BLOCK_IN_FLOW',
  'MISSING_CHAR',
  'MULTILINE_IMPLICIT_KEY',
  'TAB_AS_INDENT',
];

function syntaxMessage({ code, message }: YAMLError): string {
  if (code === 'BAD_DQ_ESCAPE') return 'a backslash in "double quotes" starts an escape; use \'single quotes\'';
  if (code === 'MULTIPLE_DOCS') return 'a second document begins here; a configuration is one';
  if (SAFE_TO_SHOW.includes(code)) return `this is not valid YAML: ${message}`;
  return `this is not valid YAML: check the brackets and the indentation, and ${QUOTE_ADVICE}`;
}

/** YAML reports these slips far from where they stand, or in words that do not name them. */
const SLIPS: [RegExp, string][] = [
  [/^ *\t\s*[^\s#]/, 'this line is indented with a tab; YAML needs spaces'],
  [/^```/, 'this line is the fence of a Markdown code block; remove it'],
];

function slipsIn(text: string): [line: number, message: string][] {
  return text
    .split('\n')
    .flatMap((line, i) =>
      SLIPS.filter(([slip]) => slip.test(line)).map(([, message]): [number, string] => [i + 1, message]),
    );
}

function offsetOf(document: Document, path: readonly PropertyKey[]): number {
  let node: unknown = document.contents;
  let offset = isNode(node) ? (node.range?.[0] ?? 0) : 0;
  for (const step of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && String(key.value) === step) : undefined;
    const found = isSeq(node) ? node.items[Number(step)] : pair?.key;
    if (!isNode(found)) break;
    offset = found.range?.[0] ?? offset;
    node = pair ? pair.value : found;
  }
  return offset;
}

export function readYamlFile(file: string): YamlFile {
  const lineCounter = new LineCounter();
  const text = quoteInlineValues(readText(file));
  // Its warnings would go to the terminal, with the text that they are about.
  const options = { lineCounter, merge: true, prettyErrors: false, uniqueKeys: false, logLevel: 'error' } as const;
  const document = parseDocument(text, options);
  const errors = document.errors.map((error) => ({ offset: error.pos[0], message: syntaxMessage(error) }));
  const flaws = errors.length > 0 ? errors : flawsOf(document.contents, MOST_ENTRIES);
  if (flaws.length > 0) {
    const slips = errors.length > 0 ? slipsIn(text) : [];
    const found = flaws.map(({ offset, message }) => [lineCounter.linePos(offset).line, message]);
    const lines = (slips.length > 0 ? slips : found).map(([line, message]) => `${file}:${line} ${message}`);
    throw new UserError([...new Set(lines)].slice(0, 20).join('\n'));
  }
  let data: unknown;
  try {
    data = document.toJS({ maxAliasCount: -1 });
  } catch {
    throw new UserError(`${file}: << takes an alias of a section of keys, or a list of such aliases`);
  }
  const keysOf = (section: string): string[] => [
    ...new Set(Array.from(document.toJS({ maxAliasCount: -1, mapAsMap: true }).get(section).keys(), String)),
  ];
  return { data, keysOf, lineOf: (path) => lineCounter.linePos(offsetOf(document, path)).line };
}
