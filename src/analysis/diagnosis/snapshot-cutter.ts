/** Cuts a recording of any length into snapshots: at gaps, at standstill, and where the speed has halved or doubled. */
import type { DriveSamples } from '../../signal/block.js';
import type { Listened } from './examine.js';
import { FEWEST_TURNS, MOST_SAMPLES, type Snapshot, USUAL_TURNS, WIDEST_SPEED_RATIO } from './snapshot.js';

/** So many missing values in a row repeat the one before. */
const MOST_BRIDGED = 3;
/** Stamps are often rounded to the millisecond. */
const SHORTEST_GAP_S = 0.0025;
/** A recording that goes on for less than this share of a snapshot more stays in one piece. */
const SPARE = 0.5;

/** Long enough for the slowest part to show, and no longer than the fastest one needs. In turns of the measured shaft. */
export function turnsFor(listened: Listened[]): number {
  const ratios = listened.map(({ ratio }) => ratio);
  return Math.max(USUAL_TURNS * Math.min(...ratios), 2 * FEWEST_TURNS * Math.max(...ratios));
}

/** Another thread can read it without a copy. Only the pages that are used take up memory. */
const sharedRoom = (): Float32Array => new Float32Array(new SharedArrayBuffer(4 * MOST_SAMPLES));

export class SnapshotCutter {
  private readonly values = sharedRoom();
  private readonly speeds = sharedRoom();
  private count = 0;
  /** Of the samples that wait. */
  seconds = 0;
  turns = 0;
  private slowest = Number.POSITIVE_INFINITY;
  private fastest = 0;
  private bridged = 0;
  private lastTimeS = Number.NaN;
  /** Whether any sample had a speed, zero included. */
  hasSpeed = false;

  /**
   * `usualTurns` is the length of a snapshot. Each is lent. If `onSnapshot` returns true, the rest of the block is
   * dropped, so that the loan lasts until the next.
   */
  constructor(
    private readonly usualTurns: number,
    private readonly onSnapshot: (snapshot: Snapshot) => unknown,
  ) {}

  get isFull(): boolean {
    return this.count === MOST_SAMPLES;
  }

  /** The acceleration is in the place of the torque. */
  add({ count, torqueNm: accelerationG, speedRpm, timeS, intervalS, lostS, clockRestarted }: DriveSamples): void {
    if ((lostS > 0 || clockRestarted) && this.finish()) return;
    const gapS = Math.max(4 * intervalS, SHORTEST_GAP_S);
    for (let i = 0; i < count; i++) {
      let stepS = timeS ? timeS[i] - this.lastTimeS : intervalS;
      if (timeS) this.lastTimeS = timeS[i];
      const speed = Math.fround(Math.abs(speedRpm[i]));
      this.hasSpeed ||= speed >= 0;
      this.bridged = Number.isNaN(accelerationG[i]) ? this.bridged + 1 : 0;
      const isUsable = speed > 0 && this.bridged <= MOST_BRIDGED;
      const isInRange = speed <= WIDEST_SPEED_RATIO * this.slowest && WIDEST_SPEED_RATIO * speed >= this.fastest;
      if (!(isUsable && isInRange && stepS >= 0 && stepS <= gapS) && this.finish()) return;
      if (!isUsable || (this.bridged > 0 && this.count === 0)) continue;
      if (this.count === 0) stepS = intervalS;
      this.values[this.count] = this.bridged > 0 ? this.values[this.count - 1] : accelerationG[i];
      this.speeds[this.count++] = speed;
      this.seconds += stepS;
      this.turns += (speed * stepS) / 60;
      if (speed < this.slowest) this.slowest = speed;
      if (speed > this.fastest) this.fastest = speed;
      if (this.isFull && this.finish()) return;
      if (this.turns >= (1 + SPARE) * this.usualTurns) this.cut(Math.ceil(this.count / (1 + SPARE)));
    }
  }

  finish(): boolean {
    return this.count > 0 && this.cut(this.count);
  }

  private cut(count: number): boolean {
    const { values, speeds } = this;
    const rateHz = this.count / this.seconds;
    const answer = this.onSnapshot({
      accelerationG: values.subarray(0, count),
      speedRpm: speeds.subarray(0, count),
      rateHz,
    });
    values.copyWithin(0, count, this.count);
    speeds.copyWithin(0, count, this.count);
    this.count -= count;
    [this.seconds, this.turns, this.slowest, this.fastest] = [this.count / rateHz, 0, Number.POSITIVE_INFINITY, 0];
    for (const speed of speeds.subarray(0, this.count)) {
      this.turns += speed / 60 / rateHz;
      this.slowest = Math.min(this.slowest, speed);
      this.fastest = Math.max(this.fastest, speed);
    }
    return answer === true;
  }
}
