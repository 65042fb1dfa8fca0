import { larger, smaller } from '../../analysis/figures.js';
import type { Frame } from '../../analysis/frames/frame-meter.js';
import type { Cycle } from '../../analysis/rainflow-counter.js';
import { Demand } from '../demand.js';
import type { RatedPart } from '../rated-part.js';
import type { ShaftFatigue } from '../wear/shaft-fatigue.js';
import { WorstDemand } from './worst-demand.js';

/**
 * A large cycle stays open for months, and closes or grows a little whenever the idle torque does. It is news only
 * when the present torque is itself a good part of it.
 */
function isNews(amplitudeNm: number, presentNm: number): boolean {
  return !(presentNm < amplitudeNm / 2);
}

/** For each rule, the worst demand since somebody last looked. */
export class RecentDemand {
  private readonly worst: WorstDemand;
  private readonly endurance: number;
  private lookedAtS: number | undefined;
  private minNm = Number.NaN;
  private maxNm = Number.NaN;

  constructor(
    private readonly part: RatedPart,
    private readonly fatigue: ShaftFatigue | undefined,
  ) {
    this.worst = new WorstDemand(part);
    this.endurance = part.rules.findIndex(({ name }) => name === 'endurance');
  }

  offer(rule: number, demand: Demand, howBad: number): void {
    if (rule !== this.endurance || isNews(demand.cycleAmplitudeNm, demand.peakNm))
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
      const worst = i === this.endurance ? this.worstCycle(inHand, open) : this.worst.of(i, inHand);
      this.worst.forget(i);
      return worst;
    });
    this.minNm = Number.NaN;
    this.maxNm = Number.NaN;
    return demands;
  }

  private worstCycle(inHand: Demand | undefined, open: Cycle[]): Demand | undefined {
    const endsNow = ({ fromNm, toNm }: Cycle): boolean =>
      (toNm > fromNm ? toNm <= this.maxNm : toNm >= this.minNm) && isNews(Math.abs(toNm - fromNm) / 2, Math.abs(toNm));
    const cycle = this.fatigue?.worstOpen(open, endsNow);
    const closed = inHand && isNews(inHand.cycleAmplitudeNm, inHand.peakNm) ? inHand : undefined;
    return this.worst.of(
      this.endurance,
      closed,
      cycle && new Demand({ peakNm: larger(this.maxNm, -this.minNm), ...cycle }),
    );
  }
}
