/** The .bin files of HBM catman Easy and AP. HBM publishes no description; the layout is that which APReader reads. */
import { excerpt } from '../../text/excerpt.js';
import { type Channel, epochAt, type Piece, SERIAL_EPOCH_S, type Source } from './binary/channel.js';
import { contentsOf } from './binary/contents.js';
import { type BinaryFile, Fields, type OpenBinary, Window } from './binary/file.js';
import { convert, decode, NUMBERS, type NumberType } from './binary/numbers.js';

const FIRST_VERSION = 5012;
/** By the export format in a channel's extended header. */
const TYPES: NumberType[] = [NUMBERS.f64, NUMBERS.f32, NUMBERS.u16];
const EXPORT_FORMAT_AT = 140;
/** Two-byte values run from 0 to this, between a minimum and a maximum that stand before them. */
const TOP_COUNT = 32_767;
const RANGE_BYTES = 16;
/** catman may pad a file to a whole number of blocks. */
const PADDING_BYTES = 1 << 15;
const OVERFLOW = -1_000_000;
const EXPORT = 'open it in catman, and save it again or export it as ASCII';

interface Stored {
  channel: Channel;
  type: NumberType;
  start: number;
}

/** Reads the header of a channel whose data begin at `start`, and finds where they end. */
function readChannel(file: BinaryFile, fields: Fields, start: number): { stored: Stored | undefined; end: number } {
  fields.skip(2);
  const count = fields.u32();
  const [name, unit] = fields.list(3, () => fields.text(fields.u16()));
  const [format, width] = [fields.u16(), fields.u16()];
  fields.skip(8);
  const extended = new Fields(file, fields.take(fields.u32()));
  fields.skip(2);
  fields.skip(8 * fields.u8() + 2);
  fields.skip(fields.u16());
  fields.skip(fields.u32());
  if (count === 0) return { stored: undefined, end: start };
  if (format !== 0) return { stored: undefined, end: start + count * width };

  const type = TYPES[extended.bytes[EXPORT_FORMAT_AT] ?? 0];
  if (!type) throw file.refusal(`stores numbers in catman's format ${extended.bytes[EXPORT_FORMAT_AT]}; ${EXPORT}`);
  const [startDay, stepMs] = extended.left >= 16 ? [extended.f64(), extended.f64()] : [0, 0];
  const epoch = epochAt(Math.round((SERIAL_EPOCH_S + startDay * 86_400) * 1000) / 1000, false);
  const steps = stepMs > 1e-6 && stepMs < 1e10 ? { stepS: stepMs / 1000, epoch } : undefined;
  const source: Source = { scan: (_, mostRows) => valuesOf(file, stored, 0, mostRows) };
  const stored: Stored = { channel: { name, unit, count, steps, source }, type, start };
  return { stored, end: start + (type === NUMBERS.u16 ? RANGE_BYTES : 0) + count * type.bytes };
}

async function* valuesOf(
  file: BinaryFile,
  { channel, type, start }: Stored,
  from: number,
  most: number,
): AsyncGenerator<Piece> {
  const isCounts = type === NUMBERS.u16;
  const [min, max] = isCounts ? decode(await file.read(start, RANGE_BYTES), NUMBERS.f64, true) : [0, TOP_COUNT];
  const step = (max - min) / TOP_COUNT;
  let hasOverflow = false;
  const physical = (raw: number): number => {
    const value = raw * step + min;
    hasOverflow ||= value === OVERFLOW;
    return value === OVERFLOW ? Number.NaN : value;
  };
  const first = start + (isCounts ? RANGE_BYTES : 0) + from * type.bytes;
  for await (const bytes of new Window(file, 0).pieces(first, Math.min(most, channel.count - from) * type.bytes)) {
    const values = convert(decode(bytes, type, true), physical);
    // A look at the first values of every channel is no reason to warn.
    if (hasOverflow && !Number.isFinite(most)) {
      const coarse = isCounts && step > 0 ? `, and the others are stored in steps of ${step.toPrecision(3)}` : '';
      file.warn(
        `"${excerpt(channel.name)}" overflowed, so its peak may be higher than any sample. Those samples are not used${coarse}`,
      );
    }
    yield { channel, values };
  }
}

/**
 * A recording that was stored on triggers, or paused, has gaps that only its time channel shows. That channel stands
 * before those of its sample rate.
 */
async function followTimeChannels(file: BinaryFile, all: Stored[]): Promise<void> {
  const valueAt = async (stored: Stored, row: number): Promise<number> =>
    (await valuesOf(file, stored, row, 1).next()).value?.values[0] ?? Number.NaN;
  const masters = new Map<number, Channel>();
  for (const stored of all) {
    const { channel } = stored;
    const { name, unit, count, steps } = channel;
    if (unit === 's' && /^(?:time|zeit|temps|tiempo|tempo)\b/i.test(name)) {
      const spanS = (await valueAt(stored, count - 1)) - (await valueAt(stored, 0));
      const evenS = (count - 1) * (steps?.stepS ?? 0);
      masters.delete(count);
      if (spanS > 0 && Math.abs(spanS - evenS) > 1e-4 * spanS) masters.set(count, channel);
      if (masters.has(count)) channel.epoch = steps?.epoch;
    }
    channel.master = masters.get(count);
  }
}

export const open: OpenBinary = async (file, reading) => {
  const lead = await file.fields(0, 6);
  const [version, dataStart] = [lead.u16(), lead.u32()];
  if (version < FIRST_VERSION) throw file.refusal(`is in catman's older format ${version}; ${EXPORT}`);
  const fields = (await file.fields(0, dataStart)).at(6);
  // The comment, and 32 spare texts.
  fields.list(33, () => fields.skip(fields.u16()));
  const channelCount = fields.u16();
  fields.skip(4 + 4 * channelCount + 4);
  const all: Stored[] = [];
  let end = dataStart;
  let beforeText = channelCount;
  for (let i = 0; i < channelCount; i++) {
    const next = readChannel(file, fields, end);
    if (next.stored) all.push(next.stored);
    else if (next.end > end) beforeText = Math.min(beforeText, all.length);
    end = next.end;
  }
  if (end > file.size) file.warnCutOff();
  if (file.size - end > PADDING_BYTES)
    file.warn(`its last ${file.size - end} bytes belong to no channel, and are not used`);
  // The size of a channel of text is known only from its header, so the sum of all sizes must bear it out.
  if (end > file.size || file.size - end > PADDING_BYTES)
    for (const { channel } of all.slice(beforeText))
      channel.refusal = `follows a channel of text of unknown size; ${EXPORT}`;
  await followTimeChannels(file, all);
  return contentsOf(
    file,
    all.map(({ channel }) => channel),
    reading,
  );
};
