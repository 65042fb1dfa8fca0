import { nearestNames } from '../signal/nearest.js';
import { alternatives } from '../signal/units.js';
import type { Behaviour } from './behaviour.js';
import { findModel } from './catalogue.js';
import type { Demand } from './demand.js';
import type { Family, Model } from './family.js';
import { COMMON_SETTINGS, type PartConfig, type Placement, worseAngle } from './part.js';
import { Rated } from './ratings.js';
import type { Rule } from './rule.js';
import type { LifeConfig } from './rules/life.js';
import { angleRule, speedRule, temperatureRule } from './rules/operating-point.js';
import { SettingError } from './settings.js';
import { DEFAULT_TORQUE_ACCURACY } from './wear/life-range.js';
import type { Wear } from './wear/wear.js';

/** A configured part with its ratings looked up and its rules made. */
export interface RatedPart extends Behaviour, Placement {
  family: Family;
  model: Model;
  rated: Rated;
  wear: Wear[];
  constants: Partial<Demand>;
}

/** Ratings that any part may be given, whatever its maker publishes. */
const OPERATING_RATINGS = ['maxSpeed', 'maxAngle', 'minTemperature', 'maxTemperature'];
const SHARED_KEYS = ['model', 'angle', 'temperature', 'ratings', ...Object.keys(COMMON_SETTINGS)];

export function takesSetting(family: Family, key: string): boolean {
  return SHARED_KEYS.includes(key) || Object.hasOwn(family.settings, key);
}

function refuseForeignKeys(config: PartConfig, family: Family, model: Model): void {
  for (const [key, value] of Object.entries(config)) {
    if (value === undefined || key === 'trainModesHz' || takesSetting(family, key)) continue;
    const own = [...SHARED_KEYS.slice(1), ...Object.keys(family.settings)];
    throw new SettingError([key], `${model.name} has no such setting; it takes ${alternatives(own)}`);
  }
  const ratings = [...new Set([...Object.keys(family.symbols), ...OPERATING_RATINGS])];
  for (const key of Object.keys(config.ratings ?? {})) {
    if (ratings.includes(key)) continue;
    const named = (name: string): string => {
      const symbol = family.symbols[name];
      return symbol && symbol !== name ? `${name} (${symbol})` : name;
    };
    const nearest = nearestNames(key, ratings).map((name) => `did you mean ${name}? `);
    throw new SettingError(
      ['ratings', key],
      `${model.name} has no such rating; ${nearest}use ${alternatives(ratings.map(named))}`,
    );
  }
}

/** An input or rating that none of the maker's rules reads would be ignored in silence, so it gets a rule of its own. */
function operatingRules(rules: Rule[], rated: Rated, { angle, secondAngle, temperature }: LifeConfig): Rule[] {
  const { maxSpeed, maxAngle, minTemperature, maxTemperature } = rated.values;
  const unread = (figure: keyof Demand): boolean => !rules.some(({ reads }) => reads.includes(figure));
  return [
    ...(maxSpeed !== undefined && unread('speedRpm') ? [speedRule(rated)] : []),
    ...((maxAngle ?? angle ?? secondAngle) !== undefined && unread('angleDeg') ? [angleRule(rated, secondAngle)] : []),
    ...((maxTemperature ?? minTemperature ?? temperature) !== undefined && unread('hottestC')
      ? [temperatureRule(rated)]
      : []),
  ];
}

/** Throws a SettingError for a model that is not known, or a setting that does not fit it. */
export function ratePart(written: PartConfig, torqueAccuracy = DEFAULT_TORQUE_ACCURACY): RatedPart {
  const { formerly, sensor, geometry, faultOrders, teeth, ...given } = written;
  const { family, model } = findModel(given.model);
  const config: PartConfig = { ...model.implies, ...given };
  refuseForeignKeys(config, family, model);
  const rated = new Rated(family.rate?.(model, config) ?? { ...model.ratings, ...config.ratings }, family.symbols);
  const behaviour = family.build({ model, config, rated });
  const rules = [...behaviour.rules, ...operatingRules(behaviour.rules, rated, config)];
  const {
    ratio = 1,
    torqueShare = 1,
    warnAt,
    angle,
    temperature,
    crossAngle = 0,
    secondAngle = 0,
  } = config as LifeConfig;
  const angles = { crossAngleDeg: crossAngle, secondAngleDeg: secondAngle };
  return {
    ...behaviour,
    wear: behaviour.wear ?? [],
    rules: rules.map((rule) => (warnAt && Number.isFinite(rule.warnAt) ? { ...rule, warnAt } : rule)),
    family,
    model,
    config,
    rated,
    torqueFactor: ratio * torqueShare,
    speedFactor: 1 / ratio,
    torqueAccuracy,
    ...angles,
    constants: {
      ...behaviour.constants,
      ...(typeof angle === 'number' && { angleDeg: worseAngle(angles, angle) }),
      ...(typeof temperature === 'number' && { hottestC: temperature, coldestC: temperature }),
    },
  };
}
