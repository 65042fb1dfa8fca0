import { channelReference, splitChannel } from '../settings/fields.js';
import { unknownName } from '../signal/nearest.js';
import { alternatives, unitNames } from '../signal/units.js';
import type { Signal } from '../sources/decoder.js';
import { sourceSchema, sourceSignal } from '../sources/settings.js';
import type { Problem } from './problems.js';
import { unitConflict } from './sent-unit.js';

type Section = Record<string, unknown>;

const isSection = (value: unknown): value is Section => typeof value === 'object' && value !== null;

/** Every section below `value` that names a channel. */
function* readersIn(value: unknown, path: string[]): Generator<{ reader: Section; from: string; path: string[] }> {
  if (!isSection(value)) return;
  const from = channelReference.safeParse(value.from).data;
  if (from !== undefined) yield { reader: value, from, path };
  for (const [key, inner] of Object.entries(value)) yield* readersIn(inner, [...path, key]);
}

/**
 * Checks each `from` against the sources, and fills in the unit of a torque or speed that its instrument fixes.
 * It works on the data as written, so that its findings are listed together with every other mistake.
 */
export function resolveReferences(data: unknown): Problem[] {
  if (!isSection(data) || !isSection(data.sources)) return [];
  const sources = new Map<string, Signal | undefined>(
    Object.entries(data.sources).map(([id, written]) => {
      const source = sourceSchema.safeParse(written).data;
      return [id, source && sourceSignal(source)];
    }),
  );
  const problems: Problem[] = [];
  const firstInputs = new Map<string, string>();
  for (const { reader, from, path } of readersIn(data.drives, ['drives'])) {
    const refuse = (key: string, message: string): unknown => problems.push({ path: [...path, key], message });
    const [sourceName, channel] = splitChannel(from);
    const source = sources.get(sourceName);
    const [, drive, role] = path;
    if (!sources.has(sourceName)) {
      refuse('from', unknownName('source', sourceName, [...sources.keys()]));
    } else if (source?.texts?.includes(channel)) {
      if (role !== 'product') refuse('from', `${from} is text, which only a drive's product can read; name a number`);
    } else if (source && !source.channels.includes(channel)) {
      const channels = [...source.channels, ...(source.texts ?? [])];
      refuse('from', `in ${sourceName} ${unknownName('channel', channel, channels)}`);
    } else if (role === 'parts') {
      // A drive converts each channel once, for all its parts.
      const conversion = JSON.stringify([reader.unit, reader.scale ?? 1, reader.offset ?? 0]);
      const first = firstInputs.get(`${drive}/${from}`) ?? conversion;
      firstInputs.set(`${drive}/${from}`, first);
      if (first !== conversion)
        refuse(
          'from',
          `another part of this drive reads ${from} with another unit, scale or offset; make them the same`,
        );
    } else if (source && (role === 'torque' || role === 'speed')) {
      const sent = source.units?.get(channel);
      const way = ['points', 'bridge'].find((key) => reader[key] !== undefined);
      const readAs = way ?? (reader.unit === undefined || reader.unit === null ? undefined : String(reader.unit));
      const problem = unitConflict({ from, dimension: role, readAs, isScaled: reader.scale !== undefined }, sent);
      if (problem) refuse(way ?? 'unit', problem);
      else if (readAs === undefined && sent !== undefined) reader.unit = sent;
      else if (readAs === undefined)
        refuse('unit', `is missing, and a unit is never guessed; give ${alternatives(unitNames(role))}`);
    }
  }
  return problems;
}
