import type { DampedSine } from './damped-sine.js';
import { type Edge, isLoading } from './edges.js';
import { findPeak, highestSample, type Peak } from './peak.js';
import { scatter } from './quantile.js';
import { findRinging } from './ringing.js';
import { noiseAround, outlineStep, type Release, releaseOf, type Step } from './step.js';
import type { Stretch } from './stretch.js';

/** Sampling can miss 1 − cos(π·f/f_s) of an oscillation's amplitude, which is 5 % at this many samples a period. */
const RELIABLE_SAMPLES_PER_PERIOD = 10;
/** A step response rises from 10 % to 90 % in about this share of its period. */
const RISE_PER_PERIOD = 0.16;
/** At lower rates the usual ringing of 10 to 30 Hz can pose as a slow one that seems well sampled. */
const ALIAS_FREE_RATE_HZ = 40;
/** The most that noise may leave in a reliable peak, as a standard error. */
const RELIABLE_PEAK_ERROR = 0.025;
/** The lower quartile of |x| is 0.32 standard deviations of a normal x, so this is about five of them. */
const BEYOND_UNREST = 16;
/** A slow signal shows too little to tell a bite with a higher TAF from a shock that a small load follows. */
const MAX_UNRESOLVED_TAF = 4;

export interface BiteFigures {
  startS: number;
  peakNm: number;
  idleNm: number;
  steadyNm: number;
  taf: number;
  tafReliable: boolean;
  riseS: number;
  ringingHz: number | null;
  dampingRatio: number | null;
}

export interface Bite {
  figures: BiteFigures;
  startSlice: number;
  /** The first slice that is wholly after the rise. */
  loadedSlice: number;
  release: Release;
  noiseNm: number;
}

export interface BiteCriteria {
  /** The shortest plateau, in samples. */
  window: number;
  maxRiseS: number;
  minStepNm: number;
  unrestNm: number;
}

/** Measures the bite at an edge, or finds that the edge is noise, a ramp, a shock or part of a vibration. */
export function measureBite(stretch: Stretch, edge: Edge, criteria: BiteCriteria): Bite | undefined {
  const sign = Math.sign(edge.afterNm);
  const { window } = criteria;
  const step = outlineStep(stretch, stretch.sampleOf(edge.slice), sign * edge.beforeNm, sign * edge.afterNm, window);
  if (!isQuickAndClear(step, stretch.stepS, criteria)) return undefined;
  const ringing = findRinging(stretch, step);
  const steady = steadyLevel(stretch, step, ringing);
  if (!isLoading(step.idle, steady) || !holdsLevel(stretch, step, steady, ringing?.period ?? 0, window))
    return undefined;

  const rise = step.riseEnd - step.riseStart;
  const period = ringing?.period ?? rise / RISE_PER_PERIOD;
  const aliasFree = 1 / stretch.stepS >= ALIAS_FREE_RATE_HZ;
  const resolved = period >= 0.995 * RELIABLE_SAMPLES_PER_PERIOD;
  const peak = peakAtBite(stretch, step, steady, ringing, resolved);
  const taf = peak.value / steady;
  if (taf > MAX_UNRESOLVED_TAF && !aliasFree) return undefined;
  const seenWhole =
    stretch.longestGap(step.riseStart, peak.sample + period / 2) <= period / RELIABLE_SAMPLES_PER_PERIOD;
  const shown = resolved || (aliasFree && period >= 4) ? ringing : undefined;
  return {
    figures: {
      startS: stretch.startS + step.riseStart * stretch.stepS,
      peakNm: sign * peak.value,
      idleNm: sign * step.idle + 0,
      steadyNm: sign * steady,
      taf,
      tafReliable: resolved && aliasFree && seenWhole && peak.error <= RELIABLE_PEAK_ERROR * peak.value,
      riseS: rise * stretch.stepS,
      ringingHz: shown ? 1 / (shown.period * stretch.stepS) : null,
      dampingRatio: shown ? Math.max(0, shown.dampingRatio) : null,
    },
    startSlice: stretch.sliceOf(step.riseStart - rise / 2),
    loadedSlice: stretch.sliceOf(step.riseEnd) + 1,
    release: releaseOf(step, window),
    noiseNm: step.noise,
  };
}

function isQuickAndClear(step: Step, stepS: number, { window, maxRiseS, minStepNm, unrestNm }: BiteCriteria): boolean {
  const rise = step.riseEnd - step.riseStart;
  const plateau = step.plateauEnd - step.riseEnd;
  const idleSamples = Math.max(1, Math.min(window, step.riseStart));
  const chance = step.noise * Math.max(3, 7 * Math.sqrt(1 / idleSamples + 1 / plateau));
  return (
    rise <= Math.max(2, maxRiseS / stepS) &&
    plateau >= Math.max(0.8 * window, 3 * rise) &&
    step.level - step.idle > Math.max(minStepNm, BEYOND_UNREST * unrestNm, chance)
  );
}

/** The mean of the plateau once the ringing has died down, less what is left of the ringing. */
function steadyLevel(stretch: Stretch, step: Step, ringing: DampedSine | undefined): number {
  const { riseStart, riseEnd, plateauEnd } = step;
  const settling = ringing ? ringing.from - riseEnd + 2 / Math.max(ringing.decay, 1e-9) : 3 * (riseEnd - riseStart);
  const from = Math.ceil(riseEnd + Math.min(settling, (plateauEnd - riseEnd) / 2));
  if (!ringing || from < ringing.from) return stretch.mean(from, plateauEnd);
  // Over whole periods, an error in the fitted phase cancels too.
  const periods = Math.floor((plateauEnd - from) / ringing.period);
  const to = periods > 0 ? Math.round(from + periods * ringing.period) : plateauEnd;
  return stretch.mean(from, to) - ringing.meanRinging(from, to);
}

/** Ringing swings about the steady level from the start. A hump that sinks to some lower load is no bite. */
function holdsLevel(stretch: Stretch, step: Step, steady: number, period: number, window: number): boolean {
  const width = period > 0 ? Math.ceil(window / period) * period : window;
  const levels = stretch.means(Math.ceil(step.riseEnd), step.plateauEnd, width);
  const height = steady - step.idle;
  return Math.abs(levels[0] - steady) < 0.5 * height && scatter(levels) < 0.25 * height;
}

function peakAtBite(
  stretch: Stretch,
  step: Step,
  steady: number,
  ringing: DampedSine | undefined,
  resolved: boolean,
): Peak {
  const { riseStart, riseEnd, plateauEnd } = step;
  const rise = riseEnd - riseStart;
  const period = ringing?.period ?? rise / RISE_PER_PERIOD;
  const from = Math.floor(riseEnd);
  // With backlash or a second mode, the second or third crest can be the highest.
  const to = Math.min(plateauEnd, Math.ceil(riseEnd + Math.max(3 * period, 0.2 / stretch.stepS, 3)));
  // Filtered noise hardly changes from one sample to the next, so it is measured over a part of the period.
  const lag = Math.max(1, Math.floor(Math.min(period, 0.1 / stretch.stepS) / 16));
  const measured = noiseAround(stretch, riseStart - rise / 2, plateauEnd, 400, lag);
  const noise = Math.max(Number.isFinite(measured) ? measured : step.noise, 0.001 * steady);
  const search = { from, to, period, noise, ringing };
  const peak = resolved ? findPeak(stretch, search) : highestSample(stretch, search);
  const isOvershoot = peak.value - steady > (ringing ? 0 : 4 * peak.error);
  return isOvershoot ? peak : { ...peak, value: steady };
}
