/** Radial ball and roller bearings of any maker, after ISO 281 and ISO 76. The user gives the ratings. */
import type { LoadStep } from '../../analysis/bearing-life.js';
import {
  type Bearing,
  BearingLaw,
  LIFE_EXPONENTS,
  RELIABILITY_FACTORS,
  staticLoad,
} from '../../analysis/rolling-bearing.js';
import { formatForce, formatNumber, formatTorque } from '../../signal/format.js';
import { alternatives } from '../../signal/units.js';
import { type Behaviour, combine } from '../behaviour.js';
import type { Demand } from '../demand.js';
import { family, figure, ownModel } from '../family.js';
import { FORCE_TERMS, type Force, forceAt, forceOf } from '../forces.js';
import type { PartConfig } from '../part.js';
import type { Rated } from '../ratings.js';
import { needs, type Rule, WARN_AT_LOAD } from '../rule.js';
import { LIFE_SETTINGS, lifeRule } from '../rules/life.js';
import { speedRule } from '../rules/operating-point.js';
import { missingPeak } from '../rules/torque.js';
import { SettingError, type Settings, type Values } from '../settings.js';
import { BearingWear, isProportional } from '../wear/bearing-wear.js';
import { DUE_SETTINGS } from '../wear/due.js';
import { BEARING_LIFE } from '../wear/lives.js';
import type { Wear } from '../wear/wear.js';

const factor = { kind: 'number', min: 0, max: 100 } as const;
const rating = { kind: 'force', min: 0.1, max: 1e11 } as const;

const SETTINGS = {
  elements: { choices: ['ball', 'roller'], about: 'The rolling elements, which set the life exponent: 3 or 10/3' },
  radialLoad: { fields: FORCE_TERMS, orMeasured: 'force', about: 'Fr: a force, constant and perKNm, or a channel' },
  axialLoad: { fields: FORCE_TERMS, orMeasured: 'force', about: 'Fa: a force, constant and perKNm, or a channel' },
  loadFactors: {
    fields: {
      f0: { ...factor, min: 1, about: 'Of a deep-groove ball bearing. It selects the table of e, X and Y' },
      e: { ...factor, about: 'X and Y hold while Fa / Fr is above it' },
      X: { ...factor, about: 'The factor of Fr above e' },
      Y: { ...factor, min: 0.01, about: 'The factor of Fa above e, which some makers call Y2' },
      Y1: { ...factor, about: 'The factor of Fa up to e. Default: 0' },
      X0: { ...factor, about: 'The static factor of Fr. Default: 0.6 for balls' },
      Y0: { ...factor, about: 'The static factor of Fa. Default: 0.5 for balls' },
    },
    about: 'How an axial load counts, from the data sheet: f0, or e, X and Y; and Y1, X0 and Y0',
  },
  reliability: { kind: 'share', above: 0, about: 'Share of such bearings that outlast the life. Default: 90 %' },
  viscosityRatio: { kind: 'number', min: 0.1, about: 'κ of the lubricant. With contamination, it brings in a_ISO' },
  contamination: { kind: 'number', min: 0, max: 1, about: 'e_C: 1 for the cleanest lubricant, 0 for the dirtiest' },
  staticSafety: { kind: 'number', min: 0.1, max: 20, about: 's0: the least C0 / P0. Default: 1' },
  bearingLifeConsumed: LIFE_SETTINGS.bearingLifeConsumed,
  ...DUE_SETTINGS,
} as const satisfies Settings;

type Config = PartConfig & Values<typeof SETTINGS>;

const A_LOAD = 'radialLoad or axialLoad';

function axialFactors({ loadFactors = {}, axialLoad, elements }: Config, rated: Rated): Bearing['axial'] {
  const { f0, e, X, Y, Y1 = 0 } = loadFactors;
  const isStated = (e ?? X ?? Y) !== undefined;
  if (f0 !== undefined && isStated) throw new SettingError(['loadFactors'], 'give f0, or e, X and Y, but not both');
  if (f0 !== undefined && elements === 'roller')
    throw new SettingError(['loadFactors', 'f0'], 'it is for deep-groove ball bearings; for rollers give e, X and Y');
  if (e !== undefined && X !== undefined && Y !== undefined) return { e, X, Y, Y1 };
  if (isStated) throw new SettingError(['loadFactors'], 'give e, X and Y together');
  if (!axialLoad) return { e: 0, X: 1, Y: 0, Y1 };
  if (f0 !== undefined) return { tablePerN: f0 / rated.limit('staticLoad').value, Y1 };
  throw new SettingError(
    ['loadFactors'],
    'is missing, and axialLoad needs it; give f0, or e, X and Y from the data sheet',
  );
}

function lubricationOf({ viscosityRatio, contamination }: Config, { values }: Rated): Bearing['lubrication'] {
  if (viscosityRatio === undefined && contamination === undefined) return undefined;
  const lacking = (...path: string[]): SettingError =>
    new SettingError(path, 'is missing; a_ISO needs viscosityRatio, contamination and ratings.fatigueLoad together');
  if (viscosityRatio === undefined) throw lacking('viscosityRatio');
  if (contamination === undefined) throw lacking('contamination');
  if (values.fatigueLoad === undefined) throw lacking('ratings', 'fatigueLoad');
  return { viscosityRatio, fatigueLoadN: contamination * values.fatigueLoad };
}

function bearingOf(config: Config, rated: Rated): Bearing {
  const { elements, reliability = 0.9 } = config;
  if (!elements) throw new SettingError(['elements'], 'is missing; give ball or roller');
  const a1 = RELIABILITY_FACTORS.get(Number((100 * reliability).toFixed(6)));
  if (!a1) {
    const listed = alternatives([...RELIABILITY_FACTORS.keys()].map(String));
    throw new SettingError(['reliability'], `found ${formatNumber(100 * reliability)} %; give ${listed} %`);
  }
  const dynamicLoadN = rated.limit('dynamicLoad').value;
  return { elements, dynamicLoadN, axial: axialFactors(config, rated), a1, lubrication: lubricationOf(config, rated) };
}

/** Fr and Fa, by the torque that `torqueFactor` takes to the part. */
function forcesOf({ radialLoad, axialLoad }: Config, torqueFactor = 1): { radial: Force; axial: Force } {
  return { radial: forceOf(radialLoad, torqueFactor), axial: forceOf(axialLoad, torqueFactor) };
}

function hasLoad(config: Config): boolean {
  return Object.values(forcesOf(config)).some(({ constantN, perNm, channel }) => constantN + perNm > 0 || channel);
}

/** The channels that have no reading. */
function unread(config: Config, { radialN, axialN }: Demand): string[] {
  const { radial, axial } = forcesOf(config);
  return [
    ...(radial.channel ? needs(radialN, `readings of radialLoad from ${radial.channel}`) : []),
    ...(axial.channel ? needs(axialN, `readings of axialLoad from ${axial.channel}`) : []),
  ];
}

/** P under a torque at the part. */
function loadAt(law: BearingLaw, config: Config, torqueNm: number): number {
  const { radial, axial } = forcesOf(config);
  return law.equivalentLoad(forceAt(radial, Math.abs(torqueNm)), forceAt(axial, Math.abs(torqueNm)));
}

function lifeH(bearing: Bearing, config: Config, steps: readonly LoadStep[]): number {
  const law = new BearingLaw(bearing);
  let [hours, wear] = [0, 0];
  for (const { share, torqueNm, speedRpm } of steps) {
    if (speedRpm === 0) continue;
    const loadN = loadAt(law, config, torqueNm);
    hours += share;
    wear += Number.isNaN(loadN) ? loadN : share * 60 * Math.abs(speedRpm) * law.wearPerTurn(loadN);
  }
  return hours / wear;
}

function lifeBehaviour(bearing: Bearing, config: Config): Behaviour {
  const lacking = [
    ...needs(bearing.dynamicLoadN, 'ratings.dynamicLoad'),
    ...('tablePerN' in bearing.axial ? needs(bearing.axial.tablePerN, 'ratings.staticLoad') : []),
    ...(hasLoad(config) ? [] : [A_LOAD]),
  ];
  const isRated = lacking.length === 0;
  const wear: Wear = {
    ...BEARING_LIFE,
    assumption:
      `Bearing life is a rating life after ISO 281, which ${formatNumber(100 * (config.reliability ?? 0.9))} % of such ` +
      `bearings outlast, with a1 ${bearing.a1} and ${bearing.lubrication ? 'the a_ISO of each load at a constant κ' : 'a_ISO 1'}. ` +
      'It is no date of failure, and leaves out grease, seals, misalignment and preload. Hours are running hours (our choice).',
    exponent: LIFE_EXPONENTS[bearing.elements],
    inEvents: isRated && isProportional({ bearing, ...forcesOf(config) }),
    consumedAtStart: config.bearingLifeConsumed,
    meter: ({ torqueFactor, speedFactor, torqueAccuracy }) =>
      new BearingWear(isRated ? { bearing, ...forcesOf(config, torqueFactor), speedFactor } : null, torqueAccuracy),
    lifeH: (steps) => (isRated ? lifeH(bearing, config, steps) : Number.NaN),
  };
  const rating = { symbol: 'C', value: isRated ? 1 : Number.NaN, supply: lacking.join(' and ') };
  const rule = lifeRule(wear, rating, 'Plan to replace the bearing. Until then, watch its noise and temperature');
  const followsTorque = Object.values(forcesOf(config)).some(({ perNm }) => perNm > 0);
  const missing = (demand: Demand): string[] => [
    ...rule.missing(demand),
    ...(demand.lifeH > 0 ? [] : unread(config, demand)),
    ...(followsTorque && demand.shocksLeftOut >= 0 ? needs(demand.nominalNm, 'torque') : []),
  ];
  return { rules: [{ ...rule, missing }], wear: [wear] };
}

function staticBehaviour(config: Config, rated: Rated): Behaviour {
  const { radial, axial } = forcesOf(config);
  const { staticSafety = 1, loadFactors = {} } = config;
  const defaults = config.elements === 'ball' ? { X0: 0.6, Y0: 0.5 } : {};
  const { X0 = defaults.X0, Y0 = defaults.Y0 } = loadFactors;
  const lacking = [
    ...(hasLoad(config) ? [] : [A_LOAD]),
    ...(config.axialLoad && (X0 === undefined || Y0 === undefined) ? ['loadFactors with X0 and Y0'] : []),
  ];
  const isMeasured = Boolean(radial.channel ?? axial.channel);
  const followsTorque = radial.perNm + axial.perNm > 0;
  // What is not known counts as 0, so this is never more than the truth.
  const loadN = (torqueNm: number, radialN = 0, axialN = 0): number =>
    staticLoad(forceAt(radial, torqueNm, radialN || 0), forceAt(axial, torqueNm, axialN || 0), X0 ?? 0, Y0 ?? 0);
  /** A new peak is judged before its readings have come. */
  const worstOf = ({ peakNm, withForcesNm, radialN, axialN }: Demand): [number, number, number] =>
    isMeasured && loadN(withForcesNm, radialN, axialN) >= (loadN(peakNm) || 0)
      ? [withForcesNm, radialN || 0, axialN || 0]
      : [peakNm, 0, 0];
  const demandKn = (demand: Demand): number =>
    lacking[0] === A_LOAD ? Number.NaN : (staticSafety * loadN(...worstOf(demand))) / 1000;
  const limit = rated.limit('staticLoad');
  const limitKn = { ...limit, value: limit.value / 1000 };
  const allowedN = limit.value / staticSafety;
  const rule: Rule = {
    name: 'static-load',
    unit: 'kN',
    nature: 'instant',
    reads: [
      ...(followsTorque ? (['peakNm'] as const) : []),
      ...(isMeasured ? (['withForcesNm', 'radialN', 'axialN'] as const) : []),
    ],
    warnAt: WARN_AT_LOAD,
    advice: 'The raceways may be dented: listen to the bearing, measure its vibration, and inspect it at the next stop',
    limit: () => limitKn,
    demand: demandKn,
    // P0 is the larger of two straight lines in the torque.
    reachedAtNm: Math.min(
      (allowedN - radial.constantN) / radial.perNm,
      (allowedN - (X0 ?? 0) * radial.constantN - (Y0 ?? 0) * axial.constantN) /
        ((X0 ?? 0) * radial.perNm + (Y0 ?? 0) * axial.perNm),
    ),
    missing: (demand) => [...lacking, ...unread(config, demand), ...(followsTorque ? missingPeak(demand) : [])],
    arithmetic: (demand) => {
      const [torqueNm, radialN, axialN] = worstOf(demand);
      const forces = [
        `Fr ${formatForce(forceAt(radial, torqueNm, radialN))}`,
        ...(config.axialLoad ? [`Fa ${formatForce(forceAt(axial, torqueNm, axialN))}`] : []),
      ];
      const torque = followsTorque ? ` at ${formatTorque(torqueNm)}` : '';
      const safety = staticSafety === 1 ? '' : ` × s0 ${staticSafety} = ${formatForce(1000 * demandKn(demand))}`;
      return `P0 ${formatForce(loadN(torqueNm, radialN, axialN))} (${forces.join(', ')}${torque})${safety}`;
    },
  };
  const forces = { radial: radial.channel, axial: axial.channel, severity: loadN };
  return { rules: [rule], ...(isMeasured && { forces }) };
}

export const rollingBearings = family({
  name: 'rolling-bearing',
  title: 'Rolling bearings',
  symbols: { dynamicLoad: 'C', staticLoad: 'C0', fatigueLoad: 'Cu', maxSpeed: 'n_lim' },
  ratings: {
    dynamicLoad: { ...rating, about: 'Basic dynamic load rating C of a rolling bearing' },
    staticLoad: { ...rating, about: 'Basic static load rating C0 of a rolling bearing' },
    fatigueLoad: { ...rating, about: 'Fatigue load limit of a rolling bearing: Cu, or Pu' },
  },
  settings: SETTINGS,
  sizingSettings: {},
  sizedWithoutTorque: true,
  ...ownModel('rolling-bearing', '6309', 'Give elements, the loads, and C and C0 from its data sheet'),
  build: ({ rated, config }) =>
    combine(lifeBehaviour(bearingOf(config, rated), config), staticBehaviour(config, rated), speedRule(rated)),
  figures({ rated, config }, { nominalNm, shocksLeftOut }) {
    const law = new BearingLaw(bearingOf(config, rated));
    // A recording has no one torque.
    const loadN = shocksLeftOut >= 0 && hasLoad(config) ? loadAt(law, config, nominalNm) : Number.NaN;
    const isLubricated = config.viscosityRatio !== undefined && loadN > 0;
    return [
      figure('equivalentLoad', 'Equivalent load P at the nominal torque', loadN / 1000, 'kN'),
      figure('lifeFactor', 'Life factor a_ISO at that load', isLubricated ? law.lifeFactor(loadN) : Number.NaN),
    ];
  },
});
