import { DampedSine, type Pole } from './damped-sine.js';
import type { Step } from './step.js';
import type { Stretch } from './stretch.js';

/** The search assumes this damping ratio, which makes each trial frequency about as wide as the step to the next. */
const TRIAL_DAMPING = 0.08;
const TRIAL_STEP = 1.08;
const MIN_SAMPLES_PER_PERIOD = 2.2;
const MIN_PERIODS = 1.5;
const MAX_PERIODS = 24;
const MAX_DAMPING = 0.55;
/** Ratio of explained to unexplained variance that noise does not reach at any of the trial frequencies. */
const SIGNIFICANT = 50;
/** The same ratio, at which noise leaves less than 1 % in the frequency of a well damped ringing. */
const CLEAN = 2000;

/** The free vibration that follows a step, or nothing when none stands out from noise and ripple. */
export function findRinging(stretch: Stretch, step: Step): DampedSine | undefined {
  const start = firstAtLevel(stretch, step);
  const guess = strongestPole(stretch, start, step);
  if (!guess) return undefined;
  const period = (2 * Math.PI) / guess.turn;
  const from = afterRattling(stretch, start, period, step);
  const fit = (periods: number, pole: Pole): DampedSine =>
    new DampedSine(stretch, from, Math.min(step.plateauEnd, from + periods * period), pole);
  const rough = fit(5, guess);
  if (!isNear(rough, guess)) return undefined;
  // Beyond three time constants there is more ripple and noise than ringing.
  const lasting = 3 / (Math.max(rough.decay, 1e-9) * period);
  const ringing = fit(Math.max(2.5, Math.min(MAX_PERIODS, lasting)), rough);
  if (!isNear(ringing, guess) || !standsOut(ringing, step.level - step.idle)) return undefined;
  const free = afterForcing(stretch, ringing, step);
  return free.from === start ? withRise(stretch, free, step) : free;
}

function firstAtLevel(stretch: Stretch, { riseStart, riseEnd, level, smoothing }: Step): number {
  const first = Math.ceil(riseEnd);
  const last = riseEnd + Math.max(1, riseEnd - riseStart);
  for (let i = first; i <= last; i++) if (stretch.around(i, smoothing) >= level) return i;
  return first;
}

/** Correlates the plateau with damped sines of every frequency, and takes the amplitude that most exceeds its noise. */
function strongestPole(stretch: Stretch, from: number, { plateauEnd, level, noise }: Step): Pole | undefined {
  let strongest: Pole | undefined;
  let most = 0;
  for (let period = MIN_SAMPLES_PER_PERIOD; period * MIN_PERIODS <= plateauEnd - from; period *= TRIAL_STEP) {
    const width = Math.max(1, Math.floor(period / 5));
    const turn = (2 * Math.PI) / period;
    const fade = Math.exp(-TRIAL_DAMPING * turn * width);
    const stepCos = Math.cos(turn * width);
    const stepSin = Math.sin(turn * width);
    const last = Math.min(plateauEnd, from + 4 * period) - width;
    let real = 0;
    let imaginary = 0;
    let weights = 0;
    for (let i = from, c = 1, s = 0, weight = 1; i <= last; i += width, weight *= fade) {
      const value = weight * (stretch.mean(i, i + width) - level);
      real += value * c;
      imaginary += value * s;
      weights += weight * weight;
      const turned = c * stepCos - s * stepSin;
      s = s * stepCos + c * stepSin;
      c = turned;
    }
    const excess = (2 * Math.sqrt(real ** 2 + imaginary ** 2)) / weights - 4 * noise * Math.sqrt(2 / (weights * width));
    if (excess <= most) continue;
    most = excess;
    strongest = { turn, decay: TRIAL_DAMPING * turn };
  }
  return strongest;
}

/** While the torque swings back to zero the backlash opens and each cycle takes longer than the drive's own period. */
function afterRattling(stretch: Stretch, start: number, period: number, { plateauEnd, level }: Step): number {
  const reach = Math.floor(period / 16);
  const last = Math.min(start + 12 * period, plateauEnd - 4 * period);
  let from = start;
  for (let i = start; i < last; i += reach + 1) {
    if (stretch.around(i, reach) < 0.05 * level) from = Math.round(i + period / 4);
  }
  return from;
}

function isNear(fit: DampedSine, guess: Pole): boolean {
  const ratio = fit.turn / guess.turn;
  return ratio > 0.5 && ratio < 1.5 && fit.turn < Math.PI && fit.dampingRatio > -0.02 && fit.dampingRatio < MAX_DAMPING;
}

function standsOut(fit: DampedSine, stepNm: number): boolean {
  if (fit.points.length < 10 || fit.energy < SIGNIFICANT * fit.variance || fit.amplitude < 0.02 * stepNm) return false;
  // Ripple goes on for as long as the pass does. Only a large swing is taken for ringing without dying away.
  const clearDecay = Math.max(0.15, Math.min(0.7, 20 * Math.sqrt(fit.variance / fit.energy)));
  return fit.decay * (fit.to - fit.from) > clearDecay || fit.amplitude > 0.4 * stepNm;
}

/** While the load still rises the vibration is not free. So the fit's start moves later while that clearly improves it. */
function afterForcing(stretch: Stretch, first: DampedSine, { plateauEnd }: Step): DampedSine {
  let ringing = first;
  for (let tries = 0; tries < 3; tries++) {
    const { from, to, width, period, points } = ringing;
    const skipped = Math.ceil(period / 3 / width);
    const end = Math.min(plateauEnd, to + skipped * width);
    if (points.length - skipped < 12) break;
    const later = new DampedSine(stretch, from + skipped * width, end, ringing, width);
    const isBetter = ringing.misfit - later.misfit > 10 * later.variance;
    if (!isBetter || !isNear(later, ringing) || later.energy < CLEAN * later.variance) break;
    ringing = later;
  }
  return ringing;
}

/** After a sharp step the rise is already part of the free vibration, and the part that says most about it. */
function withRise(stretch: Stretch, ringing: DampedSine, { riseStart }: Step): DampedSine {
  const { from, to, width } = ringing;
  const added = Math.floor((from - riseStart) / width);
  if (added < 1) return ringing;
  const longer = new DampedSine(stretch, from - added * width, to, ringing, width);
  const chance = (added + 3 * Math.sqrt(2 * added)) * ringing.variance;
  return longer.misfit - ringing.misfit <= chance && isNear(longer, ringing) ? longer : ringing;
}
