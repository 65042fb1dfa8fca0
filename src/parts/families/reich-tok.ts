/** REICH TOK highly flexible couplings. */

import { combine } from '../behaviour.js';
import { family, figure, type Model } from '../family.js';
import type { Ratings } from '../ratings.js';
import type { Rule } from '../rule.js';
import { allowingBriefly, BRIEF_DURATION, statedBriefRule } from '../rules/brief.js';
import { FACTOR_SETTINGS, type FactorTable, frequencyFactor, temperatureFactor } from '../rules/factors.js';
import { ALIGNMENT_SETTINGS, misalignmentRule } from '../rules/misalignment.js';
import { speedRule, temperatureRule } from '../rules/operating-point.js';
import { DAMPING_SETTINGS, powerLossBehaviour } from '../rules/power-loss.js';
import { type Halves, OWN_INERTIA, RESONANCE_SETTINGS, resonanceBehaviour } from '../rules/resonance.js';
import { nominalRule, peakRule, vibratoryRule } from '../rules/torque.js';
import type { Settings } from '../settings.js';

type Misalignment = readonly [axialMm: number, radialMm: number, angularDeg: number];
type Size = readonly [
  name: string,
  T_KN: number,
  T_Kmax: number,
  T_KW: number,
  C_Tdyn: number,
  maxRpm: number,
  lasting: Misalignment,
  brief: Misalignment,
  massKg: number,
  J_1: number,
  J_2: number,
];

const SIZES: Size[] = [
  ['TOK 270 F2.10', 1500, 4500, 480, 5500, 5000, [2.5, 2, 0.6], [7, 5, 2], 13.1, 0.2, 0.02],
  ['TOK 305 F2.11.5', 2800, 8400, 870, 12000, 4400, [2.5, 2, 0.6], [7, 5, 2], 17.4, 0.32, 0.06],
  ['TOK 410 F2.14', 5000, 15000, 1530, 15000, 3300, [5, 3, 0.6], [14, 8, 2], 36.6, 1.34, 0.11],
  ['TOK 510 F2.18', 7500, 22500, 2300, 27000, 2600, [5, 3, 0.6], [14, 8, 2], 50.2, 2.47, 0.4],
  ['TOK 605 F2.21', 18000, 54000, 5400, 75000, 2200, [5, 3, 0.6], [14, 8, 2], 88.5, 6.28, 0.94],
  ['TOK 605 F2D', 36000, 108000, 10800, 150000, 2200, [5, 3, 0.2], [14, 8, 0.5], 177, 12.6, 1.9],
  ['TOK 700 F2.21', 30000, 90000, 9000, 120000, 1900, [6, 4, 0.6], [18, 12, 2], 202.5, 11.2, 4.8],
  ['TOK 835 F2.920', 43000, 129000, 12900, 180000, 1600, [7, 6, 0.6], [20, 18, 2], 213, 25.9, 5.85],
  ['TOK 835 F2D', 86000, 258000, 25800, 360000, 1600, [7, 6, 0.2], [20, 18, 0.5], 426, 51.8, 11.8],
];

const S_T: FactorTable = [
  [60, 1.25],
  [70, 1.4],
  [80, 1.6],
];
const RATED_HZ = 10;
/** ψ */
const RELATIVE_DAMPING = 0.5;
/** The share of each permitted misalignment to aim for when the coupling is fitted. */
const FITTING_SHARE = 0.2;

const SETTINGS = {
  ...FACTOR_SETTINGS,
  ...ALIGNMENT_SETTINGS,
  briefAxialOffset: { kind: 'length', min: 0, about: 'Axial misalignment that comes only briefly, as at a start' },
  briefRadialOffset: { kind: 'length', min: 0, about: 'Radial misalignment that comes only briefly' },
  briefAngle: { kind: 'angle', min: 0, max: 60, about: 'Angular misalignment that comes only briefly' },
  briefDuration: BRIEF_DURATION,
  ...RESONANCE_SETTINGS,
  ...DAMPING_SETTINGS,
  ownInertia: OWN_INERTIA,
} as const satisfies Settings;

const INSPECT = 'Inspect the rubber element for cracks, and the screwed and keyed joints that carry the torque';

interface Coupling extends Model {
  brief: Ratings;
  /** J_1 is taken as the flywheel side, which the maker does not say. */
  halves: Halves;
}

function model([name, nominalTorque, peakTorque, vibratoryTorque, stiffness, maxSpeed, ...rest]: Size): Coupling {
  const [[maxAxialOffset, maxRadialOffset, maxAngle], brief, massKg, outerInertia, innerInertia] = rest;
  const torques = { nominalTorque, peakTorque, vibratoryTorque };
  return {
    name: `reich ${name}`,
    series: 'reich TOK',
    ratings: { ...torques, stiffness, maxSpeed, maxAxialOffset, maxRadialOffset, maxAngle, maxTemperature: 80 },
    brief: { maxAxialOffset: brief[0], maxRadialOffset: brief[1], maxAngle: brief[2] },
    halves: [outerInertia, innerInertia],
    remark: `Briefly ${brief[0]} mm axial, ${brief[1]} mm radial, ${brief[2]}°; ${massKg} kg; J_1 ${outerInertia} and J_2 ${innerInertia} kg·m²`,
  };
}

export const reichTok = family({
  name: 'reich-tok',
  title: 'REICH TOK flexible couplings',
  symbols: {
    nominalTorque: 'T_KN',
    peakTorque: 'T_Kmax',
    vibratoryTorque: 'T_KW',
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
  sizingSettings: {},
  models: SIZES.map(model),
  build({ model: { brief, halves }, rated, config }) {
    const { briefAxialOffset, briefRadialOffset, briefAngle } = config;
    const misalignment = (limits: typeof rated, offsets = config): Rule => ({
      ...misalignmentRule(limits, offsets, []),
      strict: true,
    });
    const briefOffsets = {
      ...config,
      axialOffset: briefAxialOffset ?? config.axialOffset,
      radialOffset: briefRadialOffset ?? config.radialOffset,
    };
    const heat = temperatureFactor('S_t', S_T, config);
    return combine(
      peakRule(rated.limit('peakTorque'), INSPECT, [heat]),
      nominalRule(rated.limit('nominalTorque'), [heat]),
      vibratoryRule(rated.limit('vibratoryTorque'), [heat, frequencyFactor(RATED_HZ)]),
      powerLossBehaviour(rated, config, RELATIVE_DAMPING),
      speedRule(rated),
      temperatureRule(rated),
      allowingBriefly(misalignment(rated), misalignment(rated.briefly(brief)), config.briefDuration),
      (briefAxialOffset ?? briefRadialOffset ?? briefAngle) !== undefined &&
        statedBriefRule(
          misalignment(rated.briefly(brief), briefOffsets),
          briefAngle === undefined ? {} : { angleDeg: briefAngle },
        ),
      resonanceBehaviour(rated, config, halves),
    );
  },
  // Rough sizing from the engine's torque: the maker's safety factor goes on the nominal torque.
  estimate: (_, { nominalNm, serviceFactor }) => ({
    demand: { nominalNm: nominalNm * (serviceFactor ?? 1) },
    figures: serviceFactor ? [figure('serviceFactor', 'Safety factor S, in the nominal torque', serviceFactor)] : [],
  }),
  figures: ({ rated, config: { relativeDamping = RELATIVE_DAMPING } }) => [
    figure(
      'resonanceGain',
      `Amplification at resonance, 2π/ψ with ψ ${relativeDamping}`,
      (2 * Math.PI) / relativeDamping,
    ),
    figure(
      'fittingAxialOffset',
      'When fitting, axial offset up to',
      FITTING_SHARE * rated.limit('maxAxialOffset').value,
      'mm',
    ),
    figure(
      'fittingRadialOffset',
      'When fitting, radial offset up to',
      FITTING_SHARE * rated.limit('maxRadialOffset').value,
      'mm',
    ),
    figure('fittingAngle', 'When fitting, angle up to', FITTING_SHARE * rated.limit('maxAngle').value, 'deg'),
  ],
});
