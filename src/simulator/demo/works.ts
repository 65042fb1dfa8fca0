/** The demo's machines, and the configuration that supervises them. */
import { DYNAMOMETER_KGM2, ENGINE_KGM2, EngineBench } from '../engine-bench.js';
import { ReversingMill } from '../mill.js';
import type { Plant } from '../plant.js';

/** Whole cycles of the bench, so that its past ends at standstill. */
export const PAST_S = 900;
/** Enough for ringing at 16 Hz and for order 4 of the engine, at a quarter of the cost of the live rate. */
const PAST_RATE_HZ = 250;
/** The play of the top spindle grows from the one to the other during the past. */
const [SOUND_DEG, WORN_DEG] = [0.05, 0.3];

/** By the name of the source that reads each. */
export function createMachines(): Record<string, Plant> {
  return {
    stand: new ReversingMill({ backlashDeg: SOUND_DEG, topWearDeg: WORN_DEG - SOUND_DEG }),
    cell: new EngineBench(),
  };
}

export function createPastMachines(): Record<string, Plant> {
  const common = { seed: 2, rateHz: PAST_RATE_HZ };
  const backlashDegPerHour = ((WORN_DEG - SOUND_DEG) * 3600) / PAST_S;
  return {
    stand: new ReversingMill({ ...common, backlashDeg: SOUND_DEG, backlashDegPerHour }),
    cell: new EngineBench(common),
  };
}

function spindleDrive(label: string, channel: string, angle: string, bearingLifeConsumed: string): object {
  return {
    label,
    torque: { from: `stand.${channel}`, unit: 'Nm' },
    speed: { from: 'stand.speed', unit: 'rpm' },
    parts: {
      spindle: { model: 'voith R 390.8', angle, bearingLifeConsumed, ratings: { maxSpeed: '400 rpm' } },
    },
  };
}

const temperature = { from: 'cell.temperature', unit: '°C' };

/** The engine drives the dynamometer through a flexible coupling, a measuring flange and a 1:2 step-up gear. */
const benchDrive = {
  label: 'Engine test bench',
  torque: { from: 'cell.torque', unit: 'Nm' },
  speed: { from: 'cell.speed', unit: 'rpm' },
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
  'mill-top': spindleDrive('Reversing mill, top spindle', 'torque', '6 deg', '62 %'),
  'mill-bottom': spindleDrive('Reversing mill, bottom spindle', 'bottomTorque', '3.5 deg', '31 %'),
  'engine-bench': benchDrive,
};
