/** Puts channels side by side, as blocks of rows. */
import type { Remarks } from '../../remarks.js';
import { BLOCK_ROWS, RowBlock, TIME, TORQUE } from '../../row-block.js';
import { type Channel, groupBy, type Piece } from './channel.js';

/** One pass through the file, for channels that lie side by side in it. So none gets far ahead of the others. */
class Pass {
  share: number | undefined;
  private readonly pieces: AsyncIterator<Piece>;
  private readonly waiting: Map<Channel, Float64Array[]>;

  constructor(channels: Channel[]) {
    this.pieces = channels[0].source.scan(channels, Number.POSITIVE_INFINITY)[Symbol.asyncIterator]();
    this.waiting = new Map(channels.map((channel) => [channel, []]));
  }

  /** Returns how many values there were: fewer than `into` holds only at the end. */
  async fill(channel: Channel, into: Float64Array): Promise<number> {
    const queue = this.waiting.get(channel) as Float64Array[];
    let filled = 0;
    while (filled < into.length) {
      const values = queue.shift();
      if (values) {
        const room = into.length - filled;
        into.set(values.length > room ? values.subarray(0, room) : values, filled);
        if (values.length > room) queue.unshift(values.subarray(room));
        filled += Math.min(room, values.length);
        continue;
      }
      const next = await this.pieces.next();
      if (next.done) break;
      this.waiting.get(next.value.channel)?.push(next.value.values);
      this.share = next.value.share;
    }
    return filled;
  }

  async close(): Promise<void> {
    await this.pieces.return?.();
  }
}

function dropUntimed(block: RowBlock, places: number, remarks: Remarks): void {
  const { values, lines } = block;
  let kept = 0;
  while (kept < block.count && Number.isFinite(values[kept])) kept++;
  for (let row = kept; row < block.count; row++) {
    if (Number.isFinite(values[row])) {
      for (let at = 0; at < places * BLOCK_ROWS; at += BLOCK_ROWS) values[at + kept] = values[at + row];
      lines[kept++] = lines[row];
    } else if (!Number.isNaN(values[TORQUE * BLOCK_ROWS + row])) {
      remarks.add('no time', lines[row], () => 'this sample has no time, so it is not used');
    }
  }
  block.count = kept;
}

/** `places` has the channel for each place of a block. There is a row for each sample in the place of the torque. */
export async function* channelRows(
  places: (Channel | undefined)[],
  remarks: Remarks,
  advance: (share: number) => void,
): AsyncGenerator<RowBlock> {
  const passes = new Map<Channel, Pass>();
  const chosen = places.filter((channel) => channel !== undefined);
  for (const together of groupBy(chosen, (channel) => channel.record ?? channel).values()) {
    const pass = new Pass(together);
    for (const channel of together) passes.set(channel, pass);
  }
  const lead = places[TORQUE] as Channel;
  const leading = passes.get(lead) as Pass;
  const block = new RowBlock(places.length);
  try {
    for (let rows = 0, count = BLOCK_ROWS; count === BLOCK_ROWS; rows += count) {
      count = await leading.fill(lead, block.valuesOf(TORQUE));
      for (const [place, channel] of places.entries()) {
        if (!channel || place === TORQUE) continue;
        const values = block.valuesOf(place).subarray(0, count);
        values.fill(Number.NaN, await passes.get(channel)?.fill(channel, values));
      }
      for (let i = 0; i < count; i++) block.lines[i] = rows + i + 1;
      block.count = count;
      if (places[TIME]) dropUntimed(block, places.length, remarks);
      advance(leading.share ?? (rows + count) / lead.count);
      if (block.count > 0) yield block;
    }
  } finally {
    for (const pass of passes.values()) await pass.close();
  }
}
