/** Bearing life, endurance and fatigue damage. */

import { bearingLifeH, equivalentLoad, wearPerDuty } from '../../analysis/bearing-life.js';
import { ROLLER_EXPONENT } from '../../analysis/duty.js';
import { amplitudeOn, MINER_RULES, type SnLine, slopeBelowKnee } from '../../analysis/fatigue.js';
import { formatNumber, formatTorque } from '../../signal/format.js';
import type { Behaviour } from '../behaviour.js';
import type { Demand } from '../demand.js';
import type { PartConfig } from '../part.js';
import type { Limit, Rated, Ratings } from '../ratings.js';
import { formatFigure, needs, type Rule, WARN_AT_LOAD } from '../rule.js';
import { DRIVER, SettingError, type Settings, type Values } from '../settings.js';
import { evenRunning, SHAFT_SETTINGS } from '../sizing/joint-mechanics.js';
import { DUE_SETTINGS } from '../wear/due.js';
import { DutyWear } from '../wear/duty-wear.js';
import { BEARING_LIFE, FATIGUE_LIFE } from '../wear/lives.js';
import { ShaftFatigue } from '../wear/shaft-fatigue.js';
import type { Wear } from '../wear/wear.js';
import { missingPeak } from './torque.js';

const consumed = { kind: 'share', min: 0, max: 10 } as const;

/** For every family with an S-N line. */
export const MINER_RULE = {
  choices: MINER_RULES,
  about: 'Cycles below the knee do no damage, or count with the slope k, or with 2k − 1. Default: haibach',
} as const;

export const LIFE_SETTINGS = {
  crossAngle: { kind: 'angle', min: 0, max: 60, about: 'Deflection in the plane at right angles to that of `angle`' },
  ...SHAFT_SETTINGS,
  driver: DRIVER,
  driverFactor: {
    kind: 'number',
    min: 1,
    max: 3,
    about: "K_B in place of the driver's. 1 switches it off, for a signal that holds the engine's ripple",
  },
  angleTolerance: {
    kind: 'angle',
    min: 0,
    max: 20,
    about: 'How far the true angle may be off, for the range of the life. Default: 0.5 deg',
  },
  bearingLifeConsumed: {
    ...consumed,
    about: 'Bearing life that a used part had consumed before it was first measured',
  },
  fatigueConsumed: { ...consumed, about: 'Fatigue damage that a used part had before it was first measured' },
  kneeCycles: { kind: 'number', min: 1e3, max: 1e9, about: 'Cycles at the knee of the S-N line. Default: 1000000' },
  fatigueSlope: {
    kind: 'number',
    min: 1,
    max: 30,
    about: 'Slope k of the S-N line above its knee. Default: 5, and 8 for a plain shaft',
  },
  minerRule: MINER_RULE,
  ...DUE_SETTINGS,
} as const satisfies Settings;

export type LifeConfig = PartConfig & Values<typeof LIFE_SETTINGS>;

const DRIVER_FACTORS = { electric: 1, diesel: 1.2 };

/** M_DS = 1.5 · M_DW unless it is given. */
export function withPulsatingTorque(ratings: Ratings): Ratings {
  const { reversingTorque, pulsatingTorque } = ratings;
  if (reversingTorque === undefined) return ratings;
  if (pulsatingTorque === undefined) return { ...ratings, pulsatingTorque: 1.5 * reversingTorque };
  if (pulsatingTorque >= reversingTorque && pulsatingTorque <= 2 * reversingTorque) return ratings;
  const range = `${formatTorque(reversingTorque)} and ${formatTorque(2 * reversingTorque)}`;
  throw new SettingError(
    ['ratings', 'pulsatingTorque'],
    `it must lie between ${range}, once and twice reversingTorque`,
  );
}

function after({ requiredH }: Demand): string {
  return requiredH > 0 ? ` after ${formatNumber(requiredH)} h` : '';
}

/** The rule that fails when a life is used up. Without `rating` it is not rated. */
export function lifeRule({ rule, title }: Pick<Wear, 'rule' | 'title'>, rating: Limit, advice: string): Rule {
  const limit = { symbol: 'the limit of', value: Number.isNaN(rating.value) ? Number.NaN : 1, supply: rating.supply };
  return {
    name: rule,
    unit: 'share',
    nature: 'total',
    reads: [],
    strict: true,
    warnAt: WARN_AT_LOAD,
    advice,
    limit: () => limit,
    demand: ({ consumed }) => consumed,
    missing: ({ consumed, lifeH, topSpeedRpm }) =>
      lifeH > 0 ? needs(consumed, 'life (the running time that is required)') : needs(topSpeedRpm, 'speed'),
    arithmetic: (demand) => {
      const share = demand.unmeasuredShare;
      const gaps = share >= 0.01 ? ` in the ${formatNumber(100 - share * 100, 3)} % of the time that was measured` : '';
      const life = Number.isFinite(demand.lifeH) ? ` (L_h ${formatNumber(demand.lifeH)} h)` : '';
      return `${formatFigure(demand.consumed, 'share')} of the ${title}${life} consumed${after(demand)}${gaps}`;
    },
  };
}

/** The bearings of a universal joint. */
export function bearingBehaviour(rated: Rated, config: LifeConfig, lifeConstant?: number): Behaviour {
  const capacity = rated.limit('bearingCapacity');
  const bearings = {
    capacityNm: capacity.value,
    lifeConstant,
    driverFactor: config.driverFactor ?? DRIVER_FACTORS[config.driver ?? 'electric'],
  };
  const law = {
    exponent: ROLLER_EXPONENT,
    perDuty: wearPerDuty(bearings),
    perDegree: true,
    toleranceDeg: config.angleTolerance ?? 0.5,
  };
  const wear: Wear = {
    ...BEARING_LIFE,
    assumption:
      `Bearing life is a rated life after ISO 281, not a date of failure, with K_B ${bearings.driverFactor} and an ` +
      'angle of at least 2°. Hours are running hours (our choice).',
    exponent: law.exponent,
    savedAs: 'bearings',
    consumedAtStart: config.bearingLifeConsumed,
    meter: (part) => new DutyWear(part, law),
    lifeH: (steps, { angleDeg }) => bearingLifeH(bearings, equivalentLoad(steps), angleDeg),
  };
  const rule = lifeRule(wear, capacity, 'Plan to replace the joint bearings');
  const missing = (demand: Demand): string[] =>
    demand.lifeH > 0 && config.angle !== undefined
      ? rule.missing(demand)
      : [...needs(demand.angleDeg, 'angle'), ...needs(demand.topSpeedRpm, 'speed')];
  return { rules: [{ ...rule, missing }], wear: [wear], conditions: [evenRunning(config)] };
}

/** What load cycles are held against. */
interface Endurance {
  reversing: Limit;
  /** For a sizing calculation, where the maker rates it. */
  pulsating?: Limit;
  line: Pick<SnLine, 'slope' | 'meanLoadSensitivity' | 'constantMean'>;
  /** In words: where the knee lies, and what to inspect for cracks. */
  knee: string;
  inspect: string;
}

function enduranceRule({ reversing, pulsating = reversing, inspect }: Endurance, line: SnLine): Rule {
  const equivalent = ({ cycleAmplitudeNm, cycleMeanNm }: Demand): number =>
    amplitudeOn(line, cycleAmplitudeNm, cycleMeanNm);
  return {
    name: 'endurance',
    unit: 'Nm',
    nature: 'cycle',
    reads: ['cycleAmplitudeNm', 'cycleMeanNm'],
    warnAt: WARN_AT_LOAD,
    advice: `Cycles of this size use up fatigue life: inspect ${inspect} for cracks`,
    limit: ({ pulsatingNm }) => (pulsatingNm >= 0 && pulsating.value > 0 ? pulsating : reversing),
    demand: (demand) => (demand.pulsatingNm >= 0 ? demand.pulsatingNm : equivalent(demand)),
    missing: missingPeak,
    arithmetic: (demand) => {
      const { pulsatingNm, cycleAmplitudeNm: amplitude, cycleMeanNm: mean } = demand;
      if (pulsatingNm >= 0) return `pulsating ${formatTorque(pulsatingNm)}`;
      if (mean === 0) return `reversing ±${formatTorque(amplitude)}`;
      const cycle = `cycle from ${formatTorque(mean - amplitude)} to ${formatTorque(mean + amplitude)}`;
      return `${cycle} with mean-load sensitivity ${formatNumber(line.meanLoadSensitivity, 3)} = reversing ±${formatTorque(equivalent(demand))}`;
    },
  };
}

/** The rules `endurance` and `fatigue-damage`. */
export function cycleBehaviour(endurance: Endurance, config: Values<typeof LIFE_SETTINGS>): Behaviour {
  const { reversing, line, knee } = endurance;
  const snLine: SnLine = {
    kneeNm: reversing.value,
    kneeCycles: config.kneeCycles ?? 1e6,
    minerRule: config.minerRule,
    ...line,
  };
  const wear: Wear = {
    ...FATIGUE_LIFE,
    assumption:
      `Fatigue damage is an estimate from our own S-N line: knee at ${knee} and ${snLine.kneeCycles} ` +
      `cycles, slope ${snLine.slope} above it and ${slopeBelowKnee(snLine) ?? 'no damage'} below, mean-load sensitivity ` +
      `${formatNumber(snLine.meanLoadSensitivity, 3)}.`,
    savedAs: 'fatigue',
    consumedAtStart: config.fatigueConsumed,
    meter: (part, fittedLater) => new ShaftFatigue(part, snLine, fittedLater),
  };
  const damage: Rule = {
    ...lifeRule(wear, reversing, 'Test the shaft for cracks and plan to replace it'),
    missing: ({ consumed }) => (reversing.value > 0 ? needs(consumed, 'a torque signal or recording') : []),
    arithmetic: (demand) => `estimated Miner sum ${formatFigure(demand.consumed, 'share')}${after(demand)}`,
  };
  return { rules: [enduranceRule(endurance, snLine), damage], wear: [wear] };
}

/** Those of a joint shaft, by its ratings. */
export function fatigueBehaviour(rated: Rated, config: LifeConfig): Behaviour {
  const [reversing, pulsating] = [rated.limit('reversingTorque'), rated.limit('pulsatingTorque')];
  // A load from 0 to M_DS must come out as M_DW.
  const meanLoadSensitivity = reversing.value > 0 ? (2 * reversing.value) / pulsating.value - 1 : 1 / 3;
  const line = { slope: config.fatigueSlope ?? 5, meanLoadSensitivity };
  return cycleBehaviour(
    { reversing, pulsating, line, knee: 'the reversing rating', inspect: 'yokes, crosses and flanges' },
    config,
  );
}
