/** The user's thresholds as lines on the trace. One on a total, or on another channel, has no place in it. */
import { figureTitle } from '../../../src/alarms/titles.js';
import type { ThresholdStatus } from '../../../src/messages/threshold.js';
import { quantity } from '../format.js';
import type { Canvas } from './canvas.js';

export interface ThresholdLine {
  text: string;
  level: number;
  /** It limits the size of the torque, in either direction. */
  mirrored: boolean;
}

const MIRRORED = ['peakNm', 'rmsNm'];
const DRAWN = {
  torque: [...MIRRORED, 'maxNm', 'minNm', 'meanNm', 'torque.maxNm', 'torque.minNm'],
  speed: ['speedRpm'],
};

export function thresholdLines(thresholds: ThresholdStatus[], plot: keyof typeof DRAWN): ThresholdLine[] {
  return thresholds
    .filter(({ watched }) => DRAWN[plot].includes(watched))
    .map(({ name, watched, below, limit, unit }) => ({
      text: `${name}: ${figureTitle(watched.replace('torque.', ''))} at ${below ? 'least' : 'most'} ${quantity(limit, unit)}`,
      level: limit,
      mirrored: MIRRORED.includes(watched),
    }));
}

/** Dotted, and named at the right, where the limits of the parts are dashed and named at the left. */
export function drawThresholds(canvas: Canvas, lines: ThresholdLine[], isReversed = false): void {
  const pen = { colour: canvas.palette.text, dotted: true };
  for (const { text, level, mirrored } of lines) {
    const [named, other] = mirrored && isReversed ? [-level, level] : [level, -level];
    canvas.level(named, text, pen, 'right');
    if (mirrored) canvas.level(other, '', pen);
  }
}
