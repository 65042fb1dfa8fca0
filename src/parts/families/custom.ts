/** A part of another maker. Each rating that the user gives brings its rule. */
import { combine } from '../behaviour.js';
import { family, ownModel } from '../family.js';
import { RATINGS, type RatingName } from '../ratings.js';
import { FACTOR_SETTINGS, fixedFactor, frequencyFactor } from '../rules/factors.js';
import { bearingBehaviour, fatigueBehaviour, LIFE_SETTINGS, withPulsatingTorque } from '../rules/life.js';
import { ALIGNMENT_SETTINGS, misalignmentRule } from '../rules/misalignment.js';
import { DAMPING_SETTINGS, powerLossBehaviour } from '../rules/power-loss.js';
import { RESONANCE_SETTINGS, resonanceBehaviour } from '../rules/resonance.js';
import { nominalRule, peakRule, slipRule, vibratoryRule, yieldRule } from '../rules/torque.js';
import { JOINT_SETTINGS, jointFigures } from '../sizing/joint-mechanics.js';
import { estimateMaximum, MAXIMUM_SETTINGS } from '../sizing/joint-sizing.js';

export const customParts = family({
  name: 'custom',
  title: 'Parts of other makers',
  symbols: Object.fromEntries(Object.keys(RATINGS).map((name) => [name, name])),
  settings: {
    temperatureFactor: FACTOR_SETTINGS.temperatureFactor,
    ratedFrequency: {
      kind: 'frequency',
      above: 0,
      about: 'The frequency at which vibratoryTorque holds; brings in S_f',
    },
    ...LIFE_SETTINGS,
    lifeConstant: {
      kind: 'number',
      min: 1,
      max: 1e12,
      about: "The constant of another maker's formula for the life of joint bearings. Default: 15000000",
    },
    ...ALIGNMENT_SETTINGS,
    ...RESONANCE_SETTINGS,
    ...DAMPING_SETTINGS,
  },
  sizingSettings: { ...MAXIMUM_SETTINGS, ...JOINT_SETTINGS },
  geometry: JOINT_SETTINGS,
  ...ownModel('custom', 'GWB 687.35', 'Give your own ratings'),
  rate: (_, { ratings = {} }) => withPulsatingTorque(ratings),
  build({ rated, config }) {
    const has = (...names: RatingName[]): boolean => names.some((name) => rated.values[name] !== undefined);
    const heat = config.temperatureFactor ? [fixedFactor('S_t', config.temperatureFactor)] : [];
    const frequency = config.ratedFrequency ? [frequencyFactor(config.ratedFrequency)] : [];
    const { axialOffset, radialOffset, naturalFrequency, driveInertia, loadInertia, speedFactor = 1 } = config;
    return combine(
      (has('peakTorque') || !has('slipTorque')) && peakRule(rated.limit('peakTorque'), 'Inspect the part', heat),
      has('yieldTorque') && yieldRule(rated.limit('yieldTorque')),
      has('slipTorque') && slipRule(rated.limit('slipTorque'), 'Check whether the part has slipped'),
      has('nominalTorque') && nominalRule(rated.limit('nominalTorque'), heat),
      has('vibratoryTorque') && vibratoryRule(rated.limit('vibratoryTorque'), [...heat, ...frequency]),
      powerLossBehaviour(rated, config),
      has('bearingCapacity') && bearingBehaviour(rated, config, config.lifeConstant),
      has('reversingTorque', 'pulsatingTorque') && fatigueBehaviour(rated, config),
      (has('maxAxialOffset', 'maxRadialOffset') || (axialOffset ?? radialOffset) !== undefined) &&
        misalignmentRule(rated, { ...config, speedFactor }, []),
      (has('stiffness') || (naturalFrequency ?? driveInertia ?? loadInertia) !== undefined) &&
        resonanceBehaviour(rated, config),
    );
  },
  estimate: (_, duty) => estimateMaximum(duty),
  figures: ({ rated, config }, demand, sizing) =>
    rated.values.bearingCapacity ? jointFigures(demand, config, sizing) : [],
});
