/** Settings as the calculators take them, in inside units. `analyze` uses the defaults without loading the schema. */

interface DriftSettings {
  /** How many passes make the baseline, and how many of the latest are compared with it. */
  passes: number;
  /** Shares of the baseline. */
  taf: number;
  ringing: number;
}

export interface PassSettings {
  minTorque?: number | undefined;
  maxRise: number;
  tafLimit: number;
  drift: DriftSettings;
}

export const DEFAULT_PASSES: PassSettings = {
  maxRise: 0.5,
  tafLimit: 2.5,
  drift: { passes: 24, taf: 0.1, ringing: 0.05 },
};
