/** NI TDMS, as LabVIEW, DAQmx, DIAdem and FlexLogger write it. */
import { findUnit } from '../../../signal/units.js';
import {
  type Channel,
  epochAt,
  groupBy,
  type Piece,
  refusalFor,
  type Source,
  type Steps,
  Unsupported,
} from '../binary/channel.js';
import { contentsOf } from '../binary/contents.js';
import { type BinaryFile, type OpenBinary, PIECE_BYTES, Window } from '../binary/file.js';
import { type Conversion, convert, decode, type NumberType } from '../binary/numbers.js';
import { type Properties, scalingOf } from './scales.js';
import { type Band, type Chunks, chunksIn, EPOCH_1904_S, type Member, type Property, stampType } from './segments.js';

const CHANNEL_PATH = /^(\/'((?:[^']|'')*)')\/'((?:[^']|'')*)'$/;
const KEPT_PROPERTY =
  /^(?:NI_Scal|NI_Number_Of_Scales$|NI_UnitDescription$|unit_string$|wf_(?:increment|start_|xunit))|^units?$/i;
const MOST_PROPERTIES = 500_000;
const LONGEST_PATH = 4096;

/** What the segments say of the file, a group or a channel. */
interface Described {
  properties: Properties;
  count: number;
  lastRows: number;
  first?: Member;
  /** For time stamps: the whole seconds of the first. */
  originS?: number;
  /** The first property that changed after there had been samples, and how many. */
  change?: { name: string; count: number };
}

interface Decoding {
  channel: Channel;
  stamp: NumberType;
  scaling: Conversion | undefined;
}

function differs(before: Property | undefined, now: Property): boolean {
  if (typeof before !== 'number' || typeof now !== 'number') return before !== undefined && before !== now;
  return Math.abs(before - now) > 1e-6 * Math.abs(now);
}

async function describe(file: BinaryFile): Promise<Map<string, Described>> {
  const objects = new Map<string, Described>();
  let propertyCount = 0;
  const objectAt = (path: string): Described => {
    const known = objects.get(path) ?? { properties: new Map(), count: 0, lastRows: 0 };
    file.checkChannels(objects.set(path, known).size);
    return known;
  };
  const onProperty = (path: string, name: string, value: Property): void => {
    const object = objectAt(path);
    if (!KEPT_PROPERTY.test(name)) return;
    const before = object.properties.get(name);
    if (before === undefined && ++propertyCount > MOST_PROPERTIES) throw file.damaged('it has too many scales');
    if (object.count > 0 && name.startsWith('wf_start_') && before !== undefined) return;
    if (object.count > 0 && differs(before, value)) object.change ??= { name, count: object.count };
    object.properties.set(name, value);
  };
  for await (const { start, count, bands, little } of chunksIn(file, new Window(file), onProperty)) {
    for (const { offset, rows, members } of bands) {
      for (const member of rows > 0 ? members : []) {
        const object = objectAt(member.path);
        if (!object.first && member.type === 'stamp')
          object.originS = Math.floor(
            decode(await file.read(start + offset + member.offset, 16), stampType(0), little)[0],
          );
        object.first ??= member;
        object.count += count * rows;
        object.lastRows = Math.max(object.lastRows, rows);
      }
    }
  }
  return objects;
}

function stepsOf(properties: Properties): Steps | undefined {
  const number = (name: string): number => Number(properties.get(name) ?? Number.NaN);
  const unitS = findUnit(String(properties.get('wf_xunit_string') || 's'), 'time')?.factor ?? Number.NaN;
  const stepS = number('wf_increment') * unitS;
  if (!(stepS > 0 && Number.isFinite(stepS))) return undefined;
  const epoch = epochAt(number('wf_start_time'), true);
  const relativeS = epoch ? 0 : number('wf_start_time') - EPOCH_1904_S || 0;
  const doubt = "the step of 1 s is LabVIEW's default, and the file has no start time; if it is wrong, give --rate";
  return {
    stepS,
    epoch,
    offsetS: relativeS + (number('wf_start_offset') * unitS || 0),
    doubt: stepS === 1 && !epoch ? doubt : undefined,
  };
}

/** A crash leaves the channels of a group up to one write apart, though their rows belong together. */
function evenOut(found: { channel: Channel; lastRows: number }[], isCut: boolean): void {
  for (const group of groupBy(found, ({ channel }) => channel.group).values()) {
    const longest = group.reduce((a, b) => (b.channel.count > a.channel.count ? b : a));
    const { count } = longest.channel;
    for (const { channel, lastRows } of group) {
      const lack = count - channel.count;
      if (lastRows === longest.lastRows && lack <= lastRows && (isCut || lack <= count / 20)) channel.count = count;
    }
  }
}

/** The values of one member in whole chunks. */
function gather(bytes: Buffer, chunks: Chunks, band: Band, offset: number, type: NumberType): Float64Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const { rows, width } = band;
  const values = new Float64Array(Math.floor(bytes.length / chunks.bytes) * rows);
  for (let i = 0, chunk = band.offset + offset; i < values.length; chunk += chunks.bytes)
    for (let row = 0; row < rows; row++) values[i++] = type.read(view, chunk + row * width, chunks.little);
  return values;
}

async function* scan(file: BinaryFile, wanted: Map<string, Decoding>, mostRows: number): AsyncGenerator<Piece> {
  const window = new Window(file);
  const given = new Map<Channel, number>();
  function* piecesOf(band: Band, valuesOf: (offset: number, type: NumberType) => Float64Array): Generator<Piece> {
    for (const { path, offset, type } of band.members) {
      const decoding = wanted.get(path);
      if (!decoding) continue;
      const { channel, stamp, scaling } = decoding;
      const values = convert(valuesOf(offset, type === 'stamp' ? stamp : type), scaling);
      given.set(channel, (given.get(channel) ?? 0) + values.length);
      if ((given.get(channel) as number) >= Math.min(mostRows, channel.count)) wanted.delete(path);
      yield { channel, values };
    }
  }
  const isWanted = ({ members }: Band): boolean => members.some(({ path }) => wanted.has(path));

  for await (const chunks of chunksIn(file, window)) {
    const { start, count, bands, little } = chunks;
    // Small chunks are read many at a time, and large ones band by band.
    const together = Math.floor(PIECE_BYTES / chunks.bytes);
    for (let chunk = 0; chunk < count && bands.some(isWanted); chunk += together || 1) {
      const at = start + chunk * chunks.bytes;
      if (together > 0) {
        const bytes = await window.at(at, Math.min(together, count - chunk) * chunks.bytes);
        for (const band of bands)
          for (const piece of piecesOf(band, (offset, type) => gather(bytes, chunks, band, offset, type))) yield piece;
        continue;
      }
      for (const band of bands) {
        const { rows, width } = band;
        for (let row = 0, most = Math.ceil(PIECE_BYTES / width); row < rows && isWanted(band); row += most) {
          const bytes = await window.at(at + band.offset + row * width, Math.min(most, rows - row) * width);
          yield* piecesOf(band, (offset, type) => decode(bytes, type, little, offset, width));
        }
      }
    }
    if (wanted.size === 0) return;
  }
}

export const open: OpenBinary = async (file, reading) => {
  const objects = await describe(file);
  const found = new Map<Channel, Decoding & { path: string; lastRows: number }>();
  const source: Source = {
    scan(channels, mostRows): AsyncIterable<Piece> {
      const wanted = channels.flatMap((channel) => found.get(channel) ?? []);
      return scan(file, new Map(wanted.map((each) => [each.path, each])), mostRows);
    },
  };
  for (const [path, { properties, count, lastRows, first, originS, change }] of objects) {
    const [, groupPath, ...names] = CHANNEL_PATH.exec(path.slice(0, LONGEST_PATH)) ?? [];
    if (!first || groupPath === undefined) continue;
    const [group, name] = names.map((each) => each.replaceAll("''", "'"));
    const unit = ['unit_string', 'NI_UnitDescription', 'unit', 'Unit', 'units', 'Units']
      .map((key) => properties.get(key))
      .find(Boolean);
    const channel: Channel = { name, group, count, source, unit: unit?.toString(), steps: stepsOf(properties) };
    if (originS !== undefined) Object.assign(channel, { unit: 's', epoch: { seconds: originS, zoned: true } });
    let scaling: Conversion | undefined;
    try {
      if (change && change.count < count)
        throw new Unsupported(`changes its ${change.name} after ${change.count} samples`);
      const levels = [path, groupPath, '/'].flatMap((each) => objects.get(each)?.properties ?? []);
      if (originS === undefined) scaling = scalingOf(levels, first.scaleId);
    } catch (error) {
      channel.refusal = refusalFor(error, 'read it with LabVIEW or DIAdem, and save the scaled values');
    }
    found.set(channel, { channel, path, lastRows, scaling, stamp: stampType(originS ?? 0) });
  }
  evenOut([...found.values()], file.warnings.length > 0);
  return contentsOf(file, [...found.keys()], reading);
};
