import type { LoadTotalsState } from '../messages/saved-state.js';
import type { Slice } from '../messages/slice.js';
import { Sum } from '../signal/sum.js';
import type { Calculator } from './calculator.js';
import { ROLLER_EXPONENT, type WeighedBlock } from './duty.js';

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
const INTEGRALS = ['timeS', 'torque', 'torqueSquared', 'speed', 'duty', 'runningS', 'noSpeedS'] as const;
type Integral = (typeof INTEGRALS)[number];

/** The power of the torque in each integral that has it. */
const POWERS: Partial<Record<Integral, number>> = { torque: 1, torqueSquared: 2, duty: ROLLER_EXPONENT };

/** Samples go into plain sums, and so many at a time into exact ones. Counting samples keeps blocks out of it. */
const FOLD_EVERY = 1024;

function eachIntegral<T>(make: (name: Integral) => T): Record<Integral, T> {
  return Object.fromEntries(INTEGRALS.map((name) => [name, make(name)])) as Record<Integral, T>;
}

/** Torque statistics, and the equivalent torque M_E and speed n_E after ISO 281. */
export class LoadTotals implements Calculator<LoadTotalsState> {
  private minNm = Number.POSITIVE_INFINITY;
  private maxNm = Number.NEGATIVE_INFINITY;
  private speedSeen = false;
  private readonly totals = eachIntegral(() => new Sum());
  /** In the order of INTEGRALS. Read from the fields of an object, the sums of the hot loop would each be boxed. */
  private readonly recent = new Float64Array(INTEGRALS.length);
  private recentSamples = 0;

  add(block: WeighedBlock): void {
    for (let from = 0; from < block.count; ) {
      const to = Math.min(block.count, from + FOLD_EVERY - this.recentSamples);
      this.addRecent(block, from, to);
      this.recentSamples += to - from;
      if (this.recentSamples === FOLD_EVERY) this.fold();
      from = to;
    }
  }

  sums(): Pick<Slice, 'minNm' | 'maxNm' | 'sums'> {
    return { minNm: this.minNm, maxNm: this.maxNm, sums: eachIntegral((name) => this.integral(name)) };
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
    const recent = eachIntegral((name) => this.recent[INTEGRALS.indexOf(name)]);
    return { minNm, maxNm, speedSeen, totals, recent, recentSamples };
  }

  restore(state: LoadTotalsState): void {
    this.minNm = state.minNm ?? Number.POSITIVE_INFINITY;
    this.maxNm = state.maxNm ?? Number.NEGATIVE_INFINITY;
    this.speedSeen = state.speedSeen;
    this.recentSamples = state.recentSamples;
    this.recent.set(INTEGRALS.map((name) => state.recent[name]));
    for (const name of INTEGRALS) this.totals[name].restore(state.totals[name]);
  }

  private integral(name: Integral): number {
    return this.totals[name].value + this.recent[INTEGRALS.indexOf(name)];
  }

  private fold(): void {
    for (const [at, name] of INTEGRALS.entries()) this.totals[name].add(this.recent[at]);
    this.recent.fill(0);
    this.recentSamples = 0;
  }

  private addRecent(block: WeighedBlock, from: number, to: number): void {
    const { torqueNm, speedRpm, speedIsNoise, holdS } = block;
    const duties = block.duty(ROLLER_EXPONENT);
    const { recent } = this;
    let { minNm, maxNm, speedSeen } = this;
    let timeS = recent[0];
    let torque = recent[1];
    let torqueSquared = recent[2];
    let speed = recent[3];
    let duty = recent[4];
    let runningS = recent[5];
    let noSpeedS = recent[6];
    for (let i = from; i < to; i++) {
      const value = torqueNm[i];
      const hold = holdS[i];
      const rpm = Math.abs(speedRpm[i]);
      if (value < minNm) minNm = value;
      if (value > maxNm) maxNm = value;
      timeS += hold;
      torque += value * hold;
      torqueSquared += value * value * hold;
      if (rpm >= 0) speedSeen = true;
      else noSpeedS += hold;
      if (rpm > 0) {
        speed += rpm * hold;
        duty += duties[i];
        if (speedIsNoise === undefined || speedIsNoise[i] === 0) runningS += hold;
      }
    }
    this.minNm = minNm;
    this.maxNm = maxNm;
    this.speedSeen = speedSeen;
    recent[0] = timeS;
    recent[1] = torque;
    recent[2] = torqueSquared;
    recent[3] = speed;
    recent[4] = duty;
    recent[5] = runningS;
    recent[6] = noSpeedS;
  }
}
