import { Quality } from '../../signal/block.js';
import { BlockBuffer } from '../block-buffer.js';
import { isText } from '../channel-settings.js';
import { setScaled, textOf } from '../channel-value.js';
import type { DecoderOutput } from '../decoder.js';
import { PolledSamples } from '../polled-samples.js';
import type { MqttSettings } from './settings.js';

const LONGEST_MESSAGE = 256 * 1024;
/** Until the messages have shown their pace. */
export const GUESSED_INTERVAL_S = 0.4;
/** Arrivals that are closer than this are a burst, and no pace. */
const SHORTEST_INTERVAL_S = 0.01;

type Channel = MqttSettings['paths'][string] & { keys: string[] };

function valueAt(message: unknown, { keys }: Channel): unknown {
  return keys.reduce((value, key) => {
    const isOwn = typeof value === 'object' && value !== null && Object.prototype.propertyIsEnumerable.call(value, key);
    return isOwn ? (value as Record<string, unknown>)[key] : undefined;
  }, message);
}

const placeOf = ({ path }: Channel): string => (path ? `at ${path}` : 'in it');

function kindOf(value: unknown): string {
  if (value === undefined) return 'nothing';
  if (value === null || typeof value === 'boolean') return String(value);
  return typeof value === 'string' ? 'text' : Array.isArray(value) ? 'a list' : 'an object';
}

/** Turns JSON messages into samples. */
export class JsonSamples {
  private readonly numbers: Channel[];
  private readonly texts: Channel[];
  private readonly block: BlockBuffer;
  private readonly stamped: PolledSamples | undefined;

  constructor(
    { paths, rate }: MqttSettings,
    private readonly output: DecoderOutput,
  ) {
    const channels = Object.values(paths).map((each) => ({ ...each, keys: each.path ? each.path.split('.') : [] }));
    this.numbers = channels.filter((channel) => !isText(channel));
    this.texts = channels.filter(isText);
    const { length } = this.numbers;
    this.stamped = rate ? undefined : new PolledSamples(output, length, GUESSED_INTERVAL_S, SHORTEST_INTERVAL_S);
    this.block = this.stamped?.buffer ?? new BlockBuffer(output, { channels: length, intervalS: 1 / (rate ?? 1) });
  }

  take(payload: Buffer, arrivedS: number): void {
    const parsed = parse(payload);
    const problem = 'message' in parsed ? this.takeSamples(parsed.message, arrivedS) : parsed.problem;
    if (problem) {
      this.output.skipped(payload.length, problem);
      for (const channel of this.numbers.keys()) this.block.set(channel, Number.NaN, Quality.malformed);
      if (this.numbers.length > 0) this.advance(arrivedS);
      else this.output.rejectedWhole?.();
    }
    this.block.flush();
  }

  /** Its age is not known, so its numbers are no samples. */
  takeRetained(payload: Buffer): void {
    const parsed = parse(payload);
    if (!('message' in parsed)) return;
    for (const [index, channel] of this.texts.entries()) {
      const value = valueAt(parsed.message, channel);
      this.takeText(index, Array.isArray(value) ? value.at(-1) : value);
    }
  }

  /** Gives the reason if the whole message is of no use. */
  private takeSamples(message: unknown, arrivedS: number): string | undefined {
    const { numbers, block } = this;
    const [columns, texts] = [numbers, this.texts].map((channels) => channels.map((each) => valueAt(message, each)));
    const [count = 1, otherCount] = new Set(columns.filter(Array.isArray).map(({ length }) => length));
    if (otherCount !== undefined)
      return `a message has lists of ${count} and ${otherCount} samples: they must be alike`;
    if (count === 0) return 'a message has an empty list of samples';
    if (count > 1 && this.stamped) return `a message has ${count} samples and no clock: add their rate`;
    if (numbers.length === 0 && texts.every((text) => text === undefined))
      return `a message has nothing ${placeOf(this.texts[0])}`;

    let flaw: string | undefined;
    for (let sample = 0; sample < count; sample++) {
      for (const [index, text] of texts.entries()) {
        const isEach = Array.isArray(text) && text.length === count;
        if (sample > 0 && (!isEach || text[sample] === text[sample - 1])) continue;
        block.flush();
        this.takeText(index, Array.isArray(text) ? text.at(isEach ? sample : -1) : text);
      }
      for (let index = 0; index < numbers.length; index++) {
        const column = columns[index];
        const value: unknown = Array.isArray(column) ? column[sample] : column;
        if (typeof value === 'number') {
          setScaled(block, index, value, numbers[index]);
          continue;
        }
        block.set(index, Number.NaN, Quality.malformed);
        flaw ??= `a message has ${kindOf(value)} ${placeOf(numbers[index])}, and no number`;
      }
      this.advance(arrivedS);
    }
    if (flaw) this.output.skipped(0, flaw);
    return undefined;
  }

  /** A message that leaves a text out does not change it. */
  private takeText(index: number, value: unknown): void {
    if (value === undefined) return;
    const isId = typeof value === 'string' || typeof value === 'number';
    this.output.text?.(index, isId ? textOf(value, this.texts[index]) : null);
  }

  private advance(arrivedS: number): void {
    if (this.stamped) this.stamped.send(arrivedS);
    else this.block.advance();
  }
}

function parse(payload: Buffer): { message: unknown } | { problem: string } {
  if (payload.length > LONGEST_MESSAGE)
    return { problem: `a message has ${payload.length} bytes, and the limit is ${LONGEST_MESSAGE / 1024} KiB` };
  try {
    return { message: JSON.parse(payload.toString().replace(/^\ufeff/, '')) };
  } catch {
    return { problem: 'a message is not JSON' };
  }
}
