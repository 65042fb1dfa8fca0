/** mayr ROBA-ES backlash-free jaw couplings. */

import { formatNumber, formatTorque } from '../../signal/format.js';
import { alternatives } from '../../signal/units.js';
import { combine } from '../behaviour.js';
import type { Demand } from '../demand.js';
import { type Built, family, figure, type Model } from '../family.js';
import type { Limit, Ratings } from '../ratings.js';
import { needs, type Rule } from '../rule.js';
import { allowingBriefly, BRIEF_DURATION, statedBriefRule } from '../rules/brief.js';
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
import { DAMPING_SETTINGS, powerLossBehaviour } from '../rules/power-loss.js';
import { type Halves, OWN_INERTIA, RESONANCE_SETTINGS, resonanceBehaviour, resonanceOf } from '../rules/resonance.js';
import { nominalRule, peakRule, slipRule, vibratoryRule } from '../rules/torque.js';
import { BORE, SettingError, type Settings, type Values } from '../settings.js';
import type { Duty, Estimate } from '../sizing/duty.js';
import {
  HUB_INERTIAS,
  HUB_TYPES,
  HUBS,
  type Hub,
  KEYWAY_BORES,
  SIZES,
  type Size,
  SPIDERS,
} from './mayr-roba-es-tables.js';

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
  secondBore: { kind: 'length', above: 0, about: 'Diameter of the other shaft. Default: the same as bore' },
  briefTemperature: { kind: 'temperature', min: -273, max: 1000, about: 'A temperature that comes only briefly' },
  briefDuration: BRIEF_DURATION,
  shocksPerHour: {
    kind: 'number',
    min: 0,
    about: 'Starts or shocks an hour. With a signal, the least that is assumed',
  },
  shockRise: { kind: 'torque', above: 0, about: 'The rise of torque that counts as a shock. Default: T_KN / 4' },
  ...FACTOR_SETTINGS,
  ...ALIGNMENT_SETTINGS,
  ...RESONANCE_SETTINGS,
  ...DAMPING_SETTINGS,
  ownInertia: OWN_INERTIA,
} as const satisfies Settings;

const SIZING_SETTINGS = {
  shock: { choices: ['light', 'medium', 'heavy'], about: 'Class of shocks, which sets S_A' },
  shockTorque: { kind: 'torque', above: 0, about: 'T_AS or T_LS: the shock at its source' },
  excitingTorque: { kind: 'torque', above: 0, about: 'T_AW or T_LW: the oscillation at its source' },
  excitedFrom: { choices: ['drive', 'load'], about: 'The side on which shock and oscillation arise. Default: drive' },
  resonanceFactor: { kind: 'number', above: 0, about: "V_R at the working speed, from the maker's graph" },
  passageFactor: { kind: 'number', min: 1, about: 'V_R while passing through resonance' },
} as const satisfies Settings;

type Coupling = Model & { size: string; brief: Ratings };
type Part = Built<typeof SETTINGS, Coupling>;
type HubType = (typeof HUB_TYPES)[number];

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
    brief: { minTemperature: brief[0], maxTemperature: brief[1] },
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

const MODELS = SIZES.map(model).sort((a, b) => sizeRank(a.size) - sizeRank(b.size));

/** Size, spider, hub, its material and the bores: 42 / 940.022.F / 30 / 30. */
const ORDER_CODE =
  /^(?:MAYR)?(?:ROBA-?ES)?(\d\d(?:-[\d.]+)?)\/?940\.([0156])(22|00|11)\.?([AFP])(?:\/(\d+(?:\.\d+)?))?(?:\/(\d+(?:\.\d+)?))?$/;
const CODED_SPIDERS: Record<string, string> = { 0: '98ShA', 1: '92ShA', 5: '80ShA', 6: '64ShD' };
/** Up to this size, A stands for aluminium and P for steel shrink rings. Above it all hubs are steel, and have F. */
const LARGEST_ALUMINIUM = 38;

function readOrderCode(written: string): Coupling | undefined {
  const match = ORDER_CODE.exec(
    written
      .toUpperCase()
      .replaceAll(',', '.')
      .replace(/[HF]7(?!\d)|[\s®Ø]/g, ''),
  );
  if (!match) return undefined;
  const [, size, spider, hubDigits, material, bore, secondBore] = match;
  const coupling = MODELS.find(({ name }) => name === `mayr ROBA-ES ${size} ${CODED_SPIDERS[spider]}`);
  if (!coupling) return undefined;
  const letters = sizeRank(size) > LARGEST_ALUMINIUM ? ['F'] : hubDigits === '11' ? ['A', 'P'] : ['A'];
  if (!letters.includes(material)) {
    throw new SettingError(
      ['model'],
      `in size ${size} this hub has the letter ${alternatives(letters)}, not ${material}`,
    );
  }
  const rings = material === 'A' ? 'shrink-ring-aluminium' : 'shrink-ring-steel';
  const hub = hubDigits === '22' ? 'keyway' : hubDigits === '00' ? 'clamping' : rings;
  const bores = { ...(bore && { bore: Number(bore) }), ...(secondBore && { secondBore: Number(secondBore) }) };
  return { ...coupling, implies: { hub, ...bores } };
}

function hubsOffered(size: string): HubType[] {
  return HUB_TYPES.filter((type) => HUBS[type].some(([fits]) => fits === size));
}

function hubOf({ name, size }: Coupling, wanted = hubsOffered(size)[0]): Hub {
  const hub = HUBS[wanted].find(([fits]) => fits === size);
  if (!hub) throw new SettingError(['hub'], `${name} has no ${wanted} hub; use ${alternatives(hubsOffered(size))}`);
  return hub;
}

function halvesOf({ model: { size }, config: { hub = hubsOffered(size)[0] } }: Part): Halves {
  const inertia = 1e-6 * HUB_INERTIAS[hub][size];
  return [inertia, inertia];
}

function frictionTorques([, , , friction]: Hub): Map<number, number> {
  return new Map(friction?.split(' ').map((pair) => pair.split(':').map(Number) as [number, number]));
}

/** A bore between two listed ones takes the lower rating. */
function frictionAt(friction: Map<number, number>, boreMm: number): number | undefined {
  const listed = [...friction];
  const [below, above] = [listed.findLast(([mm]) => mm <= boreMm), listed.find(([mm]) => mm >= boreMm)];
  return below && above && Math.min(below[1], above[1]);
}

/** T_R > peak. A keyway hub has no such limit. While the bore is not known, the best one may be too weak already. */
function hubSlipRule({ model, config, rated }: Part): Rule | false {
  const friction = frictionTorques(hubOf(model, config.hub));
  const limit = rated.limit('slipTorque');
  const advice = 'Check whether a hub has turned on its shaft, and the tightening torque of its screws';
  if (limit.value > 0 && (config.bore ?? config.ratings?.slipTorque) !== undefined)
    return { ...slipRule(limit, advice), strict: true };
  if (friction.size === 0) return false;
  const best = { ...limit, symbol: 'the best T_R', value: limit.value || Math.max(...friction.values()) };
  const rule = slipRule(best, advice);
  const bore = `bore (T_R is listed for ${alternatives([...friction.keys()].map(String))} mm), or ${limit.supply}`;
  return { ...rule, strict: true, missing: (demand) => [bore, ...rule.missing(demand)] };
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
function estimate(part: Part, duty: Duty & Values<typeof SIZING_SETTINGS>): Estimate {
  const { config, rated } = part;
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
  const hub = config.ownInertia === 'add' ? halvesOf(part)[0] : 0;
  const massFactor =
    ((duty.excitedFrom === 'load' ? driveInertia : loadInertia) + hub) / (driveInertia + loadInertia + 2 * hub);
  const result: Estimate = { demand: {}, figures: [figure('massFactor', 'Mass factor', massFactor)] };
  if (excitingTorque) {
    if (!resonanceFactor) throw new SettingError(['resonanceFactor'], "T_W needs V_R: read it from the maker's graph");
    const vibratoryNm = excitingTorque * massFactor * resonanceFactor;
    result.demand = { vibratoryNm, peakNm: Math.max(duty.peakNm ?? 0, nominalNm + vibratoryNm) };
  }
  if (!shockTorque) return result;
  if (!shockFactor) throw new SettingError(['shock'], 'T_S needs S_A: give the class of shocks');
  const { frequencyHz, orders } = resonanceOf(rated, config, halvesOf(part));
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
    powerLoss: 'P_KV',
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
  models: MODELS,
  read: readOrderCode,
  rate(coupling, config) {
    const hub = hubOf(coupling, config.hub);
    const [, material, maxSpeed] = hub;
    const friction = frictionTorques(hub);
    const bores = friction.size > 0 ? [...friction.keys()] : KEYWAY_BORES[coupling.size];
    const held = (['bore', 'secondBore'] as const).flatMap((key) => {
      const bore = config[key] ?? Number.NaN;
      if (!config.ratings?.slipTorque && (bore < bores[0] || bore > bores[bores.length - 1])) {
        const range = `${bores[0]} to ${bores.at(-1)} mm`;
        throw new SettingError(
          [key],
          `this hub of ${coupling.name} takes bores of ${range}, not ${formatNumber(bore)} mm`,
        );
      }
      return frictionAt(friction, bore) ?? [];
    });
    const slipTorque = held.length > 0 ? Math.min(...held) : undefined;
    const ratings = { ...coupling.ratings, maxSpeed, slipTorque, ...config.ratings };
    return { vibratoryTorque: VIBRATORY_SHARES[material] * (ratings.nominalTorque ?? Number.NaN), ...ratings };
  },
  build(part) {
    const { rated, config } = part;
    const heat = temperatureFactor('S_δ', S_DELTA, config, COLDEST_C);
    const nominal = rated.limit('nominalTorque');
    const { briefTemperature: briefC } = config;
    const briefHeat = temperatureRule(rated.briefly(part.model.brief));
    return combine(
      { rules: [shockRule(rated.limit('peakTorque'), heat)], shockRiseNm: config.shockRise ?? nominal.value / 4 },
      config.shocksPerHour !== undefined && { rules: [], constants: { shocksPerHour: config.shocksPerHour } },
      nominalRule(nominal, [heat]),
      vibratoryRule(rated.limit('vibratoryTorque'), [heat, frequencyFactor(RATED_HZ, 1)]),
      powerLossBehaviour(rated, config),
      hubSlipRule(part),
      speedRule(rated),
      allowingBriefly(temperatureRule(rated), briefHeat, config.briefDuration),
      briefC !== undefined && statedBriefRule(briefHeat, { hottestC: briefC, coldestC: briefC }),
      misalignmentRule(rated, config, [heat]),
      resonanceBehaviour(rated, config, halvesOf(part)),
    );
  },
  estimate,
  // A selection compares one type of hub, so sizes that come only with shrink rings are kept out of the others.
  variants: ({ hub = 'keyway' }) => [{ hub }],
});
