import { dutyFactor, wearingAngle } from '../../analysis/bearing-life.js';
import { ROLLER_EXPONENT, type WeighedBlock } from '../../analysis/duty.js';
import { addDuty } from '../../kernels/load/duty.js';
import { addRunning } from '../../kernels/load/span.js';
import type { DutyWearState } from '../../messages/saved-state.js';
import { type Placement, worseAngle } from '../part.js';
import { known } from '../rule.js';
import type { LifeLedger, Pace } from './life-ledger.js';
import { type Spread, torqueSpread } from './life-range.js';
import type { WearMeter } from './wear.js';

export interface DutyLaw {
  exponent: number;
  /** The share of the life that one unit of duty at the part (s · rpm · N·m^exponent) uses up. NaN: not rated. */
  perDuty: number;
  /** It is so much for each degree of the deflection β, as in a universal joint. */
  perDegree?: boolean;
  /** How far β may be off. */
  toleranceDeg?: number;
}

/** Wear in proportion to the turns, and to a power of the torque. A sample counts only when all its inputs are known. */
export class DutyWear implements WearMeter<DutyWearState> {
  readonly rated: boolean;
  private readonly exponent: number;
  private readonly perDuty: number;
  private readonly fixedAngleDeg: number;
  private readonly angleChannel: string | undefined;
  private readonly toleranceDeg: number | undefined;
  /** Σ duty · β and Σ duty under a measured angle, which give the β that has done the wear. */
  private byAngle: [number, number] = [0, 0];
  private unbooked: Pace = [0, 0, 0];
  /** Of the frame in hand, at a fixed angle. It is the same for all parts with this exponent, which so share its sum. */
  private duty = 0;
  /** The last measured angle and the β that follows from it, which costs too much to work out for every sample. */
  private readingDeg = Number.NaN;
  private betaDeg: number;

  constructor(
    private readonly part: Placement,
    { exponent, perDuty, perDegree, toleranceDeg }: DutyLaw,
  ) {
    const { angle } = part.config;
    this.exponent = exponent;
    this.toleranceDeg = toleranceDeg;
    this.perDuty = perDuty * dutyFactor(part.torqueFactor, part.speedFactor, exponent);
    this.rated = this.perDuty > 0 && (!perDegree || angle !== undefined);
    this.fixedAngleDeg = perDegree ? wearingAngle(part.constants.angleDeg ?? Number.NaN) : 1;
    this.betaDeg = this.fixedAngleDeg;
    this.angleChannel = perDegree && typeof angle === 'object' ? angle.from : undefined;
  }

  add(block: WeighedBlock, from: number, to: number): void {
    const angles = this.angleChannel === undefined ? undefined : block.inputs.get(this.angleChannel);
    const rate = this.perDuty * this.fixedAngleDeg;
    if (angles) {
      this.addByAngle(block, angles, from, to);
    } else if (rate > 0) {
      const { unbooked } = this;
      const times = { runningS: unbooked[1], speedKnownS: unbooked[2] };
      addRunning(times, block, from, to);
      this.duty = addDuty(this.duty, this.exponent, block, from, to);
      unbooked[0] = rate * this.duty;
      unbooked[1] = times.runningS;
      unbooked[2] = times.speedKnownS;
    }
  }

  inHand(): Pace {
    return this.unbooked;
  }

  startFrame(): void {
    this.unbooked.fill(0);
    this.duty = 0;
  }

  spreads(): Spread[] {
    const { toleranceDeg, byAngle, part } = this;
    const torque = torqueSpread(part.torqueAccuracy, this.exponent);
    if (toleranceDeg === undefined) return [torque];
    const angleDeg = part.constants.angleDeg ?? (byAngle[0] / byAngle[1] || 0);
    const off = (byDeg: number): number => wearingAngle(angleDeg + byDeg) / wearingAngle(angleDeg);
    return [torque, { input: 'angle-tolerance', least: off(-toleranceDeg), most: off(toleranceDeg) }];
  }

  /** At the latest angle. */
  costOf(duty: number): number {
    return duty * this.perDuty * this.betaDeg;
  }

  save(): DutyWearState {
    const basis = { perDuty: known(this.perDuty), angleDeg: known(this.fixedAngleDeg), exponent: this.exponent };
    return { unbooked: [...this.unbooked], duty: this.duty, byAngle: [...this.byAngle], ...basis };
  }

  restore(state: DutyWearState, ledger: Pick<LifeLedger, 'book' | 'changePace'>): void {
    const { unbooked, perDuty, angleDeg, exponent = ROLLER_EXPONENT } = state;
    this.byAngle = [...(state.byAngle ?? [0, 0])];
    if (perDuty === known(this.perDuty) && angleDeg === known(this.fixedAngleDeg) && exponent === this.exponent) {
      this.unbooked = [...unbooked];
      const [rate, duty] = [this.perDuty * this.fixedAngleDeg, state.duty ?? 0];
      this.duty = rate * duty === unbooked[0] ? duty : unbooked[0] / rate || 0;
      return;
    }
    ledger.book(...unbooked);
    const bothMeasured = this.angleChannel !== undefined && angleDeg === null;
    const byAngle = bothMeasured ? 1 : this.fixedAngleDeg / (angleDeg ?? Number.NaN);
    const comparable = perDuty !== null && exponent === this.exponent;
    ledger.changePace(comparable ? (byAngle * this.perDuty) / perDuty : Number.NaN);
  }

  private addByAngle(block: WeighedBlock, angles: Float64Array, from: number, to: number): void {
    const { speedRpm, speedIsNoise, holdS } = block;
    const duty = block.duty(this.exponent);
    const { unbooked, perDuty, byAngle } = this;
    let wear = unbooked[0];
    let runningS = unbooked[1];
    let measuredS = unbooked[2];
    let rate = perDuty * this.betaDeg;
    for (let i = from; i < to; i++) {
      if (angles[i] !== this.readingDeg) rate = perDuty * this.readAngle(angles[i]);
      const speed = speedRpm[i];
      if (speed === 0) {
        // Standstill wears nothing, whatever the angle. It is measured only where running could be.
        if (rate > 0) measuredS += holdS[i];
      } else if (rate > 0 && !Number.isNaN(speed)) {
        wear += duty[i] * rate;
        byAngle[0] += duty[i] * this.betaDeg;
        byAngle[1] += duty[i];
        if (speedIsNoise === undefined || speedIsNoise[i] === 0) runningS += holdS[i];
        measuredS += holdS[i];
      }
    }
    unbooked[0] = wear;
    unbooked[1] = runningS;
    unbooked[2] = measuredS;
  }

  private readAngle(readingDeg: number): number {
    this.readingDeg = readingDeg;
    this.betaDeg = Number.isNaN(readingDeg) ? readingDeg : wearingAngle(worseAngle(this.part, readingDeg));
    return this.betaDeg;
  }
}
