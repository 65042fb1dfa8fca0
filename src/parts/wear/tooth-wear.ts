import { damageOf, type SnLine } from '../../analysis/fatigue.js';
import type { GearLife, Life } from '../../messages/part.js';
import type { LoadBlock } from '../../signal/block.js';
import type { LifeLedger, Pace } from './life-ledger.js';
import type { Spread } from './life-range.js';
import type { BySign, Turns } from './turns.js';
import type { SliceLoad, Tally, WearMeter } from './wear.js';

/** The S-N line of a wheel's roots or flanks, and where the wheel sits. */
export interface Teeth extends Pick<SnLine, 'kneeCycles' | 'slope' | 'minerRule'> {
  /** At the wheel. null: not rated. */
  kneeNm: number | null;
  torqueFactor: number;
  /** Of one tooth, for each turn of the measured shaft. */
  contacts: number;
}

/**
 * The two Miner sums, the cycles c, and for each sign (Σ c·|M|^k)^(1/k) and the same with 2k − 1.
 * At k = 84 the sums themselves would overflow, so their roots are kept.
 */
type Sums = number[];
const [DAMAGE, CYCLES, ROOT, STEEP_ROOT] = [0, 2, 3, 5];
const SIDES = [0, 1];
const none = (): Sums => [0, 0, 0, 0, 0, 0, 0];

interface ToothWearState {
  unbooked: Pace;
  teeth: Teeth;
  sums: Sums;
  /** An accuracy of the torque, and the Miner sums with the torque that much lower, as measured, and that much higher. */
  tolerance: [accuracy: number, ...sums: BySign[]];
}

/** One cycle at this power of the load ends any life, and a higher one would overflow what is worked out from it. */
const MOST_POWER = 1e100;
/** A torque that is given as the knee's counts as at the knee, whatever a gear ratio does to its last digit. */
const AT_KNEE = 1 - 1e-12;

/** (a^k + b^k)^(1/k) */
function joinRoots(a: number, b: number, k: number): number {
  if (a === 0 || b === 0) return a + b;
  return a > b ? a * (1 + (b / a) ** k) ** (1 / k) : b * (1 + (a / b) ** k) ** (1 / k);
}

/** Miner's sums of a wheel, one for each direction of the torque. The life is that of the side that is worn more. */
export class ToothWear implements WearMeter<ToothWearState>, Tally {
  readonly rated: boolean;
  readonly tally: Tally = this;
  private readonly steepSlope: number;
  private unbooked: Pace = [0, 0, 0];
  private sums = none();
  private unsliced = none();
  private tolerance: BySign[] = [-1, 0, 1].map(() => [0, 0]);

  constructor(
    private readonly teeth: Teeth,
    private readonly torqueAccuracy: number,
    private readonly nominalNm: number | undefined,
  ) {
    this.rated = teeth.kneeNm !== null;
    this.steepSlope = 2 * teeth.slope - 1;
  }

  add(block: LoadBlock, from: number, to: number, shared: Turns): void {
    const { slope, contacts, torqueFactor } = this.teeth;
    const { turns, runningS, measuredS, mostNm } = shared.running();
    if (this.rated) {
      this.unbooked[1] += runningS;
      this.unbooked[2] += measuredS;
    }
    if (turns === 0) return;
    const { sums, steepSums } = shared.powers(slope);
    const root = (sum: number, k: number): number => sum && torqueFactor * mostNm * (contacts * sum) ** (1 / k);
    const damages = this.atEachEnd((factor) => this.damageOfSamples(block, from, to, shared, factor));
    const gained = [
      ...damages[1],
      contacts * turns,
      ...sums.map((sum) => root(sum, slope)),
      ...steepSums.map((sum) => root(sum, this.steepSlope)),
    ];
    this.unbooked[0] += this.book(gained, damages);
    this.unsliced = this.join(this.unsliced, gained);
  }

  inHand(): Pace {
    return this.unbooked;
  }

  startFrame(): void {
    this.unbooked.fill(0);
  }

  spreads(): Spread[] {
    const [least, measured, most] = this.tolerance.map((sums) => Math.max(...sums));
    return [
      {
        input: 'torque-accuracy',
        least: least / measured || Number(measured === 0),
        most: measured > 0 ? most / measured : 1,
      },
    ];
  }

  describe(life: Life): GearLife {
    const { sums, nominalNm } = this;
    const equivalentTorqueNm =
      sums[CYCLES] > 0 ? Math.max(sums[ROOT], sums[ROOT + 1]) / sums[CYCLES] ** (1 / this.teeth.slope) : null;
    const damage = (side: number): number | null => (life.consumed === null ? null : sums[DAMAGE + side]);
    return {
      ...life,
      positive: damage(0),
      negative: damage(1),
      equivalentTorqueNm,
      applicationFactor: equivalentTorqueNm !== null && nominalNm ? equivalentTorqueNm / nominalNm : null,
    };
  }

  take(): Sums {
    const taken = this.unsliced;
    this.unsliced = none();
    return taken;
  }

  join(earlier: Sums, later: Sums): Sums {
    return earlier.map((sum, i) =>
      i < ROOT ? sum + later[i] : joinRoots(sum, later[i], i < STEEP_ROOT ? this.teeth.slope : this.steepSlope),
    );
  }

  enter(_wear: number, sums: Sums, { levels, factor }: SliceLoad): number {
    const damages = this.atEachEnd((off) => this.damageOfLevels(sums, levels, factor * off));
    if (factor === 1) {
      for (const side of SIDES) {
        damages[0][side] = Math.min(damages[0][side], sums[DAMAGE + side]);
        damages[1][side] = sums[DAMAGE + side];
        damages[2][side] = Math.max(damages[2][side], sums[DAMAGE + side]);
      }
    }
    return this.book([...damages[1], sums[CYCLES], ...sums.slice(ROOT).map((root) => factor * root)], damages);
  }

  asOf({ teeth }: ToothWearState): ToothWear {
    return new ToothWear(teeth, this.torqueAccuracy, this.nominalNm);
  }

  save(): ToothWearState {
    const tolerance = this.tolerance.map((sums): BySign => [...sums]);
    const { teeth, torqueAccuracy } = this;
    return { unbooked: [...this.unbooked], teeth, sums: [...this.sums], tolerance: [torqueAccuracy, ...tolerance] };
  }

  restore({ unbooked, teeth, sums, tolerance }: ToothWearState, ledger: Pick<LifeLedger, 'book' | 'changePace'>): void {
    // T_eq cannot go on with another slope.
    this.sums = sums.map((sum, i) => (i < CYCLES || teeth.slope === this.teeth.slope ? sum : 0));
    if (JSON.stringify(teeth) !== JSON.stringify(this.teeth)) {
      ledger.book(...unbooked);
      ledger.changePace(Number.NaN);
      return;
    }
    const [accuracy, ...ends] = tolerance;
    this.unbooked = [...unbooked];
    if (accuracy === this.torqueAccuracy) this.tolerance = ends.map((end): BySign => [...end]);
  }

  private atEachEnd(damageAt: (torqueFactor: number) => BySign): BySign[] {
    return [-1, 0, 1].map((end) => (this.rated ? damageAt(1 + end * this.torqueAccuracy) : [0, 0]));
  }

  /** Returns by how much the larger of the two Miner sums has grown. */
  private book(gained: Sums, damages: BySign[]): number {
    const { sums } = this;
    const larger = Math.max(sums[DAMAGE], sums[DAMAGE + 1]);
    for (const [end, damage] of damages.entries()) for (const side of SIDES) this.tolerance[end][side] += damage[side];
    this.sums = this.join(sums, gained);
    return Math.max(...SIDES.map((side) => gained[DAMAGE + side] - (larger - sums[DAMAGE + side])));
  }

  /** The shared sums give it, unless the samples lie on both sides of the knee. */
  private damageOfSamples(block: LoadBlock, from: number, to: number, shared: Turns, factor: number): BySign {
    const { kneeNm, kneeCycles, slope, minerRule, torqueFactor, contacts } = this.teeth;
    const { leastNm, mostNm } = shared.running();
    const { column, sums, steepSums } = shared.powers(slope);
    const perNm = (factor * torqueFactor) / Number(kneeNm);
    const top = mostNm * perNm;
    const scale = Math.min(MOST_POWER, top ** slope);
    const times = ([positive, negative]: BySign, power: number): BySign => [
      (positive * power * contacts) / kneeCycles,
      (negative * power * contacts) / kneeCycles,
    ];
    if (minerRule === 'elementary' || leastNm * perNm >= AT_KNEE) return times(sums, scale);
    const belowCounts = minerRule !== 'original';
    if (top < AT_KNEE) return times(steepSums, belowCounts && top > 0 ? (scale * scale) / top : 0);
    const { torqueNm, speedRpm, holdS } = block;
    const turning: BySign = [0, 0];
    for (let i = from; i < to; i++) {
      const power = scale * column[i - from];
      if (power === 0) continue;
      const load = Math.abs(torqueNm[i]) * perNm;
      const lessened = load >= AT_KNEE ? 1 : belowCounts ? power / load : 0;
      turning[torqueNm[i] < 0 ? 1 : 0] += Math.abs(speedRpm[i]) * holdS[i] * power * lessened;
    }
    return times(turning, 1 / 60);
  }

  /** The levels only say what lies above the knee. Each part is fitted to the exact sum of its slope. */
  private damageOfLevels(sums: Sums, levels: readonly number[], factor: number): BySign {
    const { teeth, steepSlope } = this;
    const line = { ...teeth, kneeNm: Number(teeth.kneeNm), meanLoadSensitivity: 0 };
    const mostNm = line.kneeNm * MOST_POWER ** (1 / teeth.slope);
    const damageOn = (side: number): number => {
      let [above, below, share, steepShare] = [0, 0, 0, 0];
      for (let i = 0; i < levels.length; i += 2) {
        const torqueNm = teeth.torqueFactor * (side === 0 ? levels[i] : -levels[i]);
        if (!(torqueNm > 0)) continue;
        const cycles = teeth.contacts * levels[i + 1];
        share += cycles * (torqueNm / sums[ROOT + side]) ** teeth.slope;
        steepShare += cycles * (torqueNm / sums[STEEP_ROOT + side]) ** steepSlope;
        const damage = cycles * damageOf(line, Math.min(mostNm, factor * torqueNm));
        if (factor * torqueNm >= line.kneeNm || teeth.minerRule === 'elementary') above += damage;
        else below += damage;
      }
      return (share > 0 ? above / share : 0) + (steepShare > 0 ? below / steepShare : 0);
    };
    return [damageOn(0), damageOn(1)];
  }
}
