/** RINGSPANN star discs: packs of slotted spring discs that clamp a hub to a shaft. */

import { formatNumber } from '../../signal/format.js';
import { combine } from '../behaviour.js';
import { type Built, family, figure, type Model } from '../family.js';
import { designRule, formatFigure, needs, type Rule } from '../rule.js';
import { slipRule } from '../rules/torque.js';
import { BORE, SettingError, type Settings } from '../settings.js';

/** Lengths in mm, M in N·m, pressures in MPa and E in N, all for one disc. The article is 1032-ARTICLE-000000. */
type Row = readonly [
  type: string,
  d: number,
  D: number,
  s: number,
  M: number,
  P_W: number,
  P_N: number,
  E: number,
  article: string,
];

const DISCS: Row[] = [
  ['A 4 SS 14', 4, 14, 0.5, 0.16, 100, 29, 140, '014002'],
  ['A 5 SS 14', 5, 14, 0.5, 0.29, 116, 41, 210, '014003'],
  ['A 6 SS 18', 6, 18, 0.5, 0.34, 94, 31, 180, '018001'],
  ['A 8 SS 18', 8, 18, 0.5, 0.72, 113, 50, 310, '018003'],
  ['A 10 SS 22', 10, 22, 0.6, 1.26, 105, 48, 430, '022002'],
  ['A 11 SS 22', 11, 22, 0.6, 1.53, 105, 53, 500, '022003'],
  ['A 12 SS 27', 12, 27, 0.65, 1.95, 104, 46, 520, '027001'],
  ['A 14 SS 27', 14, 27, 0.65, 2.8, 110, 57, 680, '027003'],
  ['A 15 SS 27', 15, 27, 0.65, 3.3, 113, 63, 770, '027004'],
  ['A 16 SS 37', 16, 37, 0.9, 5.1, 111, 48, 1030, '037001'],
  ['A 17 SS 37', 17, 37, 0.9, 5.9, 113, 52, 1150, '037002'],
  ['A 18 SS 37', 18, 37, 0.9, 6.8, 117, 57, 1270, '037003'],
  ['A 20 SS 37', 20, 37, 0.9, 8.7, 121, 65, 1540, '037004'],
  ['A 22 SS 42', 22, 42, 0.9, 9.9, 114, 60, 1490, '042001'],
  ['A 24 SS 42', 24, 42, 0.9, 12.2, 118, 67, 1760, '042002'],
  ['A 25 SS 42', 25, 42, 0.9, 13.5, 120, 71, 1900, '042003'],
  ['A 28 SS 52', 28, 52, 1.15, 21, 116, 63, 2550, '052001'],
  ['A 30 SS 52', 30, 52, 1.15, 25, 121, 70, 2900, '052002'],
  ['A 35 SS 52', 35, 52, 1.15, 33.5, 119, 80, 3750, '052004'],
  ['A 38 SS 62', 38, 62, 1.15, 40.5, 122, 75, 3600, '062001'],
  ['A 40 SS 62', 40, 62, 1.15, 45.5, 124, 80, 4000, '062002'],
  ['A 42 SS 62', 42, 62, 1.15, 51, 126, 85, 4450, '062003'],
  ['A 45 SS 62', 45, 62, 1.15, 60, 129, 94, 5200, '062004'],
  ['A 48 SS 70', 48, 70, 1.15, 68, 128, 88, 5000, '070001'],
  ['A 50 SS 70', 50, 70, 1.15, 75, 130, 93, 5500, '070002'],
  ['A 55 SS 70', 55, 70, 1.15, 93, 134, 105, 7000, '070003'],
  ['A 080 060 IV', 60, 80, 1.15, 112, 135, 101, 6800, '080001'],
  ['A 090 065 IV', 65, 90, 1.15, 131, 135, 97, 6700, '090001'],
  ['A 090 070 IV', 70, 90, 1.15, 154, 137, 106, 8000, '090002'],
  ['A 100 075 IV', 75, 100, 1.15, 176, 136, 102, 7800, '100001'],
  ['A 100 080 IV', 80, 100, 1.15, 205, 139, 111, 9300, '100002'],
  ['A 110 085 IV', 85, 110, 1.15, 230, 138, 107, 9000, '110001'],
  ['A 120 100 IV', 100, 120, 1.15, 325, 141, 118, 11900, '120001'],
];

/** The force of one screw in N, by size and class. */
const SCREW_FORCES = {
  M4: { '8.8': 3800, '10.9': 5500, '12.9': 6700 },
  M5: { '8.8': 6300, '10.9': 9400, '12.9': 11000 },
  M6: { '8.8': 9100, '10.9': 13200, '12.9': 15500 },
  M8: { '8.8': 16300, '10.9': 24000, '12.9': 28200 },
};

/** The torque in N·m that gives that force, at μ = 0.1. */
const TIGHTENING_TORQUES = {
  M4: { '8.8': 2.6, '10.9': 3.9, '12.9': 4.5 },
  M5: { '8.8': 5.2, '10.9': 7.6, '12.9': 8.9 },
  M6: { '8.8': 9, '10.9': 13.2, '12.9': 15.4 },
  M8: { '8.8': 21.6, '10.9': 31.8, '12.9': 37.2 },
};

/** What the ratings need of shaft and hub, in MPa. */
const LEAST_MATERIAL = { YieldStrength: ['R_e', 300], Modulus: ['modulus', 170_000] } as const;
const MATERIALS =
  'The ratings need R_e of at least 300 MPa and a modulus of at least 170 GPa in shaft and hub, and the fits h9 and H9.';

/** Each disc beyond these transmits half. */
const FULL_DISCS = 16;
const MOST_DISCS = 64;
const MOST_ASSEMBLIES = 5000;
/** The maker's allowance on the contact pressures. */
const PRESSURE_FACTOR = 1.27;

const SETTINGS = {
  discs: { kind: 'count', min: 1, max: MOST_DISCS, about: 'Discs in the pack. Default: 1' },
  bore: BORE,
  hubWidth: { kind: 'length', above: 0, about: 'N_A: the width of the hub that carries load' },
  hubDiameter: { kind: 'length', above: 0, about: 'K: outer diameter of the hub' },
  hubYieldStrength: { kind: 'stress', above: 0, about: 'R_e of the hub' },
  hubModulus: { kind: 'stress', min: 1000, about: "Young's modulus of the hub" },
  shaftModulus: { kind: 'stress', min: 1000, about: "Young's modulus of the shaft" },
  shaftInnerDiameter: { kind: 'length', above: 0, about: 'd_i of a hollow shaft' },
  shaftYieldStrength: { kind: 'stress', above: 0, about: 'R_e of a hollow shaft' },
  screws: { kind: 'count', min: 1, max: 100, about: 'Number of clamping screws' },
  screwSize: { choices: ['M4', 'M5', 'M6', 'M8'], about: 'Size of the clamping screws' },
  screwClass: { choices: ['8.8', '10.9', '12.9'], about: 'Strength class of the clamping screws' },
  forceExcess: {
    kind: 'share',
    min: 0,
    max: 10,
    about: 'How far the screws may exceed the clamping force. Default: 25 %',
  },
  assemblies: { kind: 'count', min: 0, max: 1e9, about: 'How often the joint has been, or will be, assembled' },
} as const satisfies Settings;

interface Disc extends Model {
  shaftMm: number;
  outerMm: number;
  thicknessMm: number;
  shaftPressure: number;
  hubPressure: number;
  forceN: number;
  article: string;
}
type Pack = Built<typeof SETTINGS, Disc>;

function disc([
  type,
  shaftMm,
  outerMm,
  thicknessMm,
  slipTorque,
  shaftPressure,
  hubPressure,
  forceN,
  number,
]: Row): Disc {
  const article = `1032-${number}-000000`;
  const remark = `One disc: ${shaftMm} × ${outerMm} × ${thicknessMm} mm, E ${forceN} N, P_W ${shaftPressure} and P_N ${hubPressure} MPa; article ${article}`;
  const measures = { shaftMm, outerMm, thicknessMm, shaftPressure, hubPressure, forceN, article };
  return { name: `ringspann ${type}`, series: 'ringspann A', ratings: { slipTorque }, remark, ...measures };
}

const MODELS = DISCS.map(disc);

/** L_1 = n · s */
function bearingWidth({ model, config }: Pack): number {
  return (config.discs ?? 1) * model.thicknessMm;
}

/** n · E, which the maker gives for up to 16 discs. */
function clampingForce({ model, config: { discs = 1 } }: Pack): number {
  return discs <= FULL_DISCS ? discs * model.forceN : Number.NaN;
}

/** 1.27 · P_N · L_1 / N_A. A hub that is wider than the pack spreads the pressure. */
function spreadPressure(pack: Pack, widthMm = Number.NaN): number {
  return (PRESSURE_FACTOR * pack.model.hubPressure * bearingWidth(pack)) / widthMm;
}

/** K_min = 1.2 · D · (H − 1.25) / (H − 3). With H of 3 or less no hub is thick enough. */
function leastHubDiameter(pack: Pack): number {
  const h = ((pack.config.hubYieldStrength ?? Number.NaN) / spreadPressure(pack, pack.config.hubWidth)) ** 2;
  return h > 3 ? (1.2 * pack.model.outerMm * (h - 1.25)) / (h - 3) : Number.NaN;
}

function hubRule(pack: Pack): Rule {
  const { hubWidth = Number.NaN, hubDiameter = Number.NaN, hubYieldStrength = Number.NaN } = pack.config;
  const { outerMm, hubPressure } = pack.model;
  if (hubDiameter <= outerMm)
    throw new SettingError(['hubDiameter'], `the hub must be larger than the discs' ${outerMm} mm`);
  const c = outerMm / hubDiameter;
  const wall = Math.sqrt(3 + c ** 4) / (1 - c ** 2);
  // The pressure spreads at 26.5° to either side, so the rest of a wide and thin hub carries nothing.
  const carryingMm = Math.min(hubWidth, bearingWidth(pack) + (hubDiameter - outerMm) / 2);
  const stress = spreadPressure(pack, carryingMm) * wall;
  const limit = { symbol: 'R_e', value: hubYieldStrength, supply: 'hubYieldStrength' };
  const widths = `L_1 ${formatNumber(bearingWidth(pack))} mm / N_A ${formatNumber(carryingMm)} mm`;
  const text = `1.27 × P_N ${hubPressure} MPa × ${widths} × wall factor ${formatNumber(wall, 3)} = ${formatFigure(stress, 'MPa')}`;
  return {
    ...designRule('hub-stress', 'MPa', stress, limit, text, 'Use a thicker, wider or stronger hub'),
    missing: () => [...needs(hubWidth, 'hubWidth'), ...needs(hubDiameter, 'hubDiameter')],
  };
}

/** K ≥ K_min, which is above 1.2 · D whatever the hub's width and strength. */
function hubDiameterRule(pack: Pack, diameterMm: number): Rule {
  const leastMm = leastHubDiameter(pack);
  const floor = { symbol: '1.2·D', value: 1.2 * pack.model.outerMm, supply: '' };
  // The maker's formula is no finer than a tenth of a millimetre.
  const limit = leastMm > 0 ? { symbol: 'K_min', value: Math.round(10 * leastMm) / 10, supply: '' } : floor;
  const { hubWidth = Number.NaN, hubYieldStrength = Number.NaN } = pack.config;
  const unknown = [...needs(hubWidth, 'hubWidth'), ...needs(hubYieldStrength, 'hubYieldStrength')];
  return {
    ...designRule(
      'hub-diameter',
      'mm',
      diameterMm,
      limit,
      `K ${formatNumber(diameterMm)} mm`,
      'Use a thicker hub',
      true,
    ),
    missing: () =>
      leastMm > 0 || unknown.length > 0 ? unknown : ['a wider or stronger hub (for this one no K_min exists)'],
  };
}

/** One rule for each property of hub and shaft that is given. */
function materialRules({ config }: Pack): Rule[] {
  return (['hub', 'shaft'] as const).flatMap((member) =>
    (['YieldStrength', 'Modulus'] as const).flatMap((property) => {
      const [value, [symbol, least]] = [config[`${member}${property}`], LEAST_MATERIAL[property]];
      if (value === undefined) return [];
      const name = `${member}-${property === 'Modulus' ? 'modulus' : 'strength'}`;
      const limit = { symbol: 'the required', value: least, supply: '' };
      return designRule(
        name,
        'MPa',
        value,
        limit,
        `${symbol} ${formatFigure(value, 'MPa')}`,
        `Make the ${member} of a steel that has it`,
        true,
      );
    }),
  );
}

function tighteningNm({ config: { screwSize, screwClass } }: Pack): number {
  return screwSize && screwClass ? TIGHTENING_TORQUES[screwSize][screwClass] : Number.NaN;
}

function hollowShaftRule({ model: { shaftMm, shaftPressure }, config }: Pack): Rule {
  const { shaftInnerDiameter: innerMm = Number.NaN } = config;
  if (innerMm >= shaftMm)
    throw new SettingError(['shaftInnerDiameter'], `it must be less than the shaft's ${shaftMm} mm`);
  const wall = 2 / (1 - (innerMm / shaftMm) ** 2);
  const stress = PRESSURE_FACTOR * shaftPressure * wall;
  const limit = { symbol: 'R_e', value: config.shaftYieldStrength ?? Number.NaN, supply: 'shaftYieldStrength' };
  const text = `1.27 × P_W ${shaftPressure} MPa × wall factor ${formatNumber(wall, 3)} = ${formatFigure(stress, 'MPa')}`;
  return {
    ...designRule('shaft-stress', 'MPa', stress, limit, text, 'Use a thicker or stronger shaft'),
    missing: () => needs(innerMm, 'shaftInnerDiameter'),
  };
}

/** Too little force lets the joint slip early, and too much overloads the discs. */
function clampingRule(pack: Pack): Rule {
  const { screws = Number.NaN, screwSize, screwClass, forceExcess = 0.25 } = pack.config;
  const eachN = screwSize && screwClass ? SCREW_FORCES[screwSize][screwClass] : Number.NaN;
  const [suppliedN, neededN] = [screws * eachN, clampingForce(pack)];
  const short = !(suppliedN >= neededN);
  const supply = `a pack of up to ${FULL_DISCS} discs (the maker gives no force for more)`;
  const limit = short
    ? { symbol: 'n·E', value: neededN, supply }
    : { symbol: `n·E + ${formatNumber(forceExcess * 100)} % =`, value: neededN * (1 + forceExcess), supply };
  const text = `${screws} × ${screwSize} ${screwClass} of ${eachN} N = ${suppliedN} N`;
  return {
    ...designRule('clamping-force', 'N', suppliedN, limit, text, 'Choose screws that supply n·E and not much more'),
    below: () => short,
    utilisation: () => (short ? neededN / suppliedN : suppliedN / limit.value),
    missing: () => [...needs(screws, 'screws'), ...needs(eachN, 'screwSize and screwClass')],
  };
}

function assembliesRule(assemblies: number): Rule {
  const limit = { symbol: 'the permitted', value: MOST_ASSEMBLIES, supply: '' };
  return {
    ...designRule('assemblies', 'count', assemblies, limit, `${assemblies} assemblies`, 'Fit new discs'),
    warnAt: 0.8,
  };
}

export const ringspannStarDiscs = family({
  name: 'ringspann-star-discs',
  title: 'RINGSPANN star discs',
  symbols: { slipTorque: 'M_n' },
  settings: SETTINGS,
  sizingSettings: {},
  models: MODELS,
  read(written) {
    const digits = written.replace(/^\s*ringspann|[\s.\p{Pd}]/giu, '');
    return MODELS.find(({ article }) => article.replaceAll('-', '') === digits);
  },
  rate(model, { discs = 1, ratings }) {
    const carrying = Math.min(discs, FULL_DISCS) + Math.max(0, discs - FULL_DISCS) / 2;
    return { slipTorque: carrying * (model.ratings.slipTorque ?? Number.NaN), ...ratings };
  },
  build(pack) {
    const { model, rated, config } = pack;
    if (config.bore !== undefined && config.bore !== model.shaftMm) {
      throw new SettingError(
        ['bore'],
        `${model.name} fits a shaft of ${model.shaftMm} mm, not ${formatNumber(config.bore)} mm`,
      );
    }
    const tightening = tighteningNm(pack) > 0 ? `are tightened to ${tighteningNm(pack)} N·m` : 'are tight';
    return combine(
      slipRule(
        rated.limit('slipTorque'),
        `Check whether the hub has turned on the shaft, and that the screws ${tightening}`,
      ),
      (config.hubWidth ?? config.hubDiameter ?? config.hubYieldStrength) !== undefined && hubRule(pack),
      config.hubDiameter !== undefined && hubDiameterRule(pack, config.hubDiameter),
      { rules: materialRules(pack), conditions: [MATERIALS] },
      (config.shaftInnerDiameter ?? config.shaftYieldStrength) !== undefined && hollowShaftRule(pack),
      (config.screws ?? config.screwSize ?? config.screwClass) !== undefined && clampingRule(pack),
      config.assemblies !== undefined && !model.name.endsWith('IV') && assembliesRule(config.assemblies),
    );
  },
  figures: (pack) => [
    figure('discs', 'Discs in the pack', pack.config.discs ?? 1),
    figure('clampingForce', 'Clamping force n·E', clampingForce(pack), 'N'),
    figure('tighteningTorque', 'Tightening torque of each screw, at μ 0.1', tighteningNm(pack), 'Nm'),
    figure('bearingWidth', 'Bearing width L_1', bearingWidth(pack), 'mm'),
    figure('leastHubDiameter', 'Least outer diameter of the hub K_min', leastHubDiameter(pack), 'mm'),
  ],
  // The shaft fixes the type, so what is left to choose is the number of discs.
  variants: ({ bore, discs }) =>
    bore === undefined || discs !== undefined ? [{}] : Array.from({ length: MOST_DISCS }, (_, i) => ({ discs: i + 1 })),
});
