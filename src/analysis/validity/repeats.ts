import { nextRepeat } from '../../kernels/load/repeats.js';
import type { LoadBlock } from '../../signal/block.js';

/** A signal that has changed direction this often is alive with noise or vibration, and no drawn line. */
const LIVELY_TURNS = 4;
/** A coarse signal repeats itself within so many steps, which are not worth a call to the kernel. At least 2. */
const FIRST_STEPS = 4;
/** A run of equal samples is no chance when the odds against it are e to this power. */
const BEYOND_CHANCE = 20;
/** A short run tells something only if the step into it is this many times two counts of the converter. */
const LEAST_COUNTS = { pair: 25, longer: 3 };
/** A cut-off crest is no longer than this, nor than so many times the signal between it and the last one. */
const CREST = { longestS: 0.25, shareOfRest: 4 };
/** Where more than this share of the values come twice or more, only a long run stands out. */
const USUAL_REPEATS = 0.02;
/** So many regular steps on end show a source that is read faster than it is updated, if they are this close. */
const HELD = { steps: 12, longestS: 2 };

/** A run of equal samples that the steps before it cannot explain. */
export interface Plateau {
  valueNm: number;
  startS: number;
  samples: number;
}

/** Follows runs of equal samples, which tell of clipping and of a source that updates slowly. */
export class Repeats {
  static readonly SAVED = [
    ...(['lastNm', 'stepNm', 'earlierStepNm', 'run', 'runStartS', 'quantumNm', 'turns', 'changes', 'judged'] as const),
    ...(['changesAtSlice', 'changesAtRun', 'changesAtFlat', 'recentChanges', 'recentRuns', 'lastRunNm'] as const),
    ...(['earlierRunNm', 'lastRunS', 'heldSteps', 'flatNm', 'flatS', 'flatSamples', 'flatNeeds', 'wasLively'] as const),
    ...(['topNm', 'topStepNm', 'topOdds', 'changesAtTop'] as const),
  ] as const;

  lastNm = Number.NaN;
  /** The last two steps, or 0 where a repeat came between. */
  stepNm = 0;
  earlierStepNm = 0;
  /** How many samples have had `lastNm`. */
  run = 1;
  runStartS = 0;
  /** The smallest step so far, which is one count of a converter. */
  quantumNm = Number.MAX_VALUE;
  /** Changes of direction since the last plateau, up to `LIVELY_TURNS`. */
  turns = 0;
  changes = 0;
  /** The run in hand has been looked at as a plateau. */
  judged = false;
  changesAtSlice = 0;
  changesAtRun = 0;
  changesAtFlat = 0;
  /** Over the last second or so. */
  recentChanges = 0;
  recentRuns = 0;
  lastRunNm = Number.NaN;
  earlierRunNm = Number.NaN;
  lastRunS = 0;
  heldSteps = 0;
  /** The last plateau. With `flatNeeds` above 0, it counts once the signal has turned that often after it. */
  flatNm = Number.NaN;
  flatS = 0;
  flatSamples = 0;
  flatNeeds = 0;
  /** The largest value that has come in a short run, the step into it, and the odds that it is no chance. */
  topNm = 0;
  topStepNm = 0;
  topOdds = 0;
  changesAtTop = 0;
  /** The signal was noisy or vibrating up to the run in hand, and did not settle into it. */
  wasLively = false;
  /** Those that the slice in hand has found at its own extremes, at most one for each. */
  highest: Plateau | undefined;
  lowest: Plateau | undefined;

  /** The interval at which the value is renewed, if that is regular and slower than the samples; else 0. */
  get heldS(): number {
    return this.heldSteps >= HELD.steps && this.changes - this.changesAtRun <= 1 ? this.lastRunS : 0;
  }

  get fewestSamples(): number {
    return this.recentRuns > Math.max(2, USUAL_REPEATS * this.recentChanges) ? 16 : 3;
  }

  scan(block: LoadBlock, from: number, to: number): void {
    const { torqueNm, timeS, intervalS } = block;
    for (let i = from; i < to; ) {
      if (this.run === 1) i = this.skipChanges(block, i, to);
      if (i === to) return;
      if (this.run === 1) this.runStartS = timeS[i] - intervalS;
      const first = i;
      const { lastNm } = this;
      while (i < to && torqueNm[i] === lastNm) i++;
      this.run += i - first;
      if (i < to) this.endRun(intervalS);
    }
  }

  /** Call before `highest` and `lowest` are read. `isLast`: the signal ends here. */
  endSlice(samples: number, intervalS: number, isLast: boolean): void {
    // A long plateau is told while it lasts.
    if (isLast || this.run * intervalS >= 1) this.judgeRun(intervalS);
    this.confirmFlat();
    const changes = this.changes - this.changesAtSlice;
    this.changesAtSlice = this.changes;
    this.recentChanges = 0.75 * this.recentChanges + changes;
    this.recentRuns *= 0.75;
    if (changes > 0) this.wasLively = this.recentChanges > samples && this.turns >= LIVELY_TURNS;
  }

  /** Returns the first sample that repeats the one before it. */
  private skipChanges(block: LoadBlock, from: number, to: number): number {
    const { torqueNm } = block;
    let i = from;
    for (; i < to && torqueNm[i] !== this.lastNm && (i < from + FIRST_STEPS || this.turns < LIVELY_TURNS); i++) {
      this.earlierStepNm = this.stepNm;
      this.stepNm = torqueNm[i] - this.lastNm;
      this.lastNm = torqueNm[i];
      if (Math.abs(this.stepNm) < this.quantumNm) this.quantumNm = Math.abs(this.stepNm);
      if (this.turns < LIVELY_TURNS && this.stepNm * this.earlierStepNm < 0) this.turns++;
    }
    if (i < to && torqueNm[i] !== this.lastNm) {
      i = nextRepeat(block, i, to, this);
      this.lastNm = torqueNm[i - 1];
      this.stepNm = torqueNm[i - 1] - torqueNm[i - 2];
      this.earlierStepNm = torqueNm[i - 2] - torqueNm[i - 3];
    }
    this.changes += i - from;
    return i;
  }

  private endRun(intervalS: number): void {
    this.judgeRun(intervalS);
    if (!this.judged && Math.abs(this.lastNm) >= Math.abs(this.topNm)) this.judgeRecurrence();
    this.countHeld(this.run * intervalS);
    // A quiet signal repeats its counts anyway. After a large step, a repeat shows a source that is read twice.
    if (this.lastNm !== this.lastRunNm && Math.abs(this.stepNm) > 6 * this.quantumNm) this.recentRuns++;
    this.earlierRunNm = this.lastRunNm;
    this.lastRunNm = this.lastNm;
    this.changesAtRun = this.changes;
    this.run = 1;
    this.stepNm = 0;
    this.judged = false;
  }

  /** A square wave, a flicker of one count and a quantised ramp have regular steps too, but always the same ones. */
  private countHeld(runS: number): void {
    const follows = this.changes - this.changesAtRun === 1;
    if (!follows || runS < 0.6 * this.lastRunS) this.heldSteps = 0;
    if (this.heldSteps > 0 && runS > 1.6 * this.lastRunS) return;
    const isNew = this.lastNm !== this.earlierRunNm && Math.abs(this.stepNm) > 1.5 * this.quantumNm;
    if (follows && isNew && runS <= HELD.longestS) this.heldSteps++;
    this.lastRunS = runS;
  }

  /** A signal that moves by n counts a sample repeats a value about once in n samples. */
  private judgeRun(intervalS: number): void {
    const { run, lastNm } = this;
    if (run < 3 || this.judged) return;
    const counts = Math.max(Math.abs(this.stepNm), Math.abs(this.earlierStepNm)) / (2 * this.quantumNm);
    if (!(counts > 1 && (run - 1) * Math.log(counts) > BEYOND_CHANCE)) return;
    this.confirmFlat();
    const isCrest = run * intervalS <= CREST.longestS && run <= CREST.shareOfRest * (this.changes - this.changesAtFlat);
    const followsTrough = isCrest && this.flatNm * lastNm < 0;
    this.flatNeeds = isCrest ? 1 : LIVELY_TURNS;
    this.flatNm = lastNm;
    this.flatS = this.runStartS;
    this.flatSamples = run;
    if (followsTrough) this.turns = LIVELY_TURNS;
    this.confirmFlat();
    this.turns = 0;
    this.changesAtFlat = this.changes;
    this.judged = true;
  }

  /** Runs that are too short to prove anything alone add up, when they keep coming at the same value. */
  private judgeRecurrence(): void {
    const { lastNm, stepNm, run } = this;
    // Two equal samples can be a true crest, but that would be entered alike each time.
    const counts = Math.abs(run === 2 ? stepNm - this.topStepNm : stepNm) / (2 * this.quantumNm);
    const odds = Math.min(BEYOND_CHANCE / 2, run * Math.log(counts) - Math.log(this.changes - this.changesAtTop));
    const isTelling = lastNm === this.topNm && counts > (run === 2 ? LEAST_COUNTS.pair : LEAST_COUNTS.longer);
    if (lastNm !== this.topNm) this.topOdds = 0;
    if (isTelling) this.topOdds = Math.max(0, this.topOdds + odds);
    this.topNm = lastNm;
    this.topStepNm = stepNm;
    this.changesAtTop = this.changes;
    if (isTelling && this.topOdds >= BEYOND_CHANCE && this.turns >= LIVELY_TURNS)
      this.offer({ valueNm: lastNm, startS: this.runStartS, samples: Math.max(3, run) });
  }

  private confirmFlat(): void {
    if (this.flatNeeds === 0 || this.turns < this.flatNeeds) return;
    this.flatNeeds = 0;
    this.offer({ valueNm: this.flatNm, startS: this.flatS, samples: this.flatSamples });
  }

  private offer(plateau: Plateau): void {
    const { valueNm, samples } = plateau;
    const outdoes = (other: Plateau | undefined): boolean =>
      !other || (Math.abs(valueNm) - Math.abs(other.valueNm) || samples - other.samples) > 0;
    if (valueNm > 0 && outdoes(this.highest)) this.highest = plateau;
    if (valueNm < 0 && outdoes(this.lowest)) this.lowest = plateau;
  }
}
