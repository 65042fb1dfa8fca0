import {
  dutyFactor,
  type JointBearings,
  spatialAngle,
  wearingAngle,
  wearPerDuty,
} from '../../analysis/bearing-life.js';
import type { Life } from '../../messages/part.js';
import type { LifeLedgerState } from '../../messages/saved-state.js';
import type { LoadBlock } from '../../signal/block.js';
import type { RatedPart } from '../rated-part.js';
import { known } from '../rule.js';
import type { LifeConfig } from '../rules/life.js';
import { LifeLedger, type Pace } from './life-ledger.js';

export interface BearingWearState {
  ledger: LifeLedgerState;
  unbooked: Pace;
  /** What the paces in the ledger were worked out with. A measured angle is null. */
  perDuty: number | null;
  angleDeg: number | null;
}

/** The bearing life of one joint shaft. A sample counts only when its speed and its angle are both known. */
export class BearingWear {
  private readonly ledger: LifeLedger;
  private readonly perDuty: number;
  private readonly fixedAngleDeg: number;
  private readonly angleChannel: string | undefined;
  private unbooked: Pace = [0, 0, 0];
  /** The last measured angle and the β that follows from it, which costs too much to work out for every sample. */
  private readingDeg = Number.NaN;
  private betaDeg: number;

  constructor(
    private readonly part: RatedPart,
    bearings: JointBearings,
  ) {
    const { angle, recentDuty } = part.config as LifeConfig;
    this.ledger = new LifeLedger('bearing-life', recentDuty);
    this.perDuty = wearPerDuty(bearings) * dutyFactor(part.torqueFactor, part.speedFactor);
    this.fixedAngleDeg = wearingAngle(part.constants.angleDeg ?? Number.NaN);
    this.betaDeg = this.fixedAngleDeg;
    this.angleChannel = typeof angle === 'object' ? angle.from : undefined;
  }

  add({ duty, speedRpm, holdS, inputs }: LoadBlock, from: number, to: number): void {
    const angles = this.angleChannel === undefined ? undefined : inputs.get(this.angleChannel);
    const { unbooked, perDuty } = this;
    let wear = unbooked[0];
    let runningS = unbooked[1];
    let measuredS = unbooked[2];
    let rate = perDuty * (angles ? this.betaDeg : this.fixedAngleDeg);
    for (let i = from; i < to; i++) {
      if (angles !== undefined && angles[i] !== this.readingDeg) rate = perDuty * this.readAngle(angles[i]);
      const speed = speedRpm[i];
      if (speed === 0) {
        // Standstill wears nothing, whatever the angle. It is measured only where running could be.
        if (rate > 0) measuredS += holdS[i];
      } else if (rate > 0 && !Number.isNaN(speed)) {
        wear += duty[i] * rate;
        runningS += holdS[i];
        measuredS += holdS[i];
      }
    }
    unbooked[0] = wear;
    unbooked[1] = runningS;
    unbooked[2] = measuredS;
  }

  endFrame(): void {
    const { unbooked } = this;
    this.ledger.book(unbooked[0], unbooked[1], unbooked[2]);
    unbooked.fill(0);
  }

  /** What this much duty at the measured shaft uses up, at the latest angle. */
  wearOf(duty: number): number {
    return duty * this.perDuty * this.betaDeg;
  }

  life(atStart: number, elapsedS: number, nowMs: number | null): Life {
    const rated = this.perDuty > 0 && this.part.config.angle !== undefined;
    return this.ledger.life(atStart, this.unbooked, elapsedS, rated, nowMs);
  }

  save(): BearingWearState {
    const basis = { perDuty: known(this.perDuty), angleDeg: known(this.fixedAngleDeg) };
    return { ledger: this.ledger.save(), unbooked: [...this.unbooked], ...basis };
  }

  restore({ ledger, unbooked, perDuty, angleDeg }: BearingWearState): void {
    this.ledger.restore(ledger);
    this.unbooked = [...unbooked];
    if (perDuty === known(this.perDuty) && angleDeg === known(this.fixedAngleDeg)) return;
    this.endFrame();
    const bothMeasured = this.angleChannel !== undefined && angleDeg === null;
    const byAngle = bothMeasured ? 1 : this.fixedAngleDeg / (angleDeg ?? Number.NaN);
    this.ledger.changePace((byAngle * this.perDuty) / (perDuty ?? Number.NaN));
  }

  private readAngle(readingDeg: number): number {
    this.readingDeg = readingDeg;
    this.betaDeg = Number.isNaN(readingDeg)
      ? readingDeg
      : wearingAngle(spatialAngle(readingDeg, this.part.crossAngleDeg));
    return this.betaDeg;
  }
}
