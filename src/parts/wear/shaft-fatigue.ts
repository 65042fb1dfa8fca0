import { cycleAmplitude, damageOf, minerSum, type SnLine } from '../../analysis/fatigue.js';
import type { Frame } from '../../analysis/frames/frame-meter.js';
import { type ClosedCycles, type Cycle, RainflowCounter } from '../../analysis/rainflow-counter.js';
import type { PartSummary } from '../../messages/part.js';
import type { LifeLedgerState, RainflowCounterState } from '../../messages/saved-state.js';
import type { LoadBlock } from '../../signal/block.js';
import type { Demand } from '../demand.js';
import type { RatedPart } from '../rated-part.js';
import { known } from '../rule.js';
import type { LifeConfig } from '../rules/life.js';
import { LifeLedger, type Pace } from './life-ledger.js';

/** A range of this share of M_DW does less than 1e-20 of the damage of one at the knee. */
const OWN_GATE_SHARE = 0.01;

export interface ShaftFatigueState {
  ledger: LifeLedgerState;
  frame: [damage: number, worstFromNm: number, worstToNm: number];
  /** What the paces in the ledger were worked out with. */
  line: [kneeNm: number | null, kneeCycles: number, slope: number, meanLoadSensitivity: number];
  counter: RainflowCounterState | null;
}

export type CycleDemand = Pick<Demand, 'cycleAmplitudeNm' | 'cycleMeanNm'>;

/** The load cycles of one shaft and Miner's sum of them. */
export class ShaftFatigue {
  private readonly ledger: LifeLedger;
  /** The part's S-N line as it appears at the measured shaft. */
  private readonly line: SnLine;
  /** The drive's open cycles reach back to before a later part was fitted, so such a part counts for itself. */
  private counter: RainflowCounter | undefined;
  private closed: ClosedCycles | undefined;
  private next = 0;
  private damage = 0;
  private worstNm = 0;
  private worstFromNm = 0;
  private worstToNm = 0;

  constructor(
    private readonly part: RatedPart,
    snLine: SnLine,
    fittedLater: boolean,
  ) {
    this.ledger = new LifeLedger('fatigue-damage', (part.config as LifeConfig).recentDuty);
    this.line = { ...snLine, kneeNm: snLine.kneeNm / part.torqueFactor };
    this.counter = fittedLater ? this.ownCounter() : undefined;
  }

  startBlock(block: LoadBlock, closed: ClosedCycles): void {
    this.closed = this.counter ? this.counter.add(block.torqueNm, block.count) : closed;
    this.next = 0;
  }

  /** Takes the cycles of the block that closed before sample `to`. */
  addUpTo(to: number): void {
    const { closed, line } = this;
    if (!closed) return;
    let i = this.next;
    let { damage } = this;
    for (; i < closed.length && closed.sample[i] < to; i++) {
      const amplitude = cycleAmplitude(line, closed.fromNm[i], closed.toNm[i]);
      damage += closed.count[i] * damageOf(line, amplitude) || 0;
      this.noteCycle(amplitude, closed.fromNm[i], closed.toNm[i]);
    }
    this.damage = damage;
    this.next = i;
  }

  /** The worst cycle that the frame in hand closed. */
  get worstClosed(): CycleDemand {
    return this.atThePart(this.worstFromNm, this.worstToNm);
  }

  /** The worst open cycle, of all or of those that `counts`. */
  worstOpen(ofDrive: Cycle[], counts: (cycle: Cycle) => boolean = () => true): CycleDemand | undefined {
    const size = ({ fromNm, toNm }: Cycle): number => cycleAmplitude(this.line, fromNm, toNm);
    let worst: Cycle | undefined;
    for (const cycle of this.open(ofDrive)) if (counts(cycle) && (!worst || size(cycle) > size(worst))) worst = cycle;
    return worst && this.atThePart(worst.fromNm, worst.toNm);
  }

  endFrame(frame: Frame): void {
    const [wear, runningS, measuredS] = this.unbooked(frame);
    this.ledger.book(wear, runningS, measuredS);
    this.damage = 0;
    this.worstNm = 0;
    this.worstFromNm = 0;
    this.worstToNm = 0;
  }

  wearOf(cycles: Cycle[]): number {
    return this.rated ? minerSum(this.line, cycles) : Number.NaN;
  }

  life(
    atStart: number,
    frame: Frame | undefined,
    open: Cycle[],
    elapsedS: number,
    nowMs: number | null,
  ): PartSummary['fatigue'] {
    const closedDamage = this.ledger.booked + this.damage;
    if (!this.rated && closedDamage + atStart === 0) return null;
    const residueDamage = this.wearOf(this.open(open)) || 0;
    const unbooked = this.unbooked(frame);
    unbooked[0] += residueDamage;
    const { kneeNm, ...line } = this.line;
    const snLine = this.rated ? { kneeNm, ...line, slopeBelowKnee: 2 * line.slope - 1 } : null;
    return { ...this.ledger.life(atStart, unbooked, elapsedS, true, nowMs), closedDamage, residueDamage, snLine };
  }

  save(): ShaftFatigueState {
    return {
      ledger: this.ledger.save(),
      frame: [this.damage, this.worstFromNm, this.worstToNm],
      line: this.lineFigures(),
      counter: this.counter?.save() ?? null,
    };
  }

  restore({ ledger, frame, line, counter }: ShaftFatigueState, ofDrive: Cycle[]): void {
    this.ledger.restore(ledger);
    [this.damage, this.worstFromNm, this.worstToNm] = frame;
    this.worstNm = cycleAmplitude(this.line, this.worstFromNm, this.worstToNm);
    this.counter = counter ? this.ownCounter() : undefined;
    if (counter) this.counter?.restore(counter);
    if (this.lineFigures().some((figure, i) => figure !== line[i])) this.closeUnder(line, this.open(ofDrive));
  }

  /** Books the open cycles on the S-N line that they came about under, so that an edit reinterprets none. */
  private closeUnder([kneeNm, kneeCycles, slope, meanLoadSensitivity]: ShaftFatigueState['line'], open: Cycle[]): void {
    if (kneeNm !== null) {
      this.ledger.book(this.damage + minerSum({ kneeNm, kneeCycles, slope, meanLoadSensitivity }, open), 0, 0);
      this.damage = 0;
      for (const { fromNm, toNm } of open) this.noteCycle(cycleAmplitude(this.line, fromNm, toNm), fromNm, toNm);
      this.counter = this.ownCounter();
    }
    this.ledger.changePace(Number.NaN);
  }

  private noteCycle(amplitudeNm: number, fromNm: number, toNm: number): void {
    if (amplitudeNm <= this.worstNm) return;
    this.worstNm = amplitudeNm;
    this.worstFromNm = fromNm;
    this.worstToNm = toNm;
  }

  private get rated(): boolean {
    return this.line.kneeNm > 0;
  }

  /** A drive whose speed is not known counts as running. */
  private unbooked(frame: Frame | undefined): Pace {
    if (!frame || !this.rated) return [this.damage, 0, 0];
    return [this.damage, frame.durationS - frame.standstillS, frame.durationS];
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
