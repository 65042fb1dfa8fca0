/** Signals with bites whose figures follow from the textbook step response. */
import { expect } from 'vitest';
import { Transients } from '../../../src/analysis/transients/transients.js';
import { loadBlock, sampled, seededNoise } from '../../support/signals.js';

export const within = (found, wanted, share) => expect(Math.abs(found / wanted - 1)).toBeLessThan(share);

export const dampedHz = ({ hz, zeta }) => hz * Math.sqrt(1 - zeta ** 2);
export const stepTaf = (zeta) => 1 + Math.exp((-Math.PI * zeta) / Math.sqrt(1 - zeta ** 2));

/** The response of one mass on a spring to a unit step at t = 0. */
export function stepResponse(t, { hz = 15, zeta = 0.05 } = {}) {
  if (t < 0) return 0;
  const angle = 2 * Math.PI * dampedHz({ hz, zeta }) * t;
  const lean = zeta / Math.sqrt(1 - zeta ** 2);
  return 1 - Math.exp(-lean * angle) * (Math.cos(angle) + lean * Math.sin(angle));
}

/** Each pass is [start, end, load]. `noise` is in N·m. */
export function passes(list, { seconds, rateHz = 1000, idle = 0, noise = 0, seed = 1, plus = (_t) => 0, ...drive }) {
  const random = seededNoise(seed);
  const load = (t) =>
    list.reduce((sum, [from, to, nm]) => sum + nm * (stepResponse(t - from, drive) - stepResponse(t - to, drive)), 0);
  return sampled(seconds, rateHz, (t) => idle + load(t) + plus(t) + noise * random());
}

export const newTransients = (settings?, context = {}) =>
  new Transients(settings, { peakRatingNm: null, exponents: [10 / 3], wearOf: () => [], ...context });

export function analysed(samples, settings?, context?) {
  const transients = newTransients(settings, context);
  transients.add(loadBlock(samples));
  transients.finish();
  return transients;
}

export const eventsOf = (torque, rateHz = 1000, more = {}) => analysed({ torque, rateHz, ...more }).events();
