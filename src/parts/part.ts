import { spatialAngle } from '../analysis/bearing-life.js';
import type { BearingGeometry, FaultOrders } from '../analysis/diagnosis/fault-orders.js';
import type { MeasuredInput } from '../settings/fields.js';
import type { Demand } from './demand.js';
import type { Ratings } from './ratings.js';
import type { Settings, Values } from './settings.js';

/** What every part takes, whatever its family. */
export const COMMON_SETTINGS = {
  ratio: {
    kind: 'number',
    min: 1e-4,
    max: 1e4,
    about: 'Gear ratio from the measured shaft to the part: the part sees torque · ratio and speed / ratio. Default: 1',
  },
  torqueShare: {
    kind: 'share',
    above: 0,
    max: 2,
    about: "The part's share of that torque, such as 50 % behind a pinion stand. Default: 100 %",
  },
  warnAt: {
    kind: 'share',
    above: 0,
    max: 1,
    about: 'Utilisation from which every rule warns. Default: 80 % for load and life, 90 % for the rest',
  },
} as const satisfies Settings;

/** In the configuration, these may come from a channel. */
export const MEASURABLE_SETTINGS = {
  angle: {
    kind: 'angle',
    min: 0,
    max: 60,
    about: 'Deflection angle of a joint, or angular misalignment of a coupling',
  },
  temperature: { kind: 'temperature', min: -273, max: 1000, about: 'Temperature at the part' },
} as const satisfies Settings;

/** A part as the configuration gives it. The settings of its family stand beside these. */
export interface PartConfig extends Values<typeof COMMON_SETTINGS> {
  model: string;
  /** The name under which its record was kept. It is no setting of the part. */
  formerly?: string | undefined;
  /** Of the drive's torsional chain. It is no setting of the part either. */
  trainModesHz?: number[] | undefined;
  /** How it is diagnosed from vibration, which has no bearing on its rating. */
  sensor?: string | undefined;
  geometry?: BearingGeometry | undefined;
  faultOrders?: FaultOrders | undefined;
  teeth?: number | undefined;
  angle?: number | MeasuredInput | undefined;
  temperature?: number | MeasuredInput | undefined;
  ratings?: Ratings | undefined;
}

/** Where a part sits in the drive. */
export interface Placement {
  config: PartConfig;
  /** From the measured shaft to the part. */
  torqueFactor: number;
  speedFactor: number;
  /** How far the measured torque may be off, as a share of it. */
  torqueAccuracy: number;
  /** The fixed deflection across the plane of `angle`. */
  crossAngleDeg: number;
  /** The deflection of a shaft's other joint, where it differs; otherwise 0. */
  secondAngleDeg: number;
  /** The demand that the configuration states. */
  constants: Partial<Demand>;
}

/** β of the joint that is bent most, for a reading of `angle`. */
export function worseAngle(part: Pick<Placement, 'crossAngleDeg' | 'secondAngleDeg'>, angleDeg: number): number {
  return Math.max(spatialAngle(angleDeg, part.crossAngleDeg), part.secondAngleDeg);
}

/** The channels whose readings go with each sample of the torque. */
export function measuredInputs(config: PartConfig): MeasuredInput[] {
  const isInput = (value: Partial<MeasuredInput> | undefined): value is MeasuredInput =>
    ['angle', 'temperature', 'force'].includes(value?.unit?.dimension ?? '');
  return Object.values(config).filter(isInput);
}
