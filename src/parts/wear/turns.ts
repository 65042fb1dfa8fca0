import { Power } from '../../analysis/power.js';
import type { LoadBlock } from '../../signal/block.js';
import { ClassMoments } from './class-moments.js';

/** Of the samples with M > 0, and of those with M < 0. */
export type BySign = [positive: number, negative: number];

/** The samples that turn. `turns` are those of the measured shaft. */
export interface Running {
  turns: number;
  runningS: number;
  /** With standstill. */
  measuredS: number;
  /** Of |M|. */
  leastNm: number;
  mostNm: number;
}

/** With y = |M| / mostNm, so that no power overflows. */
export interface PowerSums {
  /** y^k of each sample, from the start of the stretch on. */
  column: Float64Array;
  /** Σ turns · y^k */
  sums: BySign;
  /** Σ turns · y^(2k − 1) */
  steepSums: BySign;
}

/** The sums over a stretch of samples that wear follows from. Each is worked out once, however many parts ask. */
export class Turns {
  private block!: LoadBlock;
  private from = 0;
  private to = 0;
  private knownRunning: Running | undefined;
  private moments: ClassMoments | undefined;
  private hasMoments = false;
  private readonly knownPowers = new Map<number, PowerSums & { isKnown: boolean }>();

  cover(block: LoadBlock, from: number, to: number): this {
    this.block = block;
    this.from = from;
    this.to = to;
    this.knownRunning = undefined;
    this.hasMoments = false;
    if (this.knownPowers.size > 0) for (const powers of this.knownPowers.values()) powers.isKnown = false;
    return this;
  }

  running(): Running {
    if (this.knownRunning) return this.knownRunning;
    const { torqueNm, speedRpm, speedIsNoise, holdS } = this.block;
    let turning = 0;
    let runningS = 0;
    let measuredS = 0;
    let leastNm = Number.POSITIVE_INFINITY;
    let mostNm = 0;
    for (let i = this.from, { to } = this; i < to; i++) {
      const speed = Math.abs(speedRpm[i]);
      if (speed >= 0) measuredS += holdS[i];
      if (!(speed * holdS[i] > 0)) continue;
      const size = Math.abs(torqueNm[i]);
      turning += speed * holdS[i];
      if (speedIsNoise === undefined || speedIsNoise[i] === 0) runningS += holdS[i];
      if (size < leastNm) leastNm = size;
      if (size > mostNm) mostNm = size;
    }
    this.knownRunning = { turns: turning / 60, runningS, measuredS, leastNm, mostNm };
    return this.knownRunning;
  }

  classes(): ClassMoments {
    this.moments ??= new ClassMoments();
    if (!this.hasMoments) this.moments.cover(this.block, this.from, this.to);
    this.hasMoments = true;
    return this.moments;
  }

  powers(exponent: number): PowerSums {
    const { from, to } = this;
    let powers = this.knownPowers.get(exponent);
    if (powers?.isKnown) return powers;
    if (!powers || powers.column.length < to - from) {
      powers = { column: new Float64Array(2 * (to - from)), sums: [0, 0], steepSums: [0, 0], isKnown: false };
      this.knownPowers.set(exponent, powers);
    }
    const { torqueNm, speedRpm, holdS } = this.block;
    const { column, sums, steepSums } = powers;
    const power = Power.to(exponent);
    const perNm = 1 / this.running().mostNm;
    sums.fill(0);
    steepSums.fill(0);
    for (let i = from; i < to; i++) {
      const y = Math.abs(torqueNm[i]) * perNm;
      const turns = (Math.abs(speedRpm[i]) * holdS[i]) / 60;
      const raised = turns > 0 && y > 0 && y < 2 ? power.of(y) : 0;
      column[i - from] = raised;
      if (raised === 0) continue;
      const side = torqueNm[i] < 0 ? 1 : 0;
      sums[side] += turns * raised;
      steepSums[side] += (turns * raised * raised) / y;
    }
    powers.isKnown = true;
    return powers;
  }
}
