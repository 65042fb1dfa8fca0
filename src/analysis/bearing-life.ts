/** Rated life of the bearings of a universal joint, after ISO 281 in the form that Voith gives. */
import { ROLLER_EXPONENT } from './duty.js';

const LIFE_CONSTANT_H = 1.5e7;
/** Below it the rollers hardly move, and the formula would promise too much. */
const LEAST_ANGLE_DEG = 2;
const RADIANS = Math.PI / 180;

export interface JointBearings {
  /** CR */
  capacityNm: number;
  /** K_B */
  driverFactor: number;
  /** Of another maker's formula, in place of Voith's 1.5e7. */
  lifeConstant?: number | undefined;
}

export interface LoadStep {
  /** Time, in any one unit. */
  share: number;
  torqueNm: number;
  speedRpm: number;
}

export interface EquivalentLoad {
  torqueNm: number;
  speedRpm: number;
}

/** tan β = √(tan² β_h + tan² β_v) */
export function spatialAngle(horizontalDeg: number, verticalDeg: number): number {
  if (verticalDeg === 0) return Math.abs(horizontalDeg);
  return Math.atan(Math.hypot(Math.tan(horizontalDeg * RADIANS), Math.tan(verticalDeg * RADIANS))) / RADIANS;
}

/** β as the life formula takes it. */
export function wearingAngle(angleDeg: number): number {
  return Math.max(angleDeg, LEAST_ANGLE_DEG);
}

/** The share of the life that one unit of duty (s · rpm · N·m^(10/3)) uses up at each degree of β. */
export function wearPerDuty({ capacityNm, driverFactor, lifeConstant = LIFE_CONSTANT_H }: JointBearings): number {
  return driverFactor / (3600 * lifeConstant * capacityNm ** ROLLER_EXPONENT);
}

/** What a gear does to duty: it multiplies torque by one factor and speed by another. */
export function dutyFactor(torqueFactor: number, speedFactor: number, exponent = ROLLER_EXPONENT): number {
  return speedFactor * torqueFactor ** exponent;
}

/** L_h = 1.5e7 / (n_E · β · K_B) · (CR / M_E)^(10/3) */
export function bearingLifeH(bearings: JointBearings, load: EquivalentLoad, angleDeg: number): number {
  const dutyPerHour = 3600 * dutyFactor(Math.abs(load.torqueNm), Math.abs(load.speedRpm));
  return 1 / (dutyPerHour * wearingAngle(angleDeg) * wearPerDuty(bearings));
}

/** M_E and n_E over the running time: a step at standstill changes neither. */
export function equivalentLoad(steps: readonly LoadStep[]): EquivalentLoad {
  let [running, turns, duty] = [0, 0, 0];
  for (const { share, torqueNm, speedRpm } of steps) {
    if (speedRpm === 0) continue;
    running += share;
    turns += share * Math.abs(speedRpm);
    duty += share * dutyFactor(Math.abs(torqueNm), Math.abs(speedRpm));
  }
  if (turns === 0) return { torqueNm: 0, speedRpm: 0 };
  return { torqueNm: (duty / turns) ** (1 / ROLLER_EXPONENT), speedRpm: turns / running };
}
