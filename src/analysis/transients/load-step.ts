import type { DampedSine } from './damped-sine.js';
import { type Edge, isLoading } from './edges.js';
import { scatter } from './quantile.js';
import { findRinging } from './ringing.js';
import { outlineStep, type Step } from './step.js';
import type { Stretch } from './stretch.js';

/** The lower quartile of |x| is 0.32 standard deviations of a normal x, so this is about five of them. */
const BEYOND_UNREST = 16;
/** An outline of this many windows holds across the troughs of ringing at 3 Hz with a TAF of 3.5. */
const SLOW = 3;
/** The share of a step that the fitted ringing may leave unexplained, as a standard deviation. */
const EXPLAINED = 0.04;
/** A bite starts from idling. A step from a larger share of its load is a new set point, unless it rings like a shaft. */
const MOST_IDLE = { ringing: 0.4, plain: 0.2 };
const MOST_SHAFT_DAMPING = 0.18;
/** No drive train is damped less. */
export const LEAST_DAMPING = 0.004;

export interface BiteCriteria {
  /** The shortest plateau, in samples. */
  window: number;
  maxRiseS: number;
  minStepNm: number;
  unrestNm: number;
  /** A smaller step is minor beside the recent passes. */
  usualNm: number;
}

export interface LoadStep {
  step: Step;
  ringing: DampedSine | undefined;
  steady: number;
}

/** The step at an edge and the level that it holds, unless it is noise, a ramp, a shock or part of a vibration. */
export function findLoadStep(stretch: Stretch, edge: Edge, criteria: BiteCriteria): LoadStep | undefined {
  const sign = Math.sign(edge.afterNm);
  const { window } = criteria;
  const outline = (width: number): Step =>
    outlineStep(stretch, stretch.sampleOf(edge.slice), sign * edge.beforeNm, sign * edge.afterNm, window, width);
  return judgeStep(stretch, outline(window), criteria) ?? slowlyRinging(stretch, outline(SLOW * window), criteria);
}

function judgeStep(stretch: Stretch, outline: Step, criteria: BiteCriteria): LoadStep | undefined {
  const { window, unrestNm } = criteria;
  if (!isQuickAndClear(outline, stretch.stepS, criteria) || !isMostlyLoaded(stretch, outline)) return undefined;
  const ringing = findRinging(stretch, outline);
  const idle = ringing ? idleBefore(stretch, outline, ringing, window) : outline.idle;
  const step = { ...outline, idle };
  const steady = steadyLevel(stretch, step, ringing);
  const height = steady - idle;
  const width = ringing ? Math.ceil(window / ringing.period) * ringing.period : window;
  const levels = stretch.means(Math.ceil(step.riseEnd), step.plateauEnd, width);
  if (
    !isLoading(idle, steady) ||
    idle > MOST_IDLE[ringing && ringing.dampingRatio < MOST_SHAFT_DAMPING ? 'ringing' : 'plain'] * steady
  )
    return undefined;
  if (!holdsLevel(levels, steady, height)) return undefined;
  const isClear = height > BEYOND_UNREST * unrestNm || (ringing && explainsUnrest(ringing, levels, height));
  return isClear ? { step, ringing, steady } : undefined;
}

/** The edge finder takes large ringing for noise. A clean damped sine about a steady level shows that it is none. */
function explainsUnrest(ringing: DampedSine, levels: number[], height: number): boolean {
  const isClean = ringing.amplitude > 0.2 * height && Math.sqrt(ringing.variance) < EXPLAINED * height;
  const lasts = ringing.to - ringing.from > 3 * ringing.period && levels.length > 1;
  return isClean && lasts && scatter(levels) < EXPLAINED * height;
}

/** A wide outline could join two separate loads, so it is accepted only when the load rings slowly. */
function slowlyRinging(stretch: Stretch, outline: Step, criteria: BiteCriteria): LoadStep | undefined {
  const load = judgeStep(stretch, outline, criteria);
  return load?.ringing && load.ringing.period > criteria.window / 2 ? load : undefined;
}

/** A converter that flickers by one count makes steps in the mean. Unlike a load, it leaves most samples at idle. */
function isMostlyLoaded(stretch: Stretch, { idle, level, riseEnd, plateauEnd }: Step): boolean {
  return stretch.countAbove((idle + level) / 2, Math.ceil(riseEnd), plateauEnd) > (plateauEnd - riseEnd) / 3;
}

/** Over whole periods, so that the trough of a vibration does not pass for idling. */
function idleBefore(
  stretch: Stretch,
  { idle, level, riseStart, riseEnd }: Step,
  ringing: DampedSine,
  window: number,
): number {
  const { period, dampingRatio } = ringing;
  const end = Math.floor(riseStart - (riseEnd - riseStart) / 2) + 1;
  const periods = Math.min(Math.ceil(window / period), Math.floor(end / period));
  if (periods > 0) return stretch.mean(end - periods * period, end);
  // There is too little signal before the step to show that the swing is new, so it must be seen to die away.
  return dampingRatio > LEAST_DAMPING ? idle : level;
}

function isQuickAndClear(step: Step, stepS: number, { window, maxRiseS, minStepNm }: BiteCriteria): boolean {
  const rise = step.riseEnd - step.riseStart;
  const plateau = step.plateauEnd - step.riseEnd;
  const idleSamples = Math.max(1, Math.min(window, step.riseStart));
  const chance = step.noise * Math.max(3, 7 * Math.sqrt(1 / idleSamples + 1 / plateau));
  return (
    rise <= Math.max(2, maxRiseS / stepS) &&
    plateau >= Math.max(0.8 * window, 3 * rise) &&
    step.level - step.idle > Math.max(minStepNm, chance)
  );
}

/** The mean of the plateau once the ringing has died down, less what is left of the ringing. */
function steadyLevel(stretch: Stretch, step: Step, ringing: DampedSine | undefined): number {
  const { riseStart, riseEnd, plateauEnd } = step;
  const settling = ringing ? ringing.from - riseEnd + 2 / Math.max(ringing.decay, 1e-9) : 3 * (riseEnd - riseStart);
  const from = Math.ceil(Math.max(ringing?.from ?? 0, riseEnd + Math.min(settling, (plateauEnd - riseEnd) / 2)));
  if (!ringing) return stretch.mean(from, plateauEnd);
  // Over whole periods, an error in the fitted phase cancels too.
  const periods = Math.floor((plateauEnd - from) / ringing.period);
  const to = periods > 0 ? Math.round(from + periods * ringing.period) : plateauEnd;
  return stretch.mean(from, to) - ringing.meanRinging(from, to);
}

/** Ringing swings about the steady level from the start. A hump that sinks to some lower load is no bite. */
function holdsLevel(levels: number[], steady: number, height: number): boolean {
  return Math.abs(levels[0] - steady) < 0.5 * height && scatter(levels) < 0.25 * height;
}
