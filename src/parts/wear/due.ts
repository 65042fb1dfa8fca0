/** When a spare has to be ordered. */
import type { Life } from '../../messages/part.js';
import type { PartConfig } from '../part.js';
import type { Settings, Values } from '../settings.js';
import { BEARING_LIFE } from './lives.js';

const DAY_S = 86_400;

/** For every family that rates a life. */
export const DUE_SETTINGS = {
  leadTime: { kind: 'time', min: 0, about: 'How long before the end of life an alarm asks for a spare. Default: 90 d' },
  recentDuty: { kind: 'time', min: 60, about: 'Time constant over which the recent duty is averaged. Default: 30 d' },
} as const satisfies Settings;

/** No date is projected from less signal. Bearings wear at every turn, so they show their pace sooner than the rest. */
export function leastMeasuredH(rule: string): number {
  return rule === BEARING_LIFE.rule ? 1 / 60 : 1;
}

export function leadDaysOf(config: (PartConfig & Values<typeof DUE_SETTINGS>) | undefined): number {
  return (config?.leadTime ?? 90 * DAY_S) / DAY_S;
}

export function recentDutyS(config: PartConfig & Values<typeof DUE_SETTINGS>): number {
  return config.recentDuty ?? 30 * DAY_S;
}

/** The earlier end, of that at the lifetime duty and that at the recent duty. Infinity: none is in sight. */
export function endOfLife(rule: string, life: Life | null): { days: number; duty: 'lifetime' | 'recent' } {
  if (!life || life.measuredH < leastMeasuredH(rule)) return { days: Number.POSITIVE_INFINITY, duty: 'lifetime' };
  const [lifetime, recent] = [life, life.recent].map(({ remainingDays }) => remainingDays ?? Number.POSITIVE_INFINITY);
  return { days: Math.min(lifetime, recent), duty: recent < 0.999 * lifetime ? 'recent' : 'lifetime' };
}
