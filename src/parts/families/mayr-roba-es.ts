/** mayr ROBA-ES backlash-free jaw couplings. */

import { formatNumber, formatTorque } from '../../signal/format.js';
import { alternatives } from '../../signal/units.js';
import { combine } from '../behaviour.js';
import type { Demand } from '../demand.js';
import { type Built, family, figure, type Model } from '../family.js';
import type { Limit } from '../ratings.js';
import { needs, type Rule } from '../rule.js';
import {
  FACTOR_SETTINGS,
  type Factor,
  type FactorTable,
  frequencyFactor,
  lookUp,
  temperatureFactor,
  timesFactors,
} from '../rules/factors.js';
import { ALIGNMENT_SETTINGS, misalignmentRule } from '../rules/misalignment.js';
import { speedRule, temperatureRule } from '../rules/operating-point.js';
import { RESONANCE_SETTINGS, resonanceBehaviour, resonanceOf } from '../rules/resonance.js';
import { nominalRule, peakRule, slipRule, vibratoryRule } from '../rules/torque.js';
import { BORE, SettingError, type Settings, type Values } from '../settings.js';
import type { Duty, Estimate } from '../sizing/duty.js';
import { HUB_TYPES, HUBS, type Hub, KEYWAY_BORES, SIZES, type Size, SPIDERS } from './mayr-roba-es-tables.js';

const S_DELTA: FactorTable = [
  [30, 1],
  [60, 1.5],
  [90, 2],
];
const [COLDEST_C, HOTTEST_C] = [-30, 90];
const S_Z: FactorTable = [
  [100, 1],
  [200, 1.2],
  [400, 1.4],
  [800, 1.6],
  [1600, 1.8],
];
const MOST_SHOCKS = 1600;
const S_A = { light: 1.2, medium: 1.6, heavy: 2 };
/** T_KW / T_KN */
const VIBRATORY_SHARES = { aluminium: 0.25, steel: 0.35 };
const RATED_HZ = 5;

const SETTINGS = {
  hub: { choices: HUB_TYPES, about: 'Default: keyway, or shrink-ring-steel for the sizes that have no other' },
  bore: BORE,
  shocksPerHour: {
    kind: 'number',
    min: 0,
    about: 'Starts or shocks an hour. With a signal, the least that is assumed',
  },
  shockRise: { kind: 'torque', above: 0, about: 'The rise of torque that counts as a shock. Default: T_KN / 4' },
  ...FACTOR_SETTINGS,
  ...ALIGNMENT_SETTINGS,
  ...RESONANCE_SETTINGS,
} as const satisfies Settings;

const SIZING_SETTINGS = {
  shock: { choices: ['light', 'medium', 'heavy'], about: 'Class of shocks, which sets S_A' },
  shockTorque: { kind: 'torque', above: 0, about: 'T_AS or T_LS: the shock at its source' },
  excitingTorque: { kind: 'torque', above: 0, about: 'T_AW or T_LW: the oscillation at its source' },
  excitedFrom: { choices: ['drive', 'load'], about: 'The side on which shock and oscillation arise. Default: drive' },
  resonanceFactor: { kind: 'number', above: 0, about: "V_R at the working speed, from the maker's graph" },
  passageFactor: { kind: 'number', min: 1, about: 'V_R while passing through resonance' },
} as const satisfies Settings;

type Coupling = Model & { size: string };

function model([
  size,
  spider,
  nominalTorque,
  peakTorque,
  staticStiffness,
  stiffness,
  radial,
  ...offsets
]: Size): Coupling {
  const [maxAxialOffset, maxRadialOffset, maxAngle] = offsets;
  const { lasting, brief } = SPIDERS[spider];
  // The spider's own temperature limit may lie beyond the end of the factor table.
  const [minTemperature, maxTemperature] = [Math.max(lasting[0], COLDEST_C), Math.min(lasting[1], HOTTEST_C)];
  return {
    name: `mayr ROBA-ES ${size} ${spider}`,
    series: 'mayr ROBA-ES',
    size,
    ratings: {
      nominalTorque,
      peakTorque,
      stiffness,
      maxAxialOffset,
      maxRadialOffset,
      maxAngle,
      minTemperature,
      maxTemperature,
    },
    remark: `Spider ${lasting.join(' to ')} °C, briefly ${brief.join(' to ')} °C; C_Tstat ${staticStiffness} N·m/rad; C_r ${radial} N/mm`,
  };
}

/** A size such as 19-37.5 is the slimmer form of size 19. */
function sizeRank(size: string): number {
  return Number.parseInt(size, 10) - (size.includes('-') ? 0.5 : 0);
}

function hubOf({ name, size }: Coupling, wanted?: (typeof HUB_TYPES)[number]): Hub {
  const offered = HUB_TYPES.filter((type) => HUBS[type].some(([fits]) => fits === size));
  const hub = HUBS[wanted ?? offered[0]].find(([fits]) => fits === size);
  if (!hub) throw new SettingError(['hub'], `${name} has no ${wanted} hub; use ${alternatives(offered)}`);
  return hub;
}

function frictionTorques([, , , friction]: Hub): Map<number, number> {
  return new Map(friction?.split(' ').map((pair) => pair.split(':').map(Number) as [number, number]));
}

/** T_R > peak. A keyway hub has no such limit. */
function hubSlipRule({ model, config, rated }: Built<typeof SETTINGS, Coupling>): Rule | false {
  const bores = [...frictionTorques(hubOf(model, config.hub)).keys()].map(String);
  const limit = rated.limit('slipTorque');
  if (bores.length === 0 && Number.isNaN(limit.value)) return false;
  const supply = `bore (T_R is listed for ${alternatives(bores)} mm), or ${limit.supply}`;
  return { ...slipRule({ ...limit, supply }, 'Check whether a hub has turned on its shaft'), strict: true };
}

const SHOCK_RATE: Factor = {
  symbol: 'S_z',
  reads: ['shocksPerHour'],
  value: ({ shocksPerHour }) => lookUp(S_Z, shocksPerHour),
  offTable: ({ shocksPerHour }) => shocksPerHour > MOST_SHOCKS,
  missing: ({ shocksPerHour }) =>
    shocksPerHour > MOST_SHOCKS
      ? [`a duty within the maker's table, which ends at ${MOST_SHOCKS} shocks an hour`]
      : needs(shocksPerHour, 'shocksPerHour'),
};

/** T_Kmax ≥ T_S · S_z · S_δ + T_N · S_δ, with T_S = peak − T_N. A load that reverses is all shock, and no T_N. */
function shockRule(limit: Limit, heat: Factor): Rule {
  const plain = peakRule(limit, 'Inspect the spider for crushed teeth and backlash', [SHOCK_RATE, heat]);
  const lasting = ({ steadyNm, nominalNm, peakNm }: Demand): number =>
    Math.min(steadyNm >= 0 ? steadyNm : nominalNm || 0, peakNm);
  const factored = (demand: Demand): number =>
    ((demand.peakNm - lasting(demand)) * SHOCK_RATE.value(demand) + lasting(demand)) * heat.value(demand);
  return {
    ...plain,
    reads: [...plain.reads, 'nominalNm', 'steadyNm'],
    demand: factored,
    arithmetic: (demand) => {
      const shock = `T_S ${formatTorque(demand.peakNm - lasting(demand))}${timesFactors([SHOCK_RATE], demand)}`;
      const sum = `(${shock} + T_N ${formatTorque(lasting(demand))})${timesFactors([heat], demand)}`;
      return `peak ${formatTorque(demand.peakNm)}: ${sum} = ${formatTorque(factored(demand))}`;
    },
  };
}

/** Shock and oscillation reach the coupling in the share of the inertia that lies beyond it. */
function estimate(
  { config, rated }: Built<typeof SETTINGS, Coupling>,
  duty: Duty & Values<typeof SIZING_SETTINGS>,
): Estimate {
  const { shockTorque, excitingTorque, resonanceFactor, passageFactor, nominalNm } = duty;
  const shockFactor = duty.serviceFactor ?? (duty.shock && S_A[duty.shock]);
  if (shockFactor && !shockTorque)
    throw new SettingError(['shockTorque'], 'S_A multiplies the shock at its source: give it');
  if (!shockTorque && !excitingTorque) return { demand: {}, figures: [] };
  const { driveInertia, loadInertia } = config;
  if (!driveInertia || !loadInertia) {
    throw new SettingError(
      [driveInertia ? 'loadInertia' : 'driveInertia'],
      'both inertias are needed to share out T_S and T_W',
    );
  }
  const massFactor = (duty.excitedFrom === 'load' ? driveInertia : loadInertia) / (driveInertia + loadInertia);
  const result: Estimate = { demand: {}, figures: [figure('massFactor', 'Mass factor', massFactor)] };
  if (excitingTorque) {
    if (!resonanceFactor) throw new SettingError(['resonanceFactor'], "T_W needs V_R: read it from the maker's graph");
    const vibratoryNm = excitingTorque * massFactor * resonanceFactor;
    result.demand = { vibratoryNm, peakNm: Math.max(duty.peakNm ?? 0, nominalNm + vibratoryNm) };
  }
  if (!shockTorque) return result;
  if (!shockFactor) throw new SettingError(['shock'], 'T_S needs S_A: give the class of shocks');
  const { frequencyHz, orders } = resonanceOf(rated, config);
  const resonantRpm = (60 * frequencyHz) / Math.max(...orders);
  if (duty.speedRpm > resonantRpm && !passageFactor) {
    throw new SettingError(
      ['passageFactor'],
      `the drive passes through resonance at ${formatNumber(resonantRpm)} rpm: give V_R`,
    );
  }
  const shockNm = shockTorque * massFactor * shockFactor * (duty.speedRpm <= resonantRpm ? 1 : (passageFactor ?? 1));
  const peakNm = Math.max(result.demand.peakNm ?? duty.peakNm ?? 0, nominalNm + shockNm);
  result.figures.push(
    figure('serviceFactor', 'Shock factor S_A', shockFactor),
    figure('shockTorque', 'T_S', shockNm, 'Nm'),
  );
  return { ...result, demand: { ...result.demand, peakNm, shocksLeftOut: 0 } };
}

export const mayrRobaEs = family({
  name: 'mayr-roba-es',
  title: 'mayr ROBA-ES jaw couplings',
  symbols: {
    nominalTorque: 'T_KN',
    peakTorque: 'T_Kmax',
    vibratoryTorque: 'T_KW',
    slipTorque: 'T_R',
    stiffness: 'C_Tdyn',
    maxSpeed: 'n_max',
    maxAxialOffset: 'ΔK_a',
    maxRadialOffset: 'ΔK_r',
    maxAngle: 'ΔK_w',
    minTemperature: 't_min',
    maxTemperature: 't_max',
  },
  settings: SETTINGS,
  sizingSettings: SIZING_SETTINGS,
  models: SIZES.map(model).sort((a, b) => sizeRank(a.size) - sizeRank(b.size)),
  rate(coupling, config) {
    const hub = hubOf(coupling, config.hub);
    const [, material, maxSpeed] = hub;
    const friction = frictionTorques(hub);
    const bores = friction.size > 0 ? [...friction.keys()] : KEYWAY_BORES[coupling.size];
    const { bore = Number.NaN } = config;
    if (!config.ratings?.slipTorque && (bore < bores[0] || bore > bores[bores.length - 1])) {
      const range = `${bores[0]} to ${bores.at(-1)} mm`;
      throw new SettingError(
        ['bore'],
        `this hub of ${coupling.name} takes bores of ${range}, not ${formatNumber(bore)} mm`,
      );
    }
    const ratings = { ...coupling.ratings, maxSpeed, slipTorque: friction.get(bore), ...config.ratings };
    return { vibratoryTorque: VIBRATORY_SHARES[material] * (ratings.nominalTorque ?? Number.NaN), ...ratings };
  },
  build(part) {
    const { rated, config } = part;
    const heat = temperatureFactor('S_δ', S_DELTA, config, COLDEST_C);
    const nominal = rated.limit('nominalTorque');
    return combine(
      { rules: [shockRule(rated.limit('peakTorque'), heat)], shockRiseNm: config.shockRise ?? nominal.value / 4 },
      config.shocksPerHour !== undefined && { rules: [], constants: { shocksPerHour: config.shocksPerHour } },
      nominalRule(nominal, [heat]),
      vibratoryRule(rated.limit('vibratoryTorque'), [heat, frequencyFactor(RATED_HZ, 1)]),
      hubSlipRule(part),
      speedRule(rated),
      temperatureRule(rated),
      misalignmentRule(rated, config, [heat]),
      resonanceBehaviour(rated, config),
    );
  },
  estimate,
  // A selection compares one type of hub, so sizes that come only with shrink rings are kept out of the others.
  variants: ({ hub = 'keyway' }) => [{ hub }],
});
