/** The segments of a TDMS file, after NI's "TDMS File Format Internal Structure". */
import { type BinaryFile, Fields, textOf, type Window } from '../binary/file.js';
import { integerType, NUMBERS, type NumberType } from '../binary/numbers.js';

export type Property = number | string;
export type OnProperty = (path: string, name: string, value: Property) => void;

/** Rows of one width within a chunk. Plain data have a band for each channel; interleaved data have one for all. */
export interface Band {
  offset: number;
  width: number;
  rows: number;
  members: Member[];
}

export interface Member {
  path: string;
  /** Within a row. */
  offset: number;
  type: NumberType | 'stamp';
  /** For DAQmx data: the number of the scale that these raw values count as. */
  scaleId?: number;
}

/** Chunks that are alike, one after another. */
export interface Chunks {
  start: number;
  count: number;
  bytes: number;
  bands: Band[];
  little: boolean;
}

/** What the last index of a channel said. */
interface Index {
  count: number;
  /** Of one value, or 0 for strings. */
  width: number;
  bytes: number;
  type: Member['type'] | undefined;
  daqmx?: { widths: number[]; scalers: (Omit<Member, 'path'> & { buffer: number })[] };
}

const LEAD_IN_BYTES = 28;
const [HAS_METADATA, NEW_LIST, HAS_DATA, INTERLEAVED, BIG_ENDIAN] = [2, 4, 8, 32, 64];
const [NO_DATA, AS_BEFORE, DAQMX_ANALOG] = [0xffffffff, 0, 0x1269];
/** NI's description has the second, and its software writes the first. */
const DAQMX_DIGITAL = [0x126a, 0x1369];
const [STRING, STAMP] = [0x20, 0x44];
const STAMP_BYTES = 16;
export const EPOCH_1904_S = Date.UTC(1904, 0) / 1000;

const { i8, i16, i32, i64, u8, u16, u32, u64, f32, f64, f80 } = NUMBERS;
const TYPES: Record<number, NumberType | undefined> = {
  ...{ 1: i8, 2: i16, 3: i32, 4: i64, 5: u8, 6: u16, 7: u32, 8: u64, 9: f32, 10: f64 },
  ...{ 11: f80, 25: f32, 26: f64, 27: f80, 33: u8 },
};
/** The widths of what is skipped: nothing, and complex numbers. */
const OTHER_WIDTHS: Record<number, number | undefined> = { 0: 0, 524300: 8, 1048589: 16 };
const DAQMX_TYPES = [u8, i8, u16, i16, u32, i32, u64, i64, f32, f64];

/** Seconds since `originS`, which counts from 1970, and is subtracted before the fraction is added. */
export function stampType(originS: number): NumberType {
  const read: NumberType['read'] = (view, at, little) =>
    i64.read(view, little ? at + 8 : at, little) +
    (EPOCH_1904_S - originS) +
    u64.read(view, little ? at : at + 8, little) / 2 ** 64;
  return { bytes: STAMP_BYTES, read };
}

function widthOf(file: BinaryFile, code: number): number {
  const width = code === STAMP ? STAMP_BYTES : (TYPES[code]?.bytes ?? OTHER_WIDTHS[code]);
  if (width !== undefined) return width;
  throw file.refusal(`holds TDMS data of type 0x${code.toString(16)}, which is not read; save the channels as doubles`);
}

function readValue(file: BinaryFile, fields: Fields): Property {
  const code = fields.u32();
  if (code === STRING) return textOf(fields.take(fields.u32()));
  const bytes = fields.take(widthOf(file, code));
  const type = code === STAMP ? stampType(0) : TYPES[code];
  return type?.read(new DataView(bytes.buffer, bytes.byteOffset, bytes.length), 0, fields.little) ?? Number.NaN;
}

function readIndex(file: BinaryFile, fields: Fields, kind: number): Index {
  const [code, dimension, count] = [fields.u32(), fields.u32(), fields.u64()];
  if (dimension !== 1) throw file.damaged(`a channel has ${dimension} dimensions`);
  const isDigital = DAQMX_DIGITAL.includes(kind);
  if (kind !== DAQMX_ANALOG && !isDigital) {
    if (code === STRING) return { count, width: 0, bytes: fields.u64(), type: undefined };
    const width = widthOf(file, code);
    return { count, width, bytes: count * width, type: code === STAMP ? 'stamp' : TYPES[code] };
  }
  const scalers = fields.list(fields.u32(), () => {
    const [rawCode, buffer, offset] = [fields.u32(), fields.u32(), fields.u32()];
    fields.skip(isDigital ? 1 : 4);
    const scaleId = fields.u32();
    if (isDigital) return { buffer, scaleId, offset: offset >>> 3, type: integerType(1, false, offset & 7) };
    const type = rawCode === NO_DATA ? ('stamp' as const) : DAQMX_TYPES[rawCode];
    if (!type) throw file.damaged(`a DAQmx channel has the unknown type ${rawCode}`);
    return { buffer, scaleId, offset, type };
  });
  const widths = fields.list(fields.u32(), () => fields.u32());
  for (const { buffer, offset, type } of scalers) {
    if (!(offset + (type === 'stamp' ? STAMP_BYTES : type.bytes) <= widths[buffer]))
      throw file.damaged('a DAQmx channel lies outside its rows');
  }
  return { count, width: 0, bytes: 0, type: undefined, daqmx: { widths, scalers } };
}

function daqmxBands(file: BinaryFile, active: [string, Index][]): Band[] {
  const widths = active[0][1].daqmx?.widths ?? [];
  const bands = widths.map((width): Band => ({ offset: 0, width, rows: 0, members: [] }));
  for (const [path, { count, daqmx }] of active) {
    if (!daqmx || String(daqmx.widths) !== String(widths))
      throw file.damaged('its DAQmx channels disagree on their rows');
    for (const [i, { buffer, ...scaler }] of daqmx.scalers.entries()) {
      bands[buffer].rows = Math.max(bands[buffer].rows, count);
      if (i === 0) bands[buffer].members.push({ path, ...scaler });
    }
  }
  return bands;
}

function bandsOf(file: BinaryFile, active: [string, Index][], interleaved: boolean): Band[] {
  if (active.some(([, { daqmx }]) => daqmx)) return daqmxBands(file, active);
  if (!interleaved || active.length < 2) {
    return active.map(([path, { count, width, bytes, type }]) =>
      type
        ? { offset: 0, width, rows: count, members: [{ path, offset: 0, type }] }
        : { offset: 0, width: 1, rows: bytes, members: [] },
    );
  }
  const band: Band = { offset: 0, width: 0, rows: active[0][1].count, members: [] };
  for (const [path, { count, width, type }] of active) {
    if (width === 0 || count !== band.rows) throw file.damaged('its interleaved channels differ in length');
    if (type) band.members.push({ path, offset: band.width, type });
    band.width += width;
  }
  return [band];
}

/** Sets the offset of each band, and returns the size of a chunk. */
function pack(bands: Band[]): number {
  let bytes = 0;
  for (const band of bands) {
    band.offset = bytes;
    bytes += band.width * band.rows;
  }
  return bytes;
}

/** A writer may end with a short chunk, in which every channel has the same share of its rows. A crash cuts it anywhere. */
function lastChunk(bands: Band[], chunkBytes: number, left: number, isCut: boolean): Band[] {
  const shortened = bands.map((band) => ({ ...band, rows: Math.floor((band.rows * left) / chunkBytes) }));
  if (!isCut && pack(shortened) === left) return shortened;
  return bands.map((band) => ({
    ...band,
    rows: Math.max(0, Math.min(band.rows, Math.floor((left - band.offset) / band.width))),
  }));
}

/** The channels that have data, as each segment inherits them from the one before. */
class ChannelList {
  private readonly indexes = new Map<string, Index>();
  private listed = new Map<string, Index | undefined>();

  constructor(private readonly file: BinaryFile) {}

  update(fields: Fields, isNew: boolean, onProperty: OnProperty | undefined): void {
    const { file, indexes } = this;
    if (isNew) this.listed = new Map();
    for (let objects = fields.u32(); objects > 0; objects--) {
      const path = textOf(fields.take(fields.u32()));
      const kind = fields.u32();
      if (kind !== NO_DATA && kind !== AS_BEFORE) indexes.set(path, readIndex(file, fields, kind));
      if (kind === AS_BEFORE && !indexes.has(path) && !this.listed.has(path))
        throw file.damaged('a channel repeats an index that it never had');
      this.listed.set(path, kind === NO_DATA ? undefined : indexes.get(path));
      file.checkChannels(Math.max(indexes.size, this.listed.size));
      for (let properties = fields.u32(); properties > 0; properties--) {
        const [name, value] = [fields.take(fields.u32()), readValue(file, fields)];
        onProperty?.(path, textOf(name), value);
      }
    }
  }

  bands(interleaved: boolean): Band[] {
    const active = [...this.listed].filter((entry): entry is [string, Index] => !!entry[1] && entry[1].count > 0);
    return bandsOf(this.file, active, interleaved).filter(({ width, rows }) => width * rows > 0);
  }
}

/** Where the data lie. Nothing is kept of a segment, so a file may have any number of them. */
export async function* chunksIn(file: BinaryFile, window: Window, onProperty?: OnProperty): AsyncGenerator<Chunks> {
  const list = new ChannelList(file);
  let layout: { bands: Band[]; bytes: number; interleaved: boolean } | undefined;
  for (let at = 0; at < file.size; ) {
    const lead = new Fields(file, await window.at(at, LEAD_IN_BYTES));
    if (lead.left < LEAD_IN_BYTES || lead.text(4) !== 'TDSm') return file.warnCutOff();
    const flags = lead.u32();
    const [little, interleaved] = [!(flags & BIG_ENDIAN), !!(flags & INTERLEAVED)];
    lead.little = little;
    const [length, metadataBytes] = [lead.at(12).u64(), lead.u64()];
    const [start, stated] = [at + LEAD_IN_BYTES + metadataBytes, at + LEAD_IN_BYTES + length];
    const isCut = stated > file.size;
    if (isCut) file.warnCutOff();
    if (isCut && start > file.size) return;
    if (start > stated) throw file.damaged(`the segment at byte ${at} is shorter than its header`);
    if (flags & HAS_METADATA && metadataBytes > 0) {
      list.update(
        new Fields(file, await window.at(at + LEAD_IN_BYTES, metadataBytes), little),
        !!(flags & NEW_LIST),
        onProperty,
      );
      layout = undefined;
    }
    at = Math.min(stated, file.size);
    if (!(flags & HAS_DATA) || at === start) continue;
    if (layout?.interleaved !== interleaved) {
      const bands = list.bands(interleaved);
      layout = { bands, bytes: pack(bands), interleaved };
    }
    const { bands, bytes } = layout;
    if (bytes === 0) throw file.damaged(`the data at byte ${start} belong to no channel`);
    const count = Math.floor((at - start) / bytes);
    const left = at - start - count * bytes;
    if (count > 0) yield { start, count, bytes, bands, little };
    if (left > 0)
      yield { start: at - left, count: 1, bytes: left, bands: lastChunk(bands, bytes, left, isCut), little };
  }
}
