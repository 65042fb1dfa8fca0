/** The torsional chain of a drive. */
import { z } from 'zod';
import { type ChainMember, modesOf } from '../analysis/torsional-chain.js';
import type { Train } from '../messages/train.js';
import { COMMON_SETTINGS, type PartConfig } from '../parts/part.js';
import { ratePart } from '../parts/rated-part.js';
import { name, quantity, refuse } from '../settings/fields.js';
import { unknownName } from '../signal/nearest.js';

const MOST_ENTRIES = 64;
const { min, max } = COMMON_SETTINGS.ratio;

const entrySchema = z.strictObject({
  inertia: quantity('inertia', { min: 1e-12, max: 1e12 }).optional().describe('A mass that turns, such as a rotor'),
  stiffness: quantity('stiffness', { min: 1e-6, max: 1e15 }).optional().describe('A spring, such as a length of shaft'),
  part: name.optional().describe('A spring with the stiffness and the ratio of this part'),
  ratio: z.number().min(min).max(max).optional().describe('It turns at the measured speed / ratio. Default: 1'),
  label: z.string().max(40).optional().describe('Its name in the drawing, such as motor'),
});
type Entry = z.output<typeof entrySchema>;

export const trainSchema = z
  .array(entrySchema)
  .max(MOST_ENTRIES)
  .optional()
  .describe('Inertias and springs in order along the shaft line. They give its natural frequencies');

export type TrainModel = Omit<Train, 'ringing'>;

type Parts = Record<string, PartConfig>;
type Refuse = (message: string, ...path: string[]) => never;

function memberOf({ inertia, stiffness, part, ratio, label }: Entry, parts: Parts, refused: Refuse): ChainMember {
  const member = (kind: ChainMember['kind'], value: number, by = 1): ChainMember => ({
    kind,
    value: value / by ** 2,
    name: label ?? part ?? null,
  });
  if ([inertia, stiffness, part].filter((given) => given !== undefined).length !== 1)
    return refused('give one of inertia, stiffness and part');
  if (inertia !== undefined) return member('inertia', inertia, ratio);
  if (part === undefined) return member('spring', Number(stiffness), ratio);
  if (!Object.hasOwn(parts, part)) return refused(unknownName('part', part, Object.keys(parts)), 'part');
  if (ratio !== undefined) return refused(`a part brings its own; give it under parts.${part}`, 'ratio');
  const { rated, speedFactor, model } = ratePart(parts[part]);
  if (rated.values.stiffness !== undefined) return member('spring', rated.values.stiffness, 1 / speedFactor);
  return refused(`${part} (${model.name}) has no stiffness; write this entry with stiffness and ratio instead`, 'part');
}

/** The drive with its chain solved, and with the modes handed to its parts. */
export function withModes<Drive extends { parts: Parts; train?: Entry[] | undefined }>(
  { train: entries, ...drive }: Drive,
  context: z.RefinementCtx,
): Omit<Drive, 'train'> & { train?: TrainModel } {
  if (!entries) return drive;
  const chain = entries.map((entry, i) =>
    memberOf(entry, drive.parts, (message, ...path) => refuse(context, message, ['train', i, ...path])),
  );
  if (chain.includes(z.NEVER)) return z.NEVER;
  if (!chain.some(({ kind }) => kind === 'spring'))
    return refuse(context, 'has no spring; give at least an inertia, a spring and another inertia', ['train']);
  const end = [0, chain.length - 1].find((i) => chain[i].kind === 'spring');
  if (end !== undefined) return refuse(context, 'is a spring; a chain begins and ends with an inertia', ['train', end]);
  const modesHz = modesOf(chain);
  const parts = Object.entries(drive.parts).map(([id, part]) => [id, { ...part, trainModesHz: modesHz }]);
  return { ...drive, parts: Object.fromEntries(parts), train: { modesHz, chain } };
}
