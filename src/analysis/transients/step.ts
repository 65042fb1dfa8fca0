import { median } from './quantile.js';
import type { Stretch } from './stretch.js';

/** A pass lasts for as long as the torque stays above this share of the way from idle to its level. */
const RELEASE_SHARE = 0.3;

/** The outline of a load application. Positions are in samples of its stretch, and the load is positive. */
export interface Step {
  idle: number;
  /** The plateau, roughly. */
  level: number;
  /** Where the torque passes 10 % and 90 % of the way. */
  riseStart: number;
  riseEnd: number;
  /** Where the tail-out begins, or the stretch ends. */
  plateauEnd: number;
  /** Standard deviation from one sample to the next. */
  noise: number;
  /** The reach, in samples, of a mean that brings the noise down to a few percent of the step. */
  smoothing: number;
}

/**
 * When a load has gone: the sum of its shortfall below `level` has reached `allowance` (Page's cumulative sum).
 * The troughs of ringing, however slow, fall short by less.
 */
export interface Release {
  level: number;
  /** In N·m times samples. */
  allowance: number;
  /** The shortfall that the deepest trough of the ringing can reach. */
  trough: number;
}

/** `swing` is the ringing about the level, with its period in samples. */
export function releaseOf(
  { idle, level, riseStart, riseEnd }: Step,
  window: number,
  swing = { amplitude: 0, period: 0 },
): Release {
  // A drive that reverses straight from one load into the other will come to rest near zero.
  const rest = Math.max(0, idle);
  const margin = RELEASE_SHARE * (level - rest);
  // A trough is no wider than half a period, and fills less than 2/3 of that width times its depth.
  const trough = (Math.max(0, swing.amplitude - (level - rest - margin)) * swing.period) / 3;
  const allowance = Math.max(trough, margin * Math.max(window, 2.5 * (riseEnd - riseStart)));
  return { level: rest + margin, allowance, trough };
}

/**
 * Refines an edge whose levels are only means of one `window` on each side. Levels and rise depend on each other.
 * The plateau holds across a loss of load that is shorter than `width`.
 */
export function outlineStep(
  stretch: Stretch,
  edge: number,
  before: number,
  after: number,
  window: number,
  width: number,
): Step {
  const noise = noiseAround(stretch, edge - window / 4, edge + 2 * window, window);
  const smoothing = Math.min(Math.floor(window / 8), Math.floor((noise / (0.04 * (after - before))) ** 2 / 2));
  const step = { idle: before, level: after, riseStart: edge, riseEnd: edge, plateauEnd: edge, noise, smoothing };
  for (let round = 0; round < 3; round++) {
    findRise(stretch, step, edge, window);
    const rise = step.riseEnd - step.riseStart;
    const idleEnd = Math.floor(step.riseStart - rise / 2) + 1;
    step.idle = stretch.mean(idleEnd - Math.max(window, 6 * rise), idleEnd);
    step.plateauEnd = findRelease(stretch, step, width);
    step.level = median(stretch.means(Math.ceil(step.riseEnd), step.plateauEnd, Math.ceil(width / 2)));
  }
  findRise(stretch, step, edge, window);
  step.plateauEnd = beforeTailOut(stretch, step, window);
  return step;
}

/** From the quieter of the idle before and the plateau after, since ringing in either adds to it. */
export function noiseAround(stretch: Stretch, idleEnd: number, plateauEnd: number, length: number, lag = 1): number {
  const enough = 30 * lag;
  const run = Math.max(length, enough);
  const onPlateau = stretch.noise(Math.max(idleEnd, Math.min(stretch.count, plateauEnd) - run), plateauEnd, lag);
  return Math.min(onPlateau, idleEnd >= enough ? stretch.noise(idleEnd - run, idleEnd, lag) : onPlateau);
}

function findRise(stretch: Stretch, step: Step, edge: number, window: number): void {
  const { idle, level, smoothing } = step;
  const middle = firstAboveForGood(stretch, step, edge - window, edge + window);
  const crossing = (share: number, direction: number): number => {
    const target = idle + share * (level - idle);
    let i = direction > 0 ? middle - 1 : middle;
    let last = stretch.around(i, smoothing);
    for (i += direction; i >= 0 && i < stretch.count; i += direction) {
      const value = stretch.around(i, smoothing);
      if (direction * (value - target) >= 0) return i - direction * Math.min(1, (value - target) / (value - last) || 0);
      last = value;
    }
    return i - direction;
  };
  step.riseStart = crossing(0.1, -1);
  step.riseEnd = Math.max(step.riseStart, crossing(0.9, 1));
}

/** The lowest point of the running sum of (sample − halfway): neither noise nor a later trough moves it. */
function firstAboveForGood(stretch: Stretch, { idle, level }: Step, from: number, to: number): number {
  const halfway = (idle + level) / 2;
  // After a blow the first crest is only half as wide as the trough that follows, and must still outweigh it.
  const floor = idle - 0.75 * (level - idle);
  return stretch.afterLowestSum(halfway, floor, Math.max(0, from), Math.min(stretch.count - 1, to));
}

function findRelease(stretch: Stretch, step: Step, window: number): number {
  const { level, allowance } = releaseOf(step, window);
  const stride = Math.ceil(window / 20);
  let end = Math.ceil(step.riseEnd);
  for (let i = end, shortfall = 0; i < stretch.count && shortfall < allowance; i += stride) {
    shortfall = Math.max(0, shortfall + (level - stretch.mean(i, i + stride)) * stride);
    if (shortfall === 0) end = Math.min(stretch.count, i + stride);
  }
  return end;
}

function beforeTailOut(stretch: Stretch, { idle, level, riseEnd, plateauEnd }: Step, window: number): number {
  const stride = Math.ceil(window / 20);
  const full = idle + 0.9 * (level - idle);
  let end = plateauEnd;
  while (end > (riseEnd + plateauEnd) / 2 && stretch.mean(end - stride, end) < full) end -= stride;
  // The first tenth of the fall takes about as long as the rest of it.
  return plateauEnd === stretch.count ? end : end - stride - Math.floor((plateauEnd - end) / 2);
}
