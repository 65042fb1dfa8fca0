import type { Settings, Values } from './settings.js';

const torque = { kind: 'torque', above: 0 } as const;

/** The ratings of all families, under names that are the same for every maker. */
export const RATINGS = {
  peakTorque: { ...torque, about: 'Highest torque, for rare peaks' },
  nominalTorque: { ...torque, about: 'Highest lasting torque' },
  vibratoryTorque: { ...torque, about: 'Highest lasting amplitude of oscillation' },
  reversingTorque: { ...torque, about: 'Endurance limit under reversing load' },
  pulsatingTorque: { ...torque, about: 'Endurance limit under pulsating load. Default: 1.5 · reversingTorque' },
  yieldTorque: { ...torque, about: 'Torque at which the part deforms for good' },
  bearingCapacity: { ...torque, about: 'Load capacity of the joint bearings' },
  slipTorque: { ...torque, about: 'Torque at which the part slips or releases' },
  maxSpeed: { kind: 'speed', above: 0, about: 'Highest speed' },
  maxAngle: { kind: 'angle', above: 0, max: 60, about: 'Highest deflection angle or angular misalignment' },
  maxAxialOffset: { kind: 'length', above: 0, about: 'Highest lasting axial misalignment' },
  maxRadialOffset: { kind: 'length', above: 0, about: 'Highest lasting radial or parallel misalignment' },
  minTemperature: { kind: 'temperature', min: -273, about: 'Lowest lasting temperature' },
  maxTemperature: { kind: 'temperature', min: -273, about: 'Highest lasting temperature' },
  stiffness: { kind: 'stiffness', above: 0, about: 'Dynamic torsional stiffness' },
} as const satisfies Settings;

export type RatingName = keyof typeof RATINGS;
export type Ratings = Values<typeof RATINGS>;

/** The maker's symbol for each rating that a family has. */
export type Symbols = Partial<Record<RatingName, string>>;

export interface Limit {
  symbol: string;
  /** NaN when the part is not rated. */
  value: number;
  /** What to supply when it is not. */
  supply: string;
}

/** The ratings of one part. */
export class Rated {
  constructor(
    readonly values: Ratings,
    private readonly symbols: Symbols,
  ) {}

  limit(name: RatingName): Limit {
    return { symbol: this.symbols[name] ?? name, value: this.values[name] ?? Number.NaN, supply: `ratings.${name}` };
  }
}
