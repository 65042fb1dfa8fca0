import { type Bearing, BearingLaw } from '../../analysis/rolling-bearing.js';
import type { LoadBlock } from '../../signal/block.js';
import { type Force, forceAt, MAX_FORCE_N } from '../forces.js';
import { TorqueLaw } from './class-moments.js';
import type { LifeLedger, Pace } from './life-ledger.js';
import type { Spread } from './life-range.js';
import type { Turns } from './turns.js';
import type { SliceLoad, Tally, WearMeter } from './wear.js';

/** A bearing with its loads, by the torque and the turns of the measured shaft. */
export interface LoadedBearing {
  bearing: Bearing;
  radial: Force;
  axial: Force;
  speedFactor: number;
}

/** The wear, and its products with |M| and with the two channels. They give the load that has done the wear. */
type Weights = [wear: number, torque: number, radial: number, axial: number];

interface BearingWearState {
  unbooked: Pace;
  /** null: not rated. */
  loaded: LoadedBearing | null;
  weights: Weights;
}

const none = (): Weights => [0, 0, 0, 0];

/** The wear is then a plain power of the torque. */
export function isProportional({ bearing, radial, axial }: Omit<LoadedBearing, 'speedFactor'>): boolean {
  const followsTorque = [radial, axial].every(({ constantN, channel }) => constantN === 0 && !channel);
  return followsTorque && !bearing.lubrication && ('e' in bearing.axial || axial.perNm === 0);
}

/** The wear of a rolling bearing. It follows from the drive's shared sums, unless a load comes from a channel. */
export class BearingWear implements WearMeter<BearingWearState>, Tally {
  readonly rated: boolean;
  readonly tally: Tally = this;
  private readonly law: BearingLaw | undefined;
  private readonly byTorque = new TorqueLaw((torqueNm) => this.perTurn(torqueNm, [1, 0, 0, 0]));
  private unbooked: Pace = [0, 0, 0];
  private weights = none();
  private unsliced = none();

  constructor(
    private readonly loaded: LoadedBearing | null,
    private readonly torqueAccuracy: number,
  ) {
    this.rated = loaded !== null;
    this.law = loaded ? new BearingLaw(loaded.bearing) : undefined;
  }

  add(block: LoadBlock, from: number, to: number, turns: Turns): void {
    const { loaded, law, unbooked } = this;
    if (!loaded || !law) return;
    const isMeasured = loaded.radial.channel ?? loaded.axial.channel;
    const weights = isMeasured ? this.fromSamples(loaded, law, block, from, to) : this.fromSums(block, turns);
    unbooked[0] += weights[0] * loaded.speedFactor;
    for (let i = 0; i < weights.length; i++) {
      this.weights[i] += weights[i] * loaded.speedFactor;
      this.unsliced[i] += weights[i] * loaded.speedFactor;
    }
  }

  inHand(): Pace {
    return this.unbooked;
  }

  startFrame(): void {
    this.unbooked.fill(0);
  }

  /** At the load that has done the wear. */
  spreads(): Spread[] {
    const { weights, torqueAccuracy } = this;
    const at = (factor: number): number => this.perTurn((factor * weights[1]) / weights[0], weights);
    const [least, most] = [1 - torqueAccuracy, 1 + torqueAccuracy].map((factor) => at(factor) / at(1) || 1);
    return [{ input: 'torque-accuracy', least: Math.min(1, least), most: Math.max(1, most) }];
  }

  costOf(duty: number): number {
    const { loaded } = this;
    return loaded && isProportional(loaded)
      ? (duty / 60) * loaded.speedFactor * this.perTurn(1, [1, 0, 0, 0])
      : Number.NaN;
  }

  take(): number[] {
    const taken = this.unsliced.slice(1);
    this.unsliced = none();
    return taken;
  }

  join(earlier: number[], later: number[]): number[] {
    return earlier.map((sum, i) => sum + later[i]);
  }

  enter(wear: number, [torque, radial, axial]: number[], { levels, factor }: SliceLoad): number {
    const costAt = (torqueFactor: number): number => {
      let cost = 0;
      for (let i = 0; i < levels.length; i += 2)
        cost += levels[i + 1] * this.perTurn(torqueFactor * Math.abs(levels[i]), [wear, torque, radial, axial]);
      return cost;
    };
    // The booked wear is exact and the levels are not, so they only give the ratio.
    const ratio = factor === 1 ? 1 : costAt(factor) / costAt(1) || 1;
    for (const [i, weight] of [wear, factor * torque, radial, axial].entries()) this.weights[i] += ratio * weight;
    return ratio * wear;
  }

  asOf({ loaded = this.loaded }: Partial<BearingWearState>): BearingWear {
    return new BearingWear(loaded, this.torqueAccuracy);
  }

  save(): BearingWearState {
    return { unbooked: [...this.unbooked], loaded: this.loaded, weights: [...this.weights] };
  }

  restore({ unbooked, loaded, weights }: BearingWearState, ledger: Pick<LifeLedger, 'book' | 'changePace'>): void {
    if (JSON.stringify(loaded) === JSON.stringify(this.loaded)) {
      [this.unbooked, this.weights] = [[...unbooked], [...weights]];
      return;
    }
    ledger.book(...unbooked);
    ledger.changePace(Number.NaN);
  }

  /** With the channels at the readings that did the wear of `weights`. */
  private perTurn(torqueNm: number, [wear, , radialSum, axialSum]: Weights): number {
    const { loaded, law } = this;
    if (!loaded || !law || !(wear > 0)) return Number.NaN;
    const radialN = forceAt(loaded.radial, torqueNm, radialSum / wear);
    return law.wearPerTurn(law.equivalentLoad(radialN, forceAt(loaded.axial, torqueNm, axialSum / wear)));
  }

  private fromSums(block: LoadBlock, turns: Turns): Weights {
    this.unbooked[1] += turns.running().runningS;
    this.unbooked[2] += turns.running().measuredS;
    return [...this.byTorque.sums(turns.classes(), block), 0, 0];
  }

  /** A sample counts only when its speed and its channels are known. */
  private fromSamples(
    { radial, axial }: LoadedBearing,
    law: BearingLaw,
    block: LoadBlock,
    from: number,
    to: number,
  ): Weights {
    const { torqueNm, speedRpm, speedIsNoise, holdS, inputs } = block;
    const [radials, axials] = [radial, axial].map(({ channel }) => (channel ? inputs.get(channel) : undefined));
    if ((radial.channel && !radials) || (axial.channel && !axials)) return none();
    let wear = 0;
    let byTorque = 0;
    let byRadial = 0;
    let byAxial = 0;
    let runningS = 0;
    let measuredS = 0;
    for (let i = from; i < to; i++) {
      const speed = Math.abs(speedRpm[i]);
      const size = Math.abs(torqueNm[i]);
      const radialN = radials ? Math.abs(radials[i]) : radial.constantN + radial.perNm * size;
      const axialN = axials ? Math.abs(axials[i]) : axial.constantN + axial.perNm * size;
      if (!(speed >= 0) || (radials && !(radialN <= MAX_FORCE_N)) || (axials && !(axialN <= MAX_FORCE_N))) continue;
      measuredS += holdS[i];
      if (speed === 0) continue;
      if (speedIsNoise === undefined || speedIsNoise[i] === 0) runningS += holdS[i];
      const worn = speed * holdS[i] * law.wearPerTurn(law.equivalentLoad(radialN, axialN));
      wear += worn;
      byTorque += worn * size;
      byRadial += worn * radialN;
      byAxial += worn * axialN;
    }
    this.unbooked[1] += runningS;
    this.unbooked[2] += measuredS;
    return [wear / 60, byTorque / 60, radials ? byRadial / 60 : 0, axials ? byAxial / 60 : 0];
  }
}
