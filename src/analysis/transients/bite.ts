import { fitOfBite, MAX_PLAIN_TAF, onlyAccelerates } from './bite-model.js';
import type { DampedSine } from './damped-sine.js';
import type { Edge } from './edges.js';
import { type BiteCriteria, findLoadStep } from './load-step.js';
import { findPeak, highestSample, type Peak } from './peak.js';
import { noiseAround, type Release, releaseOf, type Step } from './step.js';
import type { Stretch } from './stretch.js';

/** Sampling can miss 1 − cos(π·f/f_s) of an oscillation's amplitude, which is 5 % at this many samples a period. */
const RELIABLE_SAMPLES_PER_PERIOD = 10;
/** A step response rises from 10 % to 90 % in about this share of its period. */
const RISE_PER_PERIOD = 0.16;
/** At lower rates the usual ringing of 10 to 30 Hz can alias to a low frequency, which would seem well sampled. */
const ALIAS_FREE_RATE_HZ = 40;
/** The most that noise may leave in a reliable peak, as a standard error. */
const RELIABLE_PEAK_ERROR = 0.025;

/** Noise can take every sample of a crest below it, but by no more than this share. */
const NOISY_CREST = 0.03;

export interface BiteFigures {
  startS: number;
  peakNm: number;
  idleNm: number;
  steadyNm: number;
  /** null where the peak is not that of a step and its ringing. */
  taf: number | null;
  tafReliable: boolean | null;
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
  /** For how long the load is seen to hold, up to the end of the stretch. */
  plateauS: number;
  /** Of the ringing, even where it has too few samples a period to be shown. */
  modeHz: number | undefined;
}

/** Undefined when the edge is no bite. */
export function measureBite(stretch: Stretch, edge: Edge, criteria: BiteCriteria): Bite | undefined {
  const sign = Math.sign(edge.afterNm);
  const { window } = criteria;
  const load = findLoadStep(stretch, edge, criteria);
  if (!load || onlyAccelerates(stretch, load, load.steady < criteria.usualNm)) return undefined;
  const { step, ringing, steady } = load;
  const rise = step.riseEnd - step.riseStart;
  const period = ringing?.period ?? rise / RISE_PER_PERIOD;
  const aliasFree = 1 / stretch.stepS >= ALIAS_FREE_RATE_HZ;
  const resolved = period >= 0.995 * RELIABLE_SAMPLES_PER_PERIOD;
  const peak = peakAtBite(stretch, step, steady, ringing, resolved);
  const taf = peak.value / steady;
  // Slow samples cannot tell such a bite from a shock that is followed by a small load.
  if (taf > MAX_PLAIN_TAF && !aliasFree) return undefined;
  const { free, hasTaf } = fitOfBite(stretch, load, peak.value, { period, window, isResolved: resolved && aliasFree });
  const seenWhole =
    stretch.longestGap(step.riseStart, peak.sample + period / 2) <= period / RELIABLE_SAMPLES_PER_PERIOD;
  const shown = resolved || (aliasFree && period >= 4) ? free : undefined;
  return {
    figures: {
      startS: stretch.startS + step.riseStart * stretch.stepS,
      peakNm: sign * peak.value,
      idleNm: sign * step.idle + 0,
      steadyNm: sign * steady,
      taf: hasTaf ? taf : null,
      tafReliable: hasTaf ? resolved && aliasFree && seenWhole && peak.error <= RELIABLE_PEAK_ERROR * peak.value : null,
      riseS: rise * stretch.stepS,
      ringingHz: shown ? 1 / (shown.period * stretch.stepS) : null,
      dampingRatio: shown ? Math.max(0, shown.dampingRatio) : null,
    },
    startSlice: stretch.sliceOf(step.riseStart - rise / 2),
    loadedSlice: stretch.sliceOf(step.riseEnd) + 1,
    release: releaseOf({ ...step, level: steady }, window, ringing && { amplitude: peak.value - steady, period }),
    noiseNm: step.noise,
    plateauS: (step.plateauEnd - step.riseEnd) * stretch.stepS,
    modeHz: free && 1 / (free.period * stretch.stepS),
  };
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
  const highest = highestSample(stretch, search);
  const fitted = resolved ? findPeak(stretch, search) : highest;
  // A crest between two samples lies above them by 1 / cos(π / period) of its amplitude at most.
  const missed = Math.max(0, highest.value - steady) * (1 / Math.cos(Math.PI / Math.max(period, 4)) - 1);
  const peak = {
    ...fitted,
    value: Math.min(fitted.value, highest.value + missed + Math.min(2 * noise, NOISY_CREST * highest.value)),
  };
  const isOvershoot = peak.value - steady > (ringing ? 0 : 4 * peak.error);
  return isOvershoot ? peak : { ...peak, value: steady };
}
