/** RINGSPANN Oldham couplings. */

import { formatNumber } from '../../signal/format.js';
import { combine } from '../behaviour.js';
import { family } from '../family.js';
import type { Limit } from '../ratings.js';
import { needs, type Rule, WARN_AT_OPERATING_POINT } from '../rule.js';
import { ALIGNMENT_ADVICE, ALIGNMENT_SETTINGS } from '../rules/misalignment.js';
import { angleRule, speedRule } from '../rules/operating-point.js';
import { peakRule } from '../rules/torque.js';
import { BORE, CYLINDERS, SettingError } from '../settings.js';
import { estimatePeak } from '../sizing/duty.js';

type Size = readonly [name: string, M_max: number, maxRpm: number, offsetMm: number, bore: [number, number], J: number];

const SIZES: Size[] = [
  ['L 10', 2, 13000, 0.5, [5, 15], 0.0001],
  ['L 12', 4, 10500, 0.6, [6, 18], 0.0002],
  ['L 16', 8, 8400, 0.8, [8, 25], 0.0003],
  ['L 20', 16, 6800, 1, [10, 30], 0.0004],
  ['L 27', 32, 5350, 1.35, [12, 40], 0.0008],
  ['L 35', 85, 4100, 1.75, [16, 35], 0.0013],
  ['L 42', 190, 3400, 2.1, [20, 42], 0.0039],
  ['L 50', 500, 2670, 2.5, [30, 50], 0.0097],
  ['L 70', 1000, 2140, 3.5, [34, 70], 0.0268],
  ['L 90', 2000, 1700, 4.5, [50, 90], 0.111],
  ['L 110', 4000, 1350, 5.5, [60, 110], 0.2911],
  ['L 140', 8000, 1050, 7, [75, 140], 0.9767],
];

/** f for an electric motor or belt, and for engines of 4 or more, 2 or 3, and 1 cylinder. */
const SERVICE_FACTORS: [machines: string[], factors: number[]][] = [
  [
    ['small-generator', 'small-fan', 'rotary-compressor'],
    [1.5, 1.7, 1.9, 2.2],
  ],
  [
    ['small-lift', 'large-fan', 'light-machine-tool', 'light-conveyor'],
    [1.8, 2, 2.2, 2.5],
  ],
  [
    ['hoist', 'conveyor', 'cableway', 'mixer'],
    [2, 2.2, 2.4, 2.7],
  ],
  [
    ['press', 'shear', 'piston-pump', 'calender', 'hammer-mill'],
    [2.5, 2.7, 2.9, 3.2],
  ],
  [
    ['crusher', 'rolling-mill', 'piston-machine-without-flywheel'],
    [3, 3.2, 3.4, 3.7],
  ],
];

function serviceFactor(machine: string | undefined, cylinders = 0): number | undefined {
  const column = [0, 3, 2, 2][cylinders] ?? 1;
  return SERVICE_FACTORS.find(([machines]) => machine && machines.includes(machine))?.[1][column];
}

function offsetRule(limit: Limit, offsetMm = Number.NaN): Rule {
  return {
    name: 'misalignment',
    unit: 'mm',
    nature: 'lasting',
    reads: [],
    warnAt: WARN_AT_OPERATING_POINT,
    advice: ALIGNMENT_ADVICE,
    limit: () => limit,
    demand: () => offsetMm,
    missing: () => needs(offsetMm, 'radialOffset'),
    arithmetic: () => `parallel offset ${formatNumber(offsetMm)} mm`,
  };
}

export const ringspannOldham = family({
  name: 'ringspann-oldham',
  title: 'RINGSPANN Oldham couplings',
  symbols: { peakTorque: 'M_max', maxSpeed: 'n_max', maxRadialOffset: 'ΔK_r', maxAngle: 'ΔK_w' },
  settings: { radialOffset: ALIGNMENT_SETTINGS.radialOffset, bore: BORE, cylinders: CYLINDERS },
  sizingSettings: {
    machine: { choices: SERVICE_FACTORS.flatMap(([machines]) => machines), about: 'The driven machine, which sets f' },
    cylinders: CYLINDERS,
  },
  models: SIZES.map(([name, peakTorque, maxSpeed, maxRadialOffset, bores, inertia]) => ({
    name: `ringspann ${name}`,
    series: 'ringspann L',
    ratings: { peakTorque, maxSpeed, maxRadialOffset, maxAngle: 3 },
    remark: `Bores ${bores[0]} to ${bores[1]} mm; J ${inertia} kg·m²`,
    bores,
  })),
  build({ model: { name, bores }, rated, config: { bore, radialOffset } }) {
    if (bore !== undefined && (bore < bores[0] || bore > bores[1])) {
      throw new SettingError(
        ['bore'],
        `${name} takes bores of ${bores[0]} to ${bores[1]} mm, not ${formatNumber(bore)} mm`,
      );
    }
    return combine(
      {
        ...peakRule(
          rated.limit('peakTorque'),
          'Inspect the centre disc and the drive lugs, their grease, and that no axial load presses on them',
        ),
        strict: true,
      },
      speedRule(rated),
      offsetRule(rated.limit('maxRadialOffset'), radialOffset),
      angleRule(rated),
      {
        rules: [],
        conditions: ['It needs graphite or MoS₂ grease unless it runs in oil, and must carry no axial load.'],
      },
    );
  },
  estimate: ({ config }, duty) =>
    estimatePeak(duty, 'f', duty.serviceFactor ?? serviceFactor(duty.machine, config.cylinders)),
});
