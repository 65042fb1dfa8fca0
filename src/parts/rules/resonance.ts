import { formatDuration, formatNumber } from '../../signal/format.js';
import type { Behaviour } from '../family.js';
import type { Rated } from '../ratings.js';
import { needs, type Rule, WARN_AT_LOAD } from '../rule.js';
import type { Settings, Values } from '../settings.js';

export const RESONANCE_SETTINGS = {
  driveInertia: { kind: 'inertia', above: 0, about: "J_A: inertia on the driving side, at the part's shaft" },
  loadInertia: { kind: 'inertia', above: 0, about: "J_L: inertia on the driven side, at the part's shaft" },
  naturalFrequency: { kind: 'frequency', above: 0, about: 'f_R where it is known, in place of the two inertias' },
  orders: {
    kind: 'numbers',
    above: 0,
    max: 1000,
    about: 'Excitations per turn, such as 3 for six cylinders. Default: 1',
  },
  resonanceBand: { kind: 'share', above: 0, max: 0.9, about: 'How far from f_R counts as near it. Default: 20 %' },
  resonanceDwell: { kind: 'time', min: 1, about: 'How long a pass through resonance may take. Default: 30 s' },
} as const satisfies Settings;

/** Every drive rings a little at its natural frequency. From this share of its vibratory rating, that is resonance. */
const NOTABLE_SHARE = 0.25;

export interface Resonance {
  frequencyHz: number;
  orders: number[];
  band: number;
  notableNm: number;
}

/** f_R of two masses on one spring. */
export function naturalFrequency(stiffness: number, driveInertia: number, loadInertia: number): number {
  return Math.sqrt((stiffness * (driveInertia + loadInertia)) / (driveInertia * loadInertia)) / (2 * Math.PI);
}

export function resonanceOf(rated: Rated, config: Values<typeof RESONANCE_SETTINGS>): Resonance {
  const { driveInertia = Number.NaN, loadInertia = Number.NaN, orders = [1], resonanceBand: band = 0.2 } = config;
  const frequencyHz =
    config.naturalFrequency ?? naturalFrequency(rated.limit('stiffness').value, driveInertia, loadInertia);
  return { frequencyHz, orders, band, notableNm: NOTABLE_SHARE * rated.limit('vibratoryTorque').value };
}

/** Near when an exciting order falls in the band, or a notable oscillation does. Undefined when nothing tells. */
export function nearResonance(
  { frequencyHz: naturalHz, orders, band, notableNm }: Resonance,
  speedRpm: number,
  vibratoryNm: number,
  frequencyHz: number,
): boolean | undefined {
  const withinHz = band * naturalHz;
  if (vibratoryNm >= notableNm && Math.abs(frequencyHz - naturalHz) <= withinHz) return true;
  for (const order of orders) if (Math.abs((order * speedRpm) / 60 - naturalHz) <= withinHz) return true;
  return Number.isNaN(speedRpm) ? undefined : false;
}

/** A quick pass through resonance is allowed; staying there is not. */
export function resonanceBehaviour(rated: Rated, config: Values<typeof RESONANCE_SETTINGS>): Behaviour {
  const resonance = resonanceOf(rated, config);
  const { frequencyHz, band, orders } = resonance;
  const limit = { symbol: 'the permitted', value: config.resonanceDwell ?? 30, supply: '' };
  const inputs = `driveInertia and loadInertia${rated.values.stiffness ? '' : ' with ratings.stiffness'}, or naturalFrequency`;
  const speeds = orders.map((order) => `${formatNumber((60 * frequencyHz) / order)} rpm at order ${order}`).join(', ');
  const rule: Rule = {
    name: 'resonance',
    unit: 's',
    nature: 'lasting',
    reads: ['resonanceS'],
    warnAt: WARN_AT_LOAD,
    advice: 'Move the speed away from resonance',
    limit: () => limit,
    demand: ({ resonanceS }) => resonanceS,
    missing: ({ resonanceS }) => (Number.isNaN(frequencyHz) ? [inputs] : needs(resonanceS, 'speed')),
    arithmetic: ({ resonanceS }) =>
      `${formatDuration(resonanceS)} on end within ${formatNumber(band * 100)} % of f_R ${formatNumber(frequencyHz)} Hz (${speeds})`,
  };
  return Number.isNaN(frequencyHz) ? { rules: [rule] } : { rules: [rule], resonance };
}
