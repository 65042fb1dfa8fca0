/** When a spare has to be ordered. */
import type { Life } from '../../messages/part.js';
import type { PartConfig } from '../part.js';
import type { LifeConfig } from '../rules/life.js';

const DAY_S = 86_400;

/** No date is projected from less signal. Fatigue comes in rare large cycles, so it takes longer to show its pace. */
export const LEAST_MEASURED_H = { 'bearing-life': 1 / 60, 'fatigue-damage': 1 };
export type LifeRule = keyof typeof LEAST_MEASURED_H;

export const LIFE_NAMES: Record<LifeRule, string> = {
  'bearing-life': 'rated bearing life',
  'fatigue-damage': 'estimated fatigue life',
};

export function leadDaysOf(config: PartConfig | undefined): number {
  return ((config as LifeConfig | undefined)?.leadTime ?? 90 * DAY_S) / DAY_S;
}

/** The earlier end, of that at the lifetime duty and that at the recent duty. Infinity: none is in sight. */
export function endOfLife(rule: LifeRule, life: Life | null): { days: number; duty: 'lifetime' | 'recent' } {
  if (!life || life.measuredH < LEAST_MEASURED_H[rule]) return { days: Number.POSITIVE_INFINITY, duty: 'lifetime' };
  const [lifetime, recent] = [life, life.recent].map(({ remainingDays }) => remainingDays ?? Number.POSITIVE_INFINITY);
  return { days: Math.min(lifetime, recent), duty: recent < 0.999 * lifetime ? 'recent' : 'lifetime' };
}
