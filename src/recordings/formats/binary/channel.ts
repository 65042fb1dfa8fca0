/** What a binary format gives: channels, and a way to their values. `contents.ts` makes a recording of them. */

/** The moment that a time of 0 stands for. */
export interface Epoch {
  /** Since 1970. */
  seconds: number;
  /** In UTC, and not in a local time whose zone is not known. */
  zoned: boolean;
}

/** Even steps that the file states. */
export interface Steps {
  stepS: number;
  /** The time of the first sample. */
  offsetS?: number;
  epoch?: Epoch | undefined;
  /** Why the step may be wrong. Such a step is used only where no channel holds the time, and with this warning. */
  doubt?: string | undefined;
}

export interface Channel {
  name: string;
  group?: string | undefined;
  unit?: string | undefined;
  /** How many samples it is meant to have. Channels of one group and count share their rows. */
  count: number;
  source: Source;
  /** The channels of one source that have the same `record` are stored side by side, and so are read in one pass. */
  record?: object;
  /** The channel that the file names as the time of this one. A time channel names itself. */
  master?: Channel | undefined;
  steps?: Steps | undefined;
  /** For a channel of times that count from a date. */
  epoch?: Epoch | undefined;
  /** What is wrong, and the way round it, where the values cannot be read. It follows the channel's name. */
  refusal?: string | undefined;
  /** Its values stand for words, so it is never taken for a measurement. */
  isText?: boolean;
  /** A warning for anyone who takes it as a measurement. It follows the channel's name. */
  doubt?: string;
}

/** The next samples of a channel, in physical values. NaN stands for none. The array is the receiver's. */
export interface Piece {
  channel: Channel;
  values: Float64Array;
  /** How much of the source has been read, where the channel's count does not tell. */
  share?: number;
}

export interface Source {
  /** The values of these channels, in the order of the file. It may stop once each has had `mostRows`. */
  scan(channels: Channel[], mostRows: number): AsyncIterable<Piece>;
}

/** Thrown for a variant that is not read, which spoils one channel and not the file. It becomes its `refusal`. */
export class Unsupported extends Error {}

export function refusalFor(error: unknown, remedy: string): string {
  if (error instanceof Unsupported) return `${error.message}, which is not read; ${remedy}`;
  throw error;
}

/** Where dates are given as days since 1899-12-30, as in spreadsheets. */
export const SERIAL_EPOCH_S = Date.UTC(1899, 11, 30) / 1000;

/** Recorders whose clock was never set write 0, or a date near it. */
export function epochAt(seconds: number, zoned: boolean): Epoch | undefined {
  return seconds > Date.UTC(1981, 0) / 1000 && seconds < Date.UTC(2200, 0) / 1000 ? { seconds, zoned } : undefined;
}

export function groupBy<T, K>(items: T[], keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.get(key)?.push(item) === undefined) groups.set(key, [item]);
  }
  return groups;
}

/** Gives each name back as it is the first time, and with ` #2`, ` #3` and so on after that. */
export function distinctNames(): (name: string, prefix?: string) => string {
  const uses = new Map<string, number>();
  return (name, prefix = '') => {
    let distinct = name;
    while (uses.has(prefix + distinct)) {
      const count = (uses.get(prefix + name) ?? 0) + 1;
      uses.set(prefix + name, count);
      distinct = `${name} #${count}`;
    }
    uses.set(prefix + distinct, 1);
    return distinct;
  };
}
