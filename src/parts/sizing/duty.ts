import type { LoadStep } from '../../analysis/bearing-life.js';
import type { Figure } from '../../messages/sizing.js';
import type { Demand } from '../demand.js';
import type { Settings } from '../settings.js';

/** The data-sheet figures that every family is sized from. */
export const DUTY_SETTINGS = {
  power: { kind: 'power', above: 0, about: 'Nominal power, with the speed' },
  torque: { kind: 'torque', above: 0, about: 'Nominal torque, in place of the power' },
  speed: { kind: 'speed', min: 0, about: 'Speed' },
  peak: { kind: 'torque', above: 0, about: 'Highest torque, where it is known' },
  vibratory: { kind: 'torque', min: 0, about: 'Lasting amplitude of oscillation' },
  frequency: { kind: 'frequency', above: 0, about: 'Frequency of that oscillation' },
  serviceFactor: { kind: 'number', min: 1, max: 100, about: "Shock or service factor, in place of the maker's table" },
  life: { kind: 'time', above: 0, about: 'Running time that the part must last, such as "50000 h"' },
} as const satisfies Settings;

/** The required life in seconds, beside the sizing settings of the part's family. */
export interface Sizing {
  life?: number | undefined;
}

/** A duty from data-sheet figures. A steady duty is one step. */
export interface Duty {
  steps: LoadStep[];
  /** The steps are a table, whose largest torque counts as the peak unless something says more. */
  tabled: boolean;
  nominalNm: number;
  speedRpm: number;
  peakNm?: number | undefined;
  vibratoryNm?: number | undefined;
  frequencyHz?: number | undefined;
  serviceFactor?: number | undefined;
}

export interface Estimate {
  demand: Partial<Demand>;
  figures: Figure[];
}

/** T = 9550 · P / n, with the constant rounded as every catalogue rounds it. */
export function nominalTorque(powerKw: number, speedRpm: number): number {
  return (9550 * powerKw) / speedRpm;
}

/** A known peak already holds the shocks that a service factor stands for. */
export function estimatePeak(duty: Duty, symbol: string, factor = duty.serviceFactor): Estimate {
  if (duty.peakNm !== undefined || factor === undefined) return { demand: {}, figures: [] };
  const peakNm = Math.max(duty.nominalNm * factor, duty.nominalNm + (duty.vibratoryNm ?? 0));
  return {
    demand: { peakNm, shocksLeftOut: 0 },
    figures: [{ name: 'serviceFactor', label: `Service factor ${symbol}`, value: factor, unit: '' }],
  };
}
