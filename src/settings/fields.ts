/** The kinds of value that every section of the configuration is made of. */
import { isAbsolute, resolve } from 'node:path';
import { z } from 'zod';
import { formatNumber } from '../signal/format.js';
import { readQuantity } from '../signal/quantity.js';
import { type Dimension, findUnit, insideUnit, type Unit, unitProblem } from '../signal/units.js';

/** In the dimension's inside unit. */
export interface Bounds {
  min?: number;
  max?: number;
  above?: number;
}

function boundsProblem(value: number, { min, max, above }: Bounds): [string, number] | undefined {
  if (above !== undefined && value <= above) return ['more than', above];
  if (min !== undefined && value < min) return ['at least', min];
  if (max !== undefined && value > max) return ['at most', max];
  return undefined;
}

/** What each quantity takes, for the reference pages. */
export const quantities = z.registry<Bounds & { dimension: Dimension }>();

/** Text such as `10 ms`, read as a number in the inside unit. Give a default as text, with `.prefault('10 ms')`. */
export function quantity(dimension: Dimension, bounds: Bounds = {}): z.ZodType<number, string | number> {
  const text = z.union([z.string(), z.number()]);
  quantities.add(text, { dimension, ...bounds });
  return text.transform((written, context) => {
    // Zero is zero in any unit of most dimensions.
    const reading = readQuantity(String(written), dimension, written === 0 ? insideUnit(dimension) : undefined);
    if ('problem' in reading) return refuse(context, reading.problem);
    const broken = boundsProblem(reading.value, bounds);
    if (!broken) return reading.value;
    const limit = dimension === 'share' ? broken[1] * 100 : broken[1];
    return refuse(
      context,
      `"${written}" is out of range; it must be ${broken[0]} ${formatNumber(limit)} ${insideUnit(dimension)}`,
    );
  });
}

/** The name of a unit, such as `kNm`. */
export function unitOf(dimension: Dimension): z.ZodType<Unit, string> {
  return z
    .string()
    .transform((written, context) => findUnit(written, dimension) ?? refuse(context, unitProblem(written, dimension)));
}

export function refuse(context: z.RefinementCtx, message: string, path: PropertyKey[] = []): never {
  context.addIssue({ code: 'custom', message, path });
  return z.NEVER;
}

/** Names become MQTT topic levels, URL segments and halves of `SOURCE.CHANNEL` and `PART.RULE`. */
export const name = z.string().regex(/^(?![\s$])[^\p{Cc}/\\+#.]{1,64}(?<!\s)$/u, {
  error: ({ input }) =>
    `"${input}" cannot be a name; use up to 64 characters without / \\ + # or a full stop, and no $ at the start`,
});

/** `SOURCE.CHANNEL`. Wherever one stands under a key called `from`, loading checks that it exists. */
export const channelReference = z.string().regex(/^[^.]+\.[^.]+$/, {
  error: ({ input }) => `"${input}" does not name a channel; write SOURCE.CHANNEL, such as stator.torque`,
});

export function splitChannel(reference: string): [source: string, channel: string] {
  const [source, channel = ''] = reference.split('.');
  return [source, channel];
}

/** A temperature, angle or force that comes from a channel. Its samples arrive in a block's `inputs`, under `from`. */
export interface MeasuredInput {
  from: string;
  unit: Unit;
  scale: number;
  offset: number;
  staleAfter?: number | undefined;
}

export function measuredInput(dimension: Dimension): z.ZodType<MeasuredInput, unknown> {
  return z.strictObject({
    from: channelReference.describe('The channel, as SOURCE.CHANNEL'),
    unit: unitOf(dimension).describe('The unit of the value after scale and offset'),
    scale: z.number().default(1).describe('value = raw · scale + offset'),
    offset: z.number().default(0),
    staleAfter: quantity('time', { above: 0 })
      .optional()
      .describe('How long a value from another source holds. Default: 20 of its intervals, and at least 2 s'),
  });
}

/** A constant such as `4 deg`, or `{ from, unit }`. */
export function constantOrMeasured(dimension: Dimension, bounds?: Bounds): z.ZodType<number | MeasuredInput, unknown> {
  return z.union([quantity(dimension, bounds), measuredInput(dimension)]);
}

let configFolder = '.';

/** Parses with `filePath` values taken from `folder`. Zod has no way to hand a context to a transform. */
export function withPathsFrom<T>(folder: string, parse: () => T): T {
  configFolder = folder;
  try {
    return parse();
  } finally {
    configFolder = '.';
  }
}

/** A path, relative to the configuration file. */
export const filePath = z
  .string()
  .min(1)
  .transform((path) => (isAbsolute(path) ? path : resolve(configFolder, path)));

/** A whole number, also when it is text because `${NAME}` supplied it. */
export function wholeNumber(min: number, max: number): z.ZodType<number, unknown> {
  const fromText = (value: unknown): unknown =>
    typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value;
  return z.preprocess(fromText, z.int().min(min).max(max));
}

/** Entries under names of the user's choosing. They are counted before any is checked. */
export function namedSection<Entry extends z.ZodType>(
  entry: Entry,
  most: number,
  key: z.ZodString = name,
  tooMany = `has more than ${most} entries, which is the limit`,
): z.ZodType<Record<string, z.output<Entry>>, Record<string, z.input<Entry>>> {
  const counted = (entries: Record<string, z.input<Entry>>, context: z.RefinementCtx): unknown =>
    typeof entries === 'object' && Object.keys(entries ?? {}).length > most ? refuse(context, tooMany) : entries;
  return z.preprocess(counted, z.record(key, entry));
}
