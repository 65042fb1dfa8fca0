/** When a spare has to be ordered. */
import type { Life } from '../../messages/part.js';
import { formatNumber } from '../../signal/format.js';
import type { PartConfig } from '../part.js';
import type { Settings, Values } from '../settings.js';
import { BEARING_LIFE } from './lives.js';

const DAY_S = 86_400;
/** A life is provisional, and has no date, until it rests on so much running. */
export const SETTLED_H = 24;
/** A gap of this length is a night or a weekend. A shorter one is a dropout, and a longer one an outage. */
export const SHORTEST_REST_S = 2 * 3600;
const LONGEST_REST_S = 4 * DAY_S;

/** For every family that rates a life. */
export const DUE_SETTINGS = {
  leadTime: { kind: 'time', min: 0, about: 'How long before the end of life an alarm asks for a spare. Default: 90 d' },
  recentDuty: { kind: 'time', min: 60, about: 'Time constant over which the recent duty is averaged. Default: 30 d' },
} as const satisfies Settings;

/** After an edit, no life is projected from less signal. Bearings wear at every turn, so they show their pace sooner. */
export function leastMeasuredH(rule: string): number {
  return rule === BEARING_LIFE.rule ? 1 / 60 : 1;
}

export function leadDaysOf(config: (PartConfig & Values<typeof DUE_SETTINGS>) | undefined): number {
  return (config?.leadTime ?? 90 * DAY_S) / DAY_S;
}

export function recentDutyS(config: PartConfig & Values<typeof DUE_SETTINGS>): number {
  return config.recentDuty ?? 30 * DAY_S;
}

/** The part of a gap in which the drive is taken to have stood. In the rest it is taken to have worked as usual. */
export function restOf(gapS: number): number {
  return gapS >= SHORTEST_REST_S && gapS <= LONGEST_REST_S ? gapS : 0;
}

/** The earlier end, of that at the lifetime duty and that at the recent duty. A life that is used up is always due. */
export function dueOf(life: Omit<Life, 'due'>): Life['due'] {
  const [lifetime, recent] = [life, life.recent].map(({ remainingDays }) => remainingDays ?? Number.POSITIVE_INFINITY);
  const isRecent = recent < 0.999 * lifetime;
  const days = isRecent ? recent : lifetime;
  if (!Number.isFinite(days) || (life.provisional && days > 0)) return null;
  return { date: (isRecent ? life.recent : life).dueDate, days, duty: isRecent ? 'recent' : 'lifetime' };
}

/** A life that an earlier version stored has no range, and does not say whether it is provisional. */
export function upToDate<Stored extends Life>(stored: Stored): Stored {
  if (stored.provisional !== undefined) return stored;
  const range = { lifeRangeH: null, remainingRangeH: null, widestInput: null };
  const life = { ...stored, ...range, provisional: stored.runningH < SETTLED_H };
  return { ...life, due: dueOf(life) };
}

/** "ends in 41.2 days, on 2031-02-11, at the recent duty" */
export function describeDue({ date, days, duty }: NonNullable<Life['due']>): string {
  if (days === 0) return 'has ended';
  return `ends in ${formatNumber(days, 3)} days${date ? `, on ${date},` : ''} at the ${duty} duty`;
}
