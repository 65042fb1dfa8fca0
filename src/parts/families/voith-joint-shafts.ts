/** Voith universal joint shafts. */

import { combine } from '../behaviour.js';
import { family, type Model } from '../family.js';
import type { Ratings } from '../ratings.js';
import type { Rule } from '../rule.js';
import { bearingBehaviour, fatigueBehaviour, LIFE_SETTINGS, withPulsatingTorque } from '../rules/life.js';
import { angleRule, speedRule } from '../rules/operating-point.js';
import { peakRule, yieldRule } from '../rules/torque.js';
import { SettingError } from '../settings.js';
import { JOINT_SETTINGS, jointFigures } from '../sizing/joint-mechanics.js';
import { estimateMaximum, MAXIMUM_SETTINGS } from '../sizing/joint-sizing.js';
import { hasLengths, LENGTH_SETTINGS, lengthFigures, lengthRule } from './voith-lengths.js';

/** Torques in N·m. */
type Joint = readonly [size: string, M_Z: number, M_DW: number, CR?: number, maxAngleDeg?: number];

const SERIES_S: Joint[] = [
  ['058.1', 250, 80, 90, 30],
  ['065.1', 520, 160, 160, 30],
  ['075.1', 1200, 370, 230, 30],
  ['090.2', 2200, 680, 440, 20],
  ['100.2', 3000, 920, 620, 20],
  ['120.2', 4400, 1300, 880, 20],
  ['120.5', 5400, 1600, 1400, 20],
  ['150.2', 7100, 2200, 2000, 20],
  ['150.3', 11000, 3300, 2600, 35],
  ['150.5', 13000, 4300, 3300, 30],
  ['180.5', 22000, 6700, 4600, 30],
  ['225.7', 35000, 11000, 6900, 30],
];

const SERIES_R: Joint[] = [
  ['198.8', 32000, 16000, 8600, 25],
  ['208.8', 55000, 20000, 11400, 15],
  ['250.8', 80000, 35000, 19100, 15],
  ['285.8', 115000, 50000, 26400, 15],
  ['315.8', 170000, 71000, 36600, 15],
  ['350.8', 225000, 100000, 48300, 15],
  ['390.8', 325000, 160000, 67100, 15],
  ['440.8', 500000, 250000, 100000, 15],
  ['490.8', 730000, 345000, 130000, 15],
  ['550.8', 1000000, 500000, 185000, 15],
];

/** A tripod shaft is built with the joints of its R size. */
const TRIPOD: Joint[] = [
  ['198.8', 16000, 10000],
  ['208.8', 28000, 16000],
  ['250.8', 45000, 23000],
  ['285.8', 61000, 35000],
  ['315.8', 94000, 50000],
  ['350.8', 150000, 71000],
  ['390.8', 200000, 100000],
];

/** The friction flange (type S) that transmits less than the joint of an R size does, and its M_DW. */
const WEAK_FLANGES = new Map<string, [diameterMm: number, M_DW: number]>([
  ['208.8', [225, 18000]],
  ['250.8', [250, 25000]],
  ['285.8', [285, 36000]],
  ['315.8', [315, 52000]],
  ['350.8', [350, 75000]],
  ['390.8', [390, 100000]],
]);

const BUILT_TO_ORDER = new Map<string, { sizes: [number, number]; ratings: Ratings; range: string }>([
  ['CH', { sizes: [350, 1460], ratings: { maxAngle: 10 }, range: 'M_Z 260 to 19440 kN·m, M_DW 140 to 13500 kN·m' }],
  [
    'E',
    { sizes: [580, 1220], ratings: {}, range: 'M_Z 1600 to 14000 kN·m, M_DW 1010 to 9380 kN·m, β_max 5, 10 or 15°' },
  ],
]);

function jointModel(series: string, [size, peakTorque, reversingTorque, bearingCapacity, maxAngle]: Joint): Model {
  const ratings = { peakTorque, reversingTorque, bearingCapacity, maxAngle };
  const flange = series === 'R' && WEAK_FLANGES.get(size);
  const remark = flange ? `M_DW is ${flange[1] / 1000} kN·m with flange S ${flange[0]}` : undefined;
  return { name: `voith ${series} ${size}`, series: `voith ${series}`, ratings, remark };
}

function orderedModel(series: string, size?: string): Model | undefined {
  const offer = BUILT_TO_ORDER.get(series);
  if (!offer) return undefined;
  const [smallest, largest] = offer.sizes;
  if (size && (Number(size) < smallest || Number(size) >= largest + 1)) return undefined;
  const remark = `Built to order in sizes ${smallest} to ${largest} (${offer.range}): give the ratings of your drawing`;
  return {
    name: `voith ${series}${size ? ` ${size}` : ''}`,
    series: `voith ${series}`,
    ratings: offer.ratings,
    remark,
  };
}

const MODELS = [
  ...SERIES_S.map((joint) => jointModel('S', joint)),
  ...SERIES_R.map((joint) => jointModel('R', joint)),
  ...TRIPOD.map(([size, peak, reversing], i) =>
    jointModel('RTR', [size, peak, reversing, SERIES_R[i][3], SERIES_R[i][4]]),
  ),
  ...[...BUILT_TO_ORDER.keys()].flatMap((series) => orderedModel(series) ?? []),
];

/** Series, centre part, size, the flanges, spline coating and length: RT 250.8 S 285/Q 250 R 2560. */
const DESIGNATION =
  /^(?:VOITH)? ?(CH|[SRE]) ?(TK[1-4]|T[LRK]?|FZ?|GK|Z)? ?(1 \d{3}(?:\.\d+)?|\d+(?:\.\d+)?)((?: ?\/? ?[SKQH] ?\d{2,4}(?!\d)){0,2}) ?([SRP])? ?(?:(\d[\d ]*)(?:MM)?)?$/;
const COATINGS: Record<string, string> = { S: 'steel', R: 'rilsan', P: 'ptfe' };

function readDesignation(written: string): Model | undefined {
  const match = DESIGNATION.exec(
    written
      .toUpperCase()
      .replaceAll(',', '.')
      .replace(/[\s_-]+/g, ' ')
      .trim(),
  );
  if (!match) return undefined;
  const [, letters, centre, digits, flanges, coating, length] = match;
  const series = centre === 'TR' ? `${letters}TR` : letters;
  const size = digits.replace(' ', '').padStart(series === 'S' ? 5 : 0, '0');
  const listed = MODELS.find(({ name }) => name === `voith ${series} ${size}`) ?? orderedModel(series, size);
  if (!listed) return undefined;
  const measured = length && (centre === 'T' || centre === 'F') && hasLengths(listed);
  const implies = {
    ...(coating && { spline: COATINGS[coating] }),
    ...(measured && { centrePart: centre, shaftLength: Number(length.replaceAll(' ', '')) }),
  };
  const model = { ...listed, implies };
  const [weakMm, weakNm] = (letters === 'R' && WEAK_FLANGES.get(size)) || [0, 0];
  const smallestMm = Math.min(...[...flanges.matchAll(/S ?(\d+)/g)].map(([, diameter]) => Number(diameter)));
  if (smallestMm > weakMm) return model;
  // The maker rates no friction flange below the weak one.
  const reversingTorque = smallestMm === weakMm ? Math.min(weakNm, model.ratings.reversingTorque ?? weakNm) : undefined;
  return { ...model, name: `${model.name} S ${smallestMm}`, ratings: { ...model.ratings, reversingTorque } };
}

const CRACKS = 'the centre part, yokes and flanges for cracks, with dye if needed';
const BEARINGS = 'the joint bearings, their end bushes and the grease';
const FLANGES = 'the torque of the flange screws and the seal of any Hirth serration';
const REGREASE = 'Regrease the joints and the spline, and check the spare shaft';
const FLANGE_CAUTION =
  'Have the flange joint checked too, above all a friction flange or one without class 10.9 screws.';

/** The maker's own checks, by the rule whose alarm asks for them. */
const INSPECTIONS: Record<string, Partial<Rule>> = {
  'peak-torque': {
    advice: `Inspect the raceways for dents, ${BEARINGS}; ${CRACKS}; and ${FLANGES}. Such a peak may shorten the bearing life`,
    caution: FLANGE_CAUTION,
  },
  'yield-torque': { advice: `The shaft may be bent or twisted. Before it runs on, inspect ${CRACKS}; and ${FLANGES}` },
  endurance: {
    advice: `Cycles of this size use up fatigue life. Inspect ${CRACKS}; and ${FLANGES}`,
    caution: FLANGE_CAUTION,
  },
  'fatigue-damage': { advice: `Plan to replace the shaft, and check the spare. Until then, inspect ${CRACKS}` },
  'bearing-life': { advice: `Plan to replace the joint bearings. Until then, inspect ${BEARINGS}. ${REGREASE}` },
};

const VALIDITY =
  'L_h leaves out lubrication, seals and the deformation of the bearing bores under load, and a peak above M_Z may ' +
  'shorten it. Only the maker can say how often peaks up to M_Z may come.';

export const voithJointShafts = family({
  name: 'voith-joint-shaft',
  title: 'Voith universal joint shafts',
  symbols: {
    peakTorque: 'M_Z',
    reversingTorque: 'M_DW',
    pulsatingTorque: 'M_DS',
    yieldTorque: 'M_K',
    bearingCapacity: 'CR',
    maxAngle: 'β_max',
    maxSpeed: 'n_z',
  },
  settings: {
    ...LIFE_SETTINGS,
    ...LENGTH_SETTINGS,
    yoke: { choices: ['standard', 'neck-flange'], about: 'Series CH: a neck flange lowers reversingTorque by 5 %' },
    yokeSteel: { choices: ['forged', 'cast'], about: 'Series CH: cast steel lowers reversingTorque by 20 %' },
  },
  sizingSettings: { ...MAXIMUM_SETTINGS, ...JOINT_SETTINGS },
  geometry: JOINT_SETTINGS,
  models: MODELS,
  read: readDesignation,
  rate(model, { ratings, yoke, yokeSteel }) {
    if ((yoke ?? yokeSteel) && model.series !== 'voith CH') {
      throw new SettingError(
        [yoke ? 'yoke' : 'yokeSteel'],
        `only series CH has this choice, and this is ${model.name}`,
      );
    }
    const standard = withPulsatingTorque({ ...model.ratings, ...ratings });
    const share = (yoke === 'neck-flange' ? 0.95 : 1) * (yokeSteel === 'cast' ? 0.8 : 1);
    const { reversingTorque, pulsatingTorque } = standard;
    if (!reversingTorque || !pulsatingTorque) return standard;
    return { ...standard, reversingTorque: share * reversingTorque, pulsatingTorque: share * pulsatingTorque };
  },
  build({ model, rated, config }) {
    const behaviour = combine(
      peakRule(rated.limit('peakTorque'), ''),
      rated.values.yieldTorque !== undefined && yieldRule(rated.limit('yieldTorque')),
      bearingBehaviour(rated, config),
      fatigueBehaviour(rated, config),
      angleRule(rated, config.secondAngle),
      speedRule(rated),
      lengthRule(model, config),
      { rules: [], conditions: [VALIDITY] },
    );
    return { ...behaviour, rules: behaviour.rules.map((rule) => ({ ...rule, ...INSPECTIONS[rule.name] })) };
  },
  estimate: (_, duty) => estimateMaximum(duty),
  figures: ({ model, config }, demand, sizing) => [
    ...jointFigures(demand, config, sizing),
    ...lengthFigures(model, config),
  ],
});
