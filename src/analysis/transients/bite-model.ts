/** A bite is a step of load on a turning shaft, followed by a free vibration that dies away. This tells what is not. */
import type { DampedSine } from './damped-sine.js';
import { LEAST_DAMPING, type LoadStep } from './load-step.js';
import { median } from './quantile.js';
import type { Stretch } from './stretch.js';

/** A smaller overshoot, as a share of the step, gives a TAF near 1 whatever its cause. */
const NOTABLE_OVERSHOOT = 0.1;
/** A larger one rings, wherever the samples are fast enough to show it. */
const RINGING_OVERSHOOT = 0.35;
/** A load that goes on to grow by this share of the step has no one steady level. */
const LEVEL_SHARE = 0.25;
/** Only a blow across backlash gives a higher TAF. */
export const MAX_PLAIN_TAF = 4;
/** Crossing its backlash, a drive carries no torque for this share of the time or more. A sine does so for 4 %. */
const BACKLASH_SHARE = 0.1;
/** A change of speed by this share of the top speed takes a torque of its own. */
const SPEED_CHANGE = 0.25;
const SPEED_STEPS = 5;

/** The amplitude of what swings between two samples, noise aside. A slow change of level hardly counts. */
function swingOf(stretch: Stretch, from: number, to: number, width: number, noise: number): number {
  const variances: number[] = [];
  const length = Math.min(width, to - from);
  for (let start = from; length >= 4 && start + length <= to; start += length) {
    const mean = stretch.mean(start, start + length);
    const stride = Math.ceil(length / 211);
    let [squares, terms] = [0, 0];
    for (let i = start; i < start + length; i += stride, terms++) squares += (stretch.at(i) - mean) ** 2;
    variances.push(squares / terms);
  }
  return Math.sqrt(2 * Math.max(0, median(variances) - noise ** 2)) || 0;
}

function crossesBacklash(stretch: Stretch, { step }: LoadStep, period: number, peak: number): boolean {
  const [from, to] = [Math.ceil(step.riseEnd), Math.min(step.plateauEnd, Math.ceil(step.riseEnd + 3 * period))];
  let slack = 0;
  for (let i = from; i < to; i++) if (Math.abs(stretch.at(i)) < 0.04 * peak) slack++;
  return slack > BACKLASH_SHARE * (to - from);
}

interface Fit {
  /** The ringing, unless it is driven from outside. */
  free: DampedSine | undefined;
  /** The peak belongs to the step, so their ratio means something. */
  hasTaf: boolean;
}

/** `period` and `window` are in samples. `isResolved`: ringing would show in them. */
export function fitOfBite(
  stretch: Stretch,
  load: LoadStep,
  peak: number,
  { period, window, isResolved }: { period: number; window: number; isResolved: boolean },
): Fit {
  const { step, ringing, steady } = load;
  const { riseStart, riseEnd, plateauEnd, idle, noise } = step;
  const width = Math.ceil(ringing ? Math.max(window, 2 * period) : window);
  const lateFrom = Math.ceil(plateauEnd - (plateauEnd - riseEnd) / 3);
  const idleEnd = Math.max(0, Math.floor(riseStart - (riseEnd - riseStart) / 2));
  const decays = ringing !== undefined && ringing.dampingRatio > LEAST_DAMPING;
  const left = decays ? ringing.amplitude * Math.exp(-ringing.decay * Math.max(0, lateFrom - ringing.from)) : 0;
  const lasting = swingOf(stretch, lateFrom, plateauEnd, width, noise) - 1.2 * left;
  const earlier = swingOf(stretch, Math.max(0, idleEnd - width), idleEnd, width, noise);
  const free = decays && lasting < ringing.amplitude / 2 ? ringing : undefined;

  const [overshoot, height] = [peak - steady, steady - idle];
  const early = ringing && stretch.mean(ringing.from, ringing.from + 2 * period);
  if (early !== undefined && steady - early > LEVEL_SHARE * height) return { free, hasTaf: false };
  if (overshoot <= NOTABLE_OVERSHOOT * height) return { free, hasTaf: true };
  const isHump = isResolved && !ringing && overshoot > RINGING_OVERSHOOT * height;
  const isRipple = Math.max(lasting, earlier) > overshoot / 2;
  const isStart = stretch.speedAt(idleEnd) < 0.05 * stretch.speedAt(plateauEnd - 1);
  const isUnexplained = (isHump || peak > MAX_PLAIN_TAF * steady) && !crossesBacklash(stretch, load, period, peak);
  return { free: isStart || isUnexplained ? undefined : free, hasTaf: !(isRipple || isStart || isUnexplained) };
}

/**
 * The torque that changes the speed of the rolls comes and goes with that change. In a pass the speed first holds, or
 * dips. `isMinor`: the step is small beside the drive's recent passes, so any large change of speed explains it.
 */
export function onlyAccelerates(stretch: Stretch, { step, steady }: LoadStep, isMinor: boolean): boolean {
  const { riseStart, riseEnd, plateauEnd, idle } = step;
  const length = (plateauEnd - 1 - riseEnd) / SPEED_STEPS;
  const speeds = Array.from({ length: SPEED_STEPS + 1 }, (_, i) => stretch.speedAt(riseEnd + i * length));
  const changes = speeds.slice(1).map((speed, i) => Math.abs(speed - speeds[i]));
  const total = changes.reduce((sum, change) => sum + change);
  if (!(total > SPEED_CHANGE * Math.max(...speeds) && total > 1)) return false;
  if (isMinor) return true;
  const usual = median(changes);
  if (usual < total / SPEED_STEPS / 2) return false;
  // The speed has no sign here, so the step in which it passes through zero may show no change.
  const isEven =
    changes.filter((change) => Math.abs(change - usual) > 0.3 * usual).length <= 1 && changes[0] > usual / 2;
  const lead = Math.min(length, riseStart);
  const before = (Math.abs(stretch.speedAt(riseStart) - stretch.speedAt(riseStart - lead)) * length) / lead;
  return isEven && (!(Math.abs(before - usual) < usual / 2) || idle < -steady / 2);
}
