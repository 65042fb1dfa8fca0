import { cycleAmplitude, damageOf, minerSum, type SnLine, slopeBelowKnee } from '../../analysis/fatigue.js';
import type { Frame } from '../../analysis/frames/frame-meter.js';
import { type ClosedCycles, type Cycle, RainflowCounter } from '../../analysis/rainflow-counter.js';
import type { Life, PartSummary } from '../../messages/part.js';
import type { ShaftFatigueState } from '../../messages/saved-state.js';
import type { LoadBlock } from '../../signal/block.js';
import type { Placement } from '../part.js';
import { known } from '../rule.js';
import type { LifeLedger, Pace } from './life-ledger.js';
import { type Spread, torqueSpread } from './life-range.js';
import type { CycleDemand, WearMeter, WorstCycles } from './wear.js';

/** A range of this share of M_DW does less than 1e-20 of the damage of one at the knee. */
const OWN_GATE_SHARE = 0.01;

/** The load cycles of one shaft and Miner's sum of them. */
export class ShaftFatigue implements WearMeter<ShaftFatigueState>, WorstCycles {
  readonly rated: boolean;
  readonly cycles: WorstCycles = this;
  /** The part's S-N line as it appears at the measured shaft. */
  private readonly line: SnLine;
  /** The drive's open cycles reach back to before a later part was fitted, so such a part counts for itself. */
  private counter: RainflowCounter | undefined;
  private closed: ClosedCycles | undefined;
  private next = 0;
  private damage = 0;
  /** Miner's sum with the torque at its lowest, as measured, and at its highest. Its slope changes at the knee. */
  private sums: [number, number, number] = [0, 0, 0];
  private worstNm = 0;
  private worstFromNm = 0;
  private worstToNm = 0;

  constructor(
    private readonly part: Pick<Placement, 'torqueFactor' | 'torqueAccuracy'>,
    snLine: SnLine,
    fittedLater: boolean,
    lineFactor = part.torqueFactor,
  ) {
    this.line = { ...snLine, kneeNm: snLine.kneeNm / lineFactor };
    this.rated = this.line.kneeNm > 0;
    this.counter = fittedLater ? this.ownCounter() : undefined;
  }

  startBlock(block: LoadBlock, closed: ClosedCycles): void {
    this.closed = this.counter ? this.counter.add(block.torqueNm, block.count) : closed;
    this.next = 0;
  }

  /** Takes the cycles of the block that closed before sample `to`. */
  add(_block: LoadBlock, _from: number, to: number): void {
    const { closed, line, sums } = this;
    const accuracy = this.part.torqueAccuracy;
    if (!closed) return;
    let i = this.next;
    let { damage } = this;
    for (; i < closed.length && closed.sample[i] < to; i++) {
      const amplitude = cycleAmplitude(line, closed.fromNm[i], closed.toNm[i]);
      const count = closed.count[i];
      const measured = count * damageOf(line, amplitude) || 0;
      damage += measured;
      sums[0] += count * damageOf(line, cycleAmplitude(line, closed.fromNm[i], closed.toNm[i], 1 - accuracy)) || 0;
      sums[1] += measured;
      sums[2] += count * damageOf(line, cycleAmplitude(line, closed.fromNm[i], closed.toNm[i], 1 + accuracy)) || 0;
      this.noteCycle(amplitude, closed.fromNm[i], closed.toNm[i]);
    }
    this.damage = damage;
    this.next = i;
  }

  get worstClosed(): CycleDemand {
    return this.atThePart(this.worstFromNm, this.worstToNm);
  }

  worstOpen(ofDrive: Cycle[], counts: (cycle: Cycle) => boolean = () => true): CycleDemand | undefined {
    const size = ({ fromNm, toNm }: Cycle): number => cycleAmplitude(this.line, fromNm, toNm);
    let worst: Cycle | undefined;
    for (const cycle of this.open(ofDrive)) if (counts(cycle) && (!worst || size(cycle) > size(worst))) worst = cycle;
    return worst && this.atThePart(worst.fromNm, worst.toNm);
  }

  /** A drive whose speed is not known counts as running. */
  inHand(frame: Frame | undefined): Pace {
    if (!frame || !this.rated) return [this.damage, 0, 0];
    return [this.damage, frame.durationS - frame.standstillS, frame.durationS];
  }

  startFrame(): void {
    this.damage = 0;
    this.worstNm = 0;
    this.worstFromNm = 0;
    this.worstToNm = 0;
  }

  residue(open: Cycle[]): number {
    return this.costOf(0, this.open(open)) || 0;
  }

  spreads(ofDrive: Cycle[]): Spread[] {
    const { line, part } = this;
    const open = this.open(ofDrive);
    const [least, measured, most] = this.sums.map(
      (sum, i) => sum + minerSum(line, open, 1 + (i - 1) * part.torqueAccuracy),
    );
    const steepest = torqueSpread(part.torqueAccuracy, slopeBelowKnee(line) ?? line.slope);
    return [measured > 0 ? { ...steepest, least: least / measured, most: most / measured } : steepest];
  }

  costOf(_duty: number, cycles: Cycle[]): number {
    return this.rated ? minerSum(this.line, cycles) : Number.NaN;
  }

  describe(life: Life, closedDamage: number, residueDamage: number): PartSummary['fatigue'] {
    if (!this.rated && closedDamage + life.consumedAtStart === 0) return null;
    const { minerRule: _, ...line } = this.line;
    const snLine = this.rated ? { ...line, slopeBelowKnee: slopeBelowKnee(this.line) } : null;
    return { ...life, closedDamage, residueDamage, snLine };
  }

  countAfresh(ledger: Pick<LifeLedger, 'book'>, open: Cycle[]): void {
    ledger.book(this.residue(open), 0, 0);
    this.counter = this.ownCounter();
  }

  asOf(
    { line: [kneeNm, kneeCycles, slope, meanLoadSensitivity], minerRule, constantMean }: ShaftFatigueState,
    fittedLater: boolean,
  ): ShaftFatigue {
    const line = { kneeNm: kneeNm ?? Number.NaN, kneeCycles, slope, meanLoadSensitivity, minerRule, constantMean };
    return new ShaftFatigue(this.part, line, fittedLater, 1);
  }

  save(): ShaftFatigueState {
    return {
      frame: [this.damage, this.worstFromNm, this.worstToNm],
      line: this.lineFigures(),
      minerRule: this.line.minerRule,
      constantMean: this.line.constantMean,
      counter: this.counter?.save() ?? null,
      tolerance: [this.part.torqueAccuracy, ...this.sums],
    };
  }

  restore(
    { frame, line, minerRule = 'haibach', constantMean, counter, tolerance }: ShaftFatigueState,
    ledger: Pick<LifeLedger, 'book' | 'changePace'>,
    ofDrive: Cycle[],
  ): void {
    [this.damage, this.worstFromNm, this.worstToNm] = frame;
    this.worstNm = cycleAmplitude(this.line, this.worstFromNm, this.worstToNm);
    this.counter = counter ? this.ownCounter() : undefined;
    if (counter) this.counter?.restore(counter);
    if (
      minerRule === (this.line.minerRule ?? 'haibach') &&
      JSON.stringify(constantMean) === JSON.stringify(this.line.constantMean) &&
      this.lineFigures().every((figure, i) => figure === line[i])
    ) {
      if (tolerance?.[0] === this.part.torqueAccuracy) this.sums = [tolerance[1], tolerance[2], tolerance[3]];
      return;
    }
    const [kneeNm, kneeCycles, slope, meanLoadSensitivity] = line;
    if (kneeNm !== null) {
      // The open cycles came about under the old S-N line, so they are booked on that one and counting starts afresh.
      const open = this.open(ofDrive);
      ledger.book(
        this.damage + minerSum({ kneeNm, kneeCycles, slope, meanLoadSensitivity, minerRule, constantMean }, open),
        0,
        0,
      );
      this.damage = 0;
      for (const { fromNm, toNm } of open) this.noteCycle(cycleAmplitude(this.line, fromNm, toNm), fromNm, toNm);
      this.counter = this.ownCounter();
    }
    ledger.changePace(Number.NaN);
  }

  private noteCycle(amplitudeNm: number, fromNm: number, toNm: number): void {
    if (amplitudeNm <= this.worstNm) return;
    this.worstNm = amplitudeNm;
    this.worstFromNm = fromNm;
    this.worstToNm = toNm;
  }

  private open(ofDrive: Cycle[]): Cycle[] {
    return this.counter?.openCycles() ?? ofDrive;
  }

  private atThePart(fromNm: number, toNm: number): CycleDemand {
    const half = this.part.torqueFactor / 2;
    return { cycleAmplitudeNm: half * Math.abs(toNm - fromNm), cycleMeanNm: half * (fromNm + toNm) };
  }

  private lineFigures(): ShaftFatigueState['line'] {
    const { kneeNm, kneeCycles, slope, meanLoadSensitivity } = this.line;
    return [known(kneeNm), kneeCycles, slope, meanLoadSensitivity];
  }

  private ownCounter(): RainflowCounter {
    return new RainflowCounter(OWN_GATE_SHARE * this.line.kneeNm || 0);
  }
}
