import { type Bearing, BearingLaw, LIFE_EXPONENTS } from '../../analysis/rolling-bearing.js';
import type { LoadBlock } from '../../signal/block.js';
import { type Force, forceAt, MAX_FORCE_N } from '../forces.js';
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

/**
 * The wear of a rolling bearing. It follows from the drive's shared sums while P is constant, in proportion to the torque
 * or, for balls, a straight line in it. Otherwise each sample has its own P and a_ISO.
 */
export class BearingWear implements WearMeter<BearingWearState>, Tally {
  readonly rated: boolean;
  readonly tally: Tally = this;
  private readonly law: BearingLaw | undefined;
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
    let weights = this.fromSums(loaded, law, turns);
    if (weights) {
      unbooked[1] += turns.running().runningS;
      unbooked[2] += turns.running().measuredS;
    }
    weights ??= this.fromSamples(loaded, law, block, from, to);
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

  private fromSums(loaded: LoadedBearing, law: BearingLaw, shared: Turns): Weights | undefined {
    const { bearing, radial, axial } = loaded;
    if (radial.channel || axial.channel) return undefined;
    const { turns, leastNm, mostNm } = shared.running();
    if (turns === 0) return none();
    const loadAt = (torqueNm: number): number =>
      law.equivalentLoad(forceAt(radial, torqueNm), forceAt(axial, torqueNm));
    const atMost = law.wearPerTurn(loadAt(mostNm));
    if (leastNm === mostNm || radial.perNm + axial.perNm === 0) return [turns * atMost, turns * atMost * mostNm, 0, 0];
    if (isProportional(loaded)) {
      const { sums } = shared.powers(LIFE_EXPONENTS[bearing.elements]);
      const wear = atMost * (sums[0] + sums[1]);
      return [wear, wear * mostNm, 0, 0];
    }
    if (bearing.elements !== 'ball' || bearing.lubrication) return undefined;
    const { radialFactor, axialFactor } = law;
    loadAt(leastNm);
    if (law.radialFactor !== radialFactor || law.axialFactor !== axialFactor) return undefined;
    // The table's e follows Fa, so the ends say nothing of what lies between.
    if (!('e' in bearing.axial) && axial.perNm > 0) return undefined;
    const a = radialFactor * radial.constantN + axialFactor * axial.constantN;
    const b = radialFactor * radial.perNm + axialFactor * axial.perNm;
    const m = shared.moments();
    const cubes = (j: number): number =>
      a * a * (a * m[j] + 3 * b * m[j + 1]) + b * b * (3 * a * m[j + 2] + b * m[j + 3]);
    return [law.wearPerTurn(1) * cubes(0), law.wearPerTurn(1) * cubes(1), 0, 0];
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
