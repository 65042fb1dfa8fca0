import { larger, smaller } from '../../analysis/figures.js';
import type { Frame } from '../../analysis/frames/frame-meter.js';
import type { Cycle } from '../../analysis/rainflow-counter.js';
import { Demand } from '../demand.js';
import type { RatedPart } from '../rated-part.js';
import { judgesCycles } from '../rule.js';
import type { WorstCycles } from '../wear/wear.js';
import { WorstDemand } from './worst-demand.js';

/**
 * A large cycle stays open for months, and closes or grows a little whenever the idle torque does. That must not raise
 * its alarm again, so a cycle counts as recent only when the present torque is at least half its amplitude.
 */
function isRecent(amplitudeNm: number, presentNm: number): boolean {
  return !(presentNm < amplitudeNm / 2);
}

/** For each rule, the worst demand since somebody last looked. */
export class RecentDemand {
  private readonly worst: WorstDemand;
  private readonly cycleRule: number;
  private lookedAtS: number | undefined;
  private minNm = Number.NaN;
  private maxNm = Number.NaN;

  constructor(
    private readonly part: RatedPart,
    private readonly cycles: WorstCycles | undefined,
  ) {
    this.worst = new WorstDemand(part);
    this.cycleRule = part.rules.findIndex(judgesCycles);
  }

  offer(rule: number, demand: Demand, howBad: number): void {
    if (rule !== this.cycleRule || isRecent(demand.cycleAmplitudeNm, demand.peakNm))
      this.worst.offer(rule, demand, howBad);
  }

  cover({ minNm, maxNm }: Frame): void {
    this.minNm = smaller(this.minNm, minNm);
    this.maxNm = larger(this.maxNm, maxNm);
  }

  /** Undefined for a rule that had no demand. The frame in hand counts only if it has grown. */
  take(
    { frame, open }: { frame: Frame | undefined; open: Cycle[] },
    ofFrame: Demand | undefined,
  ): (Demand | undefined)[] {
    const grown = frame !== undefined && frame.endS !== this.lookedAtS;
    const inHand = grown ? ofFrame : undefined;
    if (grown) this.cover(frame);
    this.lookedAtS = frame?.endS;
    const demands = this.part.rules.map((_, i) => {
      const worst = i === this.cycleRule ? this.worstCycle(inHand, open) : this.worst.of(i, inHand);
      this.worst.forget(i);
      return worst;
    });
    this.minNm = Number.NaN;
    this.maxNm = Number.NaN;
    return demands;
  }

  private worstCycle(inHand: Demand | undefined, open: Cycle[]): Demand | undefined {
    const endsNow = ({ fromNm, toNm }: Cycle): boolean =>
      (toNm > fromNm ? toNm <= this.maxNm : toNm >= this.minNm) &&
      isRecent(Math.abs(toNm - fromNm) / 2, Math.abs(toNm));
    const cycle = this.cycles?.worstOpen(open, endsNow);
    const closed = inHand && isRecent(inHand.cycleAmplitudeNm, inHand.peakNm) ? inHand : undefined;
    return this.worst.of(
      this.cycleRule,
      closed,
      cycle && new Demand({ peakNm: larger(this.maxNm, -this.minNm), ...cycle }),
    );
  }
}
