import type { Condition } from '../../analysis/condition.js';
import { Quality, type Timing } from '../../signal/block.js';
import { DEFAULT_GAP_INTERVALS } from '../../signal/sample-hold.js';

const LARGEST_SHARE = 0.01;
/** One outage is signal.lost, and one bad line is no news. */
const FEWEST_FLAWS = 3;
const WINDOW = { shortestS: 10, intervals: 10 };

/** Running totals. A flaw is one unreadable sample, or one run of samples that never came. */
interface Counts {
  atS: number;
  flaws: number;
  bad: number;
  all: number;
}

/** Watches for a signal that arrives, but is full of holes. */
export class BadData {
  private holes = 0;
  private absentSamples = 0;
  private lastStampS = Number.NaN;
  private intervalS = 0;
  /** As they stood at each of the last calls of `condition`. */
  private readonly counts: Counts[] = [{ atS: Number.NEGATIVE_INFINITY, flaws: 0, bad: 0, all: 0 }];

  constructor(private readonly maxGapS: number | undefined) {}

  add({ count, intervalS, timeS, lostS, clockRestarted }: Timing): void {
    this.intervalS = intervalS;
    if (lostS > 0) this.addHole(lostS);
    if (timeS === null) return;
    const maxGapS = this.maxGapS ?? DEFAULT_GAP_INTERVALS * intervalS;
    let lastS = clockRestarted ? Number.NaN : this.lastStampS;
    for (let i = 0; i < count; i++) {
      if (timeS[i] - lastS > maxGapS) this.addHole(timeS[i] - lastS);
      lastS = timeS[i];
    }
    this.lastStampS = lastS;
  }

  /** `byQuality` counts the samples that have arrived since the start. */
  condition(nowS: number, byQuality: Float64Array): Condition {
    const { counts, holes, absentSamples } = this;
    const unreadable = byQuality[Quality.malformed] + byQuality[Quality.missing];
    const arrived = byQuality.reduce((sum, samples) => sum + samples);
    const now = { atS: nowS, flaws: unreadable + holes, bad: unreadable + absentSamples, all: arrived + absentSamples };
    counts.push(now);
    const windowS = Math.max(WINDOW.shortestS, WINDOW.intervals * this.intervalS);
    while (counts.length > 2 && nowS - counts[1].atS >= windowS) counts.shift();
    const [flaws, bad, all] = [now.flaws - counts[0].flaws, now.bad - counts[0].bad, now.all - counts[0].all];
    const clockAdvice = Number.isNaN(this.lastStampS)
      ? ''
      : ', and that maxGap is longer than the step between samples';
    return {
      alarm: 'signal.bad-data',
      active: flaws >= FEWEST_FLAWS && bad > LARGEST_SHARE * all,
      priority: 'medium',
      value: all > 0 ? (100 * bad) / all : 0,
      limit: 100 * LARGEST_SHARE,
      unit: '%',
      message: () =>
        `${bad} of the last ${all} samples were lost, unreadable or held no value, and added no load. Check the cable, its screen and the format settings${clockAdvice}.`,
    };
  }

  private addHole(seconds: number): void {
    this.holes++;
    this.absentSamples += Math.round(seconds / this.intervalS);
  }
}
