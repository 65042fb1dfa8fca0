import { Span } from '../kernels/load/span.js';
import type { LoadTotalsState } from '../messages/saved-state.js';
import type { Slice } from '../messages/slice.js';
import type { LoadBlock } from '../signal/block.js';
import { Sum } from '../signal/sum.js';
import type { Calculator } from './calculator.js';
import { ROLLER_EXPONENT } from './duty.js';

export interface TorqueFigures {
  minNm: number | null;
  maxNm: number | null;
  meanNm: number | null;
  rmsNm: number | null;
}

export interface LoadFigures {
  equivalentTorqueNm: number | null;
  equivalentSpeedRpm: number | null;
  revolutions: number | null;
  runningS: number | null;
  noSpeedS: number;
}

/** Each is an integral over the sample clock. `speed` is Σ|n|·dt and `duty` is Σ|n|·|M|^(10/3)·dt. */
const IN_SPAN = {
  timeS: 'timeS',
  torque: 'impulse',
  torqueSquared: 'squares',
  speed: 'travel',
  duty: 'duty',
  runningS: 'runningS',
  noSpeedS: 'noSpeedS',
} as const;
type Integral = keyof typeof IN_SPAN;
const INTEGRALS = Object.keys(IN_SPAN) as Integral[];

/** The power of the torque in each integral that has it. */
const POWERS: Partial<Record<Integral, number>> = { torque: 1, torqueSquared: 2, duty: ROLLER_EXPONENT };

/** Samples go into plain sums, and so many at a time into exact ones. Counting samples keeps blocks out of it. */
const FOLD_EVERY = 1024;

function eachIntegral<T>(make: (name: Integral) => T): Record<Integral, T> {
  return Object.fromEntries(INTEGRALS.map((name) => [name, make(name)])) as Record<Integral, T>;
}

/** As a slice and the saved state name them. */
export function integralsOf(span: Span): Record<Integral, number> {
  const { timeS, impulse, squares, travel, duty, runningS, noSpeedS } = span;
  return { timeS, torque: impulse, torqueSquared: squares, speed: travel, duty, runningS, noSpeedS };
}

/** Torque statistics, and the equivalent torque M_E and speed n_E after ISO 281. */
export class LoadTotals implements Calculator<LoadTotalsState> {
  private minNm = Number.POSITIVE_INFINITY;
  private maxNm = Number.NEGATIVE_INFINITY;
  private speedSeen = false;
  private readonly totals = eachIntegral(() => new Sum());
  private readonly recent = new Span();
  private recentSamples = 0;

  add(block: LoadBlock): void {
    const { recent } = this;
    for (let from = 0; from < block.count; ) {
      const to = recent.add(block, from, Math.min(block.count, from + FOLD_EVERY - this.recentSamples));
      this.minNm = Math.min(this.minNm, recent.minNm);
      this.maxNm = Math.max(this.maxNm, recent.maxNm);
      this.speedSeen ||= recent.topSpeedRpm >= 0;
      this.recentSamples += to - from;
      if (this.recentSamples === FOLD_EVERY) this.fold();
      from = to;
    }
  }

  /** `slice` has its corrected extremes, and its sums as they were measured. */
  enter({ minNm, maxNm, topSpeedRpm, sums }: Slice, factor: number): void {
    this.minNm = Math.min(this.minNm, minNm);
    this.maxNm = Math.max(this.maxNm, maxNm);
    this.speedSeen ||= topSpeedRpm !== null;
    for (const name of INTEGRALS) this.totals[name].add(factor ** (POWERS[name] ?? 0) * (sums[name] ?? 0));
  }

  torque(): TorqueFigures {
    const timeS = this.integral('timeS');
    return {
      minNm: Number.isFinite(this.minNm) ? this.minNm : null,
      maxNm: Number.isFinite(this.maxNm) ? this.maxNm : null,
      meanNm: timeS > 0 ? this.integral('torque') / timeS : null,
      rmsNm: timeS > 0 ? Math.sqrt(this.integral('torqueSquared') / timeS) : null,
    };
  }

  /** n_E = Σ q·|n| over running time, and M_E = (Σ q·|n|·|M|^(10/3) / n_E)^(3/10). */
  load(): LoadFigures {
    const speed = this.integral('speed');
    const runningS = this.integral('runningS');
    return {
      equivalentTorqueNm: speed > 0 ? (this.integral('duty') / speed) ** 0.3 : null,
      equivalentSpeedRpm: runningS > 0 ? speed / runningS : null,
      revolutions: this.speedSeen ? speed / 60 : null,
      runningS: this.speedSeen ? runningS : null,
      noSpeedS: this.integral('noSpeedS'),
    };
  }

  save(): LoadTotalsState {
    const { minNm, maxNm } = this.torque();
    const { speedSeen, recentSamples } = this;
    const totals = eachIntegral((name) => this.totals[name].save());
    const recent = integralsOf(this.recent);
    return { minNm, maxNm, speedSeen, totals, recent, recentSamples };
  }

  restore(state: LoadTotalsState): void {
    this.minNm = state.minNm ?? Number.POSITIVE_INFINITY;
    this.maxNm = state.maxNm ?? Number.NEGATIVE_INFINITY;
    this.speedSeen = state.speedSeen;
    this.recentSamples = state.recentSamples;
    this.recent.clear();
    for (const name of INTEGRALS) {
      this.recent[IN_SPAN[name]] = state.recent[name];
      this.totals[name].restore(state.totals[name]);
    }
  }

  private integral(name: Integral): number {
    return this.totals[name].value + this.recent[IN_SPAN[name]];
  }

  private fold(): void {
    const { totals, recent } = this;
    totals.timeS.add(recent.timeS);
    totals.torque.add(recent.impulse);
    totals.torqueSquared.add(recent.squares);
    totals.speed.add(recent.travel);
    totals.duty.add(recent.duty);
    totals.runningS.add(recent.runningS);
    totals.noSpeedS.add(recent.noSpeedS);
    recent.clear();
    this.recentSamples = 0;
  }
}
