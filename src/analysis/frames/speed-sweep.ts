import type { Row } from '../../messages/saved-state.js';
import type { Frame } from './frame-meter.js';
import type { Oscillation } from './oscillation.js';

/** A speed that changes by this share from one second to the next is a start, a stop or a like sweep. */
const SWEEP_SHARE = 0.05;
/** The ringing, and its reading, outlast the sweep by so many frames. */
const AFTER_FRAMES = 3;
const SWEEP_FRAMES = 6;

/**
 * Makers allow a quick pass through resonance, and hold it to the peak rating. The vibratory rating is for heat, which
 * takes time. So while the speed sweeps, an oscillation counts only as far as it has lasted for `SWEEP_FRAMES` seconds.
 */
export class SpeedSweep {
  private lastRpm = Number.NaN;
  private calmFrames = AFTER_FRAMES;
  /** Of the frames before the one in hand, oldest first. */
  private earlier: Oscillation[] = [];

  /** What counts of the oscillation of the frame in hand. */
  lasting(frame: Frame, now: Oscillation): Oscillation {
    if (this.calmFrames >= AFTER_FRAMES && !this.sweeps(frame)) return now;
    if (this.earlier.length < SWEEP_FRAMES - 1) return { amplitudeNm: 0, frequencyHz: Number.NaN };
    return this.earlier.reduce((least, each) => (each.amplitudeNm < least.amplitudeNm ? each : least), now);
  }

  endFrame(frame: Frame, { amplitudeNm, frequencyHz }: Oscillation): void {
    this.calmFrames = this.sweeps(frame) ? 0 : Math.min(AFTER_FRAMES, this.calmFrames + 1);
    this.lastRpm = frame.meanSpeedRpm;
    this.earlier = [...this.earlier, { amplitudeNm: amplitudeNm || 0, frequencyHz }].slice(1 - SWEEP_FRAMES);
  }

  save(): Row {
    const figures = this.earlier.flatMap(({ amplitudeNm, frequencyHz }) => [amplitudeNm, frequencyHz]);
    return [this.lastRpm, this.calmFrames, ...figures].map((figure) => (Number.isFinite(figure) ? figure : null));
  }

  restore(row: Row): void {
    const [lastRpm, calmFrames, ...figures] = row.map((figure) => figure ?? Number.NaN);
    Object.assign(this, { lastRpm, calmFrames });
    this.earlier = figures.flatMap((amplitudeNm, i) =>
      i % 2 === 0 ? { amplitudeNm, frequencyHz: figures[i + 1] } : [],
    );
  }

  private sweeps({ meanSpeedRpm, topSpeedRpm, standstillS, durationS }: Frame): boolean {
    if (standstillS > 0.9 * durationS) return false;
    // The very first second has only its own top speed to go by.
    if (this.earlier.length === 0) return topSpeedRpm > 1.25 * meanSpeedRpm;
    return Math.abs(meanSpeedRpm - this.lastRpm) > SWEEP_SHARE * Math.max(meanSpeedRpm, this.lastRpm);
  }
}
