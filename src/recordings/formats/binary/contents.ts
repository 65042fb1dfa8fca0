/** Makes a recording of the channels that a binary format has found. */
import type { ChannelSummary } from '../../../messages/recording.js';
import { findUnit } from '../../../signal/units.js';
import { UserError } from '../../../signal/user-error.js';
import { excerpt } from '../../../text/excerpt.js';
import { attempt } from '../../attempt.js';
import { readHeading } from '../../columns/headings.js';
import { type Column, type Contents, NoRowsError, type Rows, type TimeOrigin } from '../../format.js';
import type { Reading } from '../../options.js';
import { Tally } from '../../survey.js';
import { type Channel, distinctNames, groupBy, type Piece } from './channel.js';
import { channelRows } from './channel-rows.js';
import type { BinaryFile } from './file.js';
import { type Table, Tables } from './tables.js';

const EXAMPLES = 100;
/** In a file with more, only the channels that may be needed to find a time have examples. */
const MOST_WITH_EXAMPLES = 100;

const hasClock = ({ master, steps }: Channel): boolean => !!master || (!!steps && !steps.doubt);

function complaint({ group, name }: Channel, problem: string): string {
  return `"${excerpt([group, name].filter(Boolean).join('/'), 100)}" ${problem}`;
}

/** With no more digits than a single or a double float has. */
function asText(value: number): string {
  if (!Number.isFinite(value)) return '';
  const isSingle = !Number.isInteger(value) && Math.fround(value) === value && Math.abs(value) < 1e6;
  return String(Number(value.toPrecision(isSingle ? 7 : 15)));
}

async function* scanAll(channels: Channel[], mostRows: number): AsyncGenerator<Piece> {
  const readable = channels.filter(({ refusal }) => !refusal);
  for (const [source, own] of groupBy(readable, ({ source }) => source)) yield* source.scan(own, mostRows);
}

async function columnsOf(channels: Channel[]): Promise<Map<Channel, Column>> {
  const distinct = distinctNames();
  const columns = new Map<Channel, Column>();
  for (const [index, channel] of channels.entries()) {
    const { group, isText } = channel;
    const prefix = group ? `${group}/` : '';
    const name = distinct(channel.name || `ch${index + 1}`, prefix);
    const inName = name.length < 200 ? readHeading(index, name).unit : undefined;
    const unit = channel.unit || (inName && findUnit(inName) ? inName : undefined);
    columns.set(channel, {
      index,
      heading: prefix + name,
      name,
      group,
      unit,
      kind: isText ? 'word' : 'number',
      examples: [],
    });
  }
  const shown = channels.filter((channel) => channels.length <= MOST_WITH_EXAMPLES || !hasClock(channel));
  for await (const { channel, values } of scanAll(shown, EXAMPLES)) {
    const { examples } = columns.get(channel) as Column;
    for (const value of values.subarray(0, EXAMPLES - examples.length)) examples.push(asText(value));
  }
  return columns;
}

/** Channels with the same key share their rows. */
function rowsKey({ master, steps, group, count }: Channel): Channel | string {
  const clock = steps && !steps.doubt ? [steps.stepS, steps.offsetS, steps.epoch?.seconds] : [];
  return master ?? JSON.stringify([group, count, ...clock]);
}

function tableOf(file: BinaryFile, own: Channel[], channels: Channel[], columnOf: Map<Channel, Column>): Table {
  const [{ master, steps, count }] = own;
  const columns = own.map((channel) => columnOf.get(channel) as Column);
  const dated = columns.filter(
    ({ index, examples }) => channels[index].epoch && new Set(examples).size > examples.length / 2,
  );
  const stated = master ? columnOf.get(master) : steps && !steps.doubt ? steps.stepS : undefined;
  return {
    columns,
    rowCount: count,
    clock: stated ?? (dated.length === 1 ? dated[0] : undefined),
    stepOf: ({ index }) => channels[index].steps?.stepS,
    stepDoubt: own.find((channel) => channel.steps?.doubt)?.steps?.doubt,
    epochOf: ({ index }) => channels[index].epoch,
    read({ time, measured }, remarks, advance): Rows {
      const places = measured.map((each) => each && channels[each.column.index]);
      for (const channel of places) {
        if (channel?.refusal) throw file.refusal(complaint(channel, channel.refusal));
        if (channel?.doubt) file.warn(complaint(channel, channel.doubt));
      }
      const epoch = time.kind === 'step' ? steps?.epoch : places[0]?.epoch;
      const firstS = time.kind === 'step' ? (epoch?.seconds ?? 0) + (steps?.offsetS ?? 0) : 0;
      const origin: TimeOrigin = { origin: firstS, ...(epoch && { dated: true, zoned: epoch.zoned }) };
      return { origin, blocks: () => channelRows(places, remarks, advance) };
    },
  };
}

export async function contentsOf(file: BinaryFile, channels: Channel[], reading: Reading): Promise<Contents> {
  file.checkChannels(channels.length);
  if (channels.length === 0) {
    const lines = [`${file.name}: has no channel with numbers`, ...file.warnings, ...file.unread];
    throw new (file.unread.length > 0 ? UserError : NoRowsError)(lines.join('\n'));
  }
  const columnOf = await columnsOf(channels);
  const tables = [...groupBy(channels, rowsKey).values()].map((own) => tableOf(file, own, channels, columnOf));
  const contents: Tables = new Tables(file, tables, reading, survey);

  async function survey(): Promise<ChannelSummary[]> {
    const times = tables.map(({ columns }) => {
      // A copy, so that the column itself may still turn out to be the time.
      const time = attempt(() =>
        contents.timeOf({ ...columns[0] }, undefined, { ...reading, time: undefined }, () => {}),
      );
      return time instanceof UserError ? undefined : time;
    });
    const clocks = new Set(times.map((time) => (time?.kind === 'number' ? time.column.index : -1)));
    const tallies = new Map(
      [...columnOf].map(([channel, column]) => [channel, new Tally(column, clocks.has(column.index))]),
    );
    const total = channels.reduce((sum, { count, refusal }) => sum + (refusal ? 0 : count), 0);
    let done = 0;
    for await (const { channel, values, share } of scanAll(channels, Number.POSITIVE_INFINITY)) {
      tallies.get(channel)?.add(values);
      done += values.length;
      file.bytes.advance(share ?? done / total);
    }
    for (const channel of channels)
      if (channel.refusal && !channel.isText) file.leaveUnread(complaint(channel, channel.refusal));
    const summaries = tables.flatMap(({ columns }, i) => {
      const time = times[i];
      const intervalS =
        time?.kind === 'number' ? tallies.get(channels[time.column.index])?.intervalS(time.unit.factor) : undefined;
      return columns
        .filter(({ index }) => !channels[index].refusal)
        .map(({ index }) => {
          const channel = channels[index];
          // Time stamps are given in seconds since 1970, and the time of a group as the file has it.
          const origin = channel.master ? 0 : channel.epoch?.seconds;
          return (tallies.get(channel) as Tally).summary(time?.kind === 'step' ? time.stepS : intervalS, origin);
        });
    });
    return summaries.sort((a, b) => a.column - b.column);
  }

  return contents;
}
