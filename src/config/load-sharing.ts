import { z } from 'zod';
import { PartsMonitor } from '../parts/monitor/parts-monitor.js';
import { namedSection, quantity, refuse } from '../settings/fields.js';
import { unknownName } from '../signal/nearest.js';
import type { DriveConfig } from './drives.js';

const MAX_PAIRS = 128;
/** Of the two peak ratings together. Friction and acceleration are not shared like the load. */
const IDLE_SHARE = 0.05;

const pairSchema = z.strictObject({
  drives: z.tuple([z.string(), z.string()]).describe('The two drives. The first has the alarm load-sharing.NAME'),
  share: quantity('share', { min: 0.01, max: 0.99 })
    .prefault('50 %')
    .describe('What the first drive should carry of the torque of both'),
  tolerance: quantity('share', { above: 0, max: 0.5 })
    .prefault('10 %')
    .describe('How far its share may stray, in points: 10 % allows 40 % to 60 %'),
  over: quantity('time', { min: 1, max: 600 }).prefault('10 s').describe('The time under load that is averaged'),
  minTorque: quantity('torque', { above: 0 })
    .optional()
    .describe('Below this, for both together, they are idle. Default: 5 % of their peak ratings together'),
});
export type PairConfig = z.output<typeof pairSchema>;

export const loadSharingSchema = namedSection(pairSchema, MAX_PAIRS)
  .prefault({})
  .describe('Pairs of drives that share one load, such as top and bottom spindle, by name');

/** NaN when it is not given and a drive has no peak rating. */
export function idleBelowNm(pair: PairConfig, drives: Record<string, DriveConfig>): number {
  const ratingOf = (id: string): number => new PartsMonitor(drives[id].parts).peakRatingNm ?? Number.NaN;
  return pair.minTorque ?? IDLE_SHARE * (ratingOf(pair.drives[0]) + ratingOf(pair.drives[1]));
}

export function checkLoadSharing(
  { loadSharing, drives }: { loadSharing: Record<string, PairConfig>; drives: Record<string, DriveConfig> },
  context: z.RefinementCtx,
): void {
  for (const [name, pair] of Object.entries(loadSharing)) {
    const at = (key: keyof PairConfig): string[] => ['loadSharing', name, key];
    const unknown = pair.drives.find((id) => !Object.hasOwn(drives, id));
    if (unknown !== undefined) refuse(context, unknownName('drive', unknown, Object.keys(drives)), at('drives'));
    else if (pair.drives[0] === pair.drives[1]) refuse(context, 'name two different drives', at('drives'));
    else if (pair.drives.some((id) => !drives[id].torque))
      refuse(context, 'both drives need a torque channel', at('drives'));
    else if (Number.isNaN(idleBelowNm(pair, drives)))
      refuse(context, 'is missing, and a drive has no peak rating to take it from; give a torque', at('minTorque'));
  }
}
