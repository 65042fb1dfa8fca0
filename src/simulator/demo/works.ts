/** The demo's machines, and the configuration that supervises them. */
import { DYNAMOMETER_KGM2, ENGINE_KGM2, EngineBench } from '../engine-bench.js';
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

function spindleDrive(label: string, channel: string, angle: string, consumed: object): object {
  return {
    label,
    torque: { from: `stand.${channel}`, unit: 'Nm' },
    speed: { from: 'stand.speed', unit: 'rpm' },
    vibration: { bands: { joints: { order: 2, limit: '10 kNm' } } },
    parts: {
      spindle: { model: 'voith R 390.8', angle, ...consumed, ratings: { maxSpeed: '400 rpm' } },
    },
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
  'mill-top': spindleDrive('Reversing mill, top spindle', 'torque', '6 deg', {
    bearingLifeConsumed: '62 %',
    fatigueConsumed: '18 %',
  }),
  'mill-bottom': spindleDrive('Reversing mill, bottom spindle', 'bottomTorque', '3.5 deg', {
    bearingLifeConsumed: '31 %',
    fatigueConsumed: '4 %',
  }),
  'engine-bench': benchDrive,
};

export const LOAD_SHARING = { stand: { drives: ['mill-top', 'mill-bottom'] } };
