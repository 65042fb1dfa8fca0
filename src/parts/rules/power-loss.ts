/** The heat that an oscillation makes in an elastomer coupling. */
import { formatNumber } from '../../signal/format.js';
import type { Behaviour } from '../behaviour.js';
import type { Demand } from '../demand.js';
import type { Rated } from '../ratings.js';
import { formatFigure, needs, type Rule } from '../rule.js';
import { SettingError, type Settings, type Values } from '../settings.js';
import { vibratoryRule } from './torque.js';

export const DAMPING_SETTINGS = {
  relativeDamping: {
    kind: 'number',
    above: 0,
    max: 10,
    about: 'ψ: the heat of one cycle over its elastic energy, for ratings.powerLoss. Default: 0.5 for TOK',
  },
} as const satisfies Settings;

/** The amplitudes worth looking for are those that reach the rating at this frequency. */
const USUAL_HZ = 10;

/** P_V = ψ · T_W² · f / (2 · C_Tdyn). False without the rating. */
export function powerLossBehaviour(
  rated: Rated,
  config: Values<typeof DAMPING_SETTINGS>,
  usualDamping = Number.NaN,
): Behaviour | false {
  const { relativeDamping: damping = usualDamping } = config;
  if (rated.values.powerLoss === undefined) {
    if (config.relativeDamping === undefined) return false;
    throw new SettingError(['relativeDamping'], 'it rates the heat against ratings.powerLoss; give that too');
  }
  const limit = { symbol: 'P_KV', value: 1000 * rated.values.powerLoss, supply: '' };
  const stiffness = rated.limit('stiffness');
  const perSquare = damping / (2 * stiffness.value);
  const heatW = ({ vibratoryNm, frequencyHz }: Demand): number =>
    perSquare * (vibratoryNm === 0 ? 0 : vibratoryNm ** 2 * frequencyHz);
  const oscillation = vibratoryRule(limit, []);
  const rule: Rule = {
    ...oscillation,
    name: 'power-loss',
    unit: 'W',
    advice:
      'The elastic element is heating up from inside: leave this speed, and inspect the element for softening and cracks',
    demand: heatW,
    missing: (demand) => [
      ...needs(damping, 'relativeDamping'),
      ...needs(stiffness.value, stiffness.supply),
      ...oscillation.missing(demand),
      ...(demand.vibratoryNm > 0 ? needs(demand.frequencyHz, 'frequency') : []),
    ],
    arithmetic: (demand) =>
      `${oscillation.arithmetic(demand)} with ψ ${formatNumber(damping)} and C_Tdyn ${formatNumber(stiffness.value)} N·m/rad ` +
      `makes ${formatFigure(heatW(demand), 'W')}`,
  };
  return {
    rules: [rule],
    vibratoryScaleNm: Math.sqrt(limit.value / (perSquare * USUAL_HZ)),
    conditions: ['The power loss is that of one oscillation, and further orders are left out (our choice).'],
  };
}
