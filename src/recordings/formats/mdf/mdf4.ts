/** ASAM MDF 4. */
import { findUnit } from '../../../signal/units.js';
import { excerpt } from '../../../text/excerpt.js';
import { type Channel, distinctNames, type Epoch, epochAt, refusalFor, Unsupported } from '../binary/channel.js';
import { contentsOf } from '../binary/contents.js';
import type { BinaryFile, OpenBinary } from '../binary/file.js';
import { DECODE_BUS } from '../foreign.js';
import { type Block, Blocks } from './blocks.js';
import { Conversions } from './conversions4.js';
import { Data4 } from './data4.js';
import { DataGroup, EXPORT, numberType, type RecordKind, untilCutOff } from './records.js';

const HEADER_AT = 64;
const [STALE_COUNTS, STALE_LENGTH] = [1, 4];
const [OWN_LENGTHS, BUS_EVENTS, REMOTE_MASTER] = [1, 2, 8];
const [PLAIN, MASTER, VIRTUAL_MASTER, VIRTUAL] = [0, 2, 3, 6];
const BY_TIME = 1;
const [ALL_INVALID, HAS_INVALID_BIT] = [1, 2];
const [LOCAL_TIME, INVERSE_LAYOUT] = [1, 64];
/** By half the data type; an odd one is big-endian. */
const FORMS = ['unsigned', 'signed', 'float'] as const;
const MOST_ELEMENTS = 256;
const DEEPEST = 8;

interface Group {
  name: string;
  kind: RecordKind;
  /** The invalidation bits start here. */
  dataBytes: number;
  hasInvalidation: boolean;
  source: DataGroup;
  channels: Channel[];
  master?: Channel;
  /** The block of the group whose time this one uses. */
  masterAt: number;
}

/** One value of a channel, or of an array, and how far it lies from the channel's own place. */
interface Element {
  suffix: string;
  bytes: number;
  bits: number;
}

function elementsOf({ links, fields }: Block): Element[] {
  fields.skip(1);
  const [storage, dimensions, flags, byteStep, bitStep] = [
    fields.u8(),
    fields.u16(),
    fields.u32(),
    fields.i32(),
    fields.u32(),
  ];
  const sizes = fields.list(dimensions, () => fields.u64());
  const count = sizes.reduce((product, size) => product * size, 1);
  if (storage !== 0 || links[0] || byteStep <= 0 || !(count <= MOST_ELEMENTS) || dimensions > DEEPEST)
    throw new Unsupported(`is an array that is nested, stored in parts, or has more than ${MOST_ELEMENTS} elements`);
  const fastestFirst = flags & INVERSE_LAYOUT ? sizes : sizes.toReversed();
  return Array.from({ length: count }, (_, i) => {
    let rest = i;
    const places = fastestFirst.map((size) => {
      const place = rest % size;
      rest = Math.floor(rest / size);
      return `[${place}]`;
    });
    return {
      suffix: (flags & INVERSE_LAYOUT ? places : places.reverse()).join(''),
      bytes: i * byteStep,
      bits: i * bitStep,
    };
  });
}

class Description {
  readonly groups = new Map<number, Group>();
  private readonly blocks: Blocks;
  private readonly conversions: Conversions;
  private readonly distinct = distinctNames();
  private epoch: Epoch | undefined;
  private listed = 0;

  constructor(
    private readonly file: BinaryFile,
    private readonly staleFlags: number,
  ) {
    this.blocks = new Blocks(file, 4);
    this.conversions = new Conversions(this.blocks);
  }

  async read(): Promise<void> {
    const { blocks, file } = this;
    const header = await blocks.read(HEADER_AT, ['HD']);
    for (const link of header.links) blocks.note(link);
    const startNs = header.fields.u64();
    header.fields.skip(4);
    this.epoch = epochAt(Math.round(startNs / 1e3) / 1e6, !(header.fields.u8() & LOCAL_TIME));
    for await (const { links, fields } of blocks.list(header.links[0], ['DG'])) {
      const idBytes = fields.u8();
      if (![0, 1, 2, 4, 8].includes(idBytes)) throw file.damaged(`its records have ids of ${idBytes} bytes`);
      file.checkChannels(++this.listed);
      const data = new Data4(blocks, blocks.note(links[2]), !!(this.staleFlags & STALE_LENGTH));
      const source = new DataGroup(file, data, idBytes);
      for await (const block of blocks.list(links[1], ['CG'])) await this.readGroup(block, source, data);
    }
  }

  private async readGroup({ at, links, fields }: Block, source: DataGroup, data: Data4): Promise<void> {
    const { blocks, file } = this;
    if (this.groups.has(at)) throw file.damaged('it lists a group twice');
    file.checkChannels(++this.listed);
    const [id, stated, flags] = [fields.u64(), fields.u64(), fields.u16()];
    fields.skip(6);
    const [dataBytes, invalidBytes] = [fields.u32(), fields.u32()];
    const isColumn = invalidBytes > 0 && (await data.isInColumns());
    const bytes = flags & OWN_LENGTHS ? undefined : dataBytes + (isColumn ? 0 : invalidBytes);
    const kind = { id, bytes, count: this.staleFlags & STALE_COUNTS ? undefined : stated };
    source.kinds.push(kind);
    data.expect((kind.count ?? 0) * (bytes ?? 0));
    if (bytes === undefined || kind.count === 0) return;
    const name = this.distinct(
      (await blocks.text(links[2])) ||
        excerpt((await blocks.text(links[5])).split('\n')[0]) ||
        `Group ${this.groups.size + 1}`,
    );
    if (flags & BUS_EVENTS && file.unread.length === 0)
      file.leaveUnread(`holds the raw frames of a bus; for the signals in them, ${DECODE_BUS}`);
    const masterAt = flags & REMOTE_MASTER ? links[6] : at;
    const group: Group = { name, kind, dataBytes, hasInvalidation: bytes > dataBytes, source, channels: [], masterAt };
    this.groups.set(at, group);
    await untilCutOff(file, () => this.readChannels(links[1], group, 0));
  }

  private async readChannels(first: number, group: Group, depth: number): Promise<void> {
    const { blocks, file } = this;
    if (depth > DEEPEST) throw file.damaged(`its channels are nested more than ${DEEPEST} deep`);
    for await (const block of blocks.list(first, ['CN'])) {
      const inner = block.links[1] ? await blocks.read(block.links[1], ['CN', 'CA']) : undefined;
      const name = await blocks.text(block.links[2]);
      const common = {
        name,
        group: group.name,
        count: group.kind.count ?? Number.NaN,
        source: group.source,
        record: group.kind,
      };
      file.checkChannels(++this.listed);
      try {
        if (inner?.id === 'CN') await this.readChannels(inner.at, group, depth + 1);
        else await this.readChannel(block, inner, common, group);
      } catch (error) {
        group.channels.push({ ...common, refusal: refusalFor(error, EXPORT) });
      }
    }
  }

  private async readChannel(
    { links, fields }: Block,
    array: Block | undefined,
    common: Channel,
    group: Group,
  ): Promise<void> {
    const [role, sync, dataType, shift] = fields.list(4, () => fields.u8());
    const [offset, bits, flags, invalidBit] = fields.list(4, () => fields.u32());
    const isVirtual = role === VIRTUAL_MASTER || role === VIRTUAL;
    const form = FORMS[dataType >> 1];
    if (!isVirtual && (!form || (role !== PLAIN && role !== MASTER))) return;
    const converted = await this.conversions.at(links[4], form !== 'float');
    if (converted.isText) {
      group.channels.push({
        ...common,
        isText: true,
        refusal: 'holds the numbers of words or states, and no measurement',
      });
      return;
    }
    const unit = (await this.blocks.text(links[6])) || converted.unit;
    const type = isVirtual ? undefined : numberType(form, bits, shift);
    const conversion = flags & ALL_INVALID ? (): number => Number.NaN : converted.conversion;
    const isMarked = flags & HAS_INVALID_BIT && group.hasInvalidation;
    for (const element of array ? elementsOf(array) : [{ suffix: '', bytes: 0, bits: 0 }]) {
      const channel: Channel = { ...common, name: common.name + element.suffix, unit };
      group.source.add(channel, {
        ...{ kind: group.kind, type, conversion, little: dataType % 2 === 0, offset: offset + element.bytes },
        invalidBit: isMarked ? 8 * group.dataBytes + invalidBit + element.bits : undefined,
      });
      group.channels.push(channel);
      if (element.suffix) this.file.checkChannels(++this.listed);
      if ((role !== MASTER && role !== VIRTUAL_MASTER) || sync !== BY_TIME) continue;
      // The standard has every time in seconds, so a channel need not say so.
      Object.assign(channel, { unit: findUnit(unit, 'time') ? unit : 's', epoch: this.epoch });
      group.master = channel;
    }
  }
}

export const open: OpenBinary = async (file, reading) => {
  const id = await file.fields(0, HEADER_AT);
  const isUnfinished = id.text(8) === 'UnFinMF';
  const [version, staleFlags] = [id.at(28).u16(), id.at(60).u16()];
  if (version >= 500) throw file.refusal(`is MDF ${version / 100}, which is not read; save it as MDF 4`);
  if (isUnfinished) file.warn('was not finalised by its recorder, so it is read to its end');
  const description = new Description(file, isUnfinished ? staleFlags | STALE_COUNTS : 0);
  await untilCutOff(file, () => description.read());
  const { groups } = description;
  for (const { channels, masterAt } of groups.values())
    for (const channel of channels) channel.master = groups.get(masterAt)?.master;
  return contentsOf(
    file,
    [...groups.values()].flatMap(({ channels }) => channels),
    reading,
  );
};
