import { formatDuration, formatNumber } from '../../signal/format.js';
import type { Behaviour, Resonance } from '../behaviour.js';
import type { Demand } from '../demand.js';
import type { Rated } from '../ratings.js';
import { formatFigure, known, needs, type Rule, WARN_AT_LOAD } from '../rule.js';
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

/** How far the nearest exciting order, or a notable oscillation, is from f_R, as a share of it. Infinity: neither is known. */
export function separation(
  { frequencyHz: naturalHz, orders, notableNm }: Resonance,
  speedRpm: number,
  vibratoryNm: number,
  frequencyHz: number,
): number {
  let nearestHz =
    vibratoryNm >= notableNm && frequencyHz >= 0 ? Math.abs(frequencyHz - naturalHz) : Number.POSITIVE_INFINITY;
  if (speedRpm >= 0)
    for (const order of orders) nearestHz = Math.min(nearestHz, Math.abs((order * speedRpm) / 60 - naturalHz));
  return nearestHz / naturalHz;
}

/** Undefined when the speed is not known and no oscillation shows resonance. */
export function nearResonance(
  resonance: Resonance,
  speedRpm: number,
  vibratoryNm: number,
  frequencyHz: number,
): boolean | undefined {
  if (separation(resonance, speedRpm, vibratoryNm, frequencyHz) <= resonance.band) return true;
  return Number.isNaN(speedRpm) ? undefined : false;
}

function describeResonance({ frequencyHz, orders }: Resonance): string {
  const speeds = orders.map((order) => `${formatNumber((60 * frequencyHz) / order)} rpm at order ${order}`);
  return `f_R ${formatNumber(frequencyHz)} Hz (${speeds.join(', ')})`;
}

/** The rule for a stated duty. Each of its speeds lasts, so what counts is their distance from resonance and not a time. */
export function separationRule(byTime: Rule, resonance: Resonance, speedsRpm: number[]): Rule {
  const limit = { symbol: 'the required', value: resonance.band, supply: '' };
  const nearest = ({ vibratoryNm, frequencyHz }: Demand): number => {
    const shares = speedsRpm.map((speedRpm) => separation(resonance, Math.abs(speedRpm), vibratoryNm, frequencyHz));
    return known(shares.reduce((a, b) => Math.min(a, b))) ?? Number.NaN;
  };
  return {
    ...byTime,
    unit: 'share',
    strict: true,
    below: () => true,
    limit: () => limit,
    demand: nearest,
    // 2 at f_R itself, 1 at the edge of the band, and 0 from twice as far.
    utilisation: (demand) => Math.max(0, 2 - nearest(demand) / resonance.band),
    missing: () => needs(speedsRpm[0], 'speed'),
    arithmetic: (demand) =>
      `lasting operation ${formatFigure(nearest(demand), 'share')} away from ${describeResonance(resonance)}`,
  };
}

/** A quick pass through resonance is allowed; staying there is not. */
export function resonanceBehaviour(rated: Rated, config: Values<typeof RESONANCE_SETTINGS>): Behaviour {
  const resonance = resonanceOf(rated, config);
  const { frequencyHz, band } = resonance;
  const limit = { symbol: 'the permitted', value: config.resonanceDwell ?? 30, supply: '' };
  const inputs = `driveInertia and loadInertia${rated.values.stiffness ? '' : ' with ratings.stiffness'}, or naturalFrequency`;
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
      `${formatDuration(resonanceS)} on end within ${formatNumber(band * 100)} % of ${describeResonance(resonance)}`,
  };
  return Number.isNaN(frequencyHz) ? { rules: [rule] } : { rules: [rule], resonance };
}
