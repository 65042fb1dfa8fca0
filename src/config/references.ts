import { unknownName } from '../signal/nearest.js';
import { alternatives, findUnit, unitNames } from '../signal/units.js';
import { channelReference, splitChannel } from './fields.js';
import type { Problem } from './problems.js';
import { channelUnit, type SourceConfig, sourceChannels, sourceSchema } from './sources.js';

type Section = Record<string, unknown>;

const isSection = (value: unknown): value is Section => typeof value === 'object' && value !== null;

/** Every section below `value` that names a channel. */
function* readersIn(value: unknown, path: string[]): Generator<{ reader: Section; from: string; path: string[] }> {
  if (!isSection(value)) return;
  const from = channelReference.safeParse(value.from).data;
  if (from !== undefined) yield { reader: value, from, path };
  for (const [key, inner] of Object.entries(value)) yield* readersIn(inner, [...path, key]);
}

/** Where the instrument fixes the unit, another one would scale every figure, unless `scale` converts to it. */
function unitConflict({ unit, scale }: Section, from: string, sent: string | undefined): string | undefined {
  if (sent === undefined || (unit !== undefined && scale !== undefined)) return undefined;
  if (sent === 'mV/V') return `${from} comes in mV/V; give points or bridge in place of unit`;
  const written = typeof unit === 'string' ? findUnit(unit) : undefined;
  return written && written.name !== findUnit(sent)?.name ? `${from} comes in ${sent}; leave out unit` : undefined;
}

/**
 * Checks each `from` against the sources, and fills in the unit of a torque or speed that its instrument fixes.
 * It works on the data as written, so that its findings are listed together with every other mistake.
 */
export function resolveReferences(data: unknown): Problem[] {
  if (!isSection(data) || !isSection(data.sources)) return [];
  const sources = new Map<string, SourceConfig | undefined>(
    Object.entries(data.sources).map(([id, source]) => [id, sourceSchema.safeParse(source).data]),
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
    } else if (source && !sourceChannels(source).includes(channel)) {
      refuse('from', `in ${sourceName} ${unknownName('channel', channel, sourceChannels(source))}`);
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
    } else if (source && (role === 'torque' || role === 'speed') && !(reader.points ?? reader.bridge)) {
      const sent = channelUnit(source, channel);
      const problem = unitConflict(reader, from, sent);
      reader.unit ??= problem ? undefined : sent;
      if (problem) refuse('unit', problem);
      else if (reader.unit === undefined)
        refuse('unit', `is missing, and a unit is never guessed; give ${alternatives(unitNames(role))}`);
    }
  }
  return problems;
}
