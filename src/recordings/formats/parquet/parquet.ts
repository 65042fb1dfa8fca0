/** Apache Parquet. The fields of a struct are a group. */
import { type FileMetaData, parquetMetadata, parquetSchema, type SchemaElement, type SchemaTree } from 'hyparquet';
import { excerpt } from '../../../text/excerpt.js';
import { parseStamp } from '../../time/stamps.js';
import type { Channel, Piece } from '../binary/channel.js';
import { contentsOf } from '../binary/contents.js';
import type { BinaryFile, OpenBinary } from '../binary/file.js';
import { arrowUnits } from './arrow-schema.js';
import { decoding, pagesOf } from './pages.js';

const NS = 1_000_000_000n;
const TIME_UNITS: Record<string, string> = { MILLIS: 'ms', MICROS: 'us', NANOS: 'ns' };

async function readMetadata(file: BinaryFile): Promise<FileMetaData> {
  const tail = await file.fields(Math.max(0, file.size - 8), 8);
  const length = tail.u32();
  if (tail.text(4) !== 'PAR1' || length + 12 > file.size)
    throw file.damaged('a Parquet file lists its columns at its end, and without that list nothing can be read');
  const footer = new Uint8Array(await file.read(file.size - 8 - length, length + 8));
  const metadata = decoding(file, () => parquetMetadata(footer.buffer, { geoparquet: false }));
  // The library scales a decimal only where it is also marked in the older way.
  for (const element of metadata.schema) {
    const logical = element.logical_type;
    if (logical?.type === 'DECIMAL') Object.assign(element, { converted_type: 'DECIMAL', scale: logical.scale });
  }
  return metadata;
}

/** The way to each column that has one value a row. */
function* leavesOf(file: BinaryFile, way: SchemaTree[]): Generator<SchemaTree[]> {
  for (const node of way[way.length - 1].children) {
    const { repetition_type, converted_type } = node.element;
    if (repetition_type === 'REPEATED' || converted_type === 'LIST' || converted_type === 'MAP')
      file.leaveUnread(
        `"${excerpt(node.path.join('.'))}" holds a list in each row; save it with a row for each sample`,
      );
    else if (node.children.length > 0) yield* leavesOf(file, [...way, node]);
    else yield [...way, node];
  }
}

function kindOf({
  type,
  converted_type: converted = 'UTF8',
  logical_type: logical,
}: SchemaElement): 'number' | 'stamp' | 'text' | undefined {
  if (type === 'INT96' || logical?.type === 'TIMESTAMP' || /^(?:DATE|TIMESTAMP)/.test(converted)) return 'stamp';
  if (!type?.endsWith('BYTE_ARRAY') || converted === 'DECIMAL' || logical?.type === 'FLOAT16') return 'number';
  return type === 'BYTE_ARRAY' && converted === 'UTF8' ? 'text' : undefined;
}

/** A date with the year first, which reads in only one way. */
function isoStamp(text: unknown): { ns: bigint; zoned: boolean } | undefined {
  const { dates, clock, zoneS } = (typeof text === 'string' && /^\d{4}\D/.test(text) && parseStamp(text)) || {};
  if (dates?.ymd === undefined || !clock) return undefined;
  const ns =
    BigInt(Math.round(dates.ymd + clock.wholeS - (zoneS ?? 0))) * NS + BigInt(Math.round(clock.fractionS * 1e9));
  return { ns, zoned: zoneS !== undefined };
}

function numbersOf(page: ArrayLike<unknown>, originNs: bigint | undefined): Float64Array {
  if (page instanceof Float64Array || page instanceof Float32Array || page instanceof Int32Array)
    return Float64Array.from(page);
  const values = new Float64Array(page.length);
  for (let i = 0; i < values.length; i++) {
    const value = page[i];
    if (originNs === undefined) {
      values[i] = Number(value ?? Number.NaN);
    } else {
      const ns = typeof value === 'bigint' ? value : isoStamp(value)?.ns;
      values[i] = ns === undefined ? Number.NaN : Number(ns - originNs) / 1e9;
    }
  }
  return values;
}

/** Undefined for a column that holds neither numbers nor times. */
async function channelOf(
  file: BinaryFile,
  metadata: FileMetaData,
  way: SchemaTree[],
  place: number,
): Promise<Channel | undefined> {
  const { element, path } = way[way.length - 1];
  const kind = kindOf(element);
  if (!kind) return undefined;
  async function* pages(): AsyncGenerator<ArrayLike<unknown>> {
    for (const { columns, num_rows } of metadata.row_groups) {
      const chunk = columns[place];
      if (!chunk?.meta_data || chunk.file_path || String(chunk.meta_data.path_in_schema) !== String(path))
        throw file.refusal(`has its column "${excerpt(element.name)}" encrypted, damaged or in another file`);
      yield* pagesOf(file, way, chunk.meta_data, Number(num_rows));
    }
  }
  let originNs: bigint | undefined;
  async function* scan(_: Channel[], mostRows: number): AsyncGenerator<Piece> {
    let rows = 0;
    for await (const page of pages()) {
      const part = page.length > mostRows ? Array.prototype.slice.call(page, 0, mostRows) : page;
      yield { channel, values: numbersOf(part, originNs) };
      rows += page.length;
      if (rows >= mostRows) return;
    }
  }
  const logical = element.logical_type;
  const unit =
    TIME_UNITS[logical?.type === 'TIME' ? logical.unit : (/^TIME_(.*)/.exec(element.converted_type ?? '')?.[1] ?? '')];
  const group = path.slice(0, -1).join('.') || undefined;
  const channel: Channel = { name: element.name, group, unit, count: Number(metadata.num_rows), source: { scan } };
  if (kind === 'number') return channel;

  for await (const page of pages()) {
    const first: unknown = Array.prototype.find.call(page, (value) => value !== null && value !== undefined);
    if (first === undefined && kind === 'stamp') continue;
    const stamp =
      typeof first === 'bigint'
        ? { ns: first, zoned: logical?.type !== 'TIMESTAMP' || logical.isAdjustedToUTC }
        : isoStamp(first);
    if (!stamp) break;
    originNs = stamp.ns - (stamp.ns % NS);
    return Object.assign(channel, { unit: 's', epoch: { seconds: Number(originNs / NS), zoned: stamp.zoned } });
  }
  return undefined;
}

export const open: OpenBinary = async (file, reading) => {
  const metadata = await readMetadata(file);
  file.checkChannels(metadata.schema.length);
  const leaves = decoding(file, () => [...leavesOf(file, [parquetSchema(metadata)])]);
  const places = new Map(
    metadata.schema.filter(({ num_children }) => !num_children).map((element, place) => [element, place]),
  );
  const arrow = metadata.key_value_metadata?.find(({ key }) => key === 'ARROW:schema')?.value;
  const units = arrow ? decoding(file, () => arrowUnits(arrow, metadata.schema.length)) : undefined;
  const channels: Channel[] = [];
  for (const way of metadata.num_rows > 0 ? leaves : []) {
    const channel = await channelOf(file, metadata, way, places.get(way[way.length - 1].element) ?? -1);
    if (channel)
      channels.push(
        Object.assign(channel, { unit: channel.unit ?? (channel.group ? undefined : units?.get(channel.name)) }),
      );
  }
  return contentsOf(file, channels, reading);
};
