import type { VibrationLevels } from '../../messages/diagnosis.js';
import { FADED_POWER } from './fourier.js';
import { meanOf, type Snapshot } from './snapshot.js';

const MM_S2_PER_G = 9806.65;

/** From 10 to 1000 Hz, and from 2 Hz below 600 rpm, as ISO 20816-3 has it. */
function velocityRms({ accelerationG, rateHz, speedRpm }: Snapshot, spectrum: Float64Array): number | null {
  const size = spectrum.length;
  const lowestHz = meanOf(speedRpm) < 600 ? 2 : 10;
  if (rateHz < 2000 || accelerationG.length / rateHz < 2 / lowestHz) return null;
  let sum = 0;
  for (let k = Math.ceil((lowestHz * size) / rateHz); k < Math.min(size / 2, (1000 * size) / rateHz); k++)
    sum += (spectrum[2 * k] ** 2 + spectrum[2 * k + 1] ** 2) / ((2 * Math.PI * k * rateHz) / size) ** 2;
  return MM_S2_PER_G * Math.sqrt((2 * sum) / (size * accelerationG.length * FADED_POWER));
}

/** The overall levels about the mean. `spectrum` is the snapshot's `fadedSpectrum`. */
export function levelsOf(snapshot: Snapshot, spectrum: Float64Array): VibrationLevels {
  const samples = snapshot.accelerationG;
  const mean = meanOf(samples);
  let [squares, fourths, peakSquared] = [0, 0, 0];
  for (let i = 0; i < samples.length; i++) {
    const square = (samples[i] - mean) * (samples[i] - mean);
    squares += square;
    fourths += square * square;
    if (square > peakSquared) peakSquared = square;
  }
  const [rmsG, peakG] = [Math.sqrt(squares / samples.length), Math.sqrt(peakSquared)];
  return {
    rmsG,
    peakG,
    crestFactor: rmsG > 0 ? peakG / rmsG : null,
    kurtosis: rmsG > 0 ? (fourths * samples.length) / squares ** 2 : null,
    velocityRmsMmS: velocityRms(snapshot, spectrum),
  };
}
