/** MDF 2 and 3, after Vector's "MDF Format Specification 3.3". The numbers after `at` are its offsets. */
import { findUnit } from '../../../signal/units.js';
import { excerpt } from '../../../text/excerpt.js';
import { type Channel, distinctNames, type Epoch, epochAt, refusalFor, Unsupported } from '../binary/channel.js';
import { contentsOf } from '../binary/contents.js';
import { type Fields, type OpenBinary, Window } from '../binary/file.js';
import { type Conversion, tableOf } from '../binary/numbers.js';
import { Blocks } from './blocks.js';
import type { Converted } from './conversions4.js';
import { parseFormula } from './formula.js';
import {
  type Data,
  DataGroup,
  EXPORT,
  nearest,
  numberType,
  pairsOf,
  type RecordKind,
  rational,
  untilCutOff,
} from './records.js';

const HEADER_AT = 64;
const TIME_CHANNEL = 1;
const [LINEAR, LINE_TABLE, STEP_TABLE, POLYNOMIAL, RATIONAL, FORMULA, TEXT_TABLE, TEXT_RANGES] = [
  0, 1, 2, 6, 9, 10, 11, 12,
];
const IDENTITY = 0xffff;
const OTHER_KINDS: Record<number, string> = { 7: 'an exponential conversion', 8: 'a logarithmic conversion' };
const FORMS = ['unsigned', 'signed', 'float', 'float'] as const;
/** The four forms are listed three times: in the file's byte order, big-endian, and little-endian. */
const [BIG_FROM, LITTLE_FROM] = [9, 13];
const [STRING, BYTES] = [7, 8];

function startOf(header: Fields): Epoch | undefined {
  const [day, month, year, ...clock] = `${header.at(18).text(10)} ${header.text(8)}`.split(/\D/).map(Number);
  const exactNs = header.bytes.length >= 172 ? header.at(164).u64() : 0;
  return (
    epochAt(Math.round(exactNs / 1e3) / 1e6, false) ?? epochAt(Date.UTC(year, month - 1, day, ...clock) / 1000, false)
  );
}

/** CANape puts the formula for all other values, such as `"{X}*0.1"`, in place of the default text. */
async function textRanges(blocks: Blocks, fields: Fields, count: number): Promise<Conversion | undefined> {
  const [fallback, ...ranges] = fields.list(count, () => ({
    low: fields.f64(),
    high: fields.f64(),
    text: fields.u32(),
  }));
  const text = await blocks.text(fallback?.text);
  if (!text.includes('{X}')) return undefined;
  const formula = parseFormula((/"([^"]*\{X\}[^"]*)"/.exec(text)?.[1] ?? text).replaceAll('{X}', 'X'));
  return (x) => (ranges.some(({ low, high }) => x >= low && x <= high) ? Number.NaN : formula(x));
}

async function readConversion(blocks: Blocks, link: number): Promise<Converted> {
  if (!link) return { unit: '' };
  const { fields } = await blocks.read(link, ['CC']);
  const [unit, kind, count] = [fields.at(22).text(20), fields.u16(), fields.u16()];
  const numbers = (length: number): number[] => fields.list(length, () => fields.f64());
  if (kind === IDENTITY) return { unit };
  if (kind === LINEAR) {
    const [offset, factor] = numbers(2);
    return { unit, conversion: (x) => factor * x + offset };
  }
  if (kind === LINE_TABLE && count > 0) return { unit, conversion: tableOf(pairsOf(numbers(2 * count))) };
  if (kind === STEP_TABLE && count > 0) return { unit, conversion: tableOf(pairsOf(numbers(2 * count)), nearest) };
  if (kind === RATIONAL) return { unit, conversion: rational(numbers(6)) };
  if (kind === FORMULA) return { unit, conversion: parseFormula(fields.text(fields.left)) };
  if (kind === POLYNOMIAL) {
    const [p1, p2, p3, p4, p5, p6] = numbers(6);
    if (p6 !== 0) throw new Unsupported("has a polynomial conversion for two's complement");
    return { unit, conversion: (x) => (p2 - p4 * (x - p5)) / (p3 * (x - p5) - p1) };
  }
  if (kind === TEXT_TABLE) return { unit, isText: true };
  if (kind !== TEXT_RANGES) throw new Unsupported(`has ${OTHER_KINDS[kind] ?? `a conversion of kind ${kind}`}`);
  const conversion = await textRanges(blocks, fields, count);
  return { unit, conversion, isText: !conversion };
}

/** Returns whether it is the time of its group. */
async function describeChannel(
  blocks: Blocks,
  fields: Fields,
  channel: Channel,
  source: DataGroup,
  kind: RecordKind,
): Promise<boolean> {
  const isTime = fields.at(24).u16() === TIME_CHANNEL;
  const [firstBit, bits, dataType] = [fields.at(186).u16(), fields.u16(), fields.u16()];
  const { unit, conversion, isText } = await readConversion(blocks, fields.at(8).u32());
  channel.unit = isTime && !findUnit(unit, 'time') ? 's' : unit;
  if (isText) {
    Object.assign(channel, { isText, refusal: 'holds the numbers of words or states, and no measurement' });
  } else if (isTime && bits === 0) {
    const stepS = fields.at(210).f64();
    source.add(channel, { kind, type: undefined, little: true, offset: 0, conversion: (row) => row * stepS });
  } else {
    const form = FORMS[dataType - (dataType >= LITTLE_FROM ? LITTLE_FROM : dataType >= BIG_FROM ? BIG_FROM : 0)];
    if (!form) throw new Unsupported(`has the data type ${dataType}, such as a VAX float`);
    const little = dataType >= LITTLE_FROM || (dataType < BIG_FROM && fields.little);
    const offset = (firstBit >> 3) + (fields.bytes.length >= 228 ? fields.at(226).u16() : 0);
    source.add(channel, { kind, type: numberType(form, bits, firstBit & 7), little, offset, conversion });
  }
  return isTime && !isText;
}

async function readChannels(
  blocks: Blocks,
  first: number,
  common: Omit<Channel, 'name'> & { source: DataGroup; record: RecordKind },
  into: Channel[],
): Promise<void> {
  const start = into.length;
  let master: Channel | undefined;
  await untilCutOff(blocks.file, async () => {
    for await (const { fields } of blocks.list(first, ['CN'])) {
      for (const offset of [12, 16, 20]) blocks.note(fields.at(offset).u32());
      if ([STRING, BYTES].includes(fields.at(190).u16())) continue;
      const longName = fields.bytes.length >= 222 ? await blocks.text(fields.at(218).u32()) : '';
      const name = longName || fields.at(26).text(32);
      const channel: Channel = { ...common, name, epoch: undefined };
      try {
        if (await describeChannel(blocks, fields, channel, common.source, common.record)) master ??= channel;
      } catch (error) {
        channel.refusal = refusalFor(error, EXPORT);
      }
      blocks.file.checkChannels(into.push(channel));
    }
  });
  if (master) master.epoch = common.epoch;
  for (const channel of into.slice(start)) channel.master = master;
}

/** The records have no header, so only the next block shows where they must end. */
function dataAt(blocks: Blocks, start: number): Data {
  let length: number | undefined;
  const bytes = (): number => {
    length ??= start ? blocks.nextStart(start) - start : 0;
    return length;
  };
  return { bytes, pieces: () => new Window(blocks.file, 0).pieces(start, bytes()) };
}

export const open: OpenBinary = async (file, reading) => {
  const id = await file.fields(0, HEADER_AT);
  const isUnfinished = id.text(8) === 'UnFinMF';
  const blocks = new Blocks(file, 3, id.at(24).u16() === 0);
  if (id.u16() !== 0) throw file.refusal(`holds VAX floats, which are not read; ${EXPORT}`);
  const channels: Channel[] = [];
  const kinds: RecordKind[] = [];
  const distinct = distinctNames();
  let listed = 0;
  await untilCutOff(file, async () => {
    const { fields: header } = await blocks.read(HEADER_AT, ['HD']);
    const [firstGroup] = header.list(3, () => blocks.note(header.u32()));
    const epoch = startOf(header);
    for await (const { fields } of blocks.list(firstGroup, ['DG'])) {
      const [firstKind, , start] = fields.list(3, () => blocks.note(fields.u32()));
      const ids = fields.at(22).u16();
      if (ids > 2) throw file.damaged(`its records have ${ids} ids`);
      file.checkChannels(++listed);
      const source = new DataGroup(file, dataAt(blocks, start), Math.min(ids, 1), Number(ids === 2));
      for await (const { fields } of blocks.list(firstKind, ['CG'])) {
        const [firstChannel, comment] = [fields.u32(), await blocks.text(fields.u32())];
        const record = { id: fields.u16(), bytes: fields.at(20).u16(), count: fields.u32() };
        source.kinds.push(record);
        file.checkChannels(++listed);
        const group = distinct(excerpt(comment.split('\n')[0]) || `Group ${kinds.length + 1}`);
        kinds.push(record);
        await readChannels(blocks, firstChannel, { group, count: record.count, source, record, epoch }, channels);
      }
    }
  });
  const isStale = isUnfinished || kinds.every(({ count }) => count === 0);
  if (!isStale)
    return contentsOf(
      file,
      channels.filter(({ count }) => count > 0),
      reading,
    );
  file.warnCutOff();
  for (const kind of kinds) kind.count = undefined;
  for (const channel of channels) channel.count = Number.NaN;
  return contentsOf(file, channels, reading);
};
