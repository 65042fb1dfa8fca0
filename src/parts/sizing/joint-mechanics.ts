/** Kinematics of a universal joint, and the forces that a joint shaft puts on the bearings beside it. */

import { spatialAngle } from '../../analysis/bearing-life.js';
import type { Figure } from '../../messages/sizing.js';
import { formatNumber } from '../../signal/format.js';
import type { Demand } from '../demand.js';
import { figure } from '../family.js';
import type { PartConfig } from '../part.js';
import type { Settings, Values } from '../settings.js';

const RADIANS = Math.PI / 180;
/** μ in the sliding spline. For greased steel, the top of 0.11 to 0.14. */
const SPLINE_FRICTION = { steel: 0.14, rilsan: 0.07, ptfe: 0.04 };

/** Settings of the part, which a sizing may also give with its duty. */
export const SHAFT_SETTINGS = {
  secondAngle: { kind: 'angle', min: 0, max: 60, about: 'β₂ of the output joint. Default: the same as β₁' },
  spline: { choices: ['steel', 'rilsan', 'ptfe'], about: 'Coating of the spline. Default: steel' },
} as const satisfies Settings;

export const JOINT_SETTINGS = {
  layout: { choices: ['Z', 'W'], about: 'Arrangement of the two joints. Default: Z' },
  ...SHAFT_SETTINGS,
  jointDistance: { kind: 'length', above: 0, about: 'L: from joint to joint' },
  inputSpan: { kind: 'length', above: 0, about: 'a: between bearings A and B of the input shaft' },
  inputOverhang: { kind: 'length', min: 0, about: 'b: from bearing B to the first joint' },
  outputOverhang: { kind: 'length', min: 0, about: 'e: from the second joint to bearing E' },
  outputSpan: { kind: 'length', above: 0, about: 'f: between bearings E and F of the output shaft' },
  splineDiameter: { kind: 'length', above: 0, about: 'd_m: pitch diameter of the sliding spline' },
} as const satisfies Settings;

type Geometry = Values<typeof JOINT_SETTINGS>;
type Shaft = PartConfig & Values<typeof SHAFT_SETTINGS> & { crossAngle?: number };

/** A single joint runs evenly enough below this angle. */
const EVEN_DEG = 1;

function firstAngle({ angle, crossAngle = 0 }: Shaft): number {
  return typeof angle === 'number' ? spatialAngle(angle, crossAngle) : Number.NaN;
}

/** The angle of the one joint that runs as unevenly as the two together: cos β = cos β₁ / cos β₂, or its inverse. */
function unevenAngle(shaft: Shaft): number {
  const [first, second] = [firstAngle(shaft), shaft.secondAngle ?? Number.NaN].map((deg) => Math.cos(deg * RADIANS));
  return Math.acos(Math.min(first / second, second / first)) / RADIANS;
}

export function evenRunning(shaft: Shaft): string {
  const needs =
    'Even running needs equal angles at both joints, all shafts in one plane, and both inner yokes in one plane.';
  const unevenDeg = unevenAngle(shaft);
  if (!(unevenDeg >= EVEN_DEG)) return needs;
  return (
    `${needs} These angles differ: the output runs as unevenly as behind a single joint at ${formatNumber(unevenDeg, 3)}°, ` +
    `which the maker accepts only below ${EVEN_DEG}°, with small forces.`
  );
}

/** ω₂/ω₁ = cos β / (1 − sin² β · sin² α₁). The torque ratio is its inverse. */
function speedRatio(beta: number, inputAngle: number): number {
  return Math.cos(beta) / (1 - (Math.sin(beta) * Math.sin(inputAngle)) ** 2);
}

function kinematics(beta: number, speedRpm: number): Figure[] {
  const [slowest, fastest] = [speedRatio(beta, 0), speedRatio(beta, Math.PI / 2)];
  const lead = Math.atan((1 - Math.cos(beta)) / (2 * Math.sqrt(Math.cos(beta))));
  return [
    figure('lowestSpeedRatio', 'One joint: lowest ω₂/ω₁, where the torque peaks', slowest),
    figure('highestSpeedRatio', 'One joint: highest ω₂/ω₁', fastest),
    figure('irregularity', 'One joint: irregularity U', Math.tan(beta) * Math.sin(beta)),
    figure('angleDifference', 'One joint: largest angle difference φ_max', lead / RADIANS, 'deg'),
    figure('jointFrequency', 'Frequency of that irregularity, order 2', speedRpm / 30, 'Hz'),
  ];
}

/** Each force swings twice a turn, between its value at α₁ = 0° and that at 90°. */
function radialForces(torqueNm: number, first: number, second: number, geometry: Geometry): Figure[] {
  const { jointDistance, inputSpan, inputOverhang, outputOverhang, outputSpan, layout } = geometry;
  const metres = (lengthMm = Number.NaN): number => lengthMm / 1000;
  const [a, b, e, f] = [inputSpan, inputOverhang, outputOverhang, outputSpan].map(metres);
  // The two bending moments on the centre shaft cancel in a Z and add up in a W.
  const bending = torqueNm * Math.cos(first) * Math.abs(Math.tan(first) + (layout === 'W' ? 1 : -1) * Math.tan(second));
  const shear = bending === 0 ? 0 : bending / metres(jointDistance);
  const atInput = (torqueNm * Math.tan(first)) / a;
  const atOutput = (torqueNm * Math.sin(second)) / (f * Math.cos(first));
  const bearings: [string, number, number][] = [
    ['A', (shear * b) / a, atInput],
    ['B', (shear * (a + b)) / a, atInput],
    ['E', (shear * (e + f)) / f, atOutput],
    ['F', (shear * e) / f, atOutput],
  ];
  return bearings.flatMap(([bearing, at0, at90]) => [
    figure(`force${bearing}1`, `Radial force on bearing ${bearing} at α₁ = 0°`, at0, 'N'),
    figure(`force${bearing}2`, `Radial force on bearing ${bearing} at α₁ = 90°`, at90, 'N'),
  ]);
}

/** Forces are for the nominal torque, or for M_E of a recording, and grow in proportion to it. A figure whose inputs are missing is NaN. */
export function jointFigures({ nominalNm, speedRpm }: Demand, shaft: Shaft, geometry: Geometry): Figure[] {
  const angleDeg = firstAngle(shaft);
  const { secondAngle = angleDeg, spline = 'steel' } = shaft;
  const { splineDiameter = Number.NaN } = geometry;
  const beta = angleDeg * RADIANS;
  const axialN = (SPLINE_FRICTION[spline] * nominalNm * 2 * Math.cos(beta)) / (splineDiameter / 1000);
  if (Number.isNaN(beta)) return [];
  return [
    figure('angle', 'Deflection angle β', angleDeg, 'deg'),
    figure('unevenAngle', 'Both joints run as unevenly as one at', unevenAngle(shaft), 'deg'),
    ...kinematics(beta, speedRpm),
    ...radialForces(nominalNm, beta, secondAngle * RADIANS, geometry),
    figure('splineForce', 'Axial force while the spline slides', axialN, 'N'),
  ];
}
