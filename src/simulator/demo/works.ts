/** The demo's machines, and the configuration that supervises them. */
import { DYNAMOMETER_KGM2, ENGINE_KGM2, EngineBench } from '../engine-bench.js';
import { BEARING } from '../housing.js';
import { ReversingMill } from '../mill.js';
import type { Plant } from '../plant.js';

/** One cycle of the bench. Its past is whole cycles, so that it ends at standstill, where the live signal starts. */
export const CYCLE_S = 75;
export const PAST_S = 4 * CYCLE_S;
/** So many cycles stand for the month before that: enough passes for a baseline and its comparison. */
export const MONTH_CYCLES = 6;
/** Enough for ringing at 16 Hz and for order 4 of the engine, at a quarter of the cost of the live rate. */
const HISTORY_RATE_HZ = 250;
/** The play that the top spindle has gained during the month. */
const WEAR_DEG = 0.25;

const SETTINGS = {
  month: { seed: 3, rateHz: HISTORY_RATE_HZ, backlashDegPerHour: (WEAR_DEG * 3600) / (MONTH_CYCLES * CYCLE_S) },
  // With this seed the past ends between two slabs.
  past: { seed: 8, rateHz: HISTORY_RATE_HZ, topWearDeg: WEAR_DEG },
  live: { seed: 1, topWearDeg: WEAR_DEG },
};

/** By the name of the source that reads each. */
export function createMachines(time: keyof typeof SETTINGS): Record<string, Plant> {
  return { stand: new ReversingMill(SETTINGS[time]), cell: new EngineBench(SETTINGS[time]) };
}

/** Each motor turns five times for a turn of its roll. */
const PINION_RATIO = 0.2;

/** From the spindle towards the motor. The ratings are made up. */
function gearbox(bearingLifeConsumed: string): object {
  return {
    'output-shaft': {
      model: 'shaft 220 mm',
      ...{ diameter: '220 mm', notch: 'shoulder', shoulderDiameter: '260 mm', filletRadius: '12 mm' },
      ...{ tensileStrength: '800 MPa', yieldStrength: '550 MPa', roughness: '6.3 µm' },
    },
    'wheel-bearing': {
      model: 'rolling-bearing cylindrical',
      elements: 'roller',
      ratings: { dynamicLoad: '520 kN', staticLoad: '950 kN', maxSpeed: '900 rpm' },
      radialLoad: { constant: '18 kN', perKNm: '0.76 kN' },
      bearingLifeConsumed: '12 %',
    },
    wheel: {
      model: 'gear output wheel',
      material: 'case-hardened',
      ratings: { rootTorque: '85 kNm', flankTorque: '62 kNm', peakTorque: '600 kNm', nominalTorque: '45 kNm' },
      fatigueConsumed: '9 %',
    },
    'pinion-bearing': {
      model: 'rolling-bearing spherical',
      elements: 'roller',
      ratio: PINION_RATIO,
      ratings: { dynamicLoad: '330 kN', staticLoad: '620 kN', maxSpeed: '2400 rpm' },
      radialLoad: { perKNm: '3.8 kN' },
      axialLoad: { perKNm: '0.7 kN' },
      loadFactors: { e: 0.26, X: 0.67, Y: 3.9, Y1: 2.6, X0: 1, Y0: 2.5 },
      bearingLifeConsumed,
    },
  };
}

/** As the simulated mill is built, but for the motor's shaft, which is rigid there. */
const MILL_TRAIN = [
  { inertia: '600 kgm2', label: 'rolls' },
  { stiffness: '5800 kNm/rad', label: 'spindle' },
  { inertia: '2000 kgm2', label: 'gearbox' },
  { stiffness: '20000 kNm/rad', ratio: PINION_RATIO, label: 'motor shaft' },
  { inertia: '400 kgm2', ratio: PINION_RATIO, label: 'motor' },
];

function spindleDrive(label: string, channel: string, angle: string, consumed: object, pinionConsumed: string): object {
  return {
    label,
    torque: { from: `stand.${channel}`, unit: 'Nm' },
    speed: { from: 'stand.speed', unit: 'rpm' },
    vibration: { bands: { joints: { order: 2, limit: '10 kNm' } } },
    parts: {
      spindle: { model: 'voith R 390.8', angle, ...consumed, ratings: { maxSpeed: '400 rpm' } },
      ...gearbox(pinionConsumed),
    },
    train: MILL_TRAIN,
  };
}

const temperature = { from: 'cell.temperature', unit: '°C' };

/** The engine drives the dynamometer through a flexible coupling, a measuring flange and a 1:2 step-up gear. */
const benchDrive = {
  label: 'Engine test bench',
  passes: false,
  thresholds: {
    'cell-hot': { ...temperature, above: '80 °C' },
    overspeed: { figure: 'speedRpm', above: '1800 rpm' },
    heavy: { figure: 'meanNm', above: '600 Nm' },
  },
  torque: { from: 'cell.torque', unit: 'Nm' },
  speed: { from: 'cell.speed', unit: 'rpm' },
  vibration: { bands: { firing: { order: 2, limit: '400 Nm' } } },
  accelerometers: { housing: { from: 'housing.housing', unit: 'g', every: '15 s' } },
  parts: {
    'engine-coupling': {
      model: 'reich TOK 270 F2.10',
      temperature,
      angle: '0.08 deg',
      axialOffset: '0.3 mm',
      radialOffset: '0.2 mm',
      speedFactor: 1.1,
      driveInertia: `${ENGINE_KGM2} kgm2`,
      loadInertia: `${DYNAMOMETER_KGM2} kgm2`,
      orders: [2],
    },
    'gear-coupling': { model: 'ringspann L 70', radialOffset: '0.8 mm', angle: '0.3 deg' },
    'gear-bearing': { ...BEARING, bearingLifeConsumed: '35 %' },
    'gear-hub': { model: 'ringspann A 090 070 IV', discs: 8 },
    'brake-coupling': {
      model: 'mayr ROBA-ES 65 98ShA',
      ratio: 0.5,
      temperature: '30 °C',
      angle: '0.1 deg',
      axialOffset: '0.2 mm',
      radialOffset: '0.02 mm',
      speedFactor: 1.4,
    },
  },
};

export const DRIVES: Record<string, object> = {
  'mill-top': spindleDrive(
    'Reversing mill, top spindle',
    'torque',
    '6 deg',
    {
      bearingLifeConsumed: '62 %',
      fatigueConsumed: '18 %',
    },
    '68 %',
  ),
  'mill-bottom': spindleDrive(
    'Reversing mill, bottom spindle',
    'bottomTorque',
    '3.5 deg',
    {
      bearingLifeConsumed: '31 %',
      fatigueConsumed: '4 %',
    },
    '25 %',
  ),
  'engine-bench': benchDrive,
};

export const LOAD_SHARING = { stand: { drives: ['mill-top', 'mill-bottom'] } };
