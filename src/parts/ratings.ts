import type { Dimension } from '../signal/units.js';
import type { Settings, Values } from './settings.js';

export type RatingTable = Record<string, Settings[string] & { kind: Dimension }>;

const torque = { kind: 'torque', above: 0 } as const;

/** The ratings that families share, under names that are the same for every maker. */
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
  powerLoss: { kind: 'power', above: 0, about: 'Heat that an elastomer coupling may make at its ambient temperature' },
} as const satisfies RatingTable;

export type RatingName = keyof typeof RATINGS;
/** The shared ratings, beside a family's own. */
export type Ratings = Values<typeof RATINGS> & Record<string, number | undefined>;

/** The maker's symbol for each rating that a family has. */
export type Symbols = Record<string, string | undefined>;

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

  /** With these ratings in place of the lasting ones. */
  briefly(values: Ratings): Rated {
    const symbols = Object.keys(values).map((name) => [name, `brief ${this.limit(name).symbol}`]);
    return new Rated({ ...this.values, ...values }, { ...this.symbols, ...Object.fromEntries(symbols) });
  }

  limit(name: string): Limit {
    return { symbol: this.symbols[name] ?? name, value: this.values[name] ?? Number.NaN, supply: `ratings.${name}` };
  }
}
