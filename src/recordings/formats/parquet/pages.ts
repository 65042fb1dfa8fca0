/** One column of one row group, a page at a time. hyparquet would hold the whole row group, which may be the file. */
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import type { ColumnMetaData, Compressors, DecodedArray, PageHeader, ParquetParsers, SchemaTree } from 'hyparquet';
import { parquetHeader, readPage } from 'hyparquet/src/column.js';
import { convert, DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { decompressPage } from 'hyparquet/src/datapage.js';
import { getMaxDefinitionLevel } from 'hyparquet/src/schema.js';
import { decompressLz4, decompressLz4Raw, decompressZstd } from 'hyparquet-compressors';
import { UserError } from '../../../signal/user-error.js';
import { excerpt } from '../../../text/excerpt.js';
import { type BinaryFile, Window } from '../binary/file.js';
import { checkRuns } from './runs.js';

/** Statistics may make the header of a page long. */
const HEADER_BYTES = 1 << 16;
const MOST_PAGE_VALUES = 1 << 24;

const COMPRESSORS: Compressors = {
  GZIP: (input, length) => gunzipSync(input, { maxOutputLength: length || 1 }),
  BROTLI: (input, length) => brotliDecompressSync(input, { maxOutputLength: length || 1 }),
  ZSTD: (input, length) => decompressZstd(input, new Uint8Array(length)),
  LZ4: decompressLz4,
  LZ4_RAW: decompressLz4Raw,
};

const nanoseconds =
  (factor: bigint) =>
  (count: bigint | number): bigint =>
    BigInt(count) * factor;
/** Every time stamp as nanoseconds since 1970: a `Date` would round it to milliseconds. */
const PARSERS: ParquetParsers = {
  ...DEFAULT_PARSERS,
  timestampFromMilliseconds: nanoseconds(1_000_000n),
  timestampFromMicroseconds: nanoseconds(1000n),
  timestampFromNanoseconds: nanoseconds(1n),
  dateFromDays: nanoseconds(86_400_000_000_000n),
};

/** The library throws plain errors of any kind at a damaged file. */
export function decoding<T>(file: BinaryFile, task: () => T): T {
  try {
    return task();
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw file.refusal(
      `is damaged, or uses a part of Parquet that is not read (${excerpt((error as Error).message)}); save it again with PyArrow's defaults`,
    );
  }
}

/** The levels at the start of a version 2 page are never compressed. */
function unpacked(stored: Buffer, header: PageHeader, codec: ColumnMetaData['codec']): Buffer {
  const second = header.type === 'DATA_PAGE_V2' ? header.data_page_header_v2 : undefined;
  const levels = second ? second.repetition_levels_byte_length + second.definition_levels_byte_length : 0;
  const length = header.uncompressed_page_size - levels;
  if (levels < 0 || length < 0) throw new Error('a page is shorter than its levels');
  if (second?.is_compressed === false) return stored;
  const values = length > 0 ? [decompressPage(stored.subarray(levels), length, codec, COMPRESSORS)] : [];
  return Buffer.concat([stored.subarray(0, levels), ...values]);
}

/** The values of each page, with null where a row has none. */
export async function* pagesOf(
  file: BinaryFile,
  schemaPath: SchemaTree[],
  chunk: ColumnMetaData,
  rows: number,
): AsyncGenerator<ArrayLike<unknown>> {
  const { element, path } = schemaPath[schemaPath.length - 1];
  const decoder = {
    pathInSchema: path,
    type: chunk.type,
    element,
    schemaPath,
    codec: 'UNCOMPRESSED' as const,
    parsers: PARSERS,
  };
  const defined = getMaxDefinitionLevel(schemaPath);
  const window = new Window(file);
  let dictionary: DecodedArray | undefined;
  const readerOf = (bytes: Buffer): { view: DataView; offset: number } => ({
    view: new DataView(new Uint8Array(bytes).buffer),
    offset: 0,
  });
  // Some writers give 0 for a page that they do not have.
  let at = Math.min(
    ...[chunk.dictionary_page_offset, chunk.data_page_offset].map(Number).filter((offset) => offset > 0),
  );
  for (let left = rows; left > 0; ) {
    const start = readerOf(await window.at(at, Math.min(HEADER_BYTES, Number(chunk.total_compressed_size) + 1024)));
    const header = decoding(file, () => parquetHeader(start));
    const isDictionary = header.type === 'DICTIONARY_PAGE';
    const count =
      (isDictionary ? header.dictionary_page_header : (header.data_page_header ?? header.data_page_header_v2))
        ?.num_values ?? -1;
    if (!(count >= 0 && (isDictionary || count <= left)))
      throw file.damaged(`the page at byte ${at} does not fit its rows`);
    if (count > MOST_PAGE_VALUES)
      throw file.refusal(`has a page of ${count} values; save it with row groups of a million rows`);
    file.checkPart(header.uncompressed_page_size);
    const stored = await window.at(at + start.offset, header.compressed_page_size);
    at += start.offset + header.compressed_page_size;
    const { data = [], definitionLevels } = decoding(file, () => {
      const page = unpacked(stored, header, chunk.codec);
      if (!isDictionary) checkRuns(page, header, defined, chunk.type === 'BOOLEAN');
      else if (count > 8 * page.length) throw new Error('a dictionary is shorter than it says');
      return readPage(readerOf(page), { ...header, compressed_page_size: page.length }, decoder, dictionary, 0);
    });
    if (isDictionary) {
      dictionary = decoding(file, () => convert(data, decoder));
      continue;
    }
    let next = 0;
    const values = definitionLevels?.length
      ? Array.from(definitionLevels, (level) => (level === defined ? data[next++] : null))
      : data;
    if (values.length !== count) throw file.damaged(`the page before byte ${at} does not fit its rows`);
    left -= count;
    yield values;
  }
}
