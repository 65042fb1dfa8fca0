/** The quasi-static sizing of a joint shaft, for a duty whose load spectrum is not known. */

import type { Settings, Values } from '../settings.js';
import { type Duty, type Estimate, estimatePeak } from './duty.js';

/** K_3: the top of the maker's range for each class. */
const SHOCK_FACTORS = { light: 1.3, medium: 1.8, heavy: 3, 'very-heavy': 5, extreme: 15 };

export const MAXIMUM_SETTINGS = {
  shock: { choices: ['light', 'medium', 'heavy', 'very-heavy', 'extreme'], about: 'Class of shocks, which sets K_3' },
  load: { choices: ['reversing', 'pulsating'], about: 'Default: reversing, or what the load steps show' },
} as const satisfies Settings;

/** M_max = K_3 · M_N must not pass M_DW or M_DS. Beside K_3, a known peak is a rare one, held against M_Z alone. */
export function estimateMaximum(duty: Duty & Values<typeof MAXIMUM_SETTINGS>): Estimate {
  const factor = duty.serviceFactor ?? (duty.shock && SHOCK_FACTORS[duty.shock]);
  const { demand, figures } = estimatePeak({ ...duty, peakNm: undefined }, 'K_3', factor);
  const maximumNm = demand.peakNm ?? duty.peakNm ?? duty.nominalNm + (duty.vibratoryNm ?? 0);
  // A table that turns both ways often gives its torques without a sign.
  const bothWays = (['torqueNm', 'speedRpm'] as const).some(
    (key) => duty.steps.some((step) => step[key] < 0) && duty.steps.some((step) => step[key] > 0),
  );
  const load = duty.load ?? (duty.tabled && !bothWays ? 'pulsating' : 'reversing');
  const cycle = load === 'pulsating' ? { pulsatingNm: maximumNm } : { cycleAmplitudeNm: maximumNm, cycleMeanNm: 0 };
  return { demand: { ...demand, ...cycle, peakNm: Math.max(maximumNm, duty.peakNm ?? 0) }, figures };
}
